"""pglib-uc files."""

import json

import pytest

import meritbook
from meritbook import InputError
from tests.support import SHARED, needs_shared


def thermal(low, high, costs, **changes):
    unit = {"must_run": 0, "power_output_minimum": low, "power_output_maximum": high}
    unit |= dict.fromkeys(
        ["ramp_up_limit", "ramp_down_limit", "ramp_startup_limit", "ramp_shutdown_limit"], high
    )
    unit |= {"time_up_minimum": 1, "time_down_minimum": 1, "startup": [{"lag": 1, "cost": 0}]}
    unit |= {"power_output_t0": 0, "unit_on_t0": 0, "time_up_t0": 0, "time_down_t0": 3}
    points = [{"mw": mw, "cost": cost} for mw, cost in zip((low, high), costs, strict=True)]
    return unit | {"piecewise_production": points} | changes


def test_a_pglib_file_follows_its_own_rules_and_solves_again_as_a_workbook(tmp_path):
    starts = [{"lag": 1, "cost": 5}, {"lag": 3, "cost": 70}]
    day = {
        "time_periods": 2,
        "demand": [100, 100],
        "reserves": [10, 0],
        "thermal_generators": {
            "Slow": thermal(20, 100, (200, 1000), ramp_up_limit=30, startup=starts),
            "Dear": thermal(0, 100, (0, 5000)),
        },
        "renewable_generators": {"Sun": {"power_output_minimum": [0, 5], "power_output_maximum": [15, 5]}},
    }
    (tmp_path / "day.json").write_text(json.dumps(day))
    result = meritbook.schedule(tmp_path / "day.json", gap=0)
    assert result.tables["dispatch"].output_mw.tolist() == [50, 35, 15, 80, 15, 5]
    assert result.objective == pytest.approx(70 + 130 * 10 + 50 * 50)
    result.save(tmp_path / "day.xlsx")
    assert meritbook.schedule(tmp_path / "day.xlsx").objective == pytest.approx(result.objective)


@pytest.mark.parametrize(
    ("text", "said"), [("{", "not valid JSON"), ("{}", "time_periods"), ("[]", "not a pglib")]
)
def test_a_broken_pglib_file_is_refused(tmp_path, text, said):
    (tmp_path / "day.json").write_text(text)
    with pytest.raises(InputError, match=said):
        meritbook.schedule(tmp_path / "day.json")


@needs_shared
def test_a_real_day_is_proven_within_the_gap():
    result = meritbook.schedule(SHARED / "data/pglib-uc/rts_gmlc-2020-07-06.json", gap="0.5%", time_limit=600)
    assert result.status == "optimal"
    assert result.bound <= 3_729_538 and 3_728_561 <= result.objective <= 3_748_186
