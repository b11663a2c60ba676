"""The coupon periods of a batch, as one flat table."""

from typing import cast

import numpy as np

from bondwright.sdk import Cycle, Dates, Ints, Mask, Ragged, Schedule, days, lazy
from bondwright.sdk.kit import any_of

_MANY = 20_000
_ONE, _NONE = np.array(1), np.empty(0, np.int64)


class Periods(Ragged):
    """Each bond's periods from number `running` to number `final`. Dates are listed only if asked for."""

    def __init__(
        self, schedule: Schedule, running: Ints, final: Ints, running_start: Dates, starts_regularly: bool = False
    ) -> None:
        if final is running:  # One entry a bond needs no sums, and seldom its layout.
            self.size = len(running)
        else:
            super().__init__(final - running + _ONE)
        self.starts_regularly = starts_regularly
        """Whether every first entry is known to start on a regular date."""
        self.schedule = schedule
        self.running = running
        self.final = final
        self.running_start = running_start

    counts = cast(Ints, lazy(lambda self: _ONE.repeat(self.size)))
    offsets = cast(Ints, lazy(lambda self: np.arange(self.size + 1)))
    first = cast(Ints, lazy(lambda self: self.offsets[:-1]))
    last = cast(Ints, lazy(lambda self: self.first))

    @lazy
    def number(self) -> Ints:
        return np.arange(self.size) + self.spread(self.running - self.first)

    @lazy
    def end(self) -> Dates:
        cycle = self.schedule.cycle
        if type(cycle) is Cycle and (step := cycle.frequency.days):
            end = np.arange(0, step * self.size, step)
            end += self.spread(cycle.date(self.running - self.first))
        elif self.size > _MANY and type(cycle) is Cycle and cycle.listed_days is None:
            end = self.__from_a_table(cycle)
        else:
            end = cycle.date(self.number, self.owner)
        end[self.last] = self.schedule.end(self.final)
        return end

    def __from_a_table(self, cycle: Cycle) -> Dates:
        """Many bonds share their dates, so each roll day is placed once in each month, and then looked up."""
        step = cycle.frequency.months
        first = cycle.anchor_month + step * self.running
        months = np.arange(first.min(), (first + step * (self.counts - 1)).max() + 1)
        table = days.date_in_month(months, np.arange(32)[:, None])
        places = np.arange(0, step * self.size, step)
        places += self.spread(cycle.roll_day * len(months) + first - months[0] - step * self.first)
        return table.take(places)

    @lazy
    def start(self) -> Dates:
        return self.previous(self.end, self.running_start)

    @lazy
    def reaches_maturity(self) -> Mask:
        return self.final == self.schedule.last

    @lazy
    def odd_first(self) -> Mask:
        """The bonds whose first entry does not start on a regular date."""
        if self.starts_regularly:
            return np.zeros(len(self.running), dtype=np.bool_)
        return self.running_start != self.schedule.cycle.date(self.running - 1)

    @lazy
    def odd_last(self) -> Mask:
        """The bonds whose last entry does not end on a regular date."""
        maturity, cycle = self.schedule.maturity_date, self.schedule.cycle
        if maturity is cycle.anchor and type(cycle) is Cycle:  # The regular dates are counted back from it.
            return np.zeros(len(maturity), dtype=np.bool_)
        return self.reaches_maturity & (maturity != cycle.date(self.final))

    @lazy
    def odd(self) -> tuple[Ints, Ints, Dates, Dates]:
        """The odd periods: their entries, their bonds, their starts and their ends."""
        if (self.starts_regularly or not any_of(self.odd_first)) and not any_of(self.odd_last):
            return _NONE, _NONE, _NONE, _NONE
        (firsts,), (lasts,) = self.odd_first.nonzero(), self.odd_last.nonzero()
        rows = np.concatenate((firsts, lasts))
        number = np.concatenate((self.running[firsts], self.final[lasts]))
        schedule = self.schedule.take(rows)
        return (
            np.concatenate((self.first[firsts], self.last[lasts])),
            rows,
            schedule.start(number),
            schedule.end(number),
        )


def ends_at(periods: Periods, entries: Ints) -> Dates:
    """`periods.end[entries]`, without listing the other dates."""
    if "end" in vars(periods) or type(periods) is not Periods:
        return periods.end[entries]
    return periods.schedule.take(periods.owner[entries]).end(periods.number[entries])
