"""The risk to each quote from which a trade's curves are built."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from bondwright.sdk import Curve, Floats, Mask, Objects, Ragged, Table, measure
from bondwright.sdk.curves import CurveSet, Key, QuoteOf, curves_of
from bondwright.sdk.kit import standing_in
from bondwright_plugins.bond.credit.requoted import Requoted
from bondwright_plugins.bond.measures.curve_inputs import with_exact_ratios
from bondwright_plugins.bond.measures.quote_moves import gains_by_repricing, gains_table, labels_of
from bondwright_plugins.bond.own_code import has_own_code
from bondwright_plugins.bond.parts import coupon_rule, credit, credit_of, indexation, price_index, projected
from bondwright_plugins.bond.pricer import PricerBond
from bondwright_plugins.bond.valuing.amounts import units
from bondwright_plugins.bond.valuing.fixed_flows import has_fixed_flows, values_on_moved_curves
from bondwright_plugins.bond.valuing.quotes import held_spread


@measure("table", of=PricerBond)
def QUOTE_PV01(bond: PricerBond) -> Table:
    """The gain if one quote behind the curves falls by one basis point, with the curves rebuilt and the spread held."""
    spread, flows, discount = held_spread(bond), projected(bond), bond.curve()
    read, issuers = {("curves", bond.currency): discount, **index_curves(bond)}, quoted_issuers(bond)
    if has_own_code(bond):  # It may replace a credit curve, or look for a moved one in `curve_changes`.
        read |= {("credit", name): bond.curve(name, "credit") for name in map(bond.same, issuers) if name}
        issuers = []
    # A pricer may have put another of the market's curves in the place of one, or a curve of its own.
    sources = {key: source for key, curve in read.items() if (source := _source_of(bond, curve))}
    curves = curves_of(bond, discount)

    def changes(moved: Mapping[Key, Curve]) -> Mapping[Key, Curve]:
        final, to_be_altered = {}, {}
        for key, source in sources.items():
            curve = attrs.evolve(moved[source], shifts=read[key].shifts)  # The scenario is in a curve's shifts.
            if read[key].log_factors is curves.built(source).curve.log_factors:
                final[key] = curve
            else:  # A firm's `curve` does more than shift it, and must do so again.
                to_be_altered[source] = curve
        return {**standing_in(bond, final), **to_be_altered}

    def value(chosen: Mask, moved: Mapping[Key, Curve]) -> Floats:
        pinned: dict[str, Any] = {"curve_changes": changes(moved)}
        if issuers:
            pinned["CREDIT_SHIFT"] = Requoted(bond, issuers, moved)

        def repriced(some: PricerBond) -> Floats:
            some = with_exact_ratios(some.derive(**pinned))
            return units(some) * some.value_on_curves(spread[chosen])

        return flows.where(chosen, repriced)

    quotes = curves.quotes_behind(sources.values())
    if quotes and len(sources) == 1 and not price_index(bond) and _only_discounts(bond, issuers):
        return _gains_of_fixed_flows(bond, spread, curves, quotes)
    return gains_by_repricing(bond, curves, sources.values(), issuers, value)


def index_curves(bond: PricerBond) -> dict[Key, Curve]:
    """Those of the market that project the bond's coupons and its price index."""
    read: dict[Key, Curve] = {}
    index, inflation = coupon_rule(bond).floats_on, indexation(bond).inflation
    if index and index.name in bond.market.curves:
        read["curves", str(index.name)] = bond.curve(index.name)
    if inflation and price_index(bond) in bond.market.curves:
        read["curves", str(price_index(bond))] = inflation()
    return read


def quoted_issuers(bond: PricerBond) -> list[Objects]:
    """The names whose default bears on each bond. One is left empty if its curve is not built from quotes."""
    risk = credit(bond)
    return [_if_quoted(bond, names) for names in risk.issuers] if risk else []


def _if_quoted(bond: PricerBond, names: Objects) -> Objects:
    """Their quotes are listed even if no value needs the curves, so each bond gets its curve's errors and warnings."""
    known = bond.market.credit
    is_quoted = np.array([known[name].flat is None and not known[name].survival for name in names])

    def read(some: PricerBond) -> Floats:
        risk = credit_of(some, names[is_quoted])
        assert risk
        return risk.survival(some.valuation_date)

    bond.where(is_quoted, read)
    return np.where(is_quoted, names, "")


def _source_of(bond: PricerBond, curve: Curve) -> Key | None:
    section, _, name = curve.name.partition(".")
    return (section, name) if section in ("curves", "credit") and name in getattr(bond.market, section) else None


def _only_discounts(bond: PricerBond, issuers: Sequence[Objects]) -> bool:
    """Whether a quote moves nothing but the discount factors."""
    return has_fixed_flows(bond) and not (issuers and bond.same(np.any(np.array(issuers) != "", axis=0)))


def _gains_of_fixed_flows(bond: PricerBond, spread: Floats, curves: CurveSet, quotes: Sequence[QuoteOf]) -> Table:
    key = ("curves", bond.currency)

    def changes(years: Floats) -> Floats:
        moved = [curves.moved(key, quote, sign).factor_at(years) for sign in (-1, 1) for quote in quotes]
        return np.column_stack(moved) / curves.built(key).curve.factor_at(years)[:, None]

    down, up = np.hsplit(values_on_moved_curves(bond, spread, changes), 2)
    gains = units(bond)[:, None] * ((down - up) / 2)
    return gains_table(Ragged(np.full(bond.size, len(quotes))), np.tile(labels_of(quotes), bond.size), gains.ravel())
