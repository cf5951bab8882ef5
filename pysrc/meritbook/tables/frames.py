"""Data frames as a `Book` of cells."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from meritbook.errors import InputError
from meritbook.tables.grid import Book, Sheet


def book_of_frames(frames: Mapping[str, pd.DataFrame]) -> Book:
    """A sheet for each frame, under the name that it is given."""
    return Book("frames", [_sheet(name, frame) for name, frame in frames.items()])


def _sheet(name: str, frame: object) -> Sheet:
    if not isinstance(frame, pd.DataFrame):
        raise InputError(f'Table "{name}" is a {type(frame).__name__}. Give a pandas DataFrame.')
    if isinstance(frame.index, pd.DatetimeIndex) and frame.index.name is None:
        frame = frame.rename_axis("Period")
    if any(frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    rows = [[_cell(value) for value in row] for row in frame.itertuples(index=False, name=None)]
    return Sheet(str(name), [[_cell(header) for header in frame.columns], *rows])


def _cell(value: object) -> object:
    if value is pd.NA or value is pd.NaT or (isinstance(value, float) and np.isnan(value)):
        return None
    if isinstance(value, pd.Timestamp):
        return value.to_pydatetime()
    return value.item() if isinstance(value, np.generic) else value
