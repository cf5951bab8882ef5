"""Reaching Excel, and the wait for a busy one on a clock that the test moves."""

import subprocess
import sys
from types import SimpleNamespace

import pytest

from meritbook.excel import connection
from tests.excel.com.base import CALL_REJECTED, ComError, refusal
from tests.support import ROOT

REJECTED = ComError(CALL_REJECTED, "Call was rejected by callee.")


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=0.0)
    clock.monotonic, clock.sleep = (
        lambda: clock.now,
        lambda seconds: setattr(clock, "now", clock.now + seconds),
    )
    monkeypatch.setattr(connection, "time", clock)
    return clock


def work(clock, seconds, errors):
    def attempt():
        clock.sleep(seconds)
        if errors:
            raise errors.pop()
        return "done"

    return attempt


@pytest.mark.parametrize("busy", [REJECTED, AttributeError("Property 'Range.Formula' can not be set.")])
def test_a_long_write_outlasts_busy_moments(clock, busy):
    assert connection.patiently(work(clock, 300, [busy] * 3)) == "done"


def test_an_excel_that_stays_busy_is_given_up_in_time(clock):
    with pytest.raises(connection.ExcelBusy):
        connection.patiently(work(clock, 0.5, [REJECTED] * 1000))
    assert clock.now == pytest.approx(connection.PATIENCE_S, abs=1)


def test_a_click_loads_neither_pandas_nor_matplotlib_but_a_report_still_can():
    script = """
import importlib.util, sys
from meritbook.excel import bridge, buttons, connection
connection._import_xlwings()
assert not {"pandas", "matplotlib"} & set(sys.modules)
assert importlib.util.find_spec("matplotlib")
"""
    subprocess.run([sys.executable, "-c", script], cwd=ROOT / "pysrc", check=True)


def test_a_refusal_is_not_waited_out(clock):
    with pytest.raises(ComError):
        connection.patiently(work(clock, 0, [refusal("The sheet is protected.")]))
    assert clock.now == 0
