"""A column of timetables as one flat table, so that a book of callables needs no object for each bond."""

import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np

from bondwright.analytics.ragged import Ragged
from bondwright.arrays import Dates, Floats, Ints
from bondwright.lazy import lazy
from bondwright.pricing.book import Coded
from bondwright.pricing.declarations import Input
from bondwright.pricing.kinds import DatedValues
from bondwright.pricing.mixed import unread_column
from bondwright.pricing.reader import BatchReader


class FlatTimetables(Sequence[Any]):
    """The levels of a `Coded` column, of which the first is empty. They become objects only if one is asked for."""

    def __init__(self, counts: Ints, dates: Dates, values: Floats) -> None:
        self.offsets = np.concatenate(([0, 0], counts.cumsum()))
        self.dates = dates
        self.values = values

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, level: Any) -> Any:
        return self._objects[level]

    @lazy
    def _objects(self) -> list[DatedValues | None]:
        dates, values = tuple(self.dates.tolist()), tuple(self.values.tolist())
        spans = itertools.pairwise(self.offsets[1:].tolist())
        return [None, *(DatedValues(dates[start:end], values[start:end]) for start, end in spans)]


def largest_numbers(column: Coded) -> Floats:
    """Each row's number that is furthest from 0; 0 for an empty one."""
    if isinstance(flat := column.levels, FlatTimetables):  # Their numbers have no sign.
        return np.append(0.0, np.maximum.reduceat(flat.values, flat.offsets[1:-1])).take(column.codes)
    return np.array([max(level.values, key=abs) if level else 0 for level in column.levels])[column.codes]


def flat_timetables(pricer: BatchReader, declared: Input[Any]) -> tuple[Ints, Dates, Floats]:
    """The trade, the date and the number of each entry of a `Timetable` field, in order of trade and date."""
    column = unread_column(pricer, declared)
    if column and isinstance(flat := column.levels, FlatTimetables) and not _has_convention(pricer, declared):
        codes = column.codes[pricer.batch.rows]
        layout = Ragged(flat.offsets[codes + 1] - flat.offsets[codes])
        entries = layout.spread(flat.offsets[codes]) + layout.position
        return layout.owner, flat.dates[entries], flat.values[entries]
    timetables = pricer.read(declared).tolist()
    rows = np.arange(pricer.size).repeat([len(each.dates) if each else 0 for each in timetables])
    dates = np.fromiter(itertools.chain.from_iterable(each.dates for each in timetables if each), np.int64)
    values = np.fromiter(itertools.chain.from_iterable(each.values for each in timetables if each), np.float64)
    return rows, dates, values


def _has_convention(pricer: BatchReader, declared: Input[Any]) -> bool:
    """One would fill the column's empty cells."""
    return any(declared.name in conventions for _, conventions in pricer.conventions())
