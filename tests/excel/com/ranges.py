# ruff: noqa: N802, N803
"""Excel's Range object."""

import re
from datetime import UTC, datetime, timedelta
from decimal import Decimal

from tests.excel.com.base import Collection, ComObject, refusal, to_excel, to_libreoffice, unwrapped

_COM_ERROR = -2146828288
_ERRORS = {532: 2007, 32767: 2042, 525: 2029, 524: 2023, 503: 2036}
_DATE, _CURRENCY, _LOGICAL = 2, 8, 1024
_ERROR_RESULTS, _EVERYTHING, _VISIBLE = 4, 1023, 12
_HUNDREDTHS_MM_PER_POINT = 2540 / 72
# Through pywin32 a number format is in the user's language: its word for General, and its letters.
LANGUAGES = {
    "en": ("General", "ymdhs.,"),
    "de": ("Standard", "JMThs,."),
    "fr": ("Standard", "amjhs, "),
    "fi": ("Yleinen", "vkpts, "),
    "ru": ("Основной", "ГМДчс, "),
}


class Range(ComObject):
    def __init__(self, sheet, cells):
        self._sheet, self._cells, self._at = sheet, cells, cells.RangeAddress
        self._shape = self._at.EndRow - self._at.StartRow + 1, self._at.EndColumn - self._at.StartColumn + 1

    Worksheet = property(lambda self: self._sheet)
    Row = property(lambda self: self._at.StartRow + 1)
    Column = property(lambda self: self._at.StartColumn + 1)
    Rows = property(lambda self: Collection(range(self._shape[0])))
    Columns = property(lambda self: Collection(range(self._shape[1])))
    Count = property(lambda self: self._shape[0] * self._shape[1])
    Address = property(lambda self: self._cells.AbsoluteName.rpartition(".")[2])
    Font = property(lambda self: Font(self._cells))
    HasArray = property(lambda self: self._same(bool(cell.ArrayFormula) for cell in self._each()))

    @property
    def Height(self):
        """A hidden row has none."""
        return sum(row.Height for row in self._cells.Rows if row.IsVisible) / _HUNDREDTHS_MM_PER_POINT

    @property
    def NumberFormat(self):
        formats, (general, letters) = self._sheet._document.NumberFormats, LANGUAGES[self._language()]
        groups = self._cells.UniqueCellFormatRanges
        code = self._same(formats.getByKey(group.NumberFormat).FormatString for group in groups)
        if code is None or code == "General":
            return code and general
        local = str.maketrans("YMDHS.,", letters)
        return re.sub(
            r'("[^"]*"|\\.|AM/PM|\[[^]HMS][^]]*\])|.', lambda m: m[1] or m[0].translate(local), code
        )

    @property
    def MergeCells(self):
        """Null for a range that is merged in part."""
        if self._shape == (1, 1):
            return self.MergeArea._shape != (1, 1)
        return None if any(group.IsMerged for group in self._cells.CellFormatRanges) else False

    @property
    def MergeArea(self):
        return self._grown("collapseToMergedArea")

    @property
    def CurrentArray(self):
        return self._grown("collapseToCurrentArray")

    @property
    def Value2(self):
        return self._variant(self._plain_values())

    @property
    def Value(self):
        """A number is a Date only if its format shows a date. A time of day alone stays a Double."""
        rows, document = self._plain_values(), self._sheet._document
        epoch = datetime(1904, 1, 1, tzinfo=UTC) if self._sheet._book.Date1904 else _OLE_EPOCH
        for group in self._cells.UniqueCellFormatRanges:
            kind = document.NumberFormats.getByKey(group.NumberFormat).Type
            for down, across in self._places(group) if kind & (_DATE | _CURRENCY | _LOGICAL) else ():
                if isinstance(rows[down][across], float):
                    rows[down][across] = _typed(rows[down][across], kind, epoch)
        return self._variant(rows)

    @Value.setter
    def Value(self, value):
        """Text is taken as if it were typed."""
        self._sheet._refuse_if_protected()
        self._cells.Formula = (
            "" if value is None else to_libreoffice(value) if _is_formula(value) else str(value)
        )

    @property
    def Formula(self):
        rows = self._cells.FormulaArray
        return self._variant([[_formula(text) for text in row] for row in rows])

    @Formula.setter
    def Formula(self, formulas):
        self._sheet._refuse_if_protected()
        if self.HasArray is not False and self._shape != (1, 1):
            raise refusal("You can't change part of an array.")
        rows = [[formulas]] if isinstance(formulas, str) else formulas
        self._cells.FormulaArray = tuple(tuple(map(to_libreoffice, row)) for row in rows)

    Formula2 = Formula

    def _set_array(self, formula):
        self._sheet._refuse_if_protected()
        if len(formula) > 255:
            raise refusal("Unable to set the FormulaArray property of the Range class")
        self._cells.ArrayFormula = to_libreoffice(formula)

    FormulaArray = property(None, _set_array)

    def SpecialCells(self, Type):
        """Its address is cut short at 255 characters."""
        self._sheet._refuse_if_protected()
        areas = self._cells.queryVisibleCells()
        if Type != _VISIBLE or not areas.Count:
            raise refusal("No cells were found.")
        return _Areas(",".join(area.AbsoluteName.rpartition(".")[2] for area in areas)[:255])

    def Clear(self):
        """Charts stay, and so do rows that a filter hides. A Table that is cleared whole is deleted."""
        self._sheet._refuse_if_protected()
        assert self._cells == self._sheet._sheet
        self._sheet._drop_tables()
        used = self._sheet.UsedRange._cells
        used.merge(False)
        used.queryVisibleCells().clearContents(_EVERYTHING & ~128)

    def Copy(self, Destination):
        """All of a sheet's cells take their widths, heights, Tables and charts along."""
        corner = unwrapped(Destination)
        target, whole = corner._sheet, self._cells == self._sheet._sheet
        target._refuse_if_protected()
        # LibreOffice copies only within a document, so the sheet is brought over for a moment.
        sheets, at = target._document.Sheets, self._at
        guest = sheets.getByIndex(sheets.importSheet(self._sheet._document, self._sheet.Name, sheets.Count))
        for name in guest.Charts.ElementNames:
            guest.Charts.removeByName(name)
        # Copying all 16,384 columns would slow every later call.
        used = self._sheet.UsedRange._at
        last_column = used.EndColumn + 12 if whole else at.EndColumn
        area = guest.getCellRangeByPosition(at.StartColumn, at.StartRow, last_column, at.EndRow)
        guest.copyRange(corner._cells.getCellByPosition(0, 0).CellAddress, area.RangeAddress)
        for row in range(min(used.EndRow + 1, 20)) if whole else ():
            target._sheet.Rows.getByIndex(row).Height = guest.Rows.getByIndex(row).Height
        sheets.removeByName(guest.Name)
        if whole:
            self._sheet._copy_objects(target)

    def _language(self):
        return self._sheet._book._app._language

    def _grown(self, how):
        cursor = self._sheet._sheet.createCursorByRange(self._cells)
        getattr(cursor, how)()
        return Range(self._sheet, cursor)

    def _overwrite(self, formula):
        if self._cells.ArrayFormula:
            self.CurrentArray._cells.ArrayFormula = formula
        else:
            self._cells.Formula = formula

    def _plain_values(self):
        rows = [[None if value == "" else value for value in row] for row in self._cells.DataArray]
        for down, across in self._places(self._cells.queryFormulaCells(_ERROR_RESULTS)):
            code = self._cells.getCellByPosition(across, down).Error
            rows[down][across] = _COM_ERROR + _ERRORS.get(code, 2015)
        return rows

    def _variant(self, rows):
        return rows[0][0] if self._shape == (1, 1) else tuple(map(tuple, rows))

    def _each(self):
        downs, acrosses = map(range, self._shape)
        return (self._cells.getCellByPosition(across, down) for down in downs for across in acrosses)

    def _places(self, ranges):
        for at in ranges.RangeAddresses:
            for row in range(at.StartRow, at.EndRow + 1):
                for column in range(at.StartColumn, at.EndColumn + 1):
                    yield row - self._at.StartRow, column - self._at.StartColumn

    @staticmethod
    def _same(values):
        """Null where the cells differ."""
        found = set(values)
        return found.pop() if len(found) == 1 else None


class _Areas(ComObject):
    def __init__(self, address):
        self._address = address

    Address = property(lambda self: self._address)


class Font(ComObject):
    def __init__(self, cells):
        self._cells = cells

    @property
    def Strikethrough(self):
        return Range._same(bool(group.CharStrikeout) for group in self._cells.UniqueCellFormatRanges)


_OLE_EPOCH = datetime(1899, 12, 30, tzinfo=UTC)


def _typed(number, kind, epoch):
    if kind & _DATE:
        return epoch + timedelta(days=number)
    return bool(number) if kind & _LOGICAL else round(Decimal(number), 4)


def _is_formula(value):
    return isinstance(value, str) and value.startswith("=")


def _formula(text):
    """An array formula has no braces, and text has no leading apostrophe."""
    text = text[1:-1] if text.startswith("{=") else text
    return to_excel(text) if _is_formula(text) else text.removeprefix("'")
