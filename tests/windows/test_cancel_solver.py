"""Cancelling another solver. Wine cannot answer psutil, so processes are looked up through pywin32."""

from concurrent.futures import ThreadPoolExecutor

import win32api
import win32con
import win32event
import win32process

from meritbook.solver.control import Control
from meritbook.solver.engine import Ending, Engine
from tests.parallel.chores import wait_until
from tests.solver.test_other_solvers import CBC, market_split

ACCESS = win32con.PROCESS_QUERY_INFORMATION | win32con.PROCESS_VM_READ | win32con.SYNCHRONIZE


def running_cbc():
    for pid in win32process.EnumProcesses():
        try:
            process = win32api.OpenProcess(ACCESS, False, pid)
            if win32process.GetModuleFileNameEx(process, 0).endswith("cbc.exe"):
                return process
        except win32api.error:
            continue
    return None


def test_a_cancel_ends_cbc_itself():
    control = Control(solver=CBC).within(300)
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(Engine(market_split()).solve, control)
        try:
            wait_until(running_cbc, seconds=120)
            cbc = running_cbc()
        finally:
            control.watch.cancel()
        assert solving.result().ending is Ending.STOPPED
    assert win32event.WaitForSingleObject(cbc, 20_000) == win32event.WAIT_OBJECT_0
