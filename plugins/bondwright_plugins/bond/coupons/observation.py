"""Which overnight fixings a period observes, and for how many days each counts."""

from collections.abc import Callable
from typing import NamedTuple

import attrs
import numpy as np

from bondwright.sdk import Calendar, Dates, Ints
from bondwright_plugins.bond.dates.periods import Periods


class BusinessDays:
    """A calendar's open days between two dates, numbered from 0."""

    def __init__(self, calendar: Calendar, first: int, last: int) -> None:
        every = np.arange(first, last + 1)
        is_open = calendar.is_business_day(every)
        self.dates: Dates = every[is_open]
        self._first, self._numbers = first, is_open.cumsum() - 1

    def on_or_before(self, dates: Dates) -> Ints:
        return self._numbers[dates - self._first]

    def back(self, dates: Dates, count: Ints) -> Dates:
        """The n-th business day before each date; with 0, the date itself."""
        return np.where(count == 0, dates, self.dates[self.on_or_before(dates - 1) + 1 - count])


class Spans(NamedTuple):
    """Stretches of days, each cut at every business day into pieces that have that day's number."""

    days: BusinessDays
    rows: Ints
    start: Dates
    stop: Dates
    first: Ints
    last: Ints
    locked_at: Ints
    """The piece whose rate all later ones repeat."""
    lookback: Ints

    def observed(self, pieces: Ints, spans: Ints | slice = slice(None)) -> Ints:
        """The number of the day whose rate a piece of each of those spans has."""
        return np.minimum(pieces, self.locked_at[spans]) - self.lookback[spans]

    def weights(self, pieces: Ints, spans: Ints | slice = slice(None)) -> Ints:
        dates = self.days.dates
        return np.minimum(dates[pieces + 1], self.stop[spans]) - np.maximum(dates[pieces], self.start[spans])


@attrs.frozen(eq=False, kw_only=True)
class Observation:
    """A bond's lookback and lockouts, in business days. An empty `final_lockout` is negative."""

    calendar: Callable[[Dates, Ints], Calendar]
    """Gives the calendar of fixings, with a warning for the bonds of the dates that it does not know."""
    lookback: Ints
    shift: Ints
    """A lookback that moves the whole period, and so its weights. `lookback` is then 0."""
    lockout: Ints
    final_lockout: Ints

    def spans(self, periods: Periods, entries: Ints, start: Dates, stop: Dates) -> Spans:
        """Those parts of those periods. A lockout counts from the period's own end."""
        rows, end = periods.owner[entries], periods.end[entries]
        lookback, shift, lockout = self.lookback[rows], self.shift[rows], self.lockout[rows]
        if (self.final_lockout >= 0).any():
            is_final = (end == periods.schedule.maturity_date[rows]) & (self.final_lockout[rows] >= 0)
            lockout = np.where(is_final, self.final_lockout[rows], lockout)
        self.calendar(start, rows)
        calendar, reach = self.calendar(end, rows), int((lookback + shift).max() + lockout.max()) + 2
        first, last = calendar.add(np.array([start.min(), max(end.max(), stop.max())]), np.array([-reach, 2]))
        days = BusinessDays(calendar, first, last)
        if shift.any():
            start, stop, end = (days.back(each, shift) for each in (start, stop, end))
            # From a Saturday to the Monday, both ends move to one day, whose rate then holds.
            stop, end = np.maximum(stop, start + 1), np.maximum(end, start + 1)
        pieces = days.on_or_before(start), days.on_or_before(stop - 1), days.on_or_before(end - 1) - lockout
        return Spans(days, rows, start, stop, *pieces, lookback)
