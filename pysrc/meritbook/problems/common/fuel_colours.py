"""The usual colour of each fuel, so that it is the same on every page of every problem."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping

from meritbook.results.colours import darken, tint

COAL, GAS, OIL, NUCLEAR = "#4A4A4A", "#F08A24", "#8B5A2B", "#7E57C2"
HYDRO, WIND, SOLAR, STORAGE = "#2474C6", "#17A5A0", "#F7CE2B", "#4CAF50"
BIOMASS, GEOTHERMAL, HYDROGEN, IMPORTS = "#8A8F2A", "#B5485D", "#E583B8", "#8FA3B8"
THERMAL = "#C9562F"  # where the input does not say what is burnt
UNSERVED = "#E6007E"
# For a fuel that is not known. None of these can be taken for one that is.
_OTHERS = ("#1F3A56", "#C2689B", "#7FA6C9", "#7A2E4D", "#B9A77C", "#5E6FA3", "#A9B4BE", "#D9A5A0")
# The first to match wins: `pumped hydro` is storage, `gas oil` is oil, and `gas CT` is gas whatever CT burns.
_WORDS = (
    (STORAGE, r"stor(age|e)|batter\w*|bess|pump\w*|psh|phs|caes|\w*speicher|bombeo"),
    (HYDROGEN, r"hydrogen\w*|h2|wasserstoff|hidrogeno|ammonia"),
    (BIOMASS, r"bio\w*|wood\w*|waste|bagasse|landfill|msw|abfall"),
    (GEOTHERMAL, r"geo|geot\w*"),
    (NUCLEAR, r"nuc\w*|nuke|uran\w*|kern\w*|pwr|bwr|smr"),
    (COAL, r"coal|lignite?o?|anthracite|(sub)?bituminous|peat|\w*kohle|carbon|charbon|carvao|carbone"),
    (
        OIL,
        r"\w*oil|diesel|distillate|crude|petrol\w*|kerosene|naphtha|[hlmdr]fo|lco|[ai]do|fioul|oleo|heizol",
    ),
    (GAS, r"(erd|nat|natural)?ga[sz]|[lc]?ng|lpg|methane"),
    (HYDRO, r"h[yi]dr[oa]\w*|water|ror|river|reservoir|dam|\w*wasser\w*|agua"),
    (WIND, r"wind\w*|o(n|ff)shore|eoli\w*"),
    (SOLAR, r"sol|solai?r\w*|sun|(rt)?pv|csp|[pf]h?otovolt\w*"),
    (IMPORTS, r"imports?|exports?|interconnect\w*|market|purchases?"),
    (GAS, r"[co]cgt|ngcc|gt|cc|ct|(combined|open|simple) cycle"),
    (THERMAL, r"th?ermi?(al|ca|co|que)|fossil|steam"),
)


def fuel_colour(text: str) -> str | None:
    """The colour of the fuel or technology that the text names, if it names one."""
    words = " ".join(re.findall("[a-z]+|(?<=h)2", _without_accents(text).lower())).replace("h 2", "h2")
    found = (colour for colour, pattern in _WORDS if re.search(rf"\b(?:{pattern})\b", words))
    return next(found, None) if words else None


def fuel_shades(fuels: Mapping[str, str]) -> dict[str, str]:
    """A colour for each name, given its fuel. Names of one fuel get shades of its colour.

    A name whose fuel is blank or not known is searched for a fuel's word itself.
    """
    others: dict[str, str] = {}
    members: dict[str, list[str]] = defaultdict(list)
    for name, fuel in fuels.items():
        colour = fuel_colour(fuel) or fuel_colour(name)
        members[colour or others.setdefault(fuel or name, _OTHERS[len(others) % len(_OTHERS)])].append(name)
    shades = {
        name: _shade(colour, at, len(names))
        for colour, names in members.items()
        for at, name in enumerate(names)
    }
    return {name: shades[name] for name in fuels}


def _shade(colour: str, at: int, count: int) -> str:
    """The first is the fuel's own colour. The rest are paler and darker in turn, so neighbours differ."""
    if at == 0:
        return colour
    depth = ((at + 1) // 2) / max(count // 2, 1.5)
    return tint(colour, 1 - 0.62 * depth) if at % 2 else darken(colour, 0.36 * depth)


def _without_accents(text: str) -> str:
    return "".join(each for each in unicodedata.normalize("NFKD", text) if not unicodedata.combining(each))
