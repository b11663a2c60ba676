"""Ruling out calls that cannot be a bond's worst, so that no flows are listed and no yields solved for them."""

from typing import NamedTuple

import numpy as np

from bondwright.sdk import Cycle, Discounting, Floats, Ints, Mask, kernel
from bondwright_plugins.bond.coupons.fixed import FixedCoupon, SteppedCoupon
from bondwright_plugins.bond.features.rights import Redemptions
from bondwright_plugins.bond.flows import BondFlows
from bondwright_plugins.bond.methods.compound_yields import isma, us_street
from bondwright_plugins.bond.own_code import has_own_code, is_of_this_plugin
from bondwright_plugins.bond.parts import coupon_rule, principal_rule
from bondwright_plugins.bond.principal.rule import BULLET
from bondwright_plugins.bond.year_fractions import odd_day_count
from bondwright_plugins.bond.yields import has_equal_coupons

_WORTH_IT = 1000
# Markets have rules of their own for a bond's last year, which a nearer call would bring into force.
_LAST_YEAR_DAYS = 400
# Far more than rounding, or than a difference of yields that counts as none.
_MARGIN = 1e-8


class Screen(NamedTuple):
    """A bond that is called on a coupon date pays the first of its own flows, and is priced by the same factors.

    `entries` are the flows on the calls' dates. A call that is not so plain has -1, and is never ruled out.
    """

    formula: Discounting
    dirty: Floats
    calls: Redemptions
    entries: Ints

    @classmethod
    def of(cls, bond: BondFlows, calls: Redemptions) -> "Screen | None":
        """None if it would save nothing, or the bond's rules may depend on when it ends."""
        if len(calls.rows) < _WORTH_IT:
            return None
        # A pass over the flows of a bond with one call costs about as much as that call's yield.
        several = np.flatnonzero(np.bincount(calls.rows)[calls.rows] > 1)
        if len(several) < _WORTH_IT or not _is_cut_plainly(bond):
            return None
        formula, periods, (rows, dates, _) = bond.formula, bond.periods, calls.take(several)
        if not isinstance(formula, Discounting) or formula.layout is not periods:
            return None
        cycle = bond.cycle.take(rows)
        number = cycle.number(dates)
        is_plain = (cycle.date(number) == dates) & (dates > bond.pricing_date[rows] + _LAST_YEAR_DAYS)
        is_plain &= (number > periods.running[rows]) & (number < periods.final[rows])
        entries = np.full(len(calls.rows), -1)
        entries[several] = np.where(is_plain, number + (periods.first - periods.running)[rows], -1)
        return cls(formula, bond.dirty, calls, entries)

    def likeliest(self, yields: Floats) -> tuple[Mask, Mask]:
        """The calls that may yield no more than this, and those of them to solve first."""
        gaps, is_open = self._gaps(yields, self.entries >= 0)
        rows, lowest = self.calls.rows, np.full(len(yields), np.inf)
        np.minimum.at(lowest, rows, np.where(np.isnan(gaps), np.inf, gaps))
        return is_open, is_open & ~(gaps > lowest[rows])

    def still_open(self, calls: Mask, yields: Floats) -> Mask:
        """Those of the calls that may yield no more than this."""
        if not calls.any():
            return calls
        return calls & self._gaps(yields, calls)[1]

    def _gaps(self, yields: Floats, wanted: Mask) -> tuple[Floats, Mask]:
        """Roughly how far each call's yield lies above the bond's, and which calls are not surely above it."""
        formula, (rows, _, repaid) = self.formula, self.calls
        own = np.full(len(yields), np.nan)  # The kernel passes over a bond that has no yield.
        own[rows[wanted]] = yields[rows[wanted]]
        factors, entries = formula.factors(own), np.where(wanted, self.entries, -1)
        prices, slopes = _cut_short(formula.amounts, factors, formula.layout.first, rows, entries, repaid)
        excess = prices / self.dirty[rows] - 1
        return excess / slopes, ~(excess > _MARGIN)


def without_calls_above_a_discount(bond: BondFlows, calls: Redemptions, yields: Floats) -> Redemptions:
    """A bond that yields more than its coupon is below par on every later day, so a call at par or more is a gain."""
    if len(calls.rows) < _WORTH_IT or not _is_cut_plainly(bond) or (coupon := coupon_rule(bond).level) is None:
        return calls
    cycle, (rows, dates, prices) = bond.cycle, calls
    if type(cycle) is not Cycle or not cycle.frequency.months or odd_day_count(bond) is not bond.day_count:
        return calls
    # The margins cover 30/360 periods that overrun, and keep the gain far above a difference that counts as none.
    is_below_par = (coupon >= 0) & (0.95 * yields > coupon / 100 + 0.0005) & (yields < 0.2) & (bond.redemption >= 100)
    is_below_par &= ~bond.periods.odd_last & (bond.maturity_date < bond.pricing_date + 50 * 365)
    first = np.maximum(bond.pricing_date + _LAST_YEAR_DAYS, bond.next_coupon_date)
    is_plain = (dates > first[rows]) & (dates <= bond.maturity_date[rows] - 20) & (prices >= bond.redemption[rows])
    return calls.where(~(is_plain & is_below_par[rows]))


def _is_cut_plainly(bond: BondFlows) -> bool:
    return (
        bond.yield_method in (isma, us_street)
        and has_equal_coupons(bond)
        and type(coupon_rule(bond)) in (FixedCoupon, SteppedCoupon)
        and principal_rule(bond) is BULLET
        and not any(_is_a_markets(bond, seam) for seam in ("formula", "flows", "rates", "coupon_amounts"))
        and not has_own_code(bond)
    )


def _is_a_markets(bond: BondFlows, seam: str) -> bool:
    return not is_of_this_plugin(next(base for base in type(bond).__mro__ if seam in vars(base)))


@kernel(steps=lambda amounts, *rest: len(amounts))
def _cut_short(amounts: Floats, factors: Floats, first: Ints, rows: Ints, entries: Ints, repaid: Floats) -> Floats:
    """Rows of each call's price, and of its flows' values weighted by their places. Both are NaN without an entry."""
    found = np.full((2, len(rows)), np.nan)
    bond, flow, price, weighted = -1, 0, 0.0, 0.0
    for call in range(len(rows)):
        if rows[call] != bond:
            bond, flow, price, weighted = rows[call], first[rows[call]], 0.0, 0.0
        if entries[call] < 0:
            continue
        while flow <= entries[call]:
            price += amounts[flow] * factors[flow]
            weighted += amounts[flow] * factors[flow] * (flow - first[bond] + 1)
            flow += 1
        last = repaid[call] * factors[entries[call]]
        found[0, call], found[1, call] = price + last, weighted + last * (flow - first[bond])
    return found
