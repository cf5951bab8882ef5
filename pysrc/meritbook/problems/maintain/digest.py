"""The digest of what `maintain` reads."""

from dataclasses import replace

from meritbook.problems.common.digest import highest, system_digest, total, with_periods
from meritbook.results.review import Digest
from meritbook.tables.checked import Inputs


def digest(inputs: Inputs) -> Digest:
    """The Periods table's figures, and the hourly Load table's where Periods has blanks."""
    periods = inputs["Periods"]
    found = with_periods(system_digest(inputs), periods)
    energies_mwh, peaks_mw = periods.values("energy_mwh"), periods.values("peak_mw")
    if found.energy_mwh is None or (energies_mwh and None not in energies_mwh):
        found = replace(found, energy_mwh=total(energies_mwh))
    if found.peak_mw is None or (peaks_mw and None not in peaks_mw):
        found = replace(found, peak_mw=highest(peaks_mw))
    return found
