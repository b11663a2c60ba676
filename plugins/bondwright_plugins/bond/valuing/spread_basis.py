"""The curve that Z_SPREAD and OAS are over, and how they compound."""

from typing import TypeVar

import numpy as np

from bondwright.sdk import Floats, Frequency, Parsed, Text, once, parameter, parse_frequency
from bondwright.sdk.kit import standing_in
from bondwright_plugins.bond.flows import BondFlows
from bondwright_plugins.bond.parts import coupon_rule, projected
from bondwright_plugins.bond.valuing.curves import riskless_value, spread_periods_a_year

Bond = TypeVar("Bond", bound=BondFlows)

_CONTINUOUS = Frequency("Continuous")


def _parse_compounding(value: object) -> Frequency:
    if str(value).strip().lower() == "continuous":
        return _CONTINUOUS
    try:
        if not (frequency := parse_frequency(value)).is_zero_coupon:
            return frequency
    except ValueError:
        pass
    raise ValueError("is neither Continuous nor a frequency such as PA, SA, QTR or MTH")


SPREAD_CURVE = parameter(Text(), "The curve that Z_SPREAD and OAS are over; the currency's if empty.")
SPREAD_COMPOUNDING = parameter(
    Parsed(_parse_compounding, "compounding"),
    "How Z_SPREAD and OAS compound: Continuous, or a frequency.",
    "Continuous",
)
SWAP_CURVE = parameter(Text(), "The curve whose swap rates I_SPREAD is over.")


@once
def has_usual_basis(bond: BondFlows) -> bool:
    """Whether spreads are continuous and over the discount curve, as is the one that risk measures hold."""
    return bond.read(SPREAD_CURVE) in (None, bond.currency) and bond.read(SPREAD_COMPOUNDING) == _CONTINUOUS


def on_spread_basis(bond: Bond) -> Bond:
    """The bond with its coupons projected, such that `value_on_curves` takes a spread as the parameters define it."""
    flows = projected(bond)
    if has_usual_basis(bond):
        return flows
    compounding, rule = bond.read(SPREAD_COMPOUNDING), coupon_rule(flows)
    pinned = spread_periods_a_year.pinned(None if compounding == _CONTINUOUS else compounding.per_year)
    if rule.floats_on and rule.floats_on.name == bond.currency:
        pinned |= coupon_rule.pinned(rule)  # It goes on projecting from the curve that is replaced below.
    over = {("curves", bond.currency): bond.curve(bond.read(SPREAD_CURVE))}
    return flows.derive(curve_changes=standing_in(bond, over), **pinned)


def dirty_at_spread(bond: BondFlows, percent: Floats) -> Floats:
    """A ZSpread or OAS quote stands for a price on the market's curves, and not on those of a risk measure."""
    flows = on_spread_basis(bond.derive(curve_changes={}) if bond.curve_changes else bond)
    spread = percent / 100
    dirty = riskless_value(flows, spread) if bond.quote_type == "ZSpread" else flows.value_on_curves(spread)
    bond.require(
        np.isfinite(dirty) & (dirty > 0), "quote {quote} as a {quote_type}, in percent, gives no price above 0"
    )
    return dirty
