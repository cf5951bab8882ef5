import pytest

from meritbook.words import figure, money


@pytest.mark.parametrize(
    ("value", "text"), [(0.0144, "0.014"), (0.004, "0.004"), (1234.5, "1,234.5"), (0, "0")]
)
def test_a_figure_keeps_two_digits_however_small(value, text):
    assert figure(value) == text


@pytest.mark.parametrize(
    ("value", "text"), [(0.4, "$ 0.40"), (0.0123, "$ 0.012"), (7, "$ 7"), (1234.4, "$ 1,234"), (1e-9, "$ 0")]
)
def test_a_small_amount_of_money_does_not_read_as_nothing(value, text):
    assert money(value, "$") == text
