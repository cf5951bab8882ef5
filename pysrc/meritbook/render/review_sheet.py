"""The Review sheet: the digest, and a drop-down for each open question. It is read back on the next click."""

from collections.abc import Sequence
from typing import Any

from meritbook.render.layout import LINE_PT, SheetLayout
from meritbook.render.links import link_format, write_link
from meritbook.results import colours
from meritbook.results.page import Block, Format, Heading, Page, Table, Text
from meritbook.results.review import Review, numbered_answers
from meritbook.words import counted

_QUESTION, _ANSWER, _CELL, _ID = "Question", "Your answer", "Cell", "Question id"
# Hidden columns from here hold each question's id and answers: a drop-down's own list takes 255 characters.
_ID_COLUMN = 15


def review_page(review: Review, button: str, has_faults: bool) -> Page:
    """`button` is the one to click once the answers are chosen."""
    lead = f"Meritbook has {counted(len(review.questions), 'question')} about your workbook."
    how = f"Choose from each drop-down under {_ANSWER}, then click {button} again."
    kept = (
        "Answers are saved on the Mapping sheet. If none is right, fill in that sheet; Check inputs adds it."
    )
    # These texts only set the columns' widths. `draw_drop_downs` writes over them.
    rows = [
        [max(each.question, answer, key=len), answer, str(each.cell or "")]
        for each in review.questions
        for answer in [max(numbered_answers(each), key=len)]
    ]
    headings = [Heading(text, Format.TEXT) for text in (_QUESTION, _ANSWER, _CELL)]
    blocks: list[Block] = [Text(lead, "lead"), *review.blocks(), Text(how), Text(kept, "note")]
    if has_faults:
        blocks.append(Text("The input has faults too. The Faults sheet lists them.", "note"))
    return Page("Review", "Review", [*blocks, Table("", headings, rows, key_columns=0)])


def draw_drop_downs(review: Review, workbook: Any, layouts: Sequence[SheetLayout]) -> None:
    """Completes the laid-out `review_page` on an XlsxWriter workbook."""
    sheet, (header_row,) = workbook.get_worksheet_by_name(layouts[0].name), layouts[0].header_rows.values()
    cell = {"valign": "top", "text_wrap": True, "font_color": colours.INK}
    asked = workbook.add_format(cell | {"bottom": 1, "bottom_color": colours.RULE})
    fill = colours.tint(colours.ORANGE, 0.2)
    to_fill = workbook.add_format(cell | {"bg_color": fill, "border": 1, "border_color": colours.ORANGE})
    link, bold = link_format(workbook), workbook.add_format({"bold": True})
    sheet.freeze_panes(0, 0)
    sheet.write_string(header_row, _ID_COLUMN, _ID)
    for row, question in enumerate(review.questions, start=header_row + 1):
        answers = numbered_answers(question)
        sheet.write_rich_string(row, 0, bold, question.question, "\n" + "\n".join(answers), asked)
        sheet.write_blank(row, 1, None, to_fill)
        if question.cell:
            write_link(sheet, row, 2, question.cell, link)
        for column, text in enumerate((question.id, *answers), start=_ID_COLUMN):
            sheet.write_string(row, column, text)
        first, last = (f"${chr(ord('A') + _ID_COLUMN + at)}${row + 1}" for at in (1, len(answers)))
        rule = {
            "validate": "list",
            "source": f"={first}:{last}",
            "error_message": "Choose from the drop-down.",
        }
        sheet.data_validation(row, 1, row, 1, rule)
        lines = sum(1 + int(1.1 * len(text) / layouts[0].widths[0]) for text in (question.question, *answers))
        sheet.set_row(row, min(409, LINE_PT * lines + 6))
    most_answers = max(len(question.answers) for question in review.questions)
    sheet.set_column(_ID_COLUMN, _ID_COLUMN + most_answers, options={"hidden": True})


def read_choices(rows: Sequence[Sequence[object]]) -> dict[str, str]:
    """The numbered text of each answer chosen on the sheet, by the question's id."""
    top = next((at for at, row in enumerate(rows) if _ID in row and _ANSWER in row), None)
    if top is None:
        return {}
    id_at, answer_at = rows[top].index(_ID), rows[top].index(_ANSWER)
    filled = (row for row in rows[top + 1 :] if len(row) > max(id_at, answer_at) and row[answer_at])
    return {str(row[id_at]): str(row[answer_at]) for row in filled}
