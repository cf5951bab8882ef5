"""Small edits to an XML part that leave the rest of its text as it was.

A parser would rename namespace prefixes on writing, which Excel's `mc:Ignorable` does not survive.
"""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

_OPENING = re.compile(r"""<((?:\w+:)?(\w+))((?:\s+[\w:.-]+\s*=\s*(?:"[^"]*"|'[^']*'))*\s*)(/?)>""")
_ATTRIBUTE = re.compile(r"""([\w:.-]+)\s*=\s*("[^"]*"|'[^']*')""")


class _Element(NamedTuple):
    opening: re.Match[str]
    inside: str
    end: int


def _find(xml: str, tag: str) -> Iterator[_Element]:
    """By searching for the tag's text: compiling a pattern for each tag would slow every run."""
    at = 0
    while (at := xml.find(tag, at)) >= 0:
        opening = _OPENING.match(xml, max(xml.rfind("<", 0, at), 0))
        if not opening or opening.span(2) != (at, at + len(tag)):
            at += len(tag)
        elif opening[4]:
            at = opening.end()
            yield _Element(opening, "", at)
        else:
            closing = xml.index(f"</{opening[1]}>", opening.end())
            at = closing + len(f"</{opening[1]}>")
            yield _Element(opening, xml[opening.end() : closing], at)


def elements(xml: str, tag: str) -> list[str]:
    """The text of each element with this tag, whatever its prefix."""
    return [xml[found.opening.start() : found.end] for found in _find(xml, tag)]


def children(xml: str, parent: str, tag: str) -> list[str]:
    """The elements with this tag inside the first `parent`."""
    found = next(_find(xml, parent), None)
    return elements(found.inside, tag) if found else []


def _attribute(element: str, name: str) -> tuple[re.Match[str], re.Match[str] | None]:
    opening = _OPENING.match(element)
    assert opening
    return opening, next((a for a in _ATTRIBUTE.finditer(element, *opening.span(3)) if a[1] == name), None)


def attribute(element: str, name: str) -> str | None:
    """The value of one of the element's own attributes, if it has it."""
    _, found = _attribute(element, name)
    return html.unescape(found[2][1:-1]) if found else None


def with_attribute(element: str, name: str, value: object) -> str:
    """The element with an attribute set to a value that needs no escaping."""
    opening, found = _attribute(element, name)
    if found:
        return f'{element[: found.start()]}{name}="{value}"{element[found.end() :]}'
    return f'{element[: opening.end(3)].rstrip()} {name}="{value}"{element[opening.end(3) :]}'


def prefixed(element: str, xml: str) -> str:
    """An element of no prefix, given the prefix that the part's root has."""
    root = re.search(r"<(\w+:)?\w", xml)
    return re.sub(r"<(/?)(?=\w)", rf"<\1{root[1]}", element) if root and root[1] else element


def append(xml: str, parent: str, additions: list[str], count: int | None = None) -> str:
    """The part with elements added at the end of the first `parent`, whose `count` may be set too."""
    found = next(_find(xml, parent), None)
    if not found:
        raise ValueError(f"it has no {parent}")
    tag, attributes = found.opening.group(1, 3)
    grown = f"<{tag}{attributes}>{found.inside}{prefixed(''.join(additions), xml)}</{tag}>"
    if count is not None:
        grown = with_attribute(grown, "count", count)
    return xml[: found.opening.start()] + grown + xml[found.end :]


def ensure(xml: str, tag: str, before: str) -> str:
    """With an empty element ahead of the first of the `before` tags (`a|b`), if it has none."""
    if any(_find(xml, tag)):
        return xml
    following = [found.opening.start() for other in before.split("|") for found in _find(xml, other)]
    at = min(following, default=xml.rindex("</"))
    return xml[:at] + prefixed(f"<{tag}/>", xml) + xml[at:]
