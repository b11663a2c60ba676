"""A bond with a `reset_date`, seen as the floater that it becomes."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from bondwright.sdk import Dates, Discounting, Floats, Ints, Mask, YieldFormula, once
from bondwright_plugins.bond.dates.cycles import SplitCycle
from bondwright_plugins.bond.dates.periods import Periods, ends_at
from bondwright_plugins.bond.dates.schedules import Later, floating_part
from bondwright_plugins.bond.fields import structure
from bondwright_plugins.bond.terms import BondTerms

Bond = TypeVar("Bond", bound=BondTerms)


@once
def is_after_reset(bond: BondTerms) -> bool:
    """Whether this is the view that `after_reset` gives."""
    return False


def after_reset(bond: Bond, rows: Ints | None = None, **pinned: Any) -> Bond:
    """Those bonds as floaters on `reset_index`. Only their periods from `reset_date` have a meaning."""
    chosen = slice(None) if rows is None else rows
    day_count = bond.read(structure.FLOAT_DAY_COUNT)
    terms = {
        "index": bond.read(structure.RESET_INDEX),
        "spread": bond.read(structure.RESET_SPREAD)[chosen],
        "frequency": bond.read(structure.FLOAT_FREQUENCY) or bond.frequency,
        "day_count": day_count or bond.day_count,
        "accrual_day_count": day_count or bond.accrual_day_count,
        "schedule": floating_part(bond.schedule if rows is None else bond.schedule.take(rows)),
    }
    return bond.derive(rows, **terms, **is_after_reset.pinned(True), **pinned)


def float_date(bond: BondTerms) -> Dates | None:
    """The day from which each bond has the dates and the day count of a floater, if they do."""
    cycle = bond.schedule.cycle
    return cycle.anchor if isinstance(cycle, SplitCycle) else None


def has_one_leg(periods: Periods) -> bool:
    return not isinstance(periods.schedule.cycle, SplitCycle)


def on_each_leg(bond: Bond, periods: Periods, figure: Callable[[Bond, Periods, Mask | slice], Floats]) -> Floats:
    """A figure for each period, which the floating leg gives for its own. It is told which entries those are."""
    figures = figure(bond, periods, slice(None))
    if not has_one_leg(periods) and (later := Later.of(periods, np.ones_like(periods.final))):
        figures = figures.copy()
        figures[later.entries] = figure(after_reset(bond, later.rows), later.periods, later.entries)
    return figures


def accrual_years_of_leg(
    bond: Bond, start: Dates, end: Dates, years: Callable[[Bond, Dates, Dates], Floats] | None = None
) -> Floats:
    """Between two days of a period of each bond, on the day count of its leg, unless `years` has another rule."""
    count = years or (lambda leg, start, end: leg.years(leg.accrual_day_count, start, end))
    floats_from = float_date(bond)
    if floats_from is None or not (start >= floats_from).any():
        return count(bond, start, end)
    return np.where(start >= floats_from, count(after_reset(bond), start, end), count(bond, start, end))


def has_floated(bond: BondTerms) -> bool:
    """Whether the bonds are past the day from which their yield is a floater's."""
    floats_from = float_date(bond)
    if floats_from is None or not bond.ever(is_past := bond.pricing_date >= floats_from):
        return False
    bond.require(is_past, "reset_date lies between the days on which a yield is needed, and changes its meaning")
    return True


def require_timed_by_dates(bond: BondTerms, formula: YieldFormula) -> None:
    """A yield method that takes flows to be a whole period apart would misplace those of another frequency."""
    if float_date(bond) is None or not isinstance(formula, Discounting) or formula.exponents is None:
        return
    periods, exponents = bond.periods, formula.exponents
    if formula.layout is periods and bond.read(structure.FLOAT_FREQUENCY) not in (None, bond.frequency):
        last, before = periods.last, np.maximum(periods.last - 1, periods.first)
        counted = 365 * (exponents[last] - exponents[before]) / formula.frequency
        actual = ends_at(periods, last) - ends_at(periods, before)
        bond.require(
            (counted == 0) | (np.abs(counted - actual) < actual / 4 + 5),
            "yield_method {yield_method} counts equal periods, so it cannot take another float_frequency; use ISMA",
        )
