"""Open questions asked in a terminal, with the offer to save the answers."""

import os
import sys
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from meritbook.app.inputs import open_for
from meritbook.errors import InputError
from meritbook.results.review import describe_question
from meritbook.tables.grid import Book
from meritbook.tables.questions import Question


def can_ask(json_target: str | None) -> bool:
    """Whether there is someone at a terminal to answer."""
    return json_target != "-" and sys.stdin is not None and sys.stdin.isatty()


def ask_questions(
    problem_name: str | None,
    paths: Sequence[Path],
    book: Book,
    overrides: Mapping[str, object],
    given: Mapping[str, int],
) -> tuple[Book, dict[str, int]]:
    """The book and the answers to go on with. Saved answers are part of the book, which is opened again."""
    from meritbook.app.answers import gather_answers, mapping_target, save_answers

    answered = gather_answers(book, problem_name, overrides, given, _ask_first)
    if answered.numbers == given:
        return book, answered.numbers
    target = mapping_target(paths)
    offer = f'\nSave the answers as Mapping rows in "{target}", so that they are not asked again? [y/N] '
    if (_reply(offer) or "").casefold() in ("y", "yes"):
        try:
            _say(f"Saved in {save_answers(answered.inspection, target)}.\n")
        except InputError as error:
            _say(f"The answers were not saved. {error}\n")
        else:
            if target not in paths and target.parent not in paths:
                _say("Next time, give that file along with the others.\n")
                paths = [*paths, target]
            return open_for(problem_name, paths), {}
    flags = " ".join(f'--answer "{name}={number}"' for name, number in answered.numbers.items())
    _say(f"To give the same answers in a script, add: {flags}\n")
    return book, answered.numbers


def _ask_first(questions: Sequence[Question]) -> tuple[str, int] | None:
    question = questions[0]
    numbers = [str(number) for number in range(1, len(question.answers) + 1)]
    _say("\n".join(["", *describe_question(question), ""]))
    span = " to ".join(dict.fromkeys(numbers[:1] + numbers[-1:]))
    while True:
        reply = _reply(f"Type {span}, or q if none is right: ")
        if reply is None or reply.casefold() == "q":
            return None
        if reply.rstrip(".") in numbers:
            return question.id, int(reply.rstrip("."))


def _reply(prompt: str) -> str | None:
    """None once the input has ended."""
    _say(prompt)
    line = sys.stdin.readline()
    if not line:
        _say("\n")
    return line.strip() if line else None


def _say(text: str) -> None:
    print(text, end="", file=sys.stderr, flush=True)
    if not sys.stderr.isatty():  # or the command would wait for an answer to a question that nobody sees
        with suppress(OSError):
            terminal = "CON" if sys.platform == "win32" else os.ttyname(sys.stdin.fileno())
            Path(terminal).write_text(text, errors="backslashreplace")
