"""The schedules of perpetuals, of bonds whose dates move off holidays, and of those that turn into floaters."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import attrs
import numpy as np

from bondwright.sdk import NO_DATE, Cycle, Dates, Ints, Mask, Pricer, Reporter, Schedule, ScheduleTerms, days, limits
from bondwright_plugins.bond.dates.business_days import rolled
from bondwright_plugins.bond.dates.cycles import SplitCycle, moved_schedule
from bondwright_plugins.bond.dates.periods import Periods
from bondwright_plugins.bond.fields import structure
from bondwright_plugins.bond.fields.stated import choice, has

Roll = Callable[[Dates], Dates]

# A perpetual lists this many years of flows; the last of them then stands for all the rest.
_PERPETUAL_YEARS = 100


def perpetual_horizon(bond: Pricer, terms: ScheduleTerms) -> Dates:
    bond.require(not terms.single_period, "a bond with frequency ZC cannot have the maturity_date perpetual")
    anchor, frequency = days.date_or(terms.first_coupon_date, terms.issue_date), terms.frequency
    if has(bond, structure.RESET_DATE):
        anchor = days.date_or(terms.first_coupon_date, bond.read(structure.RESET_DATE))
    bond.require(anchor != NO_DATE, "a perpetual needs first_coupon_date for its cycle; any past coupon date will do")
    bond.require(terms.last_coupon_date == NO_DATE, "a perpetual has no last_coupon_date")
    cycle = Cycle.through(anchor, frequency, terms.end_of_month, terms.coupon_days)
    # Whole years from the anchor keep its day of the month; whole leap cycles keep a 29 February too.
    step = 4 * (1 if frequency.days else int(frequency.per_year))
    number = cycle.number(days.add_months(np.maximum(bond.valuation_date, anchor), 12 * _PERPETUAL_YEARS))
    return cycle.date(number // step * step)


def structured_schedule(bond: Any, terms: ScheduleTerms) -> Schedule:
    """That of those terms, with the bond's `date_roll` and its floating leg."""
    rule, roll = choice(bond, structure.DATE_ROLL), None
    if rule != "Unadjusted":
        roll = partial(rolled, calendar=bond.calendar_for(terms.maturity_date), rule=rule)
    if has(bond, structure.RESET_DATE) and not bond.read(structure.RESET_TENOR):
        frequency = bond.read(structure.FLOAT_FREQUENCY) or terms.frequency
        bond.require(
            not (terms.single_period or frequency.is_zero_coupon),
            "reset_date needs coupon dates, so neither frequency nor float_frequency may be ZC",
        )
        coupon_days = terms.coupon_days if frequency == terms.frequency else None
        floating = attrs.evolve(terms, frequency=frequency, coupon_days=coupon_days)
        return _fixed_then_floating(terms, floating, bond.read(structure.RESET_DATE), roll, bond)
    schedule = terms.schedule(bond.require)
    return moved_schedule(schedule, roll) if roll else schedule


def _fixed_then_floating(
    fixed: ScheduleTerms, floating: ScheduleTerms, reset: Dates, roll: Roll | None, trades: Reporter
) -> Schedule:
    """Period 0 ends on the reset date. The fixed leg counts back from there, and the floating one from maturity."""
    unstated = np.full(len(reset), NO_DATE)
    whole = attrs.evolve(floating, issue_date=unstated, first_coupon_date=unstated).schedule(trades.require)
    number = whole.cycle.number(reset)
    trades.require(
        (whole.cycle.date(number) == reset) & (fixed.issue_date < reset) & (number < whole.last),
        "reset_date {date} is not a coupon date: it must follow issue_date, and lie a whole number of {frequency} "
        "periods before maturity_date {maturity_date}",
        date=reset,
        frequency=floating.frequency,
    )
    trades.require(
        whole.last - number < limits.SCHEDULE_PERIODS,
        f"float_frequency gives more than the limit of {limits.SCHEDULE_PERIODS:,} periods a schedule",
    )
    from_reset = attrs.evolve(whole.cycle, anchor=reset, anchor_month=days.month_number(reset))
    after = Schedule(from_reset, reset, whole.maturity_date, np.ones_like(number), whole.last - number)
    after = moved_schedule(after, roll) if roll else after
    before = _until_reset(fixed, from_reset, trades)
    cycle = SplitCycle.of(before.cycle, later=after.cycle)
    return Schedule(cycle, before.issue_date, after.maturity_date, before.first, after.last)


def _until_reset(fixed: ScheduleTerms, floating: Cycle, trades: Reporter) -> Schedule:
    reset, first_coupon = floating.anchor, fixed.first_coupon_date
    cycle = attrs.evolve(floating, frequency=fixed.frequency, coupon_days=fixed.coupon_days)
    has_first = first_coupon != NO_DATE
    number = cycle.number(days.date_or(first_coupon, reset))
    trades.require(
        ~has_first | ((cycle.date(number) == first_coupon) & (fixed.issue_date < first_coupon) & (number <= 0)),
        "first_coupon_date {first_coupon_date} is not after issue_date and a whole number of {frequency} periods "
        "before reset_date {date}",
        date=reset,
    )
    is_on_cycle = [cycle.date(cycle.number(dates)) == dates for dates in (fixed.issue_date, fixed.maturity_date)]
    trades.require(
        has_first | is_on_cycle[0] | is_on_cycle[1],
        "reset_date {date} is not a coupon date: neither issue_date nor maturity_date is a whole number of {frequency} "
        "periods from it; if it is one, give first_coupon_date",
        date=reset,
    )
    issue = np.where(has_first, days.date_or(fixed.issue_date, cycle.date(number - 1)), fixed.issue_date)
    first = np.where(has_first, number, cycle.number(fixed.issue_date) + 1)
    return Schedule(cycle, issue, reset, first, np.zeros_like(first))


def floating_part(schedule: Schedule) -> Schedule:
    """The periods after the reset date, under the same numbers. Any other schedule is returned as it is."""
    cycle = schedule.cycle
    if not isinstance(cycle, SplitCycle):
        return schedule
    return attrs.evolve(schedule, cycle=cycle.later, issue_date=cycle.anchor, first=np.ones_like(schedule.first))


class Later(NamedTuple):
    """The periods from some number on: the bonds that have any, their entries, and a table of them alone."""

    rows: Ints
    entries: Mask
    periods: Periods

    @classmethod
    def of(cls, periods: Periods, first: Ints) -> "Later | None":
        rows = np.flatnonzero(periods.final >= first)
        if not len(rows):
            return None
        schedule, running = floating_part(periods.schedule.take(rows)), np.maximum(periods.running, first)[rows]
        earlier = np.clip(first - periods.running, 0, periods.counts)
        runs = np.column_stack((earlier, periods.counts - earlier))
        entries = np.tile([False, True], len(runs)).repeat(runs.ravel())
        return cls(rows, entries, Periods(schedule, running, periods.final[rows], schedule.start(running)))


def one_period_later(periods: Periods) -> Periods:
    """For each of those periods, the regular one after it, even past maturity."""
    schedule = periods.schedule
    longer = attrs.evolve(schedule, last=schedule.last + 1, maturity_date=schedule.cycle.date(schedule.last + 1))
    return Periods(longer, periods.running + 1, periods.final + 1, longer.start(periods.running + 1))
