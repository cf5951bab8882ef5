"""Units of measure as headers write them, and the factors between them."""

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import NamedTuple

from meritbook.tables.declare import Column, Kind

Dimensions = tuple[int, int, int, int]  # powers of MW, hours, tonnes and periods
_NONE: Dimensions = (0, 0, 0, 0)
_POWER: Dimensions = (1, 0, 0, 0)
_TIME: Dimensions = (0, 1, 0, 0)
_ENERGY: Dimensions = (1, 1, 0, 0)
_MWH_PER_BTU = 1055.05585262 / 3.6e9
_SIZES: dict[Dimensions, dict[str, float]] = {
    _POWER: {
        "w": 1e-6,
        "kw kwe kwac kwp kilowatt": 1e-3,
        "mw mwe mwel mwac mwp megawatt": 1,
        "gw gwe gigawatt": 1e3,
    },
    _TIME: {
        "s sec second": 1 / 3600,
        "min minute": 1 / 60,
        "h hr hour hourly": 1,
        "d day": 24,
        "wk week": 168,
        "mo month": 730,
        "a y yr year annum": 8760,
    },
    _ENERGY: {
        "wh": 1e-6,
        "kwh kwhe": 1e-3,
        "mwh mwhe mwhel mwhr mwhth mwht mwhtherm": 1,
        "gwh": 1e3,
        "twh": 1e6,
        "kj": 1 / 3.6e6,
        "mj": 1 / 3600,
        "gj": 1 / 3.6,
        "tj": 1000 / 3.6,
        "btu": _MWH_PER_BTU,
        "therm": 1e5 * _MWH_PER_BTU,
        "mmbtu dth": 1e6 * _MWH_PER_BTU,
        "kcal": 4.1868 / 3.6e6,
        "mcal": 4.1868 / 3600,
        "gcal": 4.1868 / 3.6,
    },
    (0, 0, 1, 0): {"g": 1e-6, "kg": 1e-3, "lb": 0.45359237e-3, "t tonne ton": 1, "kt": 1e3},
    (0, 0, 0, 1): {"period interval": 1},
    _NONE: {"unit start startup each no count number integer text 次 回": 1},
}
_UNITS = {
    word: (size, dimensions)
    for dimensions, sizes in _SIZES.items()
    for words, size in sizes.items()
    for word in words.split()
}
_CUBIC_METRES = {
    "litre": 1e-3,
    "liter": 1e-3,
    "kl": 1.0,
    "cbm": 1.0,
    "kcm": 1e3,
    "bbl": 0.158987294928,
    "barrel": 0.158987294928,
    "scf": 0.028316846592,
    "mcf": 28.316846592,
}
_SCALES = {
    **dict.fromkeys(("k", "thousand", "000", "000s", "1000"), 1e3),
    **dict.fromkeys(("m", "mn", "mm", "mio", "mln", "million"), 1e6),
    **dict.fromkeys(("bn", "billion"), 1e9),
    "万": 1e4,
    "千": 1e3,
    "lakh": 1e5,
    "crore": 1e7,
}
_CENTS = ("¢", "c", "ct", "cent", "p", "pence", "paise", "paisa", "sen", "pesewa", "kobo")
_CURRENCIES = frozenset(
    re.findall(
        r"\w+",
        """usd eur gbp jpy cny rmb inr aud cad nzd chf sek nok dkk pln czk huf ron bgn try rub uah zar ngn ghs
        ghc kes tzs ugx egp mad aed sar qar pkr bdt lkr myr rm sgd idr php thb vnd krw twd hkd brl mxn ars clp
        cop pen rs rp kr zł dollar euro yen yuan rupee cedi ringgit money currency
        円 元""",
    )
)
_SIGNS = "$€£¥₹₩₦₵₱₽₺฿¢"
_TOKEN = re.compile(rf"(?:\b(?:us|gh|nz|hk|au|ca|[acrs]))?[{_SIGNS}]|[^\W\d_]+|\d+s?|[%/()]|[^\s\-*·×.^_',’]")


@dataclass(frozen=True)
class Measure:
    """A unit of measure, as its size and its dimensions."""

    size: float = 1.0
    dimensions: Dimensions = _NONE
    money: bool = False
    percent: bool = False
    relative: bool = False  # a share of something unsaid: p.u.
    heat: bool = False  # counts fuel burnt, as GJ and Btu do, rather than power made
    hours_below: float = 1.0  # the time in its denominator: 8760 in `per MW-year`
    volume: bool = False  # per litre or the like, with its size in cubic metres


class Conversion(NamedTuple):
    """How a column's figures are turned into our measure."""

    factor: float = 1.0
    percent: bool = False  # plain numbers are hundredths; a cell that shows % is a share already
    per_period: bool = False  # energy in a period, to be divided by its duration
    inverse: bool = False
    assumed: bool = False  # the header left part of the measure unsaid


def is_currency(word: str) -> bool:
    """Whether a word is a currency's name, code or sign."""
    word = word.casefold().rstrip(".")
    return bool(word) and (word in _CURRENCIES or (word[-1] in _SIGNS and len(word) <= 3))


def currency_in(measure: str) -> str:
    """Its sign, or its code if it has no common sign. Blank if the measure names none."""
    found = re.search(r"[$€£¥₹]|\b[a-z]{3}\b", measure.casefold())
    word = found[0] if found and is_currency(found[0]) else ""
    return "$" if word in ("usd", "aud", "cad", "nzd") else {"eur": "€", "gbp": "£"}.get(word, word.upper())


@lru_cache(maxsize=4096)
def parse_measure(text: str) -> Measure | None:
    """None unless every word is understood."""
    text = (
        unicodedata.normalize("NFKC", text.replace("10³", "10^3").replace("10⁶", "10^6")).casefold().strip()
    )
    text = re.sub(r"co2(?:-?eq?)?|\b(?:in|of|x)\b", " ", text.replace("_", " ")).replace("p.u.", "pu")
    if re.search(rf"[kmg][wj]|btu|[{_SIGNS}]|usd|eur|gbp", text):  # words that change no figure
        text = re.sub(r"\b(?:net|gross|[hl]hv|[gn]cv|real|nominal|20[1-9]\d)\b", " ", text)
    text = re.sub(r"(%|pu|share|fraction)\s+(?:p?max|capacity|rating|rated|nominal|pnom)\b", r"\1", text)
    text = re.sub(r"mwh[ -](th|el)\b", r"mwh\1", text)
    text = re.sub(r"\b[sn]?m\^?3\b|\bcubic met(?:re|er)s?\b|\bscm\b", "cbm", text)
    text = re.sub(r"1[, ]?000 ?cbm", "kcm", text)
    text = re.sub(r"(/|\bper )\s*l(?:tr?)?\b", r"\1litre", text)
    text = re.sub("[万千]", r" \g<0> ", text)
    if minutes := re.fullmatch(r"([kmg]w) ?(?:/|per) ?(5|10|15|30)[ -]?min(?:ute)?s?", text):
        rate = parse_measure(f"{minutes[1]}/min")
        return rate and replace(rate, size=rate.size / int(minutes[2]))
    text = re.sub(r"\b10\^([36])\b", lambda power: " k " if power[1] == "3" else " m ", text)
    tokens = _TOKEN.findall(re.sub(r"1[, ]000", "1000", text))
    if len(text) > 60 or (not tokens and text.strip("-– ")):
        return None
    measure, sign = Measure(), 1
    for token, following in zip(tokens, [*tokens[1:], ""], strict=False):
        if token in ("/", "per"):
            sign = -1
        elif token not in ("(", ")", "2"):
            grown = _times(measure, token, sign * (2 if following == "2" else 1))
            if grown is None:
                return None
            measure = grown
    return None if tokens in (["2"], ["1000"]) else measure


def _times(measure: Measure, token: str, power: int) -> Measure | None:
    word = token if token in _UNITS or is_currency(token) or len(token) < 3 else token.removesuffix("s")
    if word in ("%", "percent", "percentage", "pct"):
        return replace(measure, size=measure.size / 100, percent=True)
    if word in ("pu", "share", "fraction", "ratio"):
        return replace(measure, relative=True)
    if word in _UNITS:
        size, dimensions = _UNITS[word]
        a, b, c, d = (old + power * new for old, new in zip(measure.dimensions, dimensions, strict=True))
        measure = replace(
            measure, heat=measure.heat or (dimensions == _ENERGY and not re.fullmatch(r".?wh(el?|r)?", word))
        )
        below = size if dimensions == _TIME and power < 0 else measure.hours_below
        return replace(measure, size=measure.size * size**power, dimensions=(a, b, c, d), hours_below=below)
    if power < 0:
        if word in _CUBIC_METRES and not measure.volume:
            return replace(measure, size=measure.size / _CUBIC_METRES[word], volume=True)
        return None
    if word in _SCALES:
        return replace(measure, size=measure.size * _SCALES[word])
    if word == "mill":
        return replace(measure, size=measure.size / 1000, money=True)
    if word in _CENTS or is_currency(word):
        return replace(measure, size=measure.size * (0.01 if word in _CENTS else 1), money=True)
    if word[0] in "km" and is_currency(word[1:]):
        return replace(measure, size=measure.size * _SCALES[word[0]], money=True)
    return None


def conversion(given: Measure, column: Column, by_period: bool = False) -> Conversion | None:
    """How values in the given measure become the column's, or None if they cannot."""
    if column.kind not in (Kind.NUMBER, Kind.WHOLE, Kind.SHARE):
        return Conversion()
    ours = parse_measure(column.measure)
    if ours is None or given.volume != ours.volume:
        return None
    if given.relative and any(ours.dimensions):
        return None
    if given.percent:
        plain_number = not (column.measure or column.money) and column.kind is not Kind.WHOLE
        fits = (column.kind is Kind.SHARE or plain_number or column.or_percent) and given.dimensions in (
            _NONE,
            (0, -1, 0, 0),
        )
        return Conversion(percent=True) if fits else None
    if given.money and not (column.money or column.measure.startswith("per")):
        return None
    if given.heat and not ours.heat:
        return None
    if given.dimensions == ours.dimensions and (given.heat or given.volume or any(given.dimensions)):
        return Conversion(given.size / ours.size, assumed=ours.heat and not given.heat)
    if given.dimensions == _NONE:  # a currency or `thousands` alone
        return Conversion(given.size) if given.size in (1, 1e3) or column.money or given.money else None
    if by_period and ours.dimensions == _POWER and given.dimensions in (_ENERGY, (1, 1, 0, -1)):
        return Conversion(given.size / ours.size, per_period=True)
    power, time, mass, periods = given.dimensions
    if time == 0 and ours.dimensions == (power, -1, mass, periods):  # MW for MW/h, per MW for per MWh
        return Conversion(given.size / ours.size / ours.hours_below, assumed=True)
    return None
