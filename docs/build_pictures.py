"""Draws the manual's pictures: it solves the examples and has LibreOffice draw their sheets.

`python docs/build_pictures.py [NAME ...]` draws the named pictures, or all of them.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
import pypdfium2
from PIL import Image, ImageChops, ImageOps

from meritbook.cli import main
from meritbook.tables.stamp import is_output

DOCS = Path(__file__).parent
ISLAND = DOCS / "Island.xlsx"
WIDTH = 1100  # pixels
ONE_PAGE_A_SHEET = 'pdf:calc_pdf_Export:{"SinglePageSheets":{"type":"boolean","value":"true"}}'

# By name: the example, the sheet (blank for the first result), and how many points of its height to show.
EXAMPLES = {
    "schedule": ("schedule-ghana", "", 540),
    "size": ("size-site", "", 540),
    "adequacy": ("adequacy-rts79", "", 540),
    "expand": ("expand-two-regions", "", 540),
    "mix": ("mix-island", "", 540),
    "markets": ("schedule-battery", "", 540),
    "storage-and-lines": ("schedule-hydrothermal", "", 540),
    "units-and-reserves": ("schedule-gas-utility", "", 540),
    "maintain": ("maintain-market", "", 540),
}
TUTORIAL = {
    "tutorial-sheet": ("Tomorrow", 200),
    "tutorial-summary": ("", 540),
    "tutorial-commitment": ("Unit commitment", 300),
}
SCENARIOS = """Scenario,Table,Row,Column,Set to,Multiply by
Dear coal,Units,Coal,Variable cost,,1.2
Dry year,Units,Falls,Max,12,
Less load,Load,,Load,,95%
Reserve,Settings,reserve,Value,8%,
"""


def solve(problem: str, workbook: Path, output: Path, *flags: str) -> Path:
    if main([problem, str(workbook), *flags, "-o", str(output)]):
        sys.exit(f"{workbook.name} did not solve.")
    return output


def draw_sheet(workbook: Path, sheet: str, height_pt: float) -> Image.Image:
    pdf = workbook.with_suffix(".pdf")
    if not pdf.exists():
        profile = f"-env:UserInstallation={(workbook.parent / 'profile').as_uri()}"
        command = ["soffice", profile, "--headless", "--convert-to", ONE_PAGE_A_SHEET, workbook.name]
        subprocess.run(command, cwd=workbook.parent, check=True, capture_output=True)
    sheets = openpyxl.load_workbook(workbook, read_only=True).worksheets
    at = next(
        at
        for at, each in enumerate(sheets)
        if each.title == sheet or (not sheet and is_output(each["A1"].value))
    )
    page = pypdfium2.PdfDocument(pdf)[at]
    picture = page.render(2, crop=(0, max(0, page.get_height() - height_pt), 0, 0)).to_pil()
    # End on an empty line, so that no text or chart is cut in half.
    empty = np.flatnonzero(np.asarray(picture.convert("L")).min(axis=1) == 255)
    return picture.crop((0, 0, picture.width, int(empty.max(initial=picture.height // 2))))


def save(picture: Image.Image, name: str) -> None:
    picture = picture.convert("RGB")
    drawn = ImageChops.difference(picture, Image.new("RGB", picture.size, "white")).getbbox()
    picture = ImageOps.expand(picture.crop(drawn), 20, "white")
    picture.thumbnail((WIDTH, 2 * WIDTH), Image.Resampling.LANCZOS)
    picture.quantize(128, Image.Quantize.FASTOCTREE).save(DOCS / "pictures" / f"{name}.png", optimize=True)


def draw(wanted: list[str], folder: Path) -> None:
    for name in EXAMPLES.keys() & wanted:
        example, sheet, height_pt = EXAMPLES[name]
        source = DOCS.parent / "workbooks" / f"{example}.xlsx"
        save(
            draw_sheet(solve(example.partition("-")[0], source, folder / f"{name}.xlsx"), sheet, height_pt),
            name,
        )
    if "scenarios" in wanted:
        (folder / "Scenarios.csv").write_text(SCENARIOS, encoding="utf-8")
        flags = str(folder / "Scenarios.csv"), "--answer", "load=1"
        save(
            draw_sheet(
                solve("schedule", ISLAND, folder / "what-if.xlsx", *flags), "Scenario comparison", 480
            ),
            "scenarios",
        )
    if "tutorial" in wanted:
        report = folder / "report.pdf"
        solved = solve("schedule", ISLAND, folder / "island.xlsx", "--answer", "load=1", "-o", str(report))
        for name, (sheet, height_pt) in TUTORIAL.items():
            save(draw_sheet(solved, sheet, height_pt), name)
        save(pypdfium2.PdfDocument(report)[0].render(1.5).to_pil(), "tutorial-report")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        draw(sys.argv[1:] or [*EXAMPLES, "scenarios", "tutorial"], Path(scratch))
