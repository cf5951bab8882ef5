"""CSV files in any usual encoding and separator."""

import codecs
import csv
import io
import re
from collections import Counter
from itertools import islice
from pathlib import Path
from typing import Any

from meritbook.errors import InputError
from meritbook.tables.grid import Sheet
from meritbook.tables.limits import refuse_many_cells

_SEPARATORS = "\t;|,"  # on a tie the earlier wins: commas may be decimal marks
_SAMPLE_LINES = 200
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "gb18030", "cp949", "cp950"]


def read_text(file: Path, content: bytes) -> Sheet:
    """A CSV file as one sheet of text cells."""
    text, guessed = _decode(content)
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise InputError(f'"{file.name}" is not a text file. Save it from Excel as CSV UTF-8.')
    if declared := re.match(r'"?sep=(.)"?[\r\n]', text):
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = _separator(text)
    refuse_many_cells(file.name, text.count(separator) + text.count("\n"))
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows: list[list[Any]] = []
    try:
        for row in reader:
            rows.append([cell or None for cell in row] if "" in row else row)
    except csv.Error as error:
        raise InputError(f'"{file.name}" cannot be read at line {len(rows) + 1}: {error}.') from error
    if reader.line_num > len(rows) and text.count('"') % 2:
        line = next((at for at, row in enumerate(rows, 1) if any("\n" in (c or "") for c in row)), len(rows))
        raise InputError(f'"{file.name}" has a quotation mark in line {line} that is never closed.')
    return Sheet(file.stem, rows, separator=separator, guessed_encoding=guessed)


def read_settings(file: Path, content: bytes) -> Sheet:
    """A flat YAML file of `Name: value` lines, as a header row and a row of values."""
    pairs = re.findall(r"(?m)^(\w+) *: *([^#\r\n]*)", _decode(content)[0].lstrip("\ufeff"))
    return Sheet(file.stem, [[name for name, _ in pairs], [value.strip() for _, value in pairs]])


def _decode(content: bytes) -> tuple[str, str]:
    """The text, and the code page if it had to be guessed."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return content.decode(encoding, "replace"), ""
    head = content[:400]
    if head.count(0) * 4 > len(head):
        order = "le" if head[1::2].count(0) > head[::2].count(0) else "be"
        return content.decode(f"utf-16-{order}", "replace"), ""
    try:
        return content.decode("utf-8"), ""
    except UnicodeDecodeError:
        mostly = content.decode("utf-8", "replace")
    if 4 * mostly.count("\ufffd") < sum(not letter.isascii() for letter in mostly):
        return mostly, "UTF-8 with some damaged letters"
    # Western text has accents one or two at a time; other scripts have whole words of high bytes.
    if re.search(rb"[\x80-\xff]{4}", content):
        from charset_normalizer import from_bytes

        if (best := from_bytes(content, cp_isolation=_CODE_PAGES).best()) is not None:
            return str(best), best.encoding
    return content.decode("cp1252", "replace"), "Windows-1252"


def _separator(text: str) -> str:
    """The one that splits the most lines into the same number of cells, a header among them."""
    lines = [line for line in islice(io.StringIO(text[:500_000], newline=""), _SAMPLE_LINES) if line.strip()]

    def widths(separator: str) -> list[int]:
        try:
            rows = [row for row in csv.reader(lines, delimiter=separator) if len(row) > 1]
        except csv.Error:
            return []
        has_letters = any(letter.isalpha() for row in rows for cell in row for letter in cell)
        return list(map(len, rows)) if has_letters else []

    found = {separator: widths(separator) for separator in _SEPARATORS}
    scores = {mark: len(each) + max(Counter(each).values(), default=0) for mark, each in found.items()}
    if len(lines) > 2 and scores[","] == 2 * len(lines) and found[","][0] > 2:
        # A mark that the header lacks lies inside the cells, as in "SRID=4326;POINT(9 52)".
        scores = {mark: score * (mark in lines[0]) for mark, score in scores.items()}
    best = max(scores.values())
    if not best:  # one column, in which a comma can only be part of a number
        return ";" if re.search(r"(?m)^[\d.]+,\d+\s*$", text[:500_000]) else ","
    return next(separator for separator in _SEPARATORS if scores[separator] >= 0.7 * best)
