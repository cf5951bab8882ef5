"""Build the add-in that ships in the package: `python -m addin.build`.

Run it after changing anything in this folder, the list of problems, or the list of examples.
"""

import io
import re
import tempfile
import zipfile
from pathlib import Path
from xml.sax.saxutils import quoteattr

from pyopenvba import ExcelFile

from meritbook.app.templates import example_names
from meritbook.excel.install import ADDIN
from meritbook.problems import QUESTIONS

HERE = Path(__file__).parent
RIBBON = "customUI/customUI14.xml"
_OFFICE = "http://schemas.microsoft.com/office/2007/relationships/ui/extensibility"
_IMAGE = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/image"
_RELATIONSHIPS = '<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">'


def vba_source() -> str:
    """The macro module, with a macro for each problem."""
    macros = [
        f'Public Sub Meritbook{name.title()}()\n    StartPython "{name}", ""\nEnd Sub' for name in QUESTIONS
    ]
    source = (HERE / "Meritbook.bas").read_text(encoding="ascii").replace("'{problems}", "\n\n".join(macros))
    return source.replace("\n", "\r\n")


def ribbon_xml() -> str:
    """The Meritbook tab, with a button for each problem and example."""
    text = (HERE / "ribbon.xml").read_text(encoding="utf-8")
    text = text.replace("<!--{problems}-->", "".join(map(_problem_button, QUESTIONS)))
    return text.replace("<!--{templates}-->", "".join(map(_new_menu, QUESTIONS)))


def _button(tag: str, label: str, **more: str) -> str:
    name = "meritbook_" + re.sub(r"\W", "_", tag)
    attributes = {"id": name, "tag": tag, "label": label, "onAction": "MeritbookRibbon", **more}
    return f"<button {' '.join(f'{key}={quoteattr(value)}' for key, value in attributes.items())}/>"


def _problem_button(name: str) -> str:
    label = name.title()
    return _button(
        f"{name}:", label, size="large", image=_icon(name), screentip=label, supertip=QUESTIONS[name]
    )


def _new_menu(name: str) -> str:
    buttons = [_button(f"new:{name}", "Empty template")]
    buttons += [_button(f"new:{name}/{example}", f"Example: {example}") for example in example_names(name)]
    opening = f'<menu id="meritbookNew_{name}" label="{name.title()}" image="{_icon(name)}">'
    return f"{opening}{''.join(buttons)}</menu>"


def _icon(problem: str) -> str:
    return problem if (HERE / "icons" / f"{problem}.png").exists() else "schedule"


def addin_bytes() -> bytes:
    """The whole `.xlam` file."""
    parts = _macro_parts()
    icons = sorted((HERE / "icons").glob("*.png"))
    links = "".join(f'<Relationship Id="{i.stem}" Type="{_IMAGE}" Target="images/{i.name}"/>' for i in icons)
    parts |= {f"customUI/images/{icon.name}": icon.read_bytes() for icon in icons}
    parts[RIBBON] = ribbon_xml().encode()
    parts["customUI/_rels/customUI14.xml.rels"] = f"{_RELATIONSHIPS}{links}</Relationships>".encode()
    ribbon_link = f'<Relationship Id="ribbon" Type="{_OFFICE}" Target="{RIBBON}"/></Relationships>'
    parts["_rels/.rels"] = parts["_rels/.rels"].replace(b"</Relationships>", ribbon_link.encode())
    png = b'<Default Extension="png" ContentType="image/png"/><Default '
    parts["[Content_Types].xml"] = parts["[Content_Types].xml"].replace(b"<Default ", png, 1)
    authors = rb"(<dc:creator>|<cp:lastModifiedBy>)[^<]*"
    parts["docProps/core.xml"] = re.sub(authors, rb"\1Meritbook", parts["docProps/core.xml"])
    output = io.BytesIO()
    # Stored, with fixed dates: the same sources give the same bytes with any zlib.
    with zipfile.ZipFile(output, "w") as package:
        for name, content in parts.items():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0
            package.writestr(entry, content)
    return output.getvalue()


def _macro_parts() -> dict[str, bytes]:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, ADDIN.name)
        with ExcelFile.create_new(path) as addin:
            addin.vba_project().rename_module("Module1", "Meritbook")
            addin.set_module("Meritbook", vba_source())
            addin.save()
        with zipfile.ZipFile(path) as package:
            return {name: package.read(name) for name in package.namelist()}


if __name__ == "__main__":
    ADDIN.write_bytes(addin_bytes())
    print(f"Wrote {ADDIN}")
