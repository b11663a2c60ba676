"""The part of a year's coupon that each period pays."""

import numpy as np

from bondwright.sdk import DayCount, Floats, once
from bondwright_plugins.bond.dates.periods import Periods
from bondwright_plugins.bond.features.legs import has_one_leg, on_each_leg
from bondwright_plugins.bond.terms import BondTerms
from bondwright_plugins.bond.yields import has_equal_coupons


def fractions(bond: BondTerms, periods: Periods) -> Floats:
    """The part of a year's coupon that each period pays."""
    return on_each_leg(bond, periods, lambda leg, own, _: _fractions(leg, own))


def at_rates(bond: BondTerms, periods: Periods, rates: Floats) -> Floats:
    """Those annual rates times the fractions, which need no table of their own where coupons are equal."""
    if has_one_leg(periods):
        return _fractions(bond, periods, rates)
    return on_each_leg(bond, periods, lambda leg, own, entries: _fractions(leg, own, rates[entries]))


def equal_fractions(bond: BondTerms, periods: Periods, day_count: DayCount | None = None) -> Floats:
    """One over the frequency, but for odd periods: those go by that day count, or by the market's."""
    return on_each_leg(bond, periods, lambda leg, own, _: _equal_fractions(leg, own, day_count))


@once
def odd_day_count(bond: BondTerms) -> DayCount:
    """That of an odd period's coupon, where regular coupons are equal."""
    return bond.day_count


def _fractions(bond: BondTerms, periods: Periods, of: Floats | None = None) -> Floats:
    if has_equal_coupons(bond):
        return _equal_fractions(bond, periods, None, of)
    years = bond.years(bond.day_count, periods.start, periods.end, periods)
    return years if of is None else of * years


def _equal_fractions(bond: BondTerms, periods: Periods, day_count: DayCount | None, of: Floats | None = None) -> Floats:
    shares = np.full(periods.size, 1 / bond.per_year) if of is None else of * (1 / bond.per_year)
    entries, rows, start, end = periods.odd
    if len(entries):
        years = bond.years(day_count or odd_day_count(bond), start, end, rows)
        shares[entries] = years if of is None else of[entries] * years
    return shares
