import pytest

from meritbook.errors import InputError
from meritbook.results.fault_groups import grouped_faults, grouped_messages
from tests.support import run_tables


def test_many_faults_of_one_cause_take_one_line():
    load = "Period,Load (MW)\n" + "\n".join(f"{at},x{at}" if at > 5 else f"{at},50" for at in range(1, 156))
    with pytest.raises(InputError) as caught:
        run_tables("schedule", Units="Unit,Max (MW),Variable cost (per MWh)\nA,100,1\nB,-5,1", Load=load)
    assert len(caught.value.messages) == 151
    lines = grouped_messages(caught.value.messages)
    assert lines == list(map(str, grouped_faults(caught.value.faults)))
    assert [line.partition(":")[0] for line in lines] == ["Units!B3", "Load!B7"]
    assert lines[1].endswith("in 150 cells: B7, B8, B9, B10, B11 and 145 more.")


def test_a_few_faults_and_those_with_no_cell_are_each_shown():
    messages = [
        *(f'Units!B{at}: U{at}: "x" is no number.' for at in (2, 3, 4)),
        *(f"Note {at}" for at in range(9)),
    ]
    assert grouped_messages(messages) == messages
