"""The rows of each table by period, in time order and matched to Load's horizon."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from meritbook.errors import Cell
from meritbook.tables.checked import Inputs, label_text
from meritbook.tables.declare import TableSpec
from meritbook.tables.time import timeline
from meritbook.tables.time.coarser import rows_by_period
from meritbook.tables.time.periods import Periods
from meritbook.tables.values import is_blank

LEADING_TABLE = "Load"  # `start` and `end` name its periods, and the other tables by period follow it
_NOT_PUBLISHED = frozenset(("-", "--", "–", "—", "n/a", "n/e", "na", "n.a.", "nan", "null"))


class Sequenced(NamedTuple):
    rows: list[int]  # of those given; a row of a table coarser than Load stands once for each period
    periods: Periods | None
    hours: list[float] | None  # if the table has durations, and the periods show them


class Sequencer:
    """Puts one run's tables in sequence. Give it Load before the tables that follow Load."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self.load: Periods | None = None  # before the cut from start to end
        self._load_hours: list[float] | None = None
        self._kept = range(0)

    def arrange(
        self,
        spec: TableSpec,
        rows: Sequence[int],
        periods: Periods | None,
        figures: Sequence[Sequence[Any]],
        cells: Sequence[Cell],
        has_durations: bool,
    ) -> Sequenced:
        """Sort, check and cut a table's rows.

        `periods` and `cells` have an entry for each of `rows`. `figures` are the table's other columns
        as they stand in the input, indexed by the numbers in `rows`.
        """
        labelled = periods is not None
        if periods is None:
            is_cut = self.load is not None and len(self._kept) < len(self.load.labels)
            if not (is_cut or {"start", "end"} & set(self._inputs.settings.given)):
                return Sequenced(list(rows), None, None)
            periods = Periods([str(number) for number in range(1, len(rows) + 1)], cells, [])
        found = self._in_order(spec, Sequenced(list(rows), periods, None), figures)
        follows = spec.series is not None and spec.name not in (LEADING_TABLE, self._inputs.leading)
        if not follows and any(column.key == "duration_h" for column in spec.columns):
            return self._with_durations(spec, found, figures, has_durations)
        found = self._following_load(spec, found)
        return found if labelled else found._replace(periods=None)

    def _in_order(self, spec: TableSpec, found: Sequenced, figures: Sequence[Sequence[Any]]) -> Sequenced:
        assert found.periods
        if found.periods.dated and figures:
            empty = [_is_empty(figures, row) for row in found.rows]
            if skipped := set(timeline.skipped_by_the_clocks(found.periods, empty)):
                found = _keep(found, [at for at in range(len(found.rows)) if at not in skipped])
        assert found.periods
        if found.rows and (order := timeline.time_order(found.periods)):
            self._inputs.warnings.append(
                f"{found.periods.cells[0]}: {spec.name}'s rows are not in time order, so they are sorted."
            )
            found = _keep(found, order)
        return found

    def _with_durations(
        self, spec: TableSpec, found: Sequenced, figures: Sequence[Sequence[Any]], has_durations: bool
    ) -> Sequenced:
        inputs, periods, is_load = self._inputs, found.periods, spec.name == self._inputs.leading
        assert periods
        hours, faults, notes = timeline.durations(periods)
        kept = range(len(found.rows))
        if is_load and found.rows:
            hours = hours or timeline.month_lengths(periods)
            kept = self._published(found, figures, timeline.cut(periods, inputs))
            self.load, self._load_hours, self._kept = periods, hours, kept
            inputs.month_first = periods.month_first
            if len(kept) < len(periods.labels):
                inputs.load_labels = [label_text(label) for label in periods.labels]
        if has_durations:
            has_offsets = any(stamp.offset is not None for stamp in periods.stamps)
            faults, notes = (
                {at: text for at, text in faults.items() if "twice" in text and not has_offsets},
                {},
            )
        elif is_load and periods.columns and (note := timeline.length_note(periods, hours)):
            inputs.warnings.append(note)
        timeline.report(periods, faults, notes, kept, inputs)
        if len(kept) < len(found.rows):
            found = _keep(found, kept)
        return found._replace(hours=hours[kept.start : kept.stop] if hours else None)

    def _published(self, found: Sequenced, figures: Sequence[Sequence[Any]], kept: range) -> range:
        """A download that runs into the future ends in rows of dashes, which are no periods."""
        assert found.periods
        end = len(found.rows)
        while figures and end > kept.start and _is_empty(figures, found.rows[end - 1]):
            end -= 1
        marked = any(not is_blank(values[row]) for row in found.rows[end:] for values in figures)
        if not marked or not kept.start < end < kept.stop:
            return kept
        label, count = label_text(found.periods.labels[end]), kept.stop - end
        self._inputs.warnings.append(
            f"{found.periods.cells[end]}: there is no load from {label} on, so the last "
            f"{f'{count:,} rows are' if count > 1 else 'row is'} left out."
        )
        return range(kept.start, end)

    def _following_load(self, spec: TableSpec, found: Sequenced) -> Sequenced:
        periods, load, kept = found.periods, self.load, self._kept
        if load is None or periods is None:
            return found
        hours, fill = self._load_hours, bool(spec.series and spec.series.holds_until_next)
        if hours and load.stamps and (holding := rows_by_period(periods, load, hours, fill)):
            span = (
                "until the next, and the last to the end"
                if fill
                else "for every period that begins within it"
            )
            self._inputs.warnings.append(
                f"{periods.cells[0]}: {spec.name} is coarser than Load, so each of its rows holds {span}."
            )
            covered = {at: row for at in kept if (row := holding[at]) is not None}
            found = _keep(found, list(covered.values()))
            assert found.periods
            like_load = load.take(list(covered))
            found.periods.labels, found.periods.stamps = like_load.labels, like_load.stamps
            return found
        is_cut = len(kept) < len(load.labels) or {"start", "end"} & set(self._inputs.settings.given)
        return _keep(found, _between_start_and_end(periods, load, kept)) if is_cut else found


def _keep(found: Sequenced, kept: Sequence[int]) -> Sequenced:
    return Sequenced([found.rows[at] for at in kept], found.periods and found.periods.take(kept), None)


def _is_empty(figures: Sequence[Sequence[Any]], row: int) -> bool:
    cells = (values[row] for values in figures)
    return all(is_blank(v) or (isinstance(v, str) and v.strip().casefold() in _NOT_PUBLISHED) for v in cells)


def _between_start_and_end(periods: Periods, load: Periods, kept: range) -> list[int]:
    """By label, else by position."""
    everything = [label_text(label) for label in load.labels]
    labels = [label_text(label) for label in periods.labels]
    if labels == everything or (len(labels) == len(everything) and not set(labels) & set(everything)):
        return list(kept)
    if periods.dated and load.dated:
        first, last = load.labels[kept[0]], load.labels[kept[-1]]
        return [at for at, label in enumerate(periods.labels) if first <= label <= last]
    outside = set(everything) - set(everything[kept.start : kept.stop])
    return [at for at, label in enumerate(labels) if label not in outside]
