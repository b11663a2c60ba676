"""What a yield method is, and the counts of time that most of them share."""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from bondwright.sdk import (
    Convention,
    Cycle,
    Dates,
    DayCount,
    Discounting,
    Floats,
    Ints,
    Mask,
    YieldFormula,
    kernel,
    once,
)
from bondwright.sdk.kit import any_of
from bondwright_plugins.bond.dates.cycles import SplitCycle
from bondwright_plugins.bond.dates.periods import ends_at
from bondwright_plugins.bond.terms import BondTerms


@attrs.frozen(eq=False, slots=False)
class YieldMethod(Convention):
    """`formula(bond)` returns a `Discounting`, or a `PriceFunction` for a method of any other form."""

    kind = "yield method"
    formula: Callable[[Any], YieldFormula]
    floaters: type | None = None


def yield_method(
    name: str, *aliases: str, floaters: type | None = None
) -> Callable[[Callable[[Any], YieldFormula]], YieldMethod]:
    """Make a function of the bond a yield method. Return it from the hook `bondwright_conventions`.

    `floaters` is a pricer class whose rules a floater with this method follows, whichever pricer it is given to.
    """
    return lambda formula: YieldMethod(name, formula, floaters, aliases=aliases)


def simple_where(formula: Discounting, bonds: Mask, years: Floats) -> Discounting:
    """That formula, but with all the flows of those bonds at simple interest over so many years."""
    if not any_of(bonds):
        return formula
    layout = formula.layout
    chosen = layout.spread(bonds)
    return attrs.evolve(
        formula,
        exponents=None if formula.exponents is None else np.where(chosen, 0.0, formula.exponents),
        simple=np.where(chosen, layout.spread(years), 0.0 if formula.simple is None else formula.simple),
    )


def days_to_redemption(bond: BondTerms, bonds: Mask) -> Ints:
    """For those bonds, the days to the business day on which the principal is paid."""
    paid = bond.where(bonds, lambda some: some.calendar_for(some.maturity_date).following(some.maturity_date), 0)
    return paid - bond.pricing_date


def years_to(bond: BondTerms, dates: Dates, day_count: DayCount) -> Floats:
    """From the pricing date to each date of the flat table."""
    return bond.years(day_count, bond.periods.spread(bond.pricing_date), dates, bond.periods)


def has_equal_coupons(bond: BondTerms) -> bool:
    """Whether every regular period pays the same and counts as one period in a yield."""
    return bond.day_count.equal_coupons and not (bond.CALYPSO_CONVENTIONS and bond.day_count.basis == 360)


@once
def periods_to_flows(bond: BondTerms) -> Floats:
    """Coupon periods from the pricing date to each flow: counted if coupons are equal, else by actual time."""
    if has_equal_coupons(bond):
        return counted_periods(bond, bond.day_count)
    return bond.per_year * years_to(bond, bond.periods.end, bond.day_count)


def broken_period(bond: BondTerms) -> Floats:
    """The part of `periods_to_flows` that lies before the next regular date."""
    if has_equal_coupons(bond):
        broken = 1 - elapsed(bond, bond.day_count)
    else:
        broken = bond.per_year * bond.years(bond.day_count, bond.pricing_date, bond.place.end)
    return np.where(bond.place.end > bond.maturity_date, periods_to_flows(bond)[bond.periods.last], broken)


def elapsed(bond: BondTerms, day_count: DayCount) -> Floats:
    """How much of the regular period around the pricing date has passed."""
    passed = day_count.part_of_period(bond.place.start, bond.pricing_date, bond.place.end, bond)
    overrun = passed >= 1.0
    if not any_of(overrun):
        return passed
    # From February's end, 30E/360 counts a whole period before it is over. Time to maturity must not turn negative.
    left = bond.per_year * bond.years(day_count, bond.pricing_date, bond.place.end)
    return np.where(overrun & (bond.place.end == bond.maturity_date), 1 - left, passed)


def counted_periods(bond: BondTerms, day_count: DayCount) -> Floats:
    """The SIA count: whole regular periods, with the broken ones at either end on that day count."""
    periods, passed = bond.periods, elapsed(bond, day_count)
    if isinstance(cycle := bond.cycle, SplitCycle):
        return _counted_past_a_split(bond, cycle.regular, day_count)
    counted = np.empty(periods.size)
    _count_up(periods.offsets, periods.running - bond.place.number, passed, counted)
    if any_of(periods.odd_last):
        maturity = bond.schedule.maturity_date
        end = bond.cycle.place(maturity)
        broken = day_count.part_of_period(end.start, maturity, end.end, bond)
        odd = periods.odd_last
        counted[periods.last[odd]] = (end.number - bond.place.number + broken - passed)[odd]
    return counted


@kernel(steps=lambda offsets, *rest: int(offsets[-1]), allocates=False)
def _count_up(offsets: Ints, firsts: Ints, passed: Floats, counted: Floats) -> None:
    for bond in range(len(firsts)):
        own, first, part = counted[offsets[bond] : offsets[bond + 1]], firsts[bond], passed[bond]
        for flow in range(len(own)):
            own[flow] = (first + flow) - part


def _counted_past_a_split(bond: BondTerms, regular: Cycle, day_count: DayCount) -> Floats:
    """Flows of another frequency fall within the regular periods that are counted."""
    periods, start = bond.periods, regular.place(bond.pricing_date)
    counted = (periods.number - periods.spread(start.number)).astype(np.float64)
    is_irregular = periods.number > 0
    is_irregular[periods.last] = True  # A call may cut it short.
    later = np.flatnonzero(is_irregular)
    rows, dates = periods.owner[later], ends_at(periods, later)
    end = regular.take(rows).place(dates)
    counted[later] = (end.number - start.number[rows]) + bond.per_year * bond.years(day_count, end.start, dates, rows)
    return counted - periods.spread(day_count.part_of_period(start.start, bond.pricing_date, start.end, bond))
