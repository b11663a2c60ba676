"""The risk to each quote of a trade on a bond, by pricing it again on rebuilt curves."""

from collections.abc import Callable, Mapping
from typing import Any

import attrs

from bondwright.sdk import Curve, Floats, Mask, Table
from bondwright.sdk.curves import Key
from bondwright_plugins.bond.credit.requoted import Requoted
from bondwright_plugins.bond.measures.quote_moves import gains_by_repricing, no_gains
from bondwright_plugins.bond.measures.quote_risk import index_curves, quoted_issuers
from bondwright_plugins.bond.parts import price_index
from bondwright_plugins.bond.products.on_bond import PricerOnBond


@attrs.frozen
class _Replacing:
    """Stands in for CURVE_SHIFT, so that the bond keeps its spread and what was agreed stays."""

    replaced: Callable[[Curve, float], Curve]
    doubt: str = ""

    def applied_to(self, curve: Curve, scale: float = 1.0) -> Curve:
        return self.replaced(curve, scale)


def quote_gains(trade: PricerOnBond) -> Table:
    read, issuers = _curves_read(trade), quoted_issuers(trade.bond)
    if not (read or issuers):
        return no_gains(trade.size)
    keys = {curve.name: key for key, curve in read.items()}
    index, doubt = price_index(trade.bond), trade.CURVE_SHIFT.doubt if trade.CURVE_SHIFT else ""

    def value(chosen: Mask, moved: Mapping[Key, Curve]) -> Floats:
        def replaced(curve: Curve, scale: float) -> Curve:
            name = curve.name.partition(".")[2]
            if curve.name in keys:
                curve = moved[keys[curve.name]]
            is_shifted = trade.is_shifted(name) and (name != index or trade.SHIFTED_CURVES)
            return trade.CURVE_SHIFT.applied_to(curve, scale) if is_shifted else curve

        repo = {key: moved[key] for key in read if key[0] == "repo_curves"}
        pinned: dict[str, Any] = {
            "curve_changes": {**trade.curve_changes, **repo},
            "CURVE_SHIFT": _Replacing(replaced, doubt),
            # A scenario reaches a price index's curve only if it names it.
            "SHIFTED_CURVES": ",".join(name for section, name in read if section == "curves") if index else None,
        }
        if issuers:
            pinned["CREDIT_SHIFT"] = Requoted(trade, issuers, moved)
        return trade.where(chosen, lambda some: some.derive(**pinned).value_of("NPV"))

    return gains_by_repricing(trade, trade.batch.setting.curves(trade.same(trade.valuation_date)), read, issuers, value)


def _curves_read(trade: PricerOnBond) -> dict[Key, Curve]:
    """Those that its NPV asks for under a scenario, those of its bond's indices, and its repo curve."""
    read: dict[Key, Curve] = {}

    def noted(curve: Curve, scale: float) -> Curve:
        section, _, name = curve.name.partition(".")
        if section == "curves":
            read[section, name] = curve
        return curve

    trade.derive(CURVE_SHIFT=_Replacing(noted), SHIFTED_CURVES=None).value_of("NPV")
    if read and trade.currency in trade.market.repo_curves:
        read["repo_curves", trade.currency] = trade.curve(section="repo_curves")
    return read | index_curves(trade.bond)
