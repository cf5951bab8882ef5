"""The matrices of a MATPOWER `.m` case as sheets. The file is parsed, never run."""

import re
from pathlib import Path
from typing import Any

from meritbook.errors import InputError
from meritbook.tables.grid import Book, Sheet
from meritbook.tables.limits import refuse_many_cells

_COMMENT = re.compile(r"('[^'\n]*')|[%#].*")
_MATRIX = re.compile(r"(?m)^[ \t]*(?:\w+\.)?([\w.]+)\s*=\s*(?:\[([^\[\]=]*)\]|\{([^{}]*)\})[ \t]*(?:;|$)")
_OURS = r"(?:\w+\.)?(?:bus|gen|branch|gencost)"
_CHANGE = re.compile(rf"(?m)(?:^|;)[ \t]*({_OURS}\s*(?:\([^=\n]*\))?\s*=[^;\n]*|mpc\s*=[^;\n]*)")
# The distribution cases that come with MATPOWER end in these conversions.
_LOAD_SCALED = re.compile(r"(mpc\.bus\(:,\[PD,?QD\]\))=\1/([1-9][\d.]*(?:e\d)?)")
_HARMLESS = re.compile(r"(mpc\.branch\(:,\[BR_R,?BR_X\]\))=\1/\(Vbase\^2/Sbase\)|mpc\.bus\(:,QD\)=.*")
_PD = 2


def read_case(file: Path, content: bytes) -> Book:
    """A sheet named `mpc.bus`, and so on, for each matrix. A case that changes one by code is refused."""
    text = content.decode("utf-8", "replace").replace("\r\n", "\n").replace("\r", "\n")
    text = re.sub(r"(?ms)^[ \t]*%\{[ \t]*$.*?^[ \t]*%\}", _only_line_breaks, text)
    text = _COMMENT.sub(lambda found: found[1] or "", text)
    refuse_many_cells(file.name, len(text) // 8)
    matrices = {
        found[1]: _rows(found[2])
        if found[2] is not None
        else [[name] for name in re.findall("'(.*?)'", found[3])]
        for found in _MATRIX.finditer(text)
    }
    code = _MATRIX.sub(_only_line_breaks, text)
    for change in _CHANGE.finditer(code):
        statement = "".join(change[1].split())
        if scaled := _LOAD_SCALED.fullmatch(statement):
            _scale_load(matrices.get("bus", []), scaled[2])
        elif not _HARMLESS.fullmatch(statement):
            line = code.count("\n", 0, change.start(1)) + 1
            raise InputError(
                f'"{file.name}" works out its data in line {line}, and Meritbook runs no code. '
                "Load the case in MATPOWER and write it with savecase."
            )
    if not (matrices.get("bus") and matrices.get("gen")):
        raise InputError(f'"{file.name}" is not a MATPOWER case: it has no matrices mpc.bus and mpc.gen.')
    return Book(file.stem, [Sheet(f"mpc.{name}", rows) for name, rows in matrices.items() if rows])


def _only_line_breaks(found: re.Match[str]) -> str:
    return "\n" * found[0].count("\n")


def _rows(body: str) -> list[list[Any]]:
    lines = re.split(r"[;\n]", re.sub(r"\.\.\..*\n", " ", body))
    return [list(map(_value, texts)) for line in lines if (texts := line.replace(",", " ").split())]


def _value(text: str) -> str | float:
    fraction = re.fullmatch(r"(-?\d+(?:\.\d*)?)/([1-9]\d*)", text) if "/" in text else None
    return float(fraction[1]) / float(fraction[2]) if fraction else text


def _scale_load(buses: list[list[Any]], divisor: str) -> None:
    for row in buses:
        try:
            row[_PD] = float(row[_PD]) / float(divisor)
        except (ValueError, IndexError):
            continue  # reported with its cell when the load is read
