"""xlwings' real Windows back end, loaded on Linux and pointed at the stand-in for Excel.

Only pywin32 and the search for Excel's window are faked. `com/remote.py` runs those too.
"""

import atexit
import ctypes
import importlib
import sys
from datetime import datetime
from functools import cache
from unittest.mock import MagicMock, patch

import xlwings

from tests.excel.com.application import Application
from tests.excel.com.base import ComError, ComObject


@cache
def windows_back_end():
    names = "pywintypes pythoncom win32api win32con win32gui win32process win32timezone win32com"
    fakes = {
        name: MagicMock(__file__="") for name in [*names.split(), "win32com.client", "xlwings._win32patch"]
    }
    fakes["pywintypes"].configure_mock(com_error=ComError, TimeType=datetime)
    fakes["win32process"].GetWindowThreadProcessId = lambda window: (1, 1)
    kinds = dict.fromkeys(("CDispatch", "CoClassBaseClass", "DispatchBaseClass"), ComObject)
    fakes["win32com.client"].configure_mock(**kinds)
    sys.modules.update(fakes)
    try:
        with patch.multiple(ctypes, create=True, oledll=MagicMock(), windll=MagicMock(), PyDLL=MagicMock()):
            back_end = importlib.import_module("xlwings._xlwindows")
    finally:
        for name in fakes:
            del sys.modules[name]
    atexit.unregister(back_end.cleanup)
    xlwings.engines.add(xlwings.Engine(impl=back_end.engine))
    return back_end


def plug_in():
    """Returns the stand-in's `Application`."""
    back_end, excel = windows_back_end(), Application()
    back_end.get_excel_hwnds = lambda: iter([1])
    back_end.get_xl_app_from_hwnd = lambda window: back_end.COMRetryObjectWrapper(excel)
    xlwings.engines.active = xlwings.engines["excel"]
    return excel
