"""Python's garbage collector, held off while a book is read."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Loading openpyxl and reading cells make many objects and no garbage to look for."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            if not gc.get_freeze_count():  # makes them old at once, instead of after two passes over each
                gc.freeze()
                gc.unfreeze()
            gc.enable()
