"""A column that a program has typed: its cells are all valid floats, or all valid dates, and need no parser."""

import datetime as dt
from typing import Any

import numpy as np
import polars as pl

from bondwright import limits
from bondwright.arrays import Dates, ends_of
from bondwright.dates.days import to_day
from bondwright.files.cells import Cells
from bondwright.pricing.book import Numbers
from bondwright.pricing.kinds import Date, Kind, Number

EARLIEST_DAY = to_day(dt.date(limits.FIRST_YEAR, 1, 1))
LATEST_DAY = to_day(dt.date(limits.LAST_YEAR, 12, 31))


def typed_column(kind: Kind[Any, Any], cells: Cells) -> Numbers | None:
    """None if any cell is empty, invalid or of another type, or if a subclass may parse in its own way."""
    if len(cells) == 0:
        return None
    if type(kind) is Number:
        return _floats(kind, cells)
    return _dates(kind, cells) if type(kind) is Date else None


def day_numbers(dates: pl.Series) -> Dates:
    """An empty cell comes before any day."""
    return dates.to_numpy().view(np.int64)


def _floats(kind: Number, cells: Cells) -> Numbers | None:
    if not _holds(cells, pl.Float64, float):
        return None
    values = np.array(cells.to_numpy() if isinstance(cells, pl.Series) else cells)
    least, greatest = ends_of(values)
    return Numbers(values, kind, True) if kind.allows(least) and kind.allows(greatest) else None


def _dates(kind: Date, cells: Cells) -> Numbers | None:
    if not _holds(cells, pl.Date, dt.date):
        return None
    days = day_numbers(cells) if isinstance(cells, pl.Series) else np.array([*map(to_day, cells)])
    first, last = ends_of(days)
    return Numbers(days, kind, True) if first >= EARLIEST_DAY and last <= LATEST_DAY else None


def _holds(cells: Cells, in_polars: type, in_python: type) -> bool:
    if isinstance(cells, pl.Series):
        return type(cells.dtype) is in_polars and not cells.null_count()
    return {*map(type, cells)} == {in_python}
