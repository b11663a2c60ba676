"""PricerBondCallable: a bond that its issuer may call, or its holder put, on the dates of a schedule."""

from collections.abc import Collection, Mapping
from functools import reduce
from operator import or_
from typing import TYPE_CHECKING, Any, ClassVar

import attrs
import numpy as np

from bondwright.sdk import NO_DATE, Floats, Input, Mask, Route, Routes, Shift, Table, Trades, measure, once
from bondwright.sdk.kit import read_as
from bondwright_plugins.bond import PricerBond, PricerInMarket, amounts_table, price_index, shifted_values
from bondwright_plugins.bond.kit import (
    DISCOUNTED_FLOWS,
    RESET_DATE,
    RIGHTS_TERMS,
    CurveModel,
    RightsModel,
    curve_model,
    has,
    held_spread,
    market_pricer,
    option_adjusted_spread,
    projected,
    refused_terms,
    require_performing,
    rights,
)
from bondwright_plugins.options.lowest_workout import lowest_value
from bondwright_plugins.options.redemptions import BondWithRedemptions, as_own
from bondwright_plugins.options.volatility import USUAL_STEPS, PricerWithVolatility, VolatilityTerms

if TYPE_CHECKING:
    from bondwright_plugins.options.callable_tree import CallableTree

TREE_INPUTS = ("volatility", "volatility_type", "NUMBER_OF_TIME_STEPS", "MEAN_REVERSION", "HISTORY_DAYS")

_SHIFT = 0.001
_RIGHTS_COLUMNS = ("call_schedule", "par_call_date", "put_schedule")


def _has_schedule(trades: Trades | PricerBond) -> Mask:
    return reduce(or_, map(trades.given, RIGHTS_TERMS))


@attrs.frozen(eq=False)
class HullWhite(CurveModel):
    """Values a bond's calls and puts on a tree of the short rate."""

    def value(self, bond: PricerBond, spread: Floats | None) -> Floats:
        if not bond.same(_has_rights(bond)):
            return _straight_value(bond, spread)
        if bond.floats:
            return lowest_value(bond, _straight_value(bond, spread), spread)
        return _tree(bond).value(spread)

    def check(self, bond: PricerBond) -> None:
        bond.require(  # An option's field, which must not be ignored here.
            bond.is_underlying or bond.batch.book.shared("exercise", bond.batch.rows) != "American",
            "exercise American is not for a callable bond: for a call on any day, give call_style American",
        )
        has_lapsed, any_day = ~_has_rights(bond) & _has_schedule(bond), rights(bond).any_day
        bond.warn(  # A call on any day runs out only when its notice would pass maturity, which is no fault of the row.
            has_lapsed if any_day is None else has_lapsed & ~any_day,
            "no date of call_schedule or put_schedule is left, so the bond is priced as a straight one",
        )

    def inputs(self, bond: PricerBond) -> Collection[str]:
        return () if bond.floats else TREE_INPUTS

    def is_shifted(self, bond: PricerBond) -> bool:
        return bool(bond.VOLATILITY_SHIFT) and not bond.floats and bond.same(_has_rights(bond))

    def workings(self, bond: PricerBond) -> dict[str, Table]:
        if not _tree.is_known(bond):
            return {}
        straight = _straight_value(bond, held_spread(bond))
        return {"Hull-White tree": amounts_table({"straight bond": straight, "calls and puts": bond.dirty - straight})}


HULL_WHITE = HullWhite()
RIGHTS_MODEL = RightsModel("HullWhite", HULL_WHITE)


@measure("percent", optional=True, of=PricerBond)
def OAS(bond: PricerBond) -> Floats:
    """The spread over the curves, taken as Z_SPREAD is, at which the model of calls and puts gives the price."""
    return option_adjusted_spread(bond) if _is_modelled(bond) else np.full(bond.size, np.nan)


@measure("years", optional=True, of=PricerBond)
def EFFECTIVE_DURATION(bond: PricerBond) -> Floats:
    """The percentage fall in the price for a rise of one point in the curve, from 10 bp each way with OAS held."""
    if not _is_modelled(bond):
        return np.full(bond.size, np.nan)
    down, up = _moved(bond)
    return (down - up) / (2 * _SHIFT * bond.dirty)


@measure("years squared", optional=True, of=PricerBond)
def EFFECTIVE_CONVEXITY(bond: PricerBond) -> Floats:
    """The price's second derivative in the curve's rates over the price, from the same shifts."""
    if not _is_modelled(bond):
        return np.full(bond.size, np.nan)
    down, up = _moved(bond)
    return (down + up - 2 * bond.dirty) / (_SHIFT**2 * bond.dirty)


@measure("per 100", optional=True, of=PricerBond)
def EMBEDDED_OPTION_VALUE(bond: PricerBond) -> Floats:
    """The price less that of the straight bond at the same OAS: negative for calls, positive for puts."""
    if not _is_modelled(bond):
        return np.full(bond.size, np.nan)
    return bond.dirty - _straight_value(projected(bond), held_spread(bond))


@measure("percent", optional=True, of=PricerBond)
def SHORT_RATE_VOLATILITY(bond: PricerBond) -> Floats:
    """The volatility of the short rate that the tree uses: normal under Hull-White, else lognormal."""
    if not _is_modelled(bond) or bond.floats:
        return np.full(bond.size, np.nan)
    return 100 * bond.where(_has_rights(bond), _short_rate_volatility, np.nan)


MODEL_MEASURES = (OAS, EFFECTIVE_DURATION, EFFECTIVE_CONVEXITY, EMBEDDED_OPTION_VALUE, SHORT_RATE_VOLATILITY)


class PricerBondCallable(BondWithRedemptions, PricerInMarket, PricerWithVolatility):
    """Its yields need no model; its price from curves and its OAS are the Hull-White tree's.

    It hands its trades to the pricer of their market, with the tree as their model. So in its measures `self` is
    any PricerBond.
    """

    routes: ClassVar[Routes] = (
        Route("Bond", _has_schedule, "with a call_schedule, par_call_date or put_schedule", _RIGHTS_COLUMNS),
    )
    default_measures = (*PricerInMarket.default_measures, "YIELD_TO_WORST", "WORKOUT_DATE")

    def __new__(cls, batch: Any, pinned: Mapping[str, Any] | None = None) -> Any:
        market = market_pricer(batch)
        if cls is PricerBondCallable and not _is_extended(batch, market):
            return market(batch, {**curve_model.pinned(HULL_WHITE), **refused_terms.pinned(()), **(pinned or {})})
        return super().__new__(cls, batch, pinned)

    @curve_model.override
    def _the_tree(self) -> CurveModel:
        return HULL_WHITE

    @refused_terms.override
    def _none(self) -> tuple[Input[Any], ...]:
        return ()

    def value_on_curves(self, spread: Floats | None = None) -> Floats:
        """The tree comes before any model of the market's, which values only the straight bond."""
        return HULL_WHITE.value(self, spread)

    OAS = as_own(OAS)
    EFFECTIVE_DURATION = as_own(EFFECTIVE_DURATION)
    EFFECTIVE_CONVEXITY = as_own(EFFECTIVE_CONVEXITY)
    EMBEDDED_OPTION_VALUE = as_own(EMBEDDED_OPTION_VALUE)
    SHORT_RATE_VOLATILITY = as_own(SHORT_RATE_VOLATILITY)


def _is_modelled(bond: PricerBond) -> bool:
    """Whether the bond has this model's measures."""
    require_performing(bond)
    return curve_model(bond) is HULL_WHITE or has(bond, RESET_DATE)


def _is_extended(batch: Any, market: type[PricerBond]) -> bool:
    """Whether a firm's code counts on an instance of PricerBondCallable, as a subclass of it does."""
    added_to = {each.of for each in batch.setting.measures_of(PricerBondCallable).values() if each.of}
    has_own_model = market.value_on_curves is not PricerBond.value_on_curves
    return has_own_model or not all(issubclass(market, each) for each in added_to)


@once
def _has_rights(bond: PricerBond) -> Mask:
    return rights(bond).held_by(bond.size)


def _straight_value(bond: PricerBond, spread: Floats | None = None) -> Floats:
    """The dirty price from the curves, without the options."""
    if not isinstance(bond, PricerBondCallable):
        return DISCOUNTED_FLOWS.value(bond, spread)
    return super(PricerBondCallable, bond.derive(**curve_model.pinned(DISCOUNTED_FLOWS))).value_on_curves(spread)


@once
def _volatility(bond: PricerBond) -> PricerWithVolatility:
    first = bond.maturity_date.copy()
    rows, dates, _ = rights(bond).both
    np.minimum.at(first, rows, dates)
    terms = VolatilityTerms(first - bond.valuation_date, first, bond.maturity_date, from_history=True)
    if isinstance(bond, PricerWithVolatility):
        return bond.derive(volatility_terms=terms)
    return read_as(bond, PricerWithVolatility, volatility_terms=terms, currency=bond.currency)


@once
def _short_rate_volatility(bond: PricerBond) -> Floats:
    source = _volatility(bond)
    given, kind = source.given_volatility / 100, source.volatility_kind
    source.warn(
        bond.given("volatility") & ~bond.given("volatility_type"),
        "volatility_type is empty, so volatility {volatility} is taken as the price's, not the short rate's",
    )
    if kind == "ShortRate":
        source.warn_if_not_normal()
        return given
    # The straight bond on unshifted curves, so that neither the price nor a scenario moves the model.
    unshifted = bond.derive(curve_changes={}, CURVE_SHIFT=None, CREDIT_SHIFT=None)
    dirty = _straight_value(unshifted)
    return given * source.hull_white_scale(unshifted, dirty, unshifted.yield_at(dirty))


@once
def _tree(bond: PricerBond) -> "CallableTree":
    from bondwright_plugins.options.callable_tree import CallableTree

    require_performing(bond)
    bond.require(
        not price_index(bond),
        "the Hull-White tree takes no bond with an index; YIELD_TO_CALL and YIELD_TO_WORST need no tree",
    )
    _refuse_puts_above_calls(bond)
    held, source = rights(bond), _volatility(bond)
    steps = source.NUMBER_OF_TIME_STEPS or USUAL_STEPS
    return CallableTree(bond, held, steps, source.MEAN_REVERSION / 100, _short_rate_volatility(bond), _curve_move(bond))


@once
def _curve_move(bond: PricerBond) -> float:
    """Effective risk pins it."""
    return 0.0


@once
def _moved(bond: PricerBond) -> tuple[Floats, Floats]:
    """For fixed coupons, a parallel shift of the curve is just a change of spread."""
    if bond.floats:
        return shifted_values(bond, Shift((100 * _SHIFT,)))

    def value(shift: float) -> Floats:
        # Only a call on any day needs a tree of its own for each shift.
        moved = bond if rights(bond).any_day is None else bond.derive(**_curve_move.pinned(shift))
        return moved.value_on_curves(held_spread(bond) + shift)

    return value(-_SHIFT), value(_SHIFT)


def _refuse_puts_above_calls(bond: PricerBond) -> None:
    calls, puts = rights(bond).calls, rights(bond).puts
    _, call, put = np.intersect1d(
        calls.dates * bond.size + calls.rows, puts.dates * bond.size + puts.rows, return_indices=True
    )
    crossed = puts.take(put[puts.prices[put] > calls.prices[call]])
    dates = np.full(bond.size, NO_DATE)
    dates[crossed.rows] = crossed.dates
    bond.require(dates == NO_DATE, "on {date} the price in put_schedule is above that in call_schedule", date=dates)
