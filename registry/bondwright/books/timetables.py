"""A column of plainly written timetables, converted whole."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from bondwright import limits
from bondwright.analytics.kernels import kernel
from bondwright.arrays import Floats, Ints
from bondwright.dates.days import date_in_month, day_of_month, month_number
from bondwright.pricing.book import Coded
from bondwright.pricing.kinds import Timetable
from bondwright.pricing.timetables import FlatTimetables

_WORTH_IT = 100
_ZERO, _HYPHEN, _COLON, _POINT, _SEMICOLON, _END = b"0-:.;\n"
_MOST_WHOLE_DIGITS, _MOST_DECIMALS = 3, 12
_SHORTEST_ENTRY = len("2030-06-15:1;")
_JANUARY_1970 = int(month_number(np.zeros(1, dtype=np.int64))[0])


def whole_timetables(kind: Timetable, cells: pl.Series) -> Coded | None:
    """None unless every cell is empty or like `2030-06-15:101.5;...`, with rising dates, and so needs no message."""
    if cells.dtype != pl.String or len(cells) - cells.null_count() < _WORTH_IT:
        return None
    lengths = (cells.fill_null("") if cells.has_nulls() else cells).str.len_bytes().to_numpy()
    has = lengths > 0
    if not 0 < lengths.max() <= limits.CELL_CHARACTERS:
        return None
    given = cells if has.all() else cells.filter(has)
    text = np.frombuffer(given.str.join("\n").cast(pl.Binary).item() + b"\n", np.uint8)
    counts, stamps, values = _entries(text, len(given))
    if not len(counts):
        return None
    year_months = stamps // 100
    years = year_months // 100
    months, days = year_months - 100 * years, stamps - 100 * year_months
    is_date = (years >= limits.FIRST_YEAR) & (years <= limits.LAST_YEAR) & (months >= 1) & (months <= 12) & (days >= 1)
    if not is_date.all():
        return None
    dates = date_in_month(_JANUARY_1970 + 12 * (years - 1970) + months - 1, days)
    rises = np.diff(dates) > 0
    rises[counts.cumsum()[:-1] - 1] = True
    if not (rises.all() and (day_of_month(dates) == days).all() and (kind.signed or values.all())):
        return None
    return Coded(has.cumsum() * has, FlatTimetables(counts, dates, values))


@kernel(steps=lambda text, cells: len(text) // 8)
def _entries(text: NDArray[np.uint8], cells: int) -> tuple[Ints, Ints, Floats]:
    """Each line's count of entries, their dates as YYYYMMDD, and their numbers. No counts if it fails."""
    counts, room = np.zeros(cells, np.int64), len(text) // _SHORTEST_ENTRY
    stamps, values = np.empty(room, np.int64), np.empty(room)
    place = entry = cell = 0
    while cell < cells and place + _SHORTEST_ENTRY <= len(text):
        is_plain = text[place + 4] == _HYPHEN and text[place + 7] == _HYPHEN and text[place + 10] == _COLON
        stamp = np.int64(0)
        for offset in (0, 1, 2, 3, 5, 6, 8, 9):
            digit = np.int64(text[place + offset]) - _ZERO
            is_plain, stamp = is_plain and 0 <= digit <= 9, 10 * stamp + digit
        start = end = place + 11
        number, scale, point = 0.0, 1.0, -1
        while _ZERO <= text[end] <= _ZERO + 9 or (text[end] == _POINT and point < 0):
            if text[end] == _POINT:
                point = end
            else:
                number, scale = 10 * number + float(text[end] - _ZERO), scale * (10 if point > 0 else 1)
            end += 1
        is_plain = is_plain and 0 < (end if point < 0 else point) - start <= _MOST_WHOLE_DIGITS
        is_plain = is_plain and (point < 0 or 0 < end - point - 1 <= _MOST_DECIMALS)
        if not (is_plain and (text[end] == _SEMICOLON or text[end] == _END)):
            break
        # Both have at most fifteen digits and so are exact, which makes the quotient the nearest double.
        stamps[entry], values[entry] = stamp, number / scale
        counts[cell] += 1
        cell += int(text[end] == _END)
        place, entry = end + 1, entry + 1
    return counts[: cells if cell == cells and place == len(text) else 0], stamps[:entry], values[:entry]
