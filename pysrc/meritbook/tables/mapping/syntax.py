"""The language of a Source: its text as a tree, and names as text. Nothing here is ever run as Python."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache

MAX_DEPTH = 100
_MANY = 1_000_000
# Each with its least and greatest number of arguments.
COLUMN_FUNCTIONS = {
    "sum": (1, _MANY),
    "total": (1, 1),
    "min": (2, _MANY),
    "max": (2, _MANY),
    "abs": (1, 1),
    "if": (2, 3),
    "and": (1, _MANY),
    "or": (1, _MANY),
    "not": (1, 1),
    "first": (2, _MANY),
    "join": (1, _MANY),
    "numbered": (1, 1),
    "filldown": (1, 1),
    "lookup": (3, 3),
    "column": (1, 2),
    "row": (0, 0),
    "capacity": (0, 0),
    "struck": (0, 0),
    "hidden": (0, 0),
    "commented": (0, 0),
}
TABLE_FUNCTIONS = {
    "filter": (2, 2),
    "all": (1, 1),
    "transpose": (1, 1),
    "noheader": (1, 1),
    "unfold": (1, 2),
    "pivot": (3, _MANY),
    "group": (2, _MANY),
    "chain": (2, _MANY),
    "stack": (2, _MANY),
}
_FUNCTIONS = COLUMN_FUNCTIONS | TABLE_FUNCTIONS
_LEVELS = (("<=", ">=", "<>", "=", "<", ">"), ("+", "-"), ("*", "/"))  # loosest first
_SIGNS = {"×": "*", "÷": "/", "−": "-"}
_NUMBER = re.compile(r"((?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)(%?)(?![\w!])")
_TEXT = re.compile(r'"((?:[^"]|"")*)"')
_QUOTED = re.compile(r"'((?:[^']|'')*)'")
_WORDS = re.compile(r"[\w.$&#%]+(?: +[\w.$&#%]+)*")
_MEASURE = re.compile(r" *\([^()]*\)")
_CELLS = re.compile(r"(?:\$?[A-Z]{1,3}\$?\d*|\$?\d+):(?:\$?[A-Z]{1,3}\$?\d*|\$?\d+)(?!\w)", re.IGNORECASE)


class SourceError(ValueError):
    """A Source cannot be read. The message says why."""


@dataclass(frozen=True)
class Constant:
    """A number or a quoted text in a Source."""

    value: float | str


@dataclass(frozen=True)
class Reference:
    """A header, a sheet, a range or a defined name."""

    name: str
    sheet: str = ""
    bracketed: bool = False  # so it is no range or defined name

    def __str__(self) -> str:
        return f"{self.sheet}!{self.name}" if self.sheet else self.name


@dataclass(frozen=True)
class Call:
    """A function or an operator."""

    name: str
    arguments: tuple["Node", ...]


Node = Constant | Reference | Call


@lru_cache(maxsize=1024)
def parse_source(text: str) -> Node:
    """The tree of a formula. Raises `SourceError` if the text is none."""
    parser = _Parser(text.strip().removeprefix("="))
    node = parser.expression(0, 0)
    if parser.rest:
        raise SourceError(f'"{parser.rest}" is not understood')
    return node


def walk(node: Node) -> Iterator[Node]:
    """The node and all that are inside it, from left to right."""
    yield node
    if isinstance(node, Call):
        for argument in node.arguments:
            yield from walk(argument)


def bracketed(header: str) -> str:
    """A header as a formula writes it."""
    return f"[{header}]" if _closing(f"[{header}]", 0) == len(header) + 1 else _in_quotes(header)


def quoted(sheet: str) -> str:
    """A sheet's name as a formula writes it."""
    return sheet if re.fullmatch(r"[^\W\d]\w*", sheet) else _in_quotes(sheet)


def text_constant(text: str) -> str:
    """Text as a formula writes it."""
    return '"' + text.replace('"', '""') + '"'


def constant(value: str) -> str:
    """A cell's text as a formula compares with it: a number if it is one."""
    number = {"False": "0", "True": "1"}.get(value, value)
    return number if re.fullmatch(r"\d+(\.\d+)?", number) else text_constant(value)


def _in_quotes(name: str) -> str:
    return "'" + name.replace("'", "''") + "'"


def _closing(text: str, start: int) -> int:
    """Where the square bracket at `start` closes, or -1. A header may have brackets of its own."""
    depth = 0
    for at in range(start, len(text)):
        depth += (text[at] == "[") - (text[at] == "]")
        if not depth:
            return at
    return -1


class _Parser:
    def __init__(self, text: str) -> None:
        self._text, self._at = text, 0

    @property
    def rest(self) -> str:
        return self._text[self._at :].strip()

    def expression(self, level: int, depth: int) -> Node:
        if level == len(_LEVELS):
            return self._power(depth)
        node = self.expression(level + 1, depth)
        while sign := self._take(*_LEVELS[level]):
            depth += 1
            node = Call(sign, (node, self.expression(level + 1, depth)))
        return node

    def _power(self, depth: int) -> Node:
        if depth > MAX_DEPTH:
            raise SourceError("it is too long. For many columns, write sum([first]:[last])")
        if self._take("-"):
            return Call("-", (Constant(0.0), self._power(depth + 1)))
        node = self._operand(depth)
        return Call("^", (node, self._power(depth + 1))) if self._take("^") else node

    def _operand(self, depth: int) -> Node:
        if self._take("("):
            node = self.expression(0, depth + 5)
            self._expect(")")
            return node
        if found := self._match(_NUMBER):
            return Constant(float(found[1]) / (100 if found[2] else 1))
        if found := self._match(_TEXT):
            return Constant(found[1].replace('""', '"'))
        word = _WORDS.match(self._text, self._at)
        if word and word[0].casefold() in _FUNCTIONS and self._text.startswith("(", word.end()):
            self._at = word.end() + 1
            return self._call(word[0].casefold(), depth + 5)
        first = self._reference()
        return Call(":", (first, self._reference())) if self._take(":") else first

    def _call(self, name: str, depth: int) -> Call:
        arguments: list[Node] = []
        if not self._take(")"):
            while not arguments or self._take(",", ";"):
                arguments.append(self.expression(0, depth))
            self._expect(")")
        least, most = _FUNCTIONS[name]
        if not least <= len(arguments) <= most:
            count = least if least == most else f"{least} or more" if most == _MANY else f"{least} or {most}"
            raise SourceError(f"{name}() takes {count} arguments, not {len(arguments)}")
        return Call(name, tuple(arguments))

    def _reference(self) -> Reference:
        name, closed = self._name()
        if not self._take("!"):
            return Reference(name, bracketed=closed)
        if cells := self._match(_CELLS):
            return Reference(cells[0], name)
        header, closed = self._name()
        return Reference(header, name, closed)

    def _name(self) -> tuple[str, bool]:
        if self._take("["):
            start, end = self._at, _closing(self._text, self._at - 1)
            if end < 0:
                raise SourceError('a "]" is missing')
            self._at = end + 1
            return " ".join(self._text[start:end].split()), True
        if found := self._match(_QUOTED):
            return found[1].replace("''", "'"), True
        if found := self._match(_WORDS):
            measure = _MEASURE.match(self._text, self._at)
            self._at = measure.end() if measure else self._at
            return found[0] + (measure[0] if measure else ""), False
        raise SourceError(f'"{self.rest}" is not understood' if self.rest else "it ends too early")

    def _skip_spaces(self) -> None:
        while self._text[self._at : self._at + 1].isspace():
            self._at += 1

    def _match(self, pattern: re.Pattern[str]) -> re.Match[str] | None:
        self._skip_spaces()
        if found := pattern.match(self._text, self._at):
            self._at = found.end()
        return found

    def _take(self, *signs: str) -> str:
        self._skip_spaces()
        ahead = "".join(_SIGNS.get(letter, letter) for letter in self._text[self._at : self._at + 2])
        sign = next((sign for sign in signs if ahead.startswith(sign)), "")
        self._at += len(sign)
        return sign

    def _expect(self, sign: str) -> None:
        if not self._take(sign):
            raise SourceError(f'a "{sign}" is missing')
