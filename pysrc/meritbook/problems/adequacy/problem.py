"""What the command line, the API and the ribbon need to know of `adequacy`."""

from meritbook.problems import Problem
from meritbook.problems.adequacy.case.prepare import prepare
from meritbook.problems.adequacy.solve import solve
from meritbook.problems.adequacy.tables import SCHEMA, TEMPLATE
from meritbook.problems.common.maintenance_plan import add_maintenance_plan
from meritbook.results.comparison import Criterion, Outline
from meritbook.results.outcome import Outcome
from meritbook.results.page import Format, Heading
from meritbook.tables.checked import Inputs


def _criterion(inputs: Inputs) -> Criterion:
    unserved = Heading("Expected unserved (MWh)", Format.TENTHS), "eens_mwh"
    return Criterion(
        "Expected loss of load", "hours", Format.FINE, summary_field="lole_h", second_figure=unserved
    )


def _outline(outcome: Outcome, inputs: Inputs) -> Outline:
    """An assessment decides nothing."""
    return Outline()


PROBLEM = Problem(
    "adequacy",
    SCHEMA,
    prepare,
    solve,
    _criterion,
    _outline,
    template=TEMPLATE,
    hand_over=add_maintenance_plan,
)
