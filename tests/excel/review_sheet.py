"""The Review sheet of a LibreOffice document, used as an analyst would use it."""


def texts(document, name):
    """All the text on a sheet."""
    cells = document.Sheets.getByName(name).getCellRangeByName("A1:F60").DataArray
    return "\n".join(str(value) for row in cells for value in row if value != "")


def drop_down(document, name="Review"):
    """The first cell that has a drop-down, and what that offers."""
    sheet = document.Sheets.getByName(name)
    cells = (sheet.getCellByPosition(1, row) for row in range(30))
    cell = next(cell for cell in cells if cell.Validation.Type.value == "LIST")
    return cell, sheet.getCellRangeByName(cell.Validation.Formula1).DataArray[0]


def choose(document, word, name="Review"):
    cell, choices = drop_down(document, name)
    cell.String = next(choice for choice in choices if choice.partition(" ")[2].startswith(word))
