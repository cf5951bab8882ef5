"""Months, dates and headers of time in the languages that we read."""

import re
import tomllib
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

_SHORTEST_MONTH_NAME = 3
_WEEKDAY = re.compile(
    r"^(?:lun|mar|mi[eé]|mer|jue|jeu|gio|vie|ven|sab|sam|dom|dim|seg|ter|qua|qui|sex|mo|di|mi|do|fr|sa|so)"
    r"[a-z]*(?:-feira)?\.?,? (?=\d\d?(?:\.|er| de)? ?[a-z]|\d+[-/.]\d+[-/.]\d)"
)
_HALVES_OF_THE_DAY = {"午前": "am", "上午": "am", "午後": "pm", "下午": "pm"}


@cache
def _words() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def _without_accents(text: str) -> str:
    if text.isascii():
        return text.casefold()
    letters = unicodedata.normalize("NFKD", text.casefold())
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


@cache
def _month_numbers() -> dict[str, int]:
    numbers: dict[str, int] = {}
    for number, names in enumerate(_words()["months"], start=1):
        for name in names.split():
            for end in range(_SHORTEST_MONTH_NAME, len(name) + 1):
                numbers[name[:end]] = number if numbers.get(name[:end], number) == number else 0
    return numbers


def month_number(word: str) -> int:
    """The month that a word names, from 1, or 0 if it names none."""
    return _month_numbers().get(_without_accents(word), 0)


def month_of(label: object) -> tuple[int | None, int] | None:
    """The year, if given, and the month of a label such as `Jan`, `enero 2030`, `2030-01` or `2030年1月`."""
    text = _without_accents(label).strip() if isinstance(label, str) else ""
    year: str | None
    if found := re.fullmatch(r"(?:(\d{4})年)?(\d\d?)月", text) or re.fullmatch(r"(\d{4})[-/m](\d\d)", text):
        year, month = found[1], int(found[2])
    elif found := re.fullmatch(r"(\d\d?)[-/](\d{4})", text):
        year, month = found[2], int(found[1])
    elif found := re.fullmatch(r"([a-z]+)\.?(?:(?: de |[- /]?)(\d{4})|-(\d\d))?", text):
        year, month = found[2] or (found[3] and f"20{found[3]}"), month_number(found[1])
    else:
        return None
    plausible = 1 <= month <= 12 and (not year or 1800 < int(year) < 9000)
    return (int(year) if year else None, month) if plausible else None


def plain_timestamp(text: str) -> str:
    """A date or time in any of our languages, in the few forms that the parser knows."""
    ascii_only, text = text.isascii(), " ".join(_without_accents(text).split())
    if not ascii_only:
        text = re.sub(r"(\d{4}) ?年 ?(\d\d?) ?月 ?(\d\d?) ?[日号] ?(?:\(.\))? ?", r"\1-\2-\3 ", text)
        text = re.sub(r"(\d\d?)[時时点](?:(\d\d?)分)?", lambda at: f"{at[1]}:{int(at[2] or 0):02}", text)
        text = re.sub(
            r"(午前|上午|午後|下午) ?([\d:]+)", lambda at: f"{at[2]} {_HALVES_OF_THE_DAY[at[1]]}", text
        )
        text = re.sub(" ?[~〜] ?", " - ", text).strip()
    if re.search("[a-z]", text):
        text = _WEEKDAY.sub("", text)
        text = re.sub(r"(?<=\d)(?:er|o|°)(?= (?:de )?[a-z]{3})| del?(?= )", "", text)
        text = re.sub(r"(?<=\d{4}),? (?:a las?|as?|um|alle(?: ore)?|ore|at)(?= \d)", "", text)
        text = re.sub(r"\b([ap])\. m\.", r"\1m", text)
        text = re.sub(r"(?<=:\d\d) ?(?:hrs?|uhr|h)\b", "", text)
        text = re.sub(r"(?<=\d{4} )(\d\d?) ?(?:uhr|h)$", r"\1:00", text)
    return text


@cache
def _english() -> dict[str, str]:
    return {word: english for english, words in _words()["headers"].items() for word in words.split()}


@lru_cache(maxsize=1024)
def header_words(header: str) -> frozenset[str]:
    """A header's words, with those of time in English: `Datum bis` is `date` and `end`."""
    english = _english()
    text = _without_accents(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header))
    if not text.isascii():  # Chinese and Japanese put no space between words
        unspaced = sorted((word for word in english if not word.isascii()), key=len, reverse=True)
        text = re.sub("|".join(unspaced), r" \g<0> ", text)
    return frozenset(english.get(word, word) for word in re.findall(r"[^\W\d_]+|\d+", text))


def names_a_time(header: str) -> bool:
    """Whether a header holds only words of time, such as `Fecha`, `Datum von` or `End`."""
    words = header_words(header) - {"de", "di", "da", "du", "del"}
    return bool(words) and words <= _words()["headers"].keys()
