# ruff: noqa: N802
"""What all the stand-in's objects share: COM's errors, collections and Excel's spelling of formulas."""

import re
from functools import cache

CALL_REJECTED, EXCEPTION_OCCURRED, UNKNOWN_NAME = -2147418111, -2147352567, -2147352570
_APPLICATION_DEFINED = -2146827284  # run-time error 1004
SHEET = r"(?:'(?:[^']|'')+'|\w+)"


class ComError(Exception):
    """As `pywintypes.com_error`."""

    def __init__(self, hresult, strerror, excepinfo=None, argerror=None):
        super().__init__(hresult, strerror, excepinfo, argerror)
        self.hresult, self.excepinfo = hresult, excepinfo


def refusal(text):
    """The error by which Excel declines a call that it has understood."""
    details = (0, "Microsoft Excel", text, None, 0, _APPLICATION_DEFINED)
    return ComError(EXCEPTION_OCCURRED, "Exception occurred.", details)


@cache
def _is_member(name):
    return name[0].isupper()


class ComObject:
    """Capitalised members are Excel's. Each use counts as a call, which a busy Excel rejects."""

    calls = 0
    is_busy = staticmethod(lambda member: False)

    def __getattribute__(self, name):
        if _is_member(name):
            _receive(self, name)
        return object.__getattribute__(self, name)

    def __setattr__(self, name, value):
        if _is_member(name):
            _receive(self, name)
        object.__setattr__(self, name, value)


def _receive(target, name):
    ComObject.calls += 1
    if ComObject.is_busy(f"{type(target).__name__}.{name}"):
        raise ComError(CALL_REJECTED, "Call was rejected by callee.")
    if not hasattr(type(target), name):
        raise ComError(UNKNOWN_NAME, f"Unknown name: {type(target).__name__}.{name}")


class Collection(ComObject):
    def __init__(self, items):
        self._items = items

    Count = property(lambda self: len(self._items))

    def __iter__(self):
        return iter(self._items)

    def __call__(self, key):
        return self.Item(key)

    def Item(self, key):
        for number, item in enumerate(self._items, start=1):
            if number == key or (isinstance(key, str) and item.Name.casefold() == key.casefold()):
                return item
        raise refusal("Subscript out of range")


def unwrapped(argument):
    """pywin32 looks through xlwings' wrapper in the same way."""
    return vars(argument).get("_inner", argument)


def to_excel(formula):
    """LibreOffice's `$Plan.B5;2` as Excel's `Plan!B5,2`."""
    return _outside_strings(formula, lambda part: re.sub(rf"\$({SHEET})\.", r"\1!", part).replace(";", ","))


def to_libreoffice(formula):
    return _outside_strings(formula, lambda part: re.sub(rf"({SHEET})!", r"$\1.", part).replace(",", ";"))


def _outside_strings(formula, change):
    return '"'.join(part if at % 2 else change(part) for at, part in enumerate(formula.split('"')))
