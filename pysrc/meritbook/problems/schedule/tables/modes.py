"""Plants with modes: the checks that span their rows of Units, and their state before period 1."""

from dataclasses import replace

from meritbook.problems.common.naming import units_by
from meritbook.problems.schedule.case import State, Unit
from meritbook.tables.checked import Inputs, Row
from meritbook.words import plain


def with_plant_states(units: tuple[Unit, ...], inputs: Inputs) -> tuple[Unit, ...]:
    """Once one mode's initial state is known, the modes with none were off. Faults go to `inputs`."""
    rows = {row.label: row for row in inputs["Units"]}
    for unit in units:
        if unit.switch_cost and not unit.plant:
            trouble = "it has a Switch cost but is no mode of a plant. Fill in Mode of, or clear the cost."
            inputs.faults.append(rows[unit.name].fault("switch_cost", trouble))
    plants, settled = units_by(inputs, "mode_of"), {}
    for plant, names in plants.items():
        if len(names) == 1:
            _note_single_mode(rows[names[0]], [other for other in plants if other != plant], inputs)
        modes = [unit for unit in units if unit.plant == plant and unit.count]
        if modes and _agree(modes, rows, inputs):
            known = [any(mode.states[nth].on is not None for mode in modes) for nth in range(modes[0].count)]
            for mode in modes:
                pairs = zip(mode.states, known, strict=True)
                states = (
                    State(False) if is_known and state.on is None else state for state, is_known in pairs
                )
                settled[mode.name] = replace(mode, states=tuple(states))
    return tuple(settled.get(unit.name, unit) for unit in units)


def _note_single_mode(row: Row, others: list[str], inputs: Inputs) -> None:
    """Most likely a slip of the pen, which would let two modes run at once."""
    plant = row["mode_of"]
    if alike := next((other for other in others if plain(other) == plain(plant)), None):
        inputs.faults.append(
            row.fault("mode_of", f'"{plant}" is spelt "{alike}" in another row. Spell it one way.')
        )
    elif plant in inputs["Units"].values("unit") and plant != row.label:
        trouble = f'Mode of names the unit "{plant}". Write the same plant name in the rows of all its modes.'
        inputs.faults.append(row.fault("mode_of", trouble))
    else:
        inputs.warnings.append(str(row.fault("mode_of", f'no other row is a mode of "{plant}".')))


def _agree(modes: list[Unit], rows: dict[str, Row], inputs: Inputs) -> bool:
    first, before = modes[0], len(inputs.faults)
    for at, mode in enumerate(modes[1:], start=1):
        row, of = rows[mode.name], f"another mode of {mode.plant}"
        if mode.count != first.count:
            trouble = f"its Count is {mode.count}, but that of {first.name}, {of}, is {first.count}."
            inputs.faults.append(row.fault("count", f"{trouble} Count is the number of such plants."))
            continue
        for other in (other for other in modes[:at] if other.count == mode.count):
            if any(own.on and its.on for own, its in zip(mode.states, other.states, strict=True)):
                trouble = f"it was on before period 1, and so was {other.name}, {of}. Only one can have been."
                inputs.faults.append(
                    row.fault("initial_h" if row.has("initial_h") else "initial_output_mw", trouble)
                )
            if mode.must_run and other.must_run:
                cure = f"To keep the plant on, add a Constraint on {mode.plant}: running, with a Min of 1."
                inputs.faults.append(
                    row.fault("must_run", f"it must run, and so must {other.name}, {of}. {cure}")
                )
    return len(inputs.faults) == before
