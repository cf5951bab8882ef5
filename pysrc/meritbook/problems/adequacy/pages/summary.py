"""The first page: the answer in a sentence, the headline figures and the charts."""

from collections.abc import Iterator

from meritbook.problems.adequacy.explain.study import SimulatedStudy, Study
from meritbook.problems.adequacy.model.tally import Estimate
from meritbook.problems.adequacy.pages.timing import dating_note
from meritbook.problems.common.pages import period_covered
from meritbook.results.page import Block, Chart, Figure, Figures, Format, Page, Text
from meritbook.words import counted, figure, listing, percent


def summary_page(study: Study, charts: list[Chart]) -> Page:
    """One chart stands under the headline, and the rest at the foot."""
    blocks: list[Block] = [Text(_lead(study), "lead"), Figures(_headline(study), headline=True), *charts[:1]]
    blocks += [
        *map(Text, _sentences(study)),
        Figures(list(_details(study))),
        *charts[1:],
        *dating_note(study),
    ]
    return Page("Adequacy", "Adequacy of the fleet", blocks, period=period_covered(study.case.horizon))


def _three_digits(value: float) -> str:
    return figure(value, 0 if abs(value) >= 100 else 1 if abs(value) >= 10 else 2)


def _hours(hours: float) -> str:
    return f"{_three_digits(hours)} hour{'' if hours == 1 else 's'}"


def _mw(found: Estimate) -> str:
    return f"{_three_digits(abs(found.mean))}{f' ± {_three_digits(found.error)}' if found.error else ''} MW"


def _lead(study: Study) -> str:
    span, indices = f"Over {counted(study.case.hours, 'hour')}", study.indices
    if isinstance(study, SimulatedStudy) and not study.tally.with_loss:
        return f"{span}, the fleet lost no load in any of {study.tally.histories:,} simulated histories."
    return (
        f"{span}, the fleet is expected to fall short of load for {_hours(indices['lole_h'])}, "
        f"leaving {_three_digits(indices['eens_mwh'])} MWh unserved."
    )


def _sentences(study: Study) -> Iterator[str]:
    case, firm = study.case, study.firm_mw
    target = f"the target of {_hours(case.target_h)}"
    if study.years:
        mean = study.years[-1]
        yield f"In the mean year, that is {_hours(mean['lole_h'])} and {_three_digits(mean['eens_mwh'])} MWh."
    if firm and firm.mean > 0:
        yield f"Reaching {target} takes {_mw(firm)} more of capacity that never fails."
    elif firm:
        yield f"It meets {target}, and would with {_mw(firm)} more load in every period."
    elif not case.target_given:
        yield 'To find the firm capacity that would meet your standard, set "lole target".'
    if study.credit_mw:
        yield (
            f"The capacity credit of {listing(case.credited)} is {_mw(study.credit_mw)}: that much more "
            "load in every period leaves the same unserved energy as their absence would."
        )
    if case.maintenance_plan:
        yield "The outages of this workbook's maintenance plan are included."
    if case.load_uncertainty:
        yield f"The load is uncertain, with a standard deviation of {percent(case.load_uncertainty)}."
    if isinstance(study, SimulatedStudy):
        yield (
            f"These are means of {study.tally.histories:,} simulated histories. About 19 times in 20, "
            "the true figure lies within two standard errors of such a mean."
        )


def _headline(study: Study) -> list[Figure]:
    indices, firm, credit = study.indices, study.firm_mw, study.credit_mw
    days = "Days with lost load" if study.case.sampling else "LOLE on daily peaks"
    figures = [
        Figure("Loss-of-load expectation (LOLE)", indices["lole_h"], Format.HUNDREDTHS, "hours", "LOLE"),
        Figure("Expected unserved energy (EENS)", indices["eens_mwh"], Format.WHOLE, "MWh", "EENS"),
        Figure(days, indices["lole_d"], Format.HUNDREDTHS, "days", "LOLE days"),
    ]
    if "events" in indices:
        figures.append(Figure("Loss-of-load events", indices["events"], Format.HUNDREDTHS, name="Events"))
    if firm:
        label = "Firm capacity needed" if firm.mean > 0 else "Firm capacity to spare"
        figures.append(Figure(label, abs(firm.mean), Format.WHOLE, "MW"))
    if credit:
        figures.append(Figure("Capacity credit", credit.mean, Format.WHOLE, "MW"))
    return figures


def _details(study: Study) -> Iterator[Figure]:
    case, peak_mw = study.case, float(study.case.load_mw.max())
    yield Figure("LOLE target", case.target_h, Format.HUNDREDTHS, "hours")
    if isinstance(study, SimulatedStudy):
        indices = study.indices
        yield Figure("Standard error of LOLE", indices["lole_h_error"], Format.HUNDREDTHS, "hours")
        yield Figure("Standard error of EENS", indices["eens_mwh_error"], Format.WHOLE, "MWh")
        yield Figure("Standard error of days", indices["lole_d_error"], Format.HUNDREDTHS, "days")
        yield Figure("Standard error of events", indices["events_error"], Format.HUNDREDTHS)
    yield Figure("Highest chance of lost load", float(study.chance.max()), Format.FINE_PERCENT)
    yield Figure("Installed capacity", float(case.installed_mw), Format.WHOLE, "MW")
    yield Figure("Peak load", peak_mw, Format.WHOLE, "MW")
    if peak_mw > 0:
        margin = case.installed_mw / peak_mw - 1
        yield Figure("Margin over peak", margin, Format.PERCENT, formula="{Installed capacity}/{Peak load}-1")
