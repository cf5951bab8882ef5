"""A headless LibreOffice, reached through a named pipe."""

import builtins
import importlib
import os
import shutil
import sys
import time
from functools import cache

DEBIAN_PACKAGES = "/usr/lib/python3/dist-packages"
PIPE_VARIABLE = "MERITBOOK_TEST_PIPE"


def _load_uno():
    """`uno` comes with LibreOffice, not from PyPI."""
    sys.path.append(DEBIAN_PACKAGES)
    plain_import = builtins.__import__
    try:
        return importlib.import_module("uno")
    except ImportError:
        return None
    finally:
        sys.path.remove(DEBIAN_PACKAGES)
        # Its import hook changes the error for a missing module, which other libraries catch.
        builtins.__import__ = plain_import


uno = _load_uno() if shutil.which("soffice") else None


def options(**values):
    return tuple(
        uno.createUnoStruct("com.sun.star.beans.PropertyValue", k, 0, v, 0) for k, v in values.items()
    )


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not (answer := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return answer


@cache
def _connection(pipe):
    """Kept for good: a new one can catch the bridge of an old one that is being closed."""
    local = uno.getComponentContext()
    resolver = local.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", local)

    def connect():
        try:
            return resolver.resolve(f"uno:pipe,name={pipe};urp;StarOffice.ComponentContext")
        except uno.getClass("com.sun.star.connection.NoConnectException"):
            return None

    return wait_for(connect)


class Office:
    def __init__(self):
        self.context = _connection(os.environ[PIPE_VARIABLE])
        self.desktop = self.service("com.sun.star.frame.Desktop")

    def service(self, name):
        return self.context.ServiceManager.createInstanceWithContext(name, self.context)

    def load(self, path, **more):
        url = uno.systemPathToFileUrl(str(path))
        return self.desktop.loadComponentFromURL(url, "_blank", 0, options(**more))

    def save(self, document, path):
        document.storeToURL(uno.systemPathToFileUrl(str(path)), options(FilterName="Calc MS Excel 2007 XML"))

    def documents(self):
        return list(self.desktop.Components)
