"""RTS-GMLC's reserve products, with who may give each and its need by period."""

from meritbook.tables.formats.records import File, Files, Record, Series
from meritbook.tables.formats.translation import Translation, Values
from meritbook.words import plain

_DAY = ("Year", "Month", "Day")


def read_reserves(files: Files, case: Translation, series: dict[str, Series], gen: File) -> set[str]:
    """Fill Reserves and Reserve needs. Returns the generators that may give any product."""
    file = case.use(files.first("Reserve Product", "Requirement (MW)"))
    by_day = [each for each in files.having(*_DAY, "24") if file and case.use(each)]
    areas = {bus.text("Bus ID"): bus.text("Area") for bus in files.first("Bus ID", "MW Load", "Area") or ()}
    holders: set[str] = set()
    for row in file or ():
        name = row.text("Reserve Product")
        needs = series.pop(name, None) or _needs_by_day(name, by_day, case.periods)
        kinds, regions = _listed(row, "Eligible Device SubCategories"), _listed(row, "Eligible Regions")
        # A bus's first digit is its area, which serves where bus.csv is not given.
        eligible = [
            each.text("GEN UID")
            for each in gen
            if not kinds or each.text("Category") in kinds
            if not regions or areas.get(bus := each.text("Bus ID"), bus[:1]) in regions
        ]
        if not case.periods or not eligible:
            reason = "No unit may give it." if case.periods else "Reserves need the time series files."
            case.leave_out(row.file.name, reason, name)
            continue
        product: Values = {
            "Reserve": (name, "Reserve Product"),
            "Direction": (row.text("Direction").casefold() or None, "Direction"),
            "Need (MW)": (row.number("Requirement (MW)"), "Requirement (MW)"),
            "Units": ("; ".join(eligible), "Eligible Device SubCategories"),
            "Within (min)": (row.number("Timeframe (sec)") / 60 or None, "Timeframe (sec)"),
        }
        case.add("Reserves", row, product)
        holders.update(eligible)
        if needs:
            case.add_series("Reserve needs", name, needs)
    return holders


def _listed(row: Record, header: str) -> set[str]:
    """A cell such as (1,2,3)."""
    return {part.strip() for part in row.text(header).strip("()").split(",") if part.strip()}


def _needs_by_day(name: str, files: list[File], periods: Series | None) -> Series | None:
    """From the product's file with a day in each row and an hour in each column. A missing day is blank."""
    file = next(
        (each for each in files if plain(each.name).endswith(plain(name)) and not each.has("25")), None
    )
    if file is None or periods is None or not len(file):
        return None
    days = {tuple(int(row.number(part)) for part in _DAY): row for row in file}
    rows = [days.get((at.year, at.month, at.day)) for at in periods.values]
    pairs = zip(rows, periods.values, strict=True)
    values = [row.number(str(at.hour + 1), None) if row else None for row, at in pairs]
    return Series(values, file.name, [row.row if row else 0 for row in rows], file.column("1") or 0)
