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

# By name: the example, the sheet (blank for the first result), and the height to show over the width.
EXAMPLES = {
    "schedule": ("schedule-ghana", "", 0.68),
    "size": ("size-site", "", 0.68),
    "adequacy": ("adequacy-rts79", "", 0.68),
    "expand": ("expand-two-regions", "", 0.68),
    "mix": ("mix-island", "", 0.68),
    "markets": ("schedule-battery", "", 0.68),
    "storage-and-lines": ("schedule-hydrothermal", "", 0.68),
    "units-and-reserves": ("schedule-gas-utility", "", 0.68),
    "maintain": ("maintain-market", "", 0.68),
}
TUTORIAL = {
    "tutorial-sheet": ("Tomorrow", 0.3),
    "tutorial-summary": ("", 0.68),
    "tutorial-commitment": ("Unit commitment", 0.3),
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


def draw_sheet(workbook: Path, sheet: str, shape: float) -> Image.Image:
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
    # LibreOffice shrinks every page of a workbook that has a very long sheet, so go by the page's width.
    width, height = page.get_size()
    picture = page.render(2 * WIDTH / width, crop=(0, max(0, height - shape * width), 0, 0)).to_pil()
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
        example, sheet, shape = EXAMPLES[name]
        source = DOCS.parent / "workbooks" / f"{example}.xlsx"
        save(
            draw_sheet(solve(example.partition("-")[0], source, folder / f"{name}.xlsx"), sheet, shape),
            name,
        )
    if "scenarios" in wanted:
        (folder / "Scenarios.csv").write_text(SCENARIOS, encoding="utf-8")
        flags = str(folder / "Scenarios.csv"), "--answer", "load=1"
        save(
            draw_sheet(
                solve("schedule", ISLAND, folder / "what-if.xlsx", *flags), "Scenario comparison", 0.68
            ),
            "scenarios",
        )
    if "tutorial" in wanted:
        report = folder / "report.pdf"
        solved = solve("schedule", ISLAND, folder / "island.xlsx", "--answer", "load=1", "-o", str(report))
        for name, (sheet, shape) in TUTORIAL.items():
            save(draw_sheet(solved, sheet, shape), name)
        save(pypdfium2.PdfDocument(report)[0].render(1.5).to_pil(), "tutorial-report")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        draw(sys.argv[1:] or [*EXAMPLES, "scenarios", "tutorial"], Path(scratch))
