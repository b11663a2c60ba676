"""Thai bonds and floaters, by the Thai Bond Market Association's formulae."""

import datetime as dt
from collections.abc import Callable

import attrs
import numpy as np

from bondwright.sdk import (
    NO_DATE,
    BondType,
    Dates,
    Discounting,
    Floats,
    Mask,
    Parsed,
    Route,
    Trades,
    days,
    once,
    parameter,
)
from bondwright.sdk.kit import MixedField, values_by_trade
from bondwright_plugins.bond import (
    BULLET,
    CouponRule,
    Floater,
    Index,
    PricerBond,
    PricerBondGeneric,
    as_received,
    equal_fractions,
    floating_index,
    moved_price,
    plain_coupon,
    principal_rule,
    yield_method,
)

THAI_CONVENTIONS = {
    "currency": "THB",
    "day_count": "ACT/365",
    "yield_method": "ThaiBMA",
    "calendar": "Bangkok",
    "settle_days": 2,
    "ex_dividend_rule": "Calendar",
    "rounding": "dirty=6 accrued=6",
}
THAI_BILLS = {"BondMMDiscount": {"yield_method": "MM_ACT365"}}
THAI = BondType("Thai", THAI_CONVENTIONS, THAI_BILLS, aliases=("Thailand", "THAIGB"))


def _parse_time(value: object) -> dt.time:
    try:
        return dt.time.fromisoformat(str(value).strip().zfill(5)).replace(tzinfo=None)
    except ValueError:
        raise ValueError("is not a time such as 11:00") from None


def _uses_thai_yield(trades: Trades) -> Mask:
    return np.array([method is thai_bma for method in trades.values("yield_method")])


_TIME = Parsed(_parse_time, "time of day")


@once
def stub_over_index(bond: PricerBond) -> Floats:
    """What a market adds to the yield until the next coupon, in percent. It stays as it is when the index moves."""
    return np.zeros(bond.size)


class ThaiFloaters(PricerBondGeneric):
    """A floater's later coupons follow the index of the trade date; at auction, that of two days before."""

    trade_time = MixedField[dt.time](
        _TIME, "The local time of the deal. Before INDEX_PUBLISH_TIME, the previous fixing counts."
    )
    INDEX_PUBLISH_TIME = parameter(_TIME, "The local time at which a Thai floater's index is published.", "11:00")

    @floating_index.override
    def _held_as_of_the_deal(self) -> Index:
        dates = self.where(is_auction(self), lambda bond: business_days_from_deal(bond, -2), _dealt_on(self))
        times = values_by_trade(self, ThaiFloaters.trade_time)
        too_early = times[0] is not None and times < self.INDEX_PUBLISH_TIME
        return attrs.evolve(floating_index.usual(self), held_date=dates - too_early)

    @plain_coupon.override
    def _held_from_the_start_at_auction(self) -> CouponRule:
        rule = plain_coupon.usual(self)
        is_held = rule.floats_on and not rule.floats_on.projection and self.same(is_auction(self))
        return Floater(floating_index(self)) if is_held else rule

    @moved_price.override
    def _with_the_index_moved_too(self) -> Callable[[Floats, float], Floats] | None:
        """A floater's index moves with its yield, and its later coupons with it."""
        if (index := plain_coupon(self).floats_on) is None:
            return None
        periods = self.periods
        rows, starts, unbounded = periods.owner, periods.start, np.full(self.size, np.nan)
        margins = attrs.evolve(index, floor=unbounded, cap=unbounded).collared(np.zeros(periods.size), rows, starts)
        level = self.coupon_rates - margins if index.projection else periods.spread(index.held())

        kept = stub_over_index.pinned(stub_over_index(self)) if self.yield_method is thai_bma else {}

        def price(yields: Floats, shift: float) -> Floats:
            rates = np.where(periods.position, index.collared(level + 100 * shift, rows, starts), self.coupon_rates)
            return self.on(self.pricing_date, coupon_rates=rates, periods=periods, **kept).formula.price(yields)

        return price


@yield_method("ThaiBMA", floaters=ThaiFloaters)
def thai_bma(bond: PricerBond) -> Discounting:
    """Regular coupons are priced as equal, unless the bond amortises; broken periods count days over 365."""
    periods, per_year = bond.periods, bond.per_year
    if principal_rule(bond) is BULLET:
        years = equal_fractions(bond, periods, bond.day_count)
    else:
        years = (periods.end - periods.start) / 365
    exponents = periods.position + periods.spread((bond.next_coupon_date - bond.pricing_date) * per_year / 365)
    last = periods.last[periods.odd_last & (periods.counts > 1)]
    if len(last):
        exponents[last] += (periods.end[last] - periods.start[last]) * per_year / 365 - 1
    return bond.discounting(exponents, amounts=as_received(bond, bond.coupon_rates * years) + bond.principal)


@once
def is_auction(bond: PricerBond) -> Mask:
    return _dealt_on(bond) <= bond.issue_date


def business_days_from_deal(bond: PricerBond, count: int) -> Dates:
    return bond.calendar_for(_dealt_on(bond)).add(_dealt_on(bond), count)


def _dealt_on(bond: PricerBond) -> Dates:
    """A settled position is valued as if it were dealt today."""
    settled = (bond.settle_date != NO_DATE) & (bond.settle_date < bond.valuation_date)
    return np.where(settled, bond.valuation_date, days.date_or(bond.trade_date, bond.valuation_date))


class PricerBondThai(ThaiFloaters):
    routes = (
        "Bond.Thai",
        "BondFRN.Thai",
        Route("BondFRN.Generic", _uses_thai_yield, "with yield_method ThaiBMA"),
    )


PRICERS = (PricerBondThai,)
CONVENTIONS = (THAI, thai_bma)
