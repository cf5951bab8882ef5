"""What a table's other columns say about the measure of one whose header leaves it out."""

from dataclasses import replace
from statistics import median

from meritbook.errors import Fault
from meritbook.tables.checked import Inputs, Table
from meritbook.tables.headers import words_of
from meritbook.tables.matching.columns import Bound, Match

_TIMES_ONE = 20  # a figure of at most 1, beside sizes this large, is a share of them


def share_measures(match: Match, inputs: Inputs, titled: set[str]) -> None:
    """A measure merged over Min and Max stands only under Min. `titled` columns have theirs from a title."""
    strips = match.slab.strips
    bounds = sorted(
        (b for b in match.fields.values() if b.strip in strips), key=lambda b: strips.index(b.strip)
    )
    for bare in (b for b in bounds if _is_bare(b) and b.column.key not in titled):
        alike = [b for b in bounds if b.column.measure == bare.column.measure and b.meaning.measure]
        hows = [bound.meaning.conversion(True) for bound in alike]
        if not alike or not all(how and how.factor != 1 for how in hows):
            continue
        left = next((b for b in alike if strips.index(b.strip) + 1 == strips.index(bare.strip)), None)
        other = left or alike[0]
        said = f"has no measure, but {other.strip.title} is in {other.meaning.measure}"
        if left and other.meaning.measure in (part.strip("()[] ") for part in left.strip.parts):
            bare.meaning = replace(bare.meaning, measure=other.meaning.measure)
            _warn(bare, f"{said}, so it is read in that too.", inputs)
        elif bare.column.measure == "MW":
            _doubt(bare, said, inputs)
        else:
            _warn(bare, f"{said}. It is read as {bare.column.header}.", inputs)


def check_against_sizes(match: Match, table: Table, inputs: Inputs) -> None:
    """Shares of a unit's size, and the size of a whole station, look like ordinary figures."""
    size = next((b for b in match.fields.values() if b.column.required and b.column.measure == "MW"), None)
    sizes = [value for value in table.values(size.column.key) if value] if size else []
    if not size or not sizes:
        return
    for key, bound in match.fields.items():
        if _is_bare(bound) and bound.column.measure in ("MW", "MW/h") and median(sizes) >= _TIMES_ONE:
            values = [value for value in table.fields[key].values if value]
            if values and min(values) < 1 >= max(values):
                _doubt(
                    bound, f"is never above 1, so it may be a share and not {bound.column.measure}", inputs
                )
    several = "count" in table.fields and any(count and count > 1 for count in table.fields["count"].values)
    if several and {"installed", "total", "plant", "station"} & set(words_of(size.strip.header)):
        count = match.fields["count"].strip.title
        _warn(size, f"is read as the size of one unit, and multiplied by {count}.", inputs)


def _is_bare(bound: Bound) -> bool:
    meaning = bound.meaning
    return bool(bound.column.measure and bound.strip.sample) and not (meaning.measure or meaning.inverse)


def _warn(bound: Bound, text: str, inputs: Inputs) -> None:
    inputs.warnings.append(f'{bound.strip.head}: "{bound.strip.header}" {text}')


def _doubt(bound: Bound, text: str, inputs: Inputs) -> None:
    if bound.pin:
        _warn(bound, f"{text}. It is read as {bound.column.header}, as Mapping says.", inputs)
    else:
        advice = "Put its measure in the header."
        inputs.faults.append(Fault(f'"{bound.strip.header}" {text}. {advice}', bound.strip.head))
