"""The headings that several pages share."""

from meritbook.results.page import Format, Heading


def index_heading(name: str) -> Heading:
    """For an index, or its error, by its name in the JSON result."""
    text, measure, shown = {
        "lole_h": ("LOLE", " (h)", Format.HUNDREDTHS),
        "lole_d": ("LOLE", " (days)", Format.HUNDREDTHS),
        "eens_mwh": ("EENS", " (MWh)", Format.WHOLE),
        "events": ("Events", "", Format.HUNDREDTHS),
    }[name.removesuffix("_error")]
    return Heading(f"{text}{' error' if name.endswith('_error') else ''}{measure}", shown)
