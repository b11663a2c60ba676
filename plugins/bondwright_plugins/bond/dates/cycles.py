"""Coupon dates that are not one regular row: moved off holidays, or at another frequency from some day on."""

from collections.abc import Callable
from typing import Any, Self

import attrs
import numpy as np

from bondwright.sdk import Cycle, Dates, Floats, Ints, Mask, Place, Schedule, days


@attrs.frozen(eq=False)
class _Irregular(Cycle):
    """It has the fields of the `regular` cycle that it departs from."""

    regular: Cycle = attrs.field(kw_only=True)

    @classmethod
    def of(cls, regular: Cycle, **own: Any) -> Self:
        return cls(*attrs.astuple(regular, recurse=False), regular=regular, **own)

    def place(self, dates: Dates) -> Place:
        number = self.number(dates)
        return Place(number, self.date(number), self.date(number + 1))


@attrs.frozen(eq=False)
class MovedCycle(_Irregular):
    """Every date is moved to a business day, but for each bond's `start`, from which interest runs."""

    roll: Callable[[Dates], Dates] = attrs.field(kw_only=True)
    start: Dates = attrs.field(kw_only=True)

    def take(self, rows: Ints) -> "MovedCycle":
        return MovedCycle.of(self.regular.take(rows), roll=self.roll, start=self.start[rows])

    def date(self, number: Ints | int, rows: Ints | slice = slice(None)) -> Dates:
        dates = self.regular.date(number, rows)
        return np.where(dates == self.start[rows], dates, self.roll(dates))

    def number(self, dates: Dates) -> Ints:
        # An empty date needs no calendar.
        number = self.regular.number(np.where(dates == days.NO_DATE, self.anchor, dates))
        return number - (self.date(number) > dates) + (self.date(number + 1) <= dates)


@attrs.frozen(eq=False)
class SplitCycle(_Irregular):
    """Dates after number 0 are those of `later`. Time is still counted in the periods before it."""

    later: Cycle = attrs.field(kw_only=True)

    def take(self, rows: Ints) -> "SplitCycle":
        return SplitCycle.of(self.regular.take(rows), later=self.later.take(rows))

    def date(self, number: Ints | int, rows: Ints | slice = slice(None)) -> Dates:
        before, after = self.regular.date(np.minimum(number, 0), rows), self.later.date(np.maximum(number, 0), rows)
        return np.where(number > 0, after, before)

    def number(self, dates: Dates) -> Ints:
        after = self.later.number(np.maximum(dates, self.anchor))
        return np.where(dates < self.anchor, self.regular.number(dates), after)

    def periods_between(self, start: Dates, end: Dates) -> Floats:
        return self.regular.periods_between(start, end)


def moved_schedule(schedule: Schedule, roll: Callable[[Dates], Dates]) -> Schedule:
    cycle = MovedCycle.of(schedule.cycle, roll=roll, start=schedule.issue_date)
    # A first period that the move would leave without a day joins the next.
    has_first = schedule.issue_date != days.NO_DATE
    is_empty = has_first & (cycle.date(np.where(has_first, schedule.first, schedule.last)) <= schedule.issue_date)
    first = np.minimum(schedule.first + is_empty, schedule.last)
    return attrs.evolve(schedule, cycle=cycle, maturity_date=roll(schedule.maturity_date), first=first)


def as_moved(schedule: Schedule, dates: Dates, rows: Ints | None = None) -> Dates:
    """A date of each bond, or of each of `rows`. One that is a coupon date before its move becomes the moved one."""
    cycle = schedule.cycle
    moving = cycle.later if isinstance(cycle, SplitCycle) else cycle
    if not isinstance(moving, MovedCycle):
        return dates
    moving, last = (
        (moving, schedule.maturity_date) if rows is None else (moving.take(rows), schedule.maturity_date[rows])
    )
    moves = (moving.regular.date(moving.regular.number(dates)) == dates) & (dates > moving.start)
    moved = moving.roll(dates)
    return np.where(moves | (moved == last), moved, dates)


def is_coupon_date(schedule: Schedule, dates: Dates) -> Mask:
    return (schedule.end(schedule.period_on(dates - 1)) == dates) & (dates > schedule.issue_date)
