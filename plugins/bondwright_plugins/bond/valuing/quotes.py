"""A bond's real dirty price on the day that it is quoted for: from its quote, or from curves."""

from typing import TypeVar

import numpy as np

from bondwright.sdk import ErrorCode, Floats, Mask, TradeError, once
from bondwright.sdk.kit import all_of, any_of
from bondwright_plugins.bond.features.distress import is_in_default
from bondwright_plugins.bond.features.floating import has_time_value
from bondwright_plugins.bond.fields.money_basis import DISCOUNT_DAY_COUNT
from bondwright_plugins.bond.fields.stated import choice
from bondwright_plugins.bond.fields.structure import RESET_INDEX
from bondwright_plugins.bond.flows import BondFlows
from bondwright_plugins.bond.parts import coupon_rule, principal_rule, projected
from bondwright_plugins.bond.principal.rule import BULLET
from bondwright_plugins.bond.valuing.curves import curve_model, recovery_value, spread_at
from bondwright_plugins.bond.valuing.spread_basis import dirty_at_spread
from bondwright_plugins.bond.valuing.workouts import dirty_to_call, dirty_to_worst

Bond = TypeVar("Bond", bound=BondFlows)

YIELD_QUOTES = ("Yield", "DiscountMargin", "Spread")
_ZERO = np.array(0.0)  # numpy takes as long to convert a float as to compare a small array with it.


def quoted_dirty(bond: BondFlows) -> Floats:
    if any_of(is_carried(bond)):
        return bond.on(bond.quote_date).quoted_dirty
    if not bond.BOND_FROM_QUOTE:
        return recovery_value(bond) if is_in_default(bond) else bond.value_on_curves()
    return dirty_in_scenario(bond) if in_scenario(bond) else bond.dirty_from_quote()


def dirty_from_quote(bond: BondFlows) -> Floats:
    if bond.quote_type == "CleanPrice":
        return stated_quote(bond) + bond.accrued
    if bond.quote_type == "DirtyPrice":
        return stated_quote(bond) / bond.price_ratio
    if bond.quote_type == "Discount":
        bond.require(is_discount_paper(bond), "quote_type Discount is only for bonds that pay no coupon")
        dirty = bond.redemption * (1 - stated_quote(bond) / 100 * discount_years(bond))
        bond.require(dirty > 0, "quote {quote} as a discount rate gives no price above 0")
        return dirty
    if bond.quote_type in ("ZSpread", "OAS"):
        return dirty_at_spread(bond, stated_quote(bond))
    to_a_call = {"YieldToWorst": dirty_to_worst, "YieldToCall": dirty_to_call}.get(bond.quote_type)
    yields, name = quoted_yield(bond), "quote, as a yield of"
    return to_a_call(bond, yields, name) if to_a_call else bond.dirty_at(yields, name)


def at_price(bond: Bond, dirty: Floats) -> Bond:
    """This bond with another price on its quote date."""
    return bond.derive(quoted_dirty=dirty, **quote_stands.pinned(np.zeros(bond.size, dtype=np.bool_)))


@once
def is_carried(bond: BondFlows) -> Mask:
    return bond.pricing_date != bond.quote_date


@once
def in_scenario(bond: BondFlows) -> bool:
    """Whether a scenario moves the curves or the model under this bond."""
    if is_in_default(bond):
        return False
    index = bond.index or choice(bond, RESET_INDEX)
    moved = bond.is_shifted(bond.currency) or (bool(index) and bond.is_shifted(index))
    if bond.VOLATILITY_SHIFT and not moved:
        moved = bond.same(has_time_value(bond))
    return moved or (bool(bond.CREDIT_SHIFT) and bond.same(bond.given("issuer"))) or curve_model(bond).is_shifted(bond)


@once
def dirty_in_scenario(bond: BondFlows) -> Floats:
    """A quoted bond keeps its spread to the curves."""
    unshifted = bond.outside_scenario()
    return projected(bond).value_on_curves(spread_at(projected(unshifted), unshifted.quoted_dirty))


@once
def held_spread(bond: BondFlows) -> Floats:
    """The spread over the curves that risk measures keep while they move them."""
    return spread_at(projected(bond), bond.dirty) if bond.BOND_FROM_QUOTE else np.zeros(bond.size)


@once
def quote_stands(bond: BondFlows) -> Mask:
    """Where the quote is the very figure for the pricing date, to be neither solved for nor rounded."""
    stands = ~is_carried(bond)
    return stands if bond.BOND_FROM_QUOTE and not in_scenario(bond) else np.zeros_like(stands)


def quote_or(bond: BondFlows, quote_type: str, computed: Floats) -> Floats:
    """The quote itself where it is of that type and stands; elsewhere the computed figure."""
    return np.where(quote_stands(bond), bond.quote, computed) if bond.quote_type == quote_type else computed


@once
def stated_quote(bond: BondFlows) -> Floats:
    if all_of(bond.quote > _ZERO):
        return bond.quote
    bond.require(
        ~np.isnan(bond.quote),
        "quote is missing: give it, add the bond to the market's [quotes], or price from curves (--env curve)",
        ErrorCode.MISSING_MARKET_DATA,
    )
    if bond.quote_type in ("CleanPrice", "DirtyPrice"):
        bond.require(bond.quote > 0, "quote {quote} is not a price above 0; check quote_type {quote_type}")
    return bond.quote


@once
def quoted_yield(bond: BondFlows) -> Floats:
    base: Floats | float = 0.0
    if bond.quote_type == "DiscountMargin":
        if (index := coupon_rule(bond).floats_on) is None:
            raise TradeError("quote_type DiscountMargin is only for floaters")
        base = index.held()
    elif bond.quote_type == "Spread":
        bond.require(bond.given("benchmark"), "quote_type Spread needs a benchmark")
        base = bond.price_securities(bond.benchmark, "YIELD", "benchmark")
    return (stated_quote(bond) + base) / 100


def is_discount_paper(bond: BondFlows) -> Mask:
    rate = coupon_rule(bond).level
    if rate is None or bond.is_perpetual or principal_rule(bond) is not BULLET or is_in_default(bond):
        return np.zeros(bond.size, dtype=np.bool_)
    return rate == 0


def discount_years(bond: BondFlows) -> Floats:
    return bond.years(bond.read(DISCOUNT_DAY_COUNT), bond.pricing_date, bond.maturity_date)
