"""Whose report it is: a company's name, its logo, and a Word file of its own to write in."""

import io
from dataclasses import dataclass
from pathlib import Path

from meritbook.errors import Cell, Fault, InputError

LOGO_BOX = (130.0, 24.0)  # points
MAX_LOGO_PIXELS = 1200


@dataclass(frozen=True)
class NamedFile:
    """A file that a setting names."""

    setting: str
    path: Path
    cell: Cell | None = None

    def read(self) -> bytes:
        """Its content. Raises `InputError` if it has none to give."""
        try:
            if self.path.is_file():
                return self.path.read_bytes()
        except (OSError, ValueError) as error:
            raise self.refusal("cannot be read. Close it, or name another") from error
        raise self.refusal("is not there. Give its full path, or put it in the workbook's folder")

    def refusal(self, trouble: str) -> InputError:
        return InputError(Fault(f'The {self.setting} "{self.path}" {trouble}.', self.cell))


@dataclass(frozen=True)
class Letterhead:
    """All of it is optional."""

    company: str = ""
    logo: NamedFile | None = None
    word_template: NamedFile | None = None

    def logo_picture(self) -> tuple[bytes, float, float] | None:
        """The logo as a PNG, with the width and height in points at which it fits a page's top margin."""
        from PIL import Image

        if self.logo is None:
            return None
        png = io.BytesIO()
        try:
            with Image.open(io.BytesIO(self.logo.read()), formats=("PNG", "JPEG", "GIF", "BMP")) as image:
                image.thumbnail((MAX_LOGO_PIXELS, MAX_LOGO_PIXELS))
                image.convert("RGBA").save(png, "PNG")
                width, height = image.size
        except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
            raise self.logo.refusal("is not a PNG or JPEG picture. Save it as one") from error
        scale = min(LOGO_BOX[0] / width, LOGO_BOX[1] / height)
        return png.getvalue(), scale * width, scale * height


NO_LETTERHEAD = Letterhead()
