import pytest

from meritbook.errors import Infeasible
from tests.problems.expand.cases import PLAN, expand


@pytest.mark.parametrize(
    ("settings", "tables", "said"),
    [
        ({"reserve margin": 1.5}, {}, "Year 1.*needs 250 MW"),
        ({"reliability": "system", "lole limit": 50}, {}, "least LOLE possible is 87.6"),
        ({"reserve margin": 0.5}, {}, "margin in year 1 and the reserve margin in year 2.*at S wear out"),
        (
            {"reliability": "system", "lole limit": 90},
            {},
            "lole limit in year 1 and the lole limit in year 2",
        ),
        ({"reserve margin": 0}, {"Plan": PLAN + "2,S,100,retire"}, "Year 2 has 0.0 MW"),
    ],
)
def test_infeasibility_names_the_years_and_limits(settings, tables, said):
    with pytest.raises(Infeasible, match=said):
        expand(settings, **tables)
