"""The endless row of regular (quasi-)coupon dates that a schedule is cut from."""

from functools import cache
from typing import NamedTuple

import attrs
import numpy as np

from bondwright.arrays import Dates, Floats, Ints, all_of, any_of
from bondwright.dates.coupon_days import CouponDays, OwnCouponDays
from bondwright.dates.days import date_in_month, month_and_roll_day, month_number
from bondwright.dates.frequency import Frequency

_EVERY_BOND = slice(None)
_ONE, _AWAY = np.array(1), np.array([1, -1])
_as_array = cache(np.array)  # numpy takes as long to convert an int as to multiply a small array by it.


class Place(NamedTuple):
    """The regular period that holds a date: it starts at cycle date `number`."""

    number: Ints
    start: Dates
    end: Dates


@attrs.frozen(eq=False)
class Cycle:
    """Each bond's regular dates, numbered from its `anchor`. All are counted from there, so none drifts."""

    frequency: Frequency
    anchor: Dates
    anchor_month: Ints
    roll_day: Ints
    listed_days: CouponDays | OwnCouponDays | None = attrs.field(default=None, alias="coupon_days")

    @property
    def coupon_days(self) -> CouponDays | None:
        """Those that all the bonds have. If they differ, the batch is first divided by them."""
        return self.listed_days.shared() if isinstance(self.listed_days, OwnCouponDays) else self.listed_days

    @classmethod
    def through(
        cls,
        anchor: Dates,
        frequency: Frequency,
        end_of_month: bool,
        coupon_days: CouponDays | OwnCouponDays | None = None,
    ) -> "Cycle":
        return cls(frequency, anchor, *month_and_roll_day(anchor, end_of_month), coupon_days)

    def take(self, rows: Ints) -> "Cycle":
        anchor, month, day = self.anchor[rows], self.anchor_month[rows], self.roll_day[rows]
        return Cycle(self.frequency, anchor, month, day, self.listed_days and self.listed_days.take(rows))

    def date(self, number: Ints | int, rows: Ints | slice = _EVERY_BOND) -> Dates:
        """The cycle date of that number, for each bond or for the bonds in `rows`."""
        if self.frequency.days:
            return self.anchor[rows] + number * self.frequency.days
        month, day = self.anchor_month, self.roll_day
        if rows is not _EVERY_BOND:
            month, day = month[rows], day[rows]
        months = month + number * _as_array(self.frequency.months)
        return date_in_month(months, day if self.listed_days is None else self.listed_days.day_in(months, rows))

    def number(self, dates: Dates) -> Ints:
        """The number of the last cycle date on or before each date."""
        number = self._number_near(dates)
        is_past = self.date(number) > dates
        return number - is_past if any_of(is_past) else number

    def place(self, dates: Dates) -> Place:
        number = self._number_near(dates)
        near = self.date(number)
        is_past = near > dates
        if not any_of(is_past):
            return Place(number, near, self.date(number + _ONE))
        other_number = number + _AWAY.take(is_past)
        other = self.date(other_number)
        return Place(np.minimum(number, other_number), np.minimum(near, other), np.maximum(near, other))

    def periods_between(self, start: Dates, end: Dates) -> Floats:
        """Regular periods from one date to another, each broken one counting by its own actual days."""
        return periods_from(self, self.place(start), start, end)

    def _number_near(self, dates: Dates) -> Ints:
        """That of the last cycle date on or before each date, or of one later in the date's month."""
        if self.frequency.days:
            return (dates - self.anchor) // self.frequency.days
        return (month_number(dates) - self.anchor_month) // _as_array(self.frequency.months)


def periods_from(cycle: Cycle, first: Place, start: Dates, end: Dates) -> Floats:
    """`periods_between`, where the place of `start` is known."""
    length = first.end - first.start
    passed = (start - first.start) / length
    if all_of(first.start <= end) and all_of(end < first.end):
        return (end - first.start) / length - passed
    last = cycle.place(end)
    return (last.number - first.number) + ((end - last.start) / (last.end - last.start) - passed)
