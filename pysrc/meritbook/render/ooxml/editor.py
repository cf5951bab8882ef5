"""Adds, replaces and removes the sheets of a saved workbook, and leaves the others untouched."""

import html
import posixpath
import re
from collections.abc import Collection, Sequence
from itertools import count

from meritbook.render.names import PREFIX
from meritbook.render.ooxml import sheet_xml
from meritbook.render.ooxml.markup import append, attribute, children, elements, ensure, with_attribute
from meritbook.render.ooxml.parts import PartEditor, reachable
from meritbook.render.ooxml.sheet_xml import NotCopyable
from meritbook.render.ooxml.styles import StyleNumbers, merge_styles
from meritbook.tables.files.package import Package, SheetPart, links_part

_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_MAIN_TYPES = {
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml",
    ".xlsm": "application/vnd.ms-excel.sheet.macroEnabled.main+xml",
}
_AFTER_CALCULATION = (
    "oleSize|customWorkbookViews|pivotCaches|smartTagPr|smartTagTypes|webPublishing|fileRecoveryPr|"
    "webPublishObjects|extLst"
)
_CELL_TEXT = re.compile(rb"<t(?: [^>]*)?>[^<]*")
_BUILT_IN = re.compile(rf'name="(?:_xlnm\.|{PREFIX})')
_IN_FORMULA = r"<(?:\w+:)?(?:f|formula\d?|worksheetSource)\b[^<]*"


class WorkbookEditor:
    """One edit of a workbook: call `add_sheets` or `copy_sheets` once, and then `content`."""

    def __init__(self, package: Package) -> None:
        self._package = package
        self.sheets = package.sheets()
        self._parts = PartEditor(package)
        self._workbook = self._text(package.workbook)
        self._links = self._text(links_part(package.workbook))
        if "purl.oclc.org/ooxml" in self._links:
            raise ValueError("it is saved as Strict Open XML")

    def refers_to(self, sheet: SheetPart, ignored: Collection[SheetPart]) -> bool:
        """Whether a defined name, or a formula or chart outside the `ignored` sheets, points at the sheet."""
        return bool(self._names_on(sheet)) or self.uses(sheet, ignored)

    def uses(self, sheet: SheetPart, ignored: Collection[SheetPart]) -> bool:
        """Whether a formula or chart outside the `ignored` sheets reads the sheet, by address or by name."""
        names = [attribute(name, "name") or "" for name in self._names_on(sheet)]
        names += self.table_names([sheet])
        by_name = re.compile(rf"{_IN_FORMULA}\b(?:{'|'.join(map(re.escape, names))})\b(?!'?!)")
        addresses = [mark.encode() for mark in _references(sheet)]
        others = reachable(self._package, [""], {s.link.part for s in ignored}) - {self._package.workbook}
        others.discard(self._package.linked("", "extended-properties") or "")  # it lists print titles
        parts = (
            self._package.read(part) for part in others if part.endswith(".xml") and part in self._package
        )

        def reads_it(xml: bytes) -> bool:
            if any(mark in xml for mark in addresses):
                outside_text = _CELL_TEXT.sub(b"", xml)  # a warning of ours may name a cell
                if any(mark in outside_text for mark in addresses):
                    return True
            return bool(names and by_name.search(xml.decode(errors="replace")))

        return any(map(reads_it, parts))

    def defined_names(self) -> dict[str, str]:
        """What each name of the whole workbook refers to."""
        return {
            attribute(name, "name") or "": html.unescape(re.sub("<[^>]*>", "", name))
            for name in elements(self._workbook, "definedName")
            if attribute(name, "localSheetId") is None
        }

    def table_names(self, sheets: Sequence[SheetPart]) -> list[str]:
        """The names of the Excel Tables on these sheets."""
        return [self._package.tree(part).get("displayName", "") for part in _tables(self._package, sheets)]

    def void_names(self, names: Collection[str]) -> None:
        """Make these defined names give #N/A."""
        for name in elements(self._workbook, "definedName"):
            if attribute(name, "name") in names:
                self._workbook = self._workbook.replace(name, re.sub(">[^<]+<", ">NA()<", name))

    def add_sheets(self, drawn: Package, replaced: Collection[SheetPart], to_front: bool = False) -> None:
        """Add all sheets of an XlsxWriter workbook. Each takes the place of a `replaced` one of its name.

        With `to_front`, the workbook opens on the first of them.
        """
        kept = [sheet for sheet in self.sheets if sheet not in replaced]
        # A selected tab is marked in its own sheet. With ours selected too, Excel would group the two.
        selected = [sheet.link.part for sheet in kept if sheet_xml.is_selected(self._package, sheet)]
        for part in selected if to_front else ():
            self._parts.write(part, sheet_xml.unselected(self._package.read(part)))
        activate, sheets = to_front or not selected, drawn.sheets()
        self._replace_sheets(drawn, sheets, replaced, keep_selection=activate)
        if activate:
            self._activate(self._order().index(sheets[0].name))

    def copy_sheets(
        self, source: Package, sheets: Sequence[SheetPart], replaced: Collection[SheetPart]
    ) -> None:
        """As `add_sheets`, for some sheets of any workbook. Raises `NotCopyable` if one would be damaged."""
        sheet_xml.check_copyable(source, sheets)
        sheet_xml.check_removable(self._package, replaced)
        if sheets and counts_from_1904(source) != counts_from_1904(self._package):
            raise NotCopyable("the two workbooks count dates from different years")
        self._replace_sheets(source, sheets, replaced, keep_selection=False)

    def recalculate_on_opening(self) -> None:
        """Have Excel work out every formula again, since cells that they read have changed."""
        self._workbook = ensure(self._workbook, "calcPr", _AFTER_CALCULATION)
        options = elements(self._workbook, "calcPr")[0]
        self._workbook = self._workbook.replace(options, with_attribute(options, "fullCalcOnLoad", 1))

    def content(self, suffix: str) -> bytes:
        """The whole file. Excel opens it only if its type is the one that the extension names."""
        workbook = self._package.workbook
        if suffix == ".xlsx" and (macros := self._package.linked(workbook, "vbaProject")):
            self._unlink(macros)
            self._parts.remove(reachable(self._package, [macros]))
        self._parts.set_type(workbook, _MAIN_TYPES[suffix])
        self._parts.write(workbook, self._workbook.encode())
        self._parts.write(links_part(workbook), self._links.encode())
        return self._parts.content()

    def _text(self, part: str) -> str:
        return self._package.read(part).decode()

    def _names_on(self, sheet: SheetPart) -> list[str]:
        """The defined names that point at the sheet, but for ours and Excel's, such as print titles."""
        names = (name for name in elements(self._workbook, "definedName") if not _BUILT_IN.search(name))
        whole_name = rf"(?<![\w.])(?<![\w.] )(?:{'|'.join(map(re.escape, _references(sheet)))})"
        return [name for name in names if re.search(whole_name, name)]

    def _replace_sheets(
        self,
        source: Package,
        sheets: Sequence[SheetPart],
        replaced: Collection[SheetPart],
        keep_selection: bool,
    ) -> None:
        old = {sheet.name: sheet for sheet in replaced}
        if gone := {sheet.link.part for sheet in replaced}:
            self._parts.remove(reachable(self._package, gone) - reachable(self._package, [""], without=gone))
        self._drop_calculation_chain({sheet.id for sheet in replaced})
        styles, strings = self._merge_styles(source), sheet_xml.shared_strings(source)
        changed = self._renumbered_tables(source, sheets, replaced, styles)
        entries = children(source.read(source.workbook).decode(), "sheets", "sheet")
        states = {attribute(entry, "name"): attribute(entry, "state") for entry in entries}
        for sheet in sheets:
            xml = sheet_xml.rewritten(source.read(sheet.link.part), strings, styles)
            changed[sheet.link.part] = xml if keep_selection else sheet_xml.unselected(xml)
            part = self._parts.copy(source, sheet.link.part, changed)
            self._list_sheet(sheet, states[sheet.name], part, old.pop(sheet.name, None))
        for sheet in old.values():
            self._unlist_sheet(sheet)
        self._copy_names(source, sheets)

    def _renumbered_tables(
        self,
        source: Package,
        sheets: Sequence[SheetPart],
        replaced: Collection[SheetPart],
        styles: StyleNumbers,
    ) -> dict[str, bytes]:
        """The sheets' Excel Tables. No two in a workbook may have one number or one name."""
        kept = _tables(self._package, [sheet for sheet in self.sheets if sheet not in replaced])
        names = {self._package.tree(part).get("displayName", "").casefold() for part in kept}
        first = max((int(self._package.tree(part).get("id", 0)) for part in kept), default=0) + 1
        tables = {}
        for number, part in enumerate(_tables(source, sheets), start=first):
            if (name := source.tree(part).get("displayName", "")).casefold() in names:
                raise NotCopyable(f'both workbooks have a table named "{name}"')
            xml = sheet_xml.rewritten(source.read(part), [], styles).decode()
            table = elements(xml, "table")[0]
            tables[part] = xml.replace(table, with_attribute(table, "id", number)).encode()
        return tables

    def _unlink(self, part: str) -> None:
        ids = {link.id for link in self._package.links(self._package.workbook) if link.part == part}
        for link in elements(self._links, "Relationship"):
            if attribute(link, "Id") in ids:
                self._links = self._links.replace(link, "")

    def _link(self, kind: str, part: str, link_id: str | None = None) -> str:
        link_id = link_id or next(
            f"rId{n}" for n in count(1) if f'"rId{n}"' not in self._links + self._workbook
        )
        target = posixpath.relpath(part, posixpath.dirname(self._package.workbook) or ".")
        link = f'<Relationship Id="{link_id}" Type="{_OFFICE}/{kind}" Target="{target}"/>'
        self._links = append(self._links, "Relationships", [link])
        return link_id

    def _drop_calculation_chain(self, sheet_ids: set[str]) -> None:
        """Excel rebuilds a missing chain, but calls one damaged that lists a formula which is gone."""
        chain = self._package.linked(self._package.workbook, "calcChain")
        if chain and any(f' i="{sheet_id}"' in self._text(chain) for sheet_id in sheet_ids):
            self._unlink(chain)
            self._parts.remove([chain])

    def _merge_styles(self, source: Package) -> StyleNumbers:
        added = source.linked(source.workbook, "styles") or ""
        xml = source.read(added).decode()
        part = self._package.linked(self._package.workbook, "styles")
        if part is None:
            self._link("styles", self._parts.copy(source, added, {}))
            return StyleNumbers(list(range(len(children(xml, "cellXfs", "xf")))), [])
        merged, numbers = merge_styles(self._text(part), xml)
        self._parts.write(part, merged.encode())
        return numbers

    def _entries(self) -> list[str]:
        return children(self._workbook, "sheets", "sheet")

    def _order(self) -> list[str]:
        return [attribute(entry, "name") or "" for entry in self._entries()]

    def _list_sheet(self, sheet: SheetPart, state: str | None, part: str, old: SheetPart | None) -> None:
        name, kind = sheet.name, sheet.link.kind
        if old:
            self._unlink(old.link.part)
            self._link(kind, part, old.link.id)
            entry = self._entries()[self._order().index(name)]
            if (attribute(entry, "state") or "visible") != (state or "visible"):
                self._workbook = self._workbook.replace(
                    entry, with_attribute(entry, "state", state or "visible")
                )
            return
        number = max(int(attribute(entry, "sheetId") or 0) for entry in self._entries()) + 1
        space = (
            ""
            if re.search(rf'<[\w:]*workbook\s[^>]*xmlns:r="{_OFFICE}"', self._workbook)
            else f' xmlns:r="{_OFFICE}"'
        )
        shown = f' state="{state}"' if state else ""
        entry = (
            f'<sheet name="{html.escape(name)}" sheetId="{number}"{shown}{space} '
            f'r:id="{self._link(kind, part)}"/>'
        )
        self._workbook = append(self._workbook, "sheets", [entry])

    def _unlist_sheet(self, sheet: SheetPart) -> None:
        """Names and views count sheets by position, so the later ones move up."""
        at = self._order().index(sheet.name)
        for name in self._names_on(sheet):
            self._workbook = self._workbook.replace(name, "")
        self._workbook = self._workbook.replace(self._entries()[at], "")
        self._unlink(sheet.link.part)
        for tag, key in (
            ("definedName", "localSheetId"),
            ("workbookView", "activeTab"),
            ("workbookView", "firstSheet"),
        ):
            numbered = [(int(attribute(e, key) or -1), e) for e in elements(self._workbook, tag)]
            for position, element in sorted(pair for pair in numbered if pair[0] >= at):
                goes = position == at and tag == "definedName"
                moved = "" if goes else with_attribute(element, key, position - 1 if position > at else 0)
                self._workbook = self._workbook.replace(element, moved, 1)

    def _copy_names(self, source: Package, sheets: Sequence[SheetPart]) -> None:
        """The source's defined names, print titles among them, replace those of the same name and scope."""
        order = self._order()
        places = {str(at): str(order.index(s.name)) for at, s in enumerate(source.sheets()) if s in sheets}
        added = {}
        for name in elements(source.read(source.workbook).decode(), "definedName"):
            scope = attribute(name, "localSheetId")
            if (scope is None or scope in places) and not re.search(r"\[\d+\]", name):  # not in another file
                copy = name if scope is None else with_attribute(name, "localSheetId", places[scope])
                added[_name_and_scope(copy)] = copy
        for name in elements(self._workbook, "definedName"):
            text, scope = _name_and_scope(name)
            if (text, scope) in added or (scope in places.values() and text.startswith("_xlnm.")):
                self._workbook = self._workbook.replace(name, "")
        if added:
            self._workbook = ensure(self._workbook, "definedNames", f"calcPr|{_AFTER_CALCULATION}")
            self._workbook = append(self._workbook, "definedNames", list(added.values()))
        elif not elements(self._workbook, "definedName"):
            self._workbook = re.sub(r"<((?:\w+:)?definedNames)>\s*</\1>", "", self._workbook)

    def _activate(self, position: int) -> None:
        if not elements(self._workbook, "workbookView"):
            self._workbook = append(
                ensure(self._workbook, "bookViews", "sheets"), "bookViews", ["<workbookView/>"]
            )
        view = elements(self._workbook, "workbookView")[0]
        self._workbook = self._workbook.replace(view, with_attribute(view, "activeTab", position), 1)


def _references(sheet: SheetPart) -> list[str]:
    """The texts by which XML points at the sheet. A longer name that ends in this one matches too."""
    name = html.escape(sheet.name, quote=False)
    quoted = [name.replace("'", mark * 2) + mark for mark in ("'", "&apos;")]
    return [f"{name}!", *(f"{each}!" for each in quoted), f'sheet="{name}"']


def _name_and_scope(defined_name: str) -> tuple[str, str | None]:
    return (attribute(defined_name, "name") or "").casefold(), attribute(defined_name, "localSheetId")


def _tables(package: Package, sheets: Sequence[SheetPart]) -> list[str]:
    links = (link for sheet in sheets for link in package.links(sheet.link.part))
    return [link.part for link in links if link.kind == "table" and link.part in package]


def counts_from_1904(package: Package) -> bool:
    """Whether the workbook's dates are days since 1904, as old Macs kept them."""
    options = package.tree(package.workbook).find("{*}workbookPr")
    return options is not None and options.get("date1904") in ("1", "true")
