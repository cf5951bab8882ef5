"""The parts of a zipped Office file, with their content types, as they are added, replaced and removed."""

import io
import posixpath
import zipfile
from collections.abc import Collection, Iterable
from itertools import count

from meritbook.render.ooxml.markup import append, attribute, elements, with_attribute
from meritbook.tables.files.package import Package, links_part

_TYPES = "[Content_Types].xml"


class PartEditor:
    """Changes to a package. The package itself stays as it was opened."""

    def __init__(self, package: Package) -> None:
        self._package = package
        self._written: dict[str, bytes] = {}
        self._removed: set[str] = set()
        self._types = package.read(_TYPES).decode()

    def write(self, part: str, content: bytes) -> None:
        """Give a part new content."""
        self._written[self._package.stored_name(part)] = content

    def remove(self, parts: Iterable[str]) -> None:
        """Leave the parts out, with their relationships and content types."""
        for part in parts:
            self._removed |= {part, links_part(part)}
            if entry := self._type_entry(part):
                self._types = self._types.replace(entry, "")

    def set_type(self, part: str, content_type: str) -> None:
        """Change the content type that is listed for a part."""
        if entry := self._type_entry(part):
            self._types = self._types.replace(entry, with_attribute(entry, "ContentType", content_type))

    def copy(self, source: Package, part: str, changed: dict[str, bytes]) -> str:
        """Copy a part and all that it refers to under unused names, and return its own.

        `changed` has the content of any that are not to be copied as they are.
        """
        stem, suffix = posixpath.splitext(part)
        names = (f"{stem.rstrip('0123456789')}{number}{suffix}" for number in count(1))
        name = next(
            n for n in names if n not in self._written and (n not in self._package or n in self._removed)
        )
        self._written[name] = changed[part] if part in changed else source.read(part)
        entry = f'<Override PartName="/{name}" ContentType="{_content_type(source, part)}"/>'
        self._types = append(self._types, "Types", [entry])
        if links_part(part) in source:
            copies = {link.id: self.copy(source, link.part, changed) for link in source.links(part)}
            xml = source.read(links_part(part)).decode()
            for link in elements(xml, "Relationship"):
                if copy := copies.get(attribute(link, "Id") or ""):
                    target = posixpath.relpath(copy, posixpath.dirname(name))
                    xml = xml.replace(link, with_attribute(link, "Target", target))
            self._written[links_part(name)] = xml.encode()
        return name

    def content(self) -> bytes:
        """The whole file."""
        self.write(_TYPES, self._types.encode())
        output = io.BytesIO()
        with zipfile.ZipFile(output, "w") as archive:
            kept = [name for name in self._package.zip.namelist() if name not in self._removed]
            for name in dict.fromkeys([*kept, *self._written]):
                content = self._written[name] if name in self._written else self._package.zip.read(name)
                archive.writestr(zipfile.ZipInfo(name), content, zipfile.ZIP_DEFLATED, compresslevel=3)
        return output.getvalue()

    def _type_entry(self, part: str) -> str | None:
        entries = elements(self._types, "Override")
        return next(
            (e for e in entries if (attribute(e, "PartName") or "").casefold() == f"/{part}".casefold()), None
        )


def reachable(package: Package, parts: Iterable[str], without: Collection[str] = ()) -> set[str]:
    """The parts and all that they refer to, by any way that avoids `without`. The root's name is empty."""
    found, waiting = set(), list(parts)
    while waiting:
        part = waiting.pop()
        if part not in found and part not in without:
            found.add(part)
            waiting += [link.part for link in package.links(part)]
    return found


def _content_type(package: Package, part: str) -> str:
    types = {
        (entry.get("PartName") or entry.get("Extension", "")).casefold(): entry.attrib["ContentType"]
        for entry in package.tree(_TYPES)
    }
    return types.get(f"/{part}".casefold()) or types[part.rpartition(".")[2].casefold()]
