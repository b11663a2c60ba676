"""The yield on the pricing date, the rates that restate it, and the price's sensitivity to it."""

from collections.abc import Callable

import numpy as np

from bondwright.sdk import Floats, YieldRisk, central_differences, once
from bondwright_plugins.bond.features.distress import require_performing
from bondwright_plugins.bond.flows import BondFlows
from bondwright_plugins.bond.methods.compound_yields import isma
from bondwright_plugins.bond.parts import coupon_rule, projects
from bondwright_plugins.bond.terms import require_payments_left
from bondwright_plugins.bond.valuing.quotes import (
    YIELD_QUOTES,
    at_price,
    discount_years,
    quote_or,
    quote_stands,
    quoted_yield,
)

_DOUBTFUL_YIELD = -0.05


def solved_yields(bond: BondFlows) -> Floats:
    yields = _yields(bond)
    bond.warn(
        not bond.is_underlying and yields < _DOUBTFUL_YIELD,
        "the yield is below -5%: check quote and quote_type, and that a linker's price is real and not indexed",
    )
    return yields


def _yields(bond: BondFlows) -> Floats:
    require_performing(bond)
    require_payments_left(bond)
    if not (bond.quote_type in YIELD_QUOTES and (stands := quote_stands(bond)).any()):
        return bond.yield_at(bond.dirty)
    _ = bond.dirty  # A quoted yield that gives no price is refused.
    return bond.where(~stands, lambda some: some.yield_at(some.dirty), bond.where(stands, quoted_yield))


@once
def moved_price(bond: BondFlows) -> Callable[[Floats, float], Floats] | None:
    """The price at a yield that has moved by a decimal, if the flows move with it. Risk is then by differences."""
    return None


def risk_at(bond: BondFlows, yields: Floats) -> YieldRisk:
    if price := moved_price(bond):
        return central_differences(lambda shift: price(yields + shift, shift))
    if bond.CALYPSO_CONVENTIONS:
        return central_differences(lambda shift: bond.formula.price(yields + shift))
    return bond.formula.risk(yields)


@once
def risk_price(bond: BondFlows) -> Floats:
    """What durations and convexity divide by."""
    return bond.risk.price


def macaulay_duration(bond: BondFlows) -> Floats:
    """The mean time to the flows, at the bond's ISMA yield. A simple yield gives the flows no such weights."""
    yields = bond.derive(yield_method=isma).yield_at(bond.dirty)
    price, slope, _ = isma.formula(bond).risk(yields)
    return -slope / price * (1 + yields / bond.per_year)


def discount_rate(bond: BondFlows) -> Floats:
    rate = bond.rounds.apply("discount", 100 * (1 - bond.dirty / bond.redemption) / discount_years(bond))
    return quote_or(bond, "Discount", rate)


def discount_margin(bond: BondFlows) -> Floats:
    if (index := coupon_rule(bond).floats_on) is None:
        return np.full(bond.size, np.nan)
    held = at_price(bond.derive(**projects.pinned(False)), bond.quoted_dirty) if projects(bond) else bond
    return quote_or(bond, "DiscountMargin", 100 * held.yield_at(bond.dirty) - index.held())
