"""Why no array covers the peak, or why a type is missing from the ranking."""

from meritbook.errors import Infeasible
from meritbook.problems.size.case import Case
from meritbook.words import counted, figure, listing


def explain(case: Case) -> Infeasible:
    """The refusal for a peak that max units of the largest type cannot cover."""
    largest = max(case.options, key=lambda option: option.capacity_mw)
    year = 1 + [year.peak_mw for year in case.years].index(case.peak_mw)
    return Infeasible(
        f"The peak load of {figure(case.peak_mw, 6)} MW in year {year} cannot be covered: max units is "
        f"{case.max_units}, and that many of the largest type, {largest.type}, give "
        f"{figure(case.max_units * largest.capacity_mw, 6)} MW. Raise max units to "
        f"{case.units_needed(largest):,}, or offer a larger type."
    )


def unranked_types(case: Case) -> list[str]:
    """The message for types that are too small to cover the peak, if there are any."""
    small = [option.type for option in case.options if case.units_needed(option) > case.max_units]
    units = counted(case.max_units, "unit")
    return [f"Not ranked, since {units} cannot cover the peak: {listing(small)}."] if small else []
