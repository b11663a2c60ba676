"""Dates as whole days since 1970, taken apart by table look-ups."""

import datetime as dt
import re
from functools import cache
from typing import Any

import numpy as np

from bondwright.arrays import Dates, Ints, Mask, any_of

_EPOCH = dt.date(1970, 1, 1).toordinal()

# Wider than the years a trade may name: there must be room for quasi-periods and a perpetual's horizon.
_FIRST_YEAR, _END_YEAR = 1880, 2330
_MONTH_STARTS = np.arange(f"{_FIRST_YEAR}-01", f"{_END_YEAR}-02", dtype="M8[M]").astype("M8[D]").astype(np.int64)
_MONTH_EVES = _MONTH_STARTS - 1
_MONTH_ENDS = _MONTH_EVES[1:]
_MONTH_OF_DAY = np.repeat(np.arange(len(_MONTH_ENDS)), np.diff(_MONTH_STARTS))
_FEBRUARY_ENDS = _MONTH_ENDS[1::12].repeat(12)
_LEAP_DAYS = _MONTH_ENDS[np.diff(_MONTH_STARTS) == 29]
_TENOR = re.compile(r"(\d{1,5})\s*([DWMY])", re.IGNORECASE)

FIRST_DAY = int(_MONTH_STARTS[0])
END_DAY = int(_MONTH_STARTS[-1])
_TABLE_START = np.array(FIRST_DAY)  # numpy takes as long to convert an int as to subtract it from a small array.


def to_day(date: dt.date) -> int:
    return date.toordinal() - _EPOCH


def to_date(day: int | np.integer[Any]) -> dt.date:
    return dt.date.fromordinal(int(day) + _EPOCH)


NO_DATE = to_day(dt.date(1890, 1, 1))
"""An empty date. It is before every real one."""
PERPETUAL = to_day(dt.date(2320, 1, 1))
"""The maturity of a bond that has none. It is after every real date."""


def month_number(dates: Dates) -> Ints:
    """A running count of months, in which every January is a multiple of 12."""
    return _MONTH_OF_DAY[dates - _TABLE_START]


def date_in_month(months: Ints, day: Ints | int) -> Dates:
    """That day of each month number, or the month's last day if it is shorter."""
    return np.minimum(_MONTH_EVES[months] + day, _MONTH_ENDS[months])


def day_of_month(dates: Dates) -> Ints:
    return dates - _MONTH_EVES[month_number(dates)]


def is_month_end(dates: Dates) -> Mask:
    return dates == _MONTH_ENDS[month_number(dates)]


def is_february_end(dates: Dates) -> Mask:
    return dates == _FEBRUARY_ENDS[month_number(dates)]


def month_and_roll_day(dates: Dates, end_of_month: bool) -> tuple[Ints, Ints]:
    """Each date's month number and day. With `end_of_month`, a month's last day is 31."""
    months = month_number(dates)
    days = dates - _MONTH_EVES[months]
    if end_of_month and any_of(is_last := dates == _MONTH_ENDS[months]):
        days[is_last] = 31
    return months, days


def add_months(dates: Dates, months: Ints | int) -> Dates:
    """The same day so many months later, clipped to the month's end."""
    month, day = month_and_roll_day(dates, False)
    return date_in_month(month + months, day)


def leap_days(start: Dates, end: Dates) -> Ints:
    """How many 29 Februaries fall after `start` and up to `end`."""
    so_far = _leap_days_so_far()
    return so_far[end - _TABLE_START] - so_far[start - _TABLE_START]


@cache
def _leap_days_so_far() -> Ints:
    return _LEAP_DAYS.searchsorted(np.arange(FIRST_DAY, END_DAY), "right")


def parse_tenor(label: str) -> tuple[int, int]:
    """A label such as 2W, 6M or 10Y as (months, days)."""
    match = _TENOR.fullmatch(label.strip())
    if not match:
        raise ValueError("is not a tenor such as 1W, 6M or 10Y")
    count = int(match[1])
    units = {"D": (0, count), "W": (0, 7 * count), "M": (count, 0), "Y": (12 * count, 0)}
    months, days = units[match[2].upper()]
    if months > 1200 or days > 36525:
        raise ValueError("is a tenor of more than 100 years")
    return months, days


def add_tenor(dates: Dates, label: str) -> Dates:
    months, days = parse_tenor(label)
    return add_months(dates, months) + days


def date_or(dates: Dates, otherwise: Dates | int) -> Dates:
    """Each date, or the other one where it is empty."""
    return np.where(dates == NO_DATE, otherwise, dates)
