"""Python's garbage collector, held off while a book is read or a model is built."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def collector_paused() -> Iterator[None]:
    """Both make many objects and no garbage, and a third of their time can go on looking for some."""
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
