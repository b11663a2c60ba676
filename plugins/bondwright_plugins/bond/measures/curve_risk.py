"""A bond's sensitivity to its curves, added to every bond as any plugin could add measures."""

from collections.abc import Sequence

import attrs
import numpy as np

from bondwright.sdk import Curve, Floats, Ragged, Shift, Table, measure, once
from bondwright.sdk.kit import standing_in
from bondwright_plugins.bond.credit.defaults import EVERY_ISSUER, Credit, IssuerCredit
from bondwright_plugins.bond.own_code import has_own_code
from bondwright_plugins.bond.parts import coupon_rule, credit, projected
from bondwright_plugins.bond.pricer import PricerBond
from bondwright_plugins.bond.valuing.amounts import units
from bondwright_plugins.bond.valuing.curves import (
    by_default_periods,
    is_worth_its_flows,
    present_values,
    riskless_flows,
    with_defaults,
)
from bondwright_plugins.bond.valuing.fixed_flows import has_fixed_flows, values_on_moved_curves
from bondwright_plugins.bond.valuing.quotes import held_spread

KEY_TENORS = ("3M", "6M", "1Y", "2Y", "3Y", "5Y", "7Y", "10Y", "15Y", "20Y", "30Y")

_BUMP = 0.01  # One basis point, in percent.
PARALLEL = Shift((_BUMP,))
KEY_SHIFTS = (*(Shift(tuple(peak), KEY_TENORS) for peak in (_BUMP * np.eye(len(KEY_TENORS))).tolist()), PARALLEL)


@measure("amount", of=PricerBond)
def CURVE_PV01(bond: PricerBond) -> Floats:
    """The gain if the discount and projection curves fall by one basis point, with the bond's spread held."""
    return units(bond) * _parallel_gain(bond)


@measure("years", of=PricerBond)
def CURVE_DURATION(bond: PricerBond) -> Floats:
    """The percentage fall in the price for a parallel rise of one point in zero rates."""
    return _parallel_gain(bond) / bond.dirty / (_BUMP / 100)


@measure("table", of=PricerBond)
def KEY_RATE_DURATIONS(bond: PricerBond) -> Table:
    """CURVE_DURATION by tenor, from shifts that peak there and fade to the neighbours. They add up to it."""
    return key_rate_table(_gains(bond, KEY_SHIFTS), bond.dirty, units(bond))


def key_rate_table(gains: Floats, value: Floats, units: Floats) -> Table:
    """From each trade's gains under KEY_SHIFTS: over `value` as a duration, and times `units` as an amount."""
    gains, parallel = gains[:, :-1].copy(), gains[:, -1]
    # Differences of one shift at a time miss the parallel one by a third-order term; share that out.
    missed = parallel - gains.sum(axis=1)
    weights = np.abs(gains)
    gains += missed[:, None] * np.nan_to_num(weights / weights.sum(axis=1, keepdims=True))
    columns = {
        "tenor": np.tile(np.array(KEY_TENORS, dtype=object), len(value)),
        "duration": (gains / value[:, None] / (_BUMP / 100)).ravel(),
        "pv01": (gains * units[:, None]).ravel(),
    }
    return Table(Ragged(np.full(len(value), len(KEY_TENORS))), columns, key="tenor", value="duration")


@measure("amount", of=PricerBond)
def CS01(bond: PricerBond) -> Floats:
    """The gain if the issuer's credit spread falls by one basis point; without a credit curve, the bond's spread."""
    flows, spread = projected(bond), held_spread(bond)
    if risk := credit(bond):
        down, up = (_widened_value(flows, risk, spread, sign * _BUMP) for sign in (-1, 1))
    else:
        down, up = (flows.value_on_curves(spread + sign * _BUMP / 100) for sign in (-1, 1))
    return units(bond) * (down - up) / 2


def _widened_value(bond: PricerBond, risk: Credit, spread: Floats, percent: float) -> Floats:
    """A spread is the hazard rate times the loss on default."""
    if has_own_code(bond):  # A firm's code may ask for those curves itself.
        wider = {}
        for name in map(bond.same, risk.issuers):
            if loss := 100 - bond.market.credit[name].recovery:
                wider["credit", name] = bond.curve(name, "credit").shifted(percent / loss)
        return bond.derive(curve_changes=standing_in(bond, wider)).value_on_curves(spread)
    widening = Curve.flat("CS01", bond.curve().origin, percent / 100)
    if is_worth_its_flows(bond) and isinstance(risk, IssuerCredit):
        paying = by_default_periods(bond)
        flows = with_defaults(paying, riskless_flows(paying), attrs.evolve(risk, widening=widening))
        return paying.periods.sum(present_values(paying, flows, spread))
    return bond.derive(curve_changes={**bond.curve_changes, EVERY_ISSUER: widening}).value_on_curves(spread)


@once
def _parallel_gain(bond: PricerBond) -> Floats:
    return _gains(bond, [PARALLEL])[:, 0]


def _gains(bond: PricerBond, shifts: Sequence[Shift]) -> Floats:
    """For each bond and shift, half the difference between the prices with the curves shifted down and up."""
    spread = held_spread(bond)
    if not has_fixed_flows(bond):
        return np.column_stack([np.subtract(*shifted_values(bond, shift)) for shift in shifts]) / 2
    level = Curve.flat("", bond.curve().origin, 0.0)

    def changes(years: Floats) -> Floats:
        raised = np.array([shift.applied_to(level).factor_at(years) for shift in shifts])
        return np.concatenate((1 / raised, raised)).T

    down, up = np.hsplit(values_on_moved_curves(bond, spread, changes), 2)
    return (down - up) / 2


def shifted_values(bond: PricerBond, shift: Shift) -> tuple[Floats, Floats]:
    """The prices with the discount and projection curves shifted down and up, and the bond's spread held."""
    # A floater whose coupons are all fixed needs no projection curve; any other will ask for it.
    index = coupon_rule(bond).floats_on
    projection = [index.name] if index and index.name in bond.market.curves else []
    curves = {("curves", name): bond.curve(name) for name in (bond.currency, *projection)}
    flows = projected(bond)

    def value(sign: int) -> Floats:
        shifted = {key: shift.applied_to(curve, sign) for key, curve in curves.items()}
        return flows.derive(curve_changes=standing_in(bond, shifted)).value_on_curves(held_spread(bond))

    return value(-1), value(1)
