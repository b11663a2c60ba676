"""Business days."""

import datetime as dt
from collections.abc import Callable, Iterable
from functools import cache, partial
from typing import NamedTuple

import attrs
import numpy as np

from bondwright import limits
from bondwright.arrays import Dates, Ints, Mask, ends_of
from bondwright.dates.days import to_date, to_day
from bondwright.names import Convention

DatesOfYears = Callable[[range], Iterable[dt.date]]

_MARGIN_DAYS = 30
_SPARE_DAYS = 1_000


class _Table(NamedTuple):
    """The status of each day from `origin`. Holidays are filled in from `first` to `last`, because that is slow."""

    first: int
    last: int
    origin: int
    is_open: Mask
    open_before: Ints
    open_days: Dates


_NO_DAYS = _Table(0, 0, 0, np.zeros(0, np.bool_), np.zeros(0, np.int64), np.zeros(0, np.int64))


def _no_dates(years: range) -> Iterable[dt.date]:
    return ()


def _changed(dates: DatesOfYears, more: frozenset[dt.date], fewer: frozenset[dt.date], years: range) -> set[dt.date]:
    return {*dates(years), *more} - fewer


@attrs.frozen(eq=False, slots=False)
class Calendar(Convention):
    """A market's business days: weekdays, less `holidays`, plus `working_days`.

    `earlier` is a date and the calendar that valuations before that date knew.
    """

    kind = "calendar"
    holidays: DatesOfYears = _no_dates
    years: range = range(limits.FIRST_YEAR - 20, limits.LAST_YEAR + 130)
    working_days: DatesOfYears = _no_dates
    weekend: tuple[int, ...] = (5, 6)
    earlier: "tuple[dt.date, Calendar] | None" = None

    def covers(self, dates: Dates) -> Mask:
        """Whether the holidays of each date's year are known."""
        return (dates >= _new_year(self.years.start)) & (dates < _new_year(self.years.stop))

    def is_business_day(self, dates: Dates) -> Mask:
        table = self._table(dates)
        return table.is_open[dates - table.origin]

    def following(self, dates: Dates) -> Dates:
        """The first business day on or after each date."""
        table = self._table(dates)
        return table.open_days[table.open_before[dates - table.origin]]

    def preceding(self, dates: Dates) -> Dates:
        """The last business day on or before each date."""
        table = self._table(dates)
        return table.open_days[table.open_before[dates + (1 - table.origin)] - 1]

    def add(self, dates: Dates, business_days: Ints | int) -> Dates:
        """The n-th business day after each date, or before it if n is negative. With 0, the date itself."""
        counts = np.asarray(business_days)
        most = max(map(abs, ends_of(counts))) if counts.size else 0
        # Ten days for each working week leave room for holidays.
        table = self._table(dates, reach=10 * most // max(7 - len(self.weekend), 1))
        index = dates - table.origin
        closed_going_forward = ~table.is_open[index] & (business_days > 0)
        moved = table.open_days[table.open_before[index] + business_days - closed_going_forward]
        return np.where(business_days == 0, dates, moved)

    def count(self, start: Dates, end: Dates) -> Ints:
        """Business days from `start` (included) to `end` (excluded)."""
        table = self._table(end, start)
        return table.open_before[end - table.origin] - table.open_before[start - table.origin]

    def amended(self, add: Iterable[dt.date], remove: Iterable[dt.date]) -> "Calendar":
        """This calendar with more holidays, and with some days opened."""
        closed, opened = frozenset(add), frozenset(remove)
        return attrs.evolve(
            self,
            holidays=partial(_changed, self.holidays, closed, frozenset()),
            working_days=partial(_changed, self.working_days, opened, closed),
            earlier=self.earlier and (self.earlier[0], self.earlier[1].amended(closed, opened)),
        )

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_filled"}

    def _table(self, *needed: Dates, reach: int = 0) -> _Table:
        table: _Table | None = vars(self).get("_filled")
        ends = [end for dates in needed if dates.size for end in ends_of(dates)]
        if not ends:
            return _NO_DAYS
        first, last = min(ends) - reach - _MARGIN_DAYS, max(ends) + reach + _MARGIN_DAYS
        if table is not None:
            if table.first <= first and last <= table.last:
                return table
            first, last = min(first, table.first), max(last, table.last)
        # Two threads may both fill it; either table is right for the days it names.
        table = vars(self)["_filled"] = self._fill(range(to_date(first).year, to_date(last).year + 1))
        return table

    def _fill(self, years: range) -> _Table:
        first, last = _new_year(years.start), _new_year(years.stop) - 1
        origin = first - _SPARE_DAYS
        days = np.arange(origin, last + _SPARE_DAYS)
        open_weekdays = np.array([weekday not in self.weekend for weekday in range(7)])
        is_open = open_weekdays[(days + 3) % 7]
        known = range(max(years.start, self.years.start), min(years.stop, self.years.stop))
        for dates, opens in ((self.holidays, False), (self.working_days, True)):
            is_open[[day - origin for day in map(to_day, dates(known)) if 0 <= day - origin < len(days)]] = opens
        return _Table(first, last, origin, is_open, np.cumsum(is_open) - is_open, days[is_open])


@cache
def _new_year(year: int) -> int:
    return to_day(dt.date(year, 1, 1))


WEEKENDS = Calendar("Weekends", aliases=("WeekendsOnly",))
