"""The usual figure on which runs are compared."""

from meritbook.results.comparison import Criterion
from meritbook.tables.checked import Inputs
from meritbook.tables.common import CURRENCY


def money_criterion(inputs: Inputs, name: str = "Cost") -> Criterion:
    """The objective, in the workbook's currency."""
    return Criterion(name, inputs.settings.given.get(CURRENCY.key, ""), is_money=True)
