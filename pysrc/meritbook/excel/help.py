"""The manual behind the Help button."""

from pathlib import Path

from meritbook.errors import InputError

MANUAL = Path(__file__).parents[1] / "manual"


def manual_page() -> Path:
    """The manual's first page. The package carries the whole site, so it needs no network."""
    page = MANUAL / "index.html"
    if not page.exists():
        raise InputError("This copy of Meritbook has no manual. Install Meritbook again.")
    return page
