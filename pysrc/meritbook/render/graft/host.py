"""An analyst's workbook, opened as a zip so that our sheets can be put in and theirs left untouched."""

import html
import io
import posixpath
import re
import zipfile
from collections.abc import Collection, Iterable
from itertools import count

from meritbook.render.graft.markup import append, attribute, children, elements, ensure, with_attribute
from meritbook.render.graft.styles import merge_styles
from meritbook.tables.files.package import Package, SheetPart, links_part

_TYPES = "[Content_Types].xml"
_OFFICE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_MAIN_TYPES = {
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet.main+xml",
    ".xlsm": "application/vnd.ms-excel.sheet.macroEnabled.main+xml",
}
_AFTER_CALCULATION = (
    "oleSize|customWorkbookViews|pivotCaches|smartTagPr|smartTagTypes|webPublishing|fileRecoveryPr|"
    "webPublishObjects|extLst"
)
_SELECTED = re.compile(rb'tabSelected="(?:1|true)"')


class Host:
    def __init__(self, package: Package) -> None:
        self._package = package
        self.sheets = package.sheets()
        self._written: dict[str, bytes] = {}
        self._dropped: set[str] = set()
        self._workbook = self._text(package.workbook)
        self._links = self._text(links_part(package.workbook))
        self._types = self._text(_TYPES)
        if "purl.oclc.org/ooxml" in self._links:
            raise ValueError("it is saved as Strict Open XML")

    def _text(self, part: str) -> str:
        return self._package.read(part).decode()

    def refers_to(self, sheet: SheetPart, ours: Collection[SheetPart]) -> bool:
        """Whether a formula, chart or defined name of the analyst's points at one of our sheets."""
        name = html.escape(sheet.name, quote=False).replace("'", "''")
        marks = [f"{name}{end}".encode() for end in ("!", "'!", "&apos;!")] + [f'sheet="{name}"'.encode()]
        theirs = self._reachable([""], without={s.link.part for s in ours}) - {self._package.workbook}
        parts = (
            self._package.read(part) for part in theirs if part.endswith(".xml") and part in self._package
        )
        names = "".join(name for name in elements(self._workbook, "definedName") if "_xlnm." not in name)
        return any(mark in part for part in (names.encode(), *parts) for mark in marks)

    def graft(self, guest: Package, replaced: Collection[SheetPart]) -> None:
        """Add the guest's sheets, each in place of a replaced one of its name. Other replaced ones go."""
        old = {sheet.name: sheet for sheet in replaced}
        if gone := {sheet.link.part for sheet in replaced}:
            self._drop(self._reachable(gone) - self._reachable([""], without=gone))
        self._drop_calculation_chain({sheet.id for sheet in replaced})
        styles = self._merge_styles(guest)
        strings_part = guest.linked(guest.workbook, "sharedStrings")
        strings = re.findall(rb"(?s)<si>(.*?)</si>", guest.read(strings_part)) if strings_part else []
        index = guest.read(guest.workbook).decode()
        theirs = [s for s in self.sheets if s not in replaced and s.link.part in self._package]
        # Their selected tab is marked in their own sheet. With ours active too, Excel would group the two.
        may_open = not any(_SELECTED.search(self._package.zip.open(s.link.part).read(8192)) for s in theirs)
        arrivals = guest.sheets()
        for sheet, entry in zip(arrivals, children(index, "sheets", "sheet"), strict=True):
            xml = _self_contained(guest.read(sheet.link.part), strings, styles)
            part = self._adopt(guest, sheet.link.part, xml if may_open else _SELECTED.sub(b"", xml, count=1))
            self._list_sheet(sheet.name, attribute(entry, "state"), part, old.pop(sheet.name, None))
        for sheet in old.values():
            self._unlist_sheet(sheet)
        self._take_print_titles(index, [sheet.name for sheet in arrivals])
        if may_open:
            self._activate(self._order().index(arrivals[0].name))

    def recalculate_on_opening(self) -> None:
        self._workbook = ensure(self._workbook, "calcPr", _AFTER_CALCULATION)
        options = elements(self._workbook, "calcPr")[0]
        self._workbook = self._workbook.replace(options, with_attribute(options, "fullCalcOnLoad", 1))

    def content(self, suffix: str) -> bytes:
        """The whole file. Excel opens it only if its type is the one that the extension names."""
        workbook = self._package.workbook
        if suffix == ".xlsx" and (macros := self._package.linked(workbook, "vbaProject")):
            self._unlink(macros)
            self._drop(self._reachable([macros]))
        if entry := self._type_entry(workbook):
            self._types = self._types.replace(
                entry, with_attribute(entry, "ContentType", _MAIN_TYPES[suffix])
            )
        indexes = {workbook: self._workbook, links_part(workbook): self._links, _TYPES: self._types}
        written = self._written | {
            self._package.stored_name(part): xml.encode() for part, xml in indexes.items()
        }
        output = io.BytesIO()
        with zipfile.ZipFile(output, "w") as archive:
            kept = [name for name in self._package.zip.namelist() if name not in self._dropped]
            for name in dict.fromkeys([*kept, *written]):
                content = written[name] if name in written else self._package.zip.read(name)
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=3)
        return output.getvalue()

    def _reachable(self, parts: Iterable[str], without: Collection[str] = ()) -> set[str]:
        found, waiting = set(), list(parts)
        while waiting:
            part = waiting.pop()
            if part not in found and part not in without:
                found.add(part)
                waiting += [link.part for link in self._package.links(part)]
        return found

    def _type_entry(self, part: str) -> str | None:
        entries = elements(self._types, "Override")
        return next(
            (e for e in entries if (attribute(e, "PartName") or "").casefold() == f"/{part}".casefold()), None
        )

    def _drop(self, parts: Iterable[str]) -> None:
        for part in parts:
            self._dropped |= {part, links_part(part)}
            if entry := self._type_entry(part):
                self._types = self._types.replace(entry, "")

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
            self._drop([chain])

    def _merge_styles(self, guest: Package) -> list[int]:
        ours = guest.linked(guest.workbook, "styles") or ""
        part = self._package.linked(self._package.workbook, "styles")
        if part is None:
            self._link("styles", self._adopt(guest, ours, guest.read(ours)))
            return list(range(len(children(guest.read(ours).decode(), "cellXfs", "xf"))))
        merged, numbers = merge_styles(self._text(part), guest.read(ours).decode())
        self._written[part] = merged.encode()
        return numbers

    def _adopt(self, guest: Package, part: str, content: bytes) -> str:
        """Copy a part and all that it refers to under names that are free, and return its own."""
        stem, suffix = posixpath.splitext(part)
        names = (f"{stem.rstrip('0123456789')}{number}{suffix}" for number in count(1))
        name = next(
            n for n in names if n not in self._written and (n not in self._package or n in self._dropped)
        )
        self._written[name] = content
        kind = next(e.get("ContentType") for e in guest.tree(_TYPES) if e.get("PartName") == f"/{part}")
        self._types = append(self._types, "Types", [f'<Override PartName="/{name}" ContentType="{kind}"/>'])
        if links := guest.links(part):
            moved = {link.id: self._adopt(guest, link.part, guest.read(link.part)) for link in links}
            xml = guest.read(links_part(part)).decode()
            for link in elements(xml, "Relationship"):
                target = posixpath.relpath(moved[attribute(link, "Id") or ""], posixpath.dirname(name))
                xml = xml.replace(link, with_attribute(link, "Target", target))
            self._written[links_part(name)] = xml.encode()
        return name

    def _entries(self) -> list[str]:
        return children(self._workbook, "sheets", "sheet")

    def _order(self) -> list[str]:
        return [attribute(entry, "name") or "" for entry in self._entries()]

    def _list_sheet(self, name: str, state: str | None, part: str, old: SheetPart | None) -> None:
        if old:
            self._unlink(old.link.part)
            self._link("worksheet", part, old.link.id)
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
            f'r:id="{self._link("worksheet", part)}"/>'
        )
        self._workbook = append(self._workbook, "sheets", [entry])

    def _unlist_sheet(self, sheet: SheetPart) -> None:
        """Names and views count sheets by position, so the later ones move up."""
        at = self._order().index(sheet.name)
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

    def _take_print_titles(self, index: str, names: list[str]) -> None:
        places = [str(self._order().index(name)) for name in names]
        for name in elements(self._workbook, "definedName"):
            if attribute(name, "localSheetId") in places and "_xlnm." in name:
                self._workbook = self._workbook.replace(name, "")
        ours = [
            with_attribute(name, "localSheetId", places[int(attribute(name, "localSheetId") or 0)])
            for name in elements(index, "definedName")
        ]
        if ours:
            self._workbook = ensure(self._workbook, "definedNames", f"calcPr|{_AFTER_CALCULATION}")
            self._workbook = append(self._workbook, "definedNames", ours)
        elif not elements(self._workbook, "definedName"):
            self._workbook = re.sub(r"<((?:\w+:)?definedNames)>\s*</\1>", "", self._workbook)

    def _activate(self, position: int) -> None:
        if not elements(self._workbook, "workbookView"):
            self._workbook = append(
                ensure(self._workbook, "bookViews", "sheets"), "bookViews", ["<workbookView/>"]
            )
        view = elements(self._workbook, "workbookView")[0]
        self._workbook = self._workbook.replace(view, with_attribute(view, "activeTab", position), 1)


def _self_contained(xml: bytes, strings: list[bytes], styles: list[int]) -> bytes:
    """A sheet of ours with its text inline, so the analyst's shared strings stay as they are."""
    xml = re.sub(rb' t="s"><v>(\d+)</v>', lambda m: b' t="inlineStr"><is>%s</is>' % strings[int(m[1])], xml)
    pattern = rb'(<(?:c r="\w+"|row [^>]*?|col [^>]*?) s(?:tyle)?=")(\d+)'
    return re.sub(pattern, lambda m: b"%s%d" % (m[1], styles[int(m[2])]), xml)
