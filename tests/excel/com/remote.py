"""A click under Windows' Python, with the stand-in answering from Linux over a loopback socket.

Run as a script, this is the Windows side. pywin32, xlwings and its search for Excel's windows are real.
Only the step from a window to Excel's `Application` is replaced, so no call passes through COM itself.
"""

import io
import pickle
import select
import socket
import sys
import types
from concurrent.futures import ThreadPoolExecutor


class _Link:
    """Sends values as they are, and objects by number."""

    def __init__(self, connection, number_of, object_of):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._connection, self._incoming = connection, connection.makefile("rb")
        self._number_of, self._object_of = number_of, object_of

    def send(self, message):
        pickler = pickle.Pickler(content := io.BytesIO())
        pickler.persistent_id = self._number_of
        pickler.dump(message)
        self._connection.sendall(content.getvalue())

    def receive(self):
        unpickler = pickle.Unpickler(self._incoming)
        unpickler.persistent_load = self._object_of
        return unpickler.load()


def serve(excel, drive, run):
    """Answer for `excel` while `run(port)` runs this script. `drive` is the folder that Wine calls C:."""
    from tests.excel.com.base import ComError, ComObject

    objects = [excel]

    def number_of(value):
        if not isinstance(value, ComObject | types.MethodType):
            return None
        objects.append(value)
        return len(objects) - 1, callable(value) and not isinstance(value, ComObject)

    def call(target, arguments, named):
        if getattr(target, "__name__", "") == "Open":
            arguments = [drive / arguments[0][3:].replace("\\", "/"), *arguments[1:]]
        return target(*arguments, **named)

    actions = {"get": getattr, "set": setattr, "call": call, "list": list}
    with ThreadPoolExecutor(1) as pool, socket.create_server(("127.0.0.1", 0)) as server:
        running = pool.submit(run, server.getsockname()[1])
        while not select.select([server], [], [], 1)[0]:
            assert not running.done(), running.result()
        with server.accept()[0] as connection:
            link = _Link(connection, number_of, objects.__getitem__)
            while (request := link.receive()) is not None:
                try:
                    link.send((actions[request[0]](*request[1:]), None))
                except ComError as error:
                    link.send((None, error.args))
        return running.result()


def _click(port, action, book):
    import pywintypes
    import win32gui
    from win32com.client import CDispatch
    from xlwings import _xlwindows

    from meritbook.excel import __main__, desktop

    def ask(*request):
        link.send(request)
        value, error = link.receive()
        if error:
            raise pywintypes.com_error(*error)
        return value

    class Remote(CDispatch):
        def __init__(self, number):
            vars(self)["_number"] = number

        def __getattr__(self, name):
            return ask("get", self, name) if name[0].isupper() else object.__getattribute__(self, name)

        def __setattr__(self, name, value):
            ask("set", self, name, value)

        def __call__(self, *arguments, **named):
            return ask("call", self, arguments, named)

        def __iter__(self):
            return iter(ask("list", self))

    def number_of(value):
        value = vars(value)["_inner"] if type(value) is _xlwindows.COMRetryObjectWrapper else value
        return value._number if type(value) is Remote else None

    def object_of(reference):
        remote = Remote(reference[0])
        return remote.__call__ if reference[1] else remote

    def window(kind, parent):
        described = win32gui.WNDCLASS()
        described.lpszClassName, described.lpfnWndProc = kind, {}
        style = 0x40000000 if parent else 0  # WS_CHILD
        return win32gui.CreateWindow(
            win32gui.RegisterClass(described), "", style, 0, 0, 9, 9, parent, 0, 0, None
        )

    link = _Link(socket.create_connection(("127.0.0.1", int(port))), number_of, object_of)
    excel, main = Remote(0), window("XLMAIN", 0)
    window("EXCEL7", window("XLDESK", main))
    excel.Hwnd = main
    _xlwindows.get_xl_app_from_hwnd = lambda found: _xlwindows.COMRetryObjectWrapper(excel)
    told = []
    desktop.tell = told.append
    code = __main__.main([action, f"--book={book}", f"--window={main}"])
    link.send(None)
    print(ascii(told), file=sys.__stdout__, flush=True)
    return code


if __name__ == "__main__":
    sys.exit(_click(*sys.argv[1:]))
