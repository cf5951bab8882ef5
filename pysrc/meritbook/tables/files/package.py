"""The zip of XML parts that an `.xlsx` is: its sheets, and what each part refers to."""

import io
import posixpath
import zipfile
from typing import NamedTuple
from urllib.parse import unquote
from xml.etree import ElementTree

from meritbook.tables.limits import refuse_large_package


class Link(NamedTuple):
    id: str
    kind: str  # the last word of the relationship's type
    part: str


class SheetPart(NamedTuple):
    """A sheet as the workbook lists it, with the link to its XML."""

    name: str
    id: str
    link: Link


def links_part(part: str) -> str:
    """The name of the `.rels` file that lists what a part refers to."""
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", f"{name}.rels")


class Package:
    """The zip of a workbook, whose parts are unpacked only when asked for."""

    def __init__(self, name: str, content: bytes) -> None:
        self.zip = zipfile.ZipFile(io.BytesIO(content))
        refuse_large_package(name, sum(entry.file_size for entry in self.zip.infolist()))
        self._stored = {name.replace("\\", "/").casefold(): name for name in self.zip.namelist()}
        self._trees: dict[str, ElementTree.Element] = {}
        self.workbook = self.linked("", "officeDocument") or ""

    def __contains__(self, part: str) -> bool:
        return part.casefold() in self._stored

    def stored_name(self, part: str) -> str:
        return self._stored.get(part.casefold(), part)

    def read(self, part: str) -> bytes:
        content = self.zip.read(self.stored_name(part))
        if b"<!DOCTYPE" in content[:1000]:  # no spreadsheet writes one, and its entities can be vast
            raise ValueError(f"{part} has a document type")
        return content

    def tree(self, part: str) -> ElementTree.Element:
        """Shared between callers, so not to be changed."""
        if part not in self._trees:
            self._trees[part] = ElementTree.fromstring(self.read(part))
        return self._trees[part]

    def links(self, part: str) -> list[Link]:
        if links_part(part) not in self:
            return []
        found = []
        for link in self.tree(links_part(part)):
            if link.get("TargetMode") != "External":
                target = posixpath.join("/", posixpath.dirname(part), link.attrib["Target"])
                target = posixpath.normpath(target).lstrip("/")
                target = self.stored_name(target if target in self else unquote(target))
                found.append(Link(link.attrib["Id"], link.attrib["Type"].rpartition("/")[2], target))
        return found

    def linked(self, part: str, kind: str) -> str | None:
        return next((link.part for link in self.links(part) if link.kind == kind and link.part in self), None)

    def sheets(self) -> list[SheetPart]:
        """In tab order, chart sheets included."""
        links = {link.id: link for link in self.links(self.workbook)}
        found = []
        for sheet in self.tree(self.workbook).iterfind("{*}sheets/{*}sheet"):
            link_id = next((value for key, value in sheet.items() if key.endswith("}id")), "")
            link = links.get(link_id, Link(link_id, "", ""))
            found.append(SheetPart(sheet.attrib["name"], sheet.get("sheetId", "0"), link))
        return found
