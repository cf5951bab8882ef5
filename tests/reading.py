"""Reports read back as their readers would see them."""

import csv

import docx
import pypdfium2


def pdf_pages(path):
    with pypdfium2.PdfDocument(path) as document:
        return [" ".join(page.get_textpage().get_text_range().split()) for page in document]


def word_tables(path):
    return [[[cell.text for cell in row.cells] for row in table.rows] for table in docx.Document(path).tables]


def word_text(path):
    cells = [cell for table in word_tables(path) for row in table for cell in row]
    return "\n".join([*(paragraph.text for paragraph in docx.Document(path).paragraphs), *cells])


def csv_records(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def small_case(folder, **tables):
    """Two units and three hours, which cost 10 x 280 + 30 x 70 = 4,900."""
    tables = {
        "Units": "Unit,Max (MW),Variable cost (per MWh)\nCheap,100,10\nDear,100,30",
        "Load": "Period,Load (MW)\n1,80\n2,150\n3,120",
        **tables,
    }
    folder.mkdir()
    for name, text in tables.items():
        (folder / f"{name}.csv").write_text(text, encoding="utf-8")
    return folder
