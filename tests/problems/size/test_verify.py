import pytest

from meritbook.problems.size.case import Case, Option, Year
from meritbook.problems.size.verify import Audit


@pytest.mark.parametrize(("array", "said"), [((1, 0), "cover"), ((4, 0), "max units"), ((1, 1), "mixes")])
def test_the_verifier_rejects_a_broken_array(array, said):
    options = tuple(Option(name, 10, 1, 1, 1, 1, 1, None) for name in "AB")
    (breach,) = Audit(Case(options, (Year(1, 10, 15),), 3, False), array).breaches()
    assert said in breach
