"""What a bond yields if it is repaid early, and the date on which that is least. That needs no model."""

from typing import Any, NamedTuple, TypeVar

import numpy as np

from bondwright.sdk import NO_DATE, Dates, ErrorCode, Floats, Mask, NoFigure, TradeError, once
from bondwright_plugins.bond.dates.by_bond import first_dates
from bondwright_plugins.bond.features.distress import require_performing
from bondwright_plugins.bond.features.key_dates import last_day
from bondwright_plugins.bond.features.rights import Redemptions, names_rights
from bondwright_plugins.bond.flows import BondFlows
from bondwright_plugins.bond.parts import cut_short, principal_rule, rights
from bondwright_plugins.bond.principal.rule import BULLET

Bond = TypeVar("Bond", bound=BondFlows)

# Yields that differ by less are the same, and the earliest of their dates is the workout date.
_SAME_YIELD = 1e-12


class Workout(NamedTuple):
    """The calls that are the worst outcome of their bonds, with their decimal yields. The others run to maturity."""

    calls: Redemptions
    yields: Floats


def repaid_on(bond: Bond, redemptions: Redemptions, **pinned: Any) -> Bond:
    """For each entry, the straight bond that matures on that date at that price."""
    rows, dates, prices = redemptions
    whole = bond.on(bond.pricing_date[rows], rows, holder_date=bond.holder_date[rows])
    if principal_rule(bond) is not BULLET:
        # The price is on the face that is left once the day's instalment is repaid, or its interest in kind added.
        left = whole.face_on(dates) / whole.face_on(dates - 1)
        prices = prices * left + 100 * (1 - left)
    # Interest that is paid with a call has no ex-dividend period of its own.
    straight = {"is_ex_dividend": bond.is_ex_dividend[rows], **names_rights.pinned(False)}
    return cut_short(whole, dates, prices).derive(**straight, **pinned)


@once
def has_known_life(bond: BondFlows) -> bool:
    """False for a note that a formula may end on any coupon date."""
    return True


def require_known_life(bond: BondFlows) -> None:
    require_performing(bond)
    if not has_known_life(bond):
        raise NoFigure("the note ends when its formula says, so it has no workout date and no average life")


def is_callable(bond: BondFlows) -> Mask:
    """Which bonds the issuer may still repay early, other than by a make-whole call."""
    return np.bincount(rights(bond).calls.rows, minlength=bond.size) > 0


def yields_to(bond: BondFlows, redemptions: Redemptions) -> Floats:
    """The yield to each entry, by the bond's own method. It is infinite where a gain comes too soon to have one."""
    rows, dates, _ = redemptions
    if not len(rows):
        return np.empty(0)
    repaid, dirty = repaid_on(bond, redemptions), bond.dirty[rows]
    yields = repaid.formula.solve(dirty)
    unsolved = ~np.isfinite(yields)
    if unsolved.any():
        loses = unsolved & ~(repaid.periods.sum(repaid.flows) >= dirty)
        failed = first_dates(bond.size, rows[loses], dates[loses])
        bond.require(
            failed == NO_DATE,
            "no yield to {date} under yield_method {yield_method} gives the dirty price {price}; check quote",
            ErrorCode.CALCULATION_FAILED,
            date=failed,
            price=bond.dirty,
        )
    return np.where(unsolved, np.inf, yields)


def percent_to(bond: BondFlows, redemptions: Redemptions) -> Floats:
    """Those yields as the market writes them."""
    return bond.rounds.apply("yield", 100 * yields_to(bond, redemptions))


def percent_to_next(bond: BondFlows, redemptions: Redemptions) -> Floats:
    """NaN for a bond that has none left."""
    percent, first = np.full(bond.size, np.nan), redemptions.first()
    percent[first.rows] = percent_to(bond, first)
    return percent


@once
def workout(bond: BondFlows) -> Workout:
    require_known_life(bond)
    calls = rights(bond).calls
    if not len(calls.rows):
        return Workout(calls, np.empty(0))
    try:
        lowest = bond.yields.copy()
    except TradeError:
        bond.same(is_callable(bond))  # A bond with no call needs no yield, so it is not failed with the others.
        raise

    from bondwright_plugins.bond.valuing.screening import Screen, without_calls_above_a_discount

    calls = without_calls_above_a_discount(bond, calls, lowest)
    yields = np.full(len(calls.rows), np.inf)

    def solve(chosen: Mask) -> None:
        entries = np.flatnonzero(chosen)
        yields[entries] = yields_to(bond, calls.take(entries))
        np.minimum.at(lowest, calls.rows[entries], yields[entries])

    if screen := Screen.of(bond, calls):
        is_open, is_likeliest = screen.likeliest(lowest)
        solve(is_likeliest)
        solve(screen.still_open(is_open & ~is_likeliest, lowest))
    else:
        solve(np.ones(len(yields), dtype=np.bool_))
    worst = calls.take(np.flatnonzero(yields <= lowest[calls.rows] + _SAME_YIELD)).first()
    return Workout(worst, lowest[worst.rows])


def workout_dates(bond: BondFlows) -> Dates:
    dates, calls = last_day(bond).copy(), workout(bond).calls
    dates[calls.rows] = calls.dates
    return dates


def dirty_to_worst(bond: BondFlows, yields: Floats, name: str) -> Floats:
    """The lowest of the prices at these yields to each workout date. `name` is what an error calls them."""
    calls = rights(bond).calls
    if not len(calls.rows):
        return bond.dirty_at(yields, name)
    # A yield far below zero, as to a call next month, may give no price to the later dates. Those are not the lowest.
    to_maturity, to_calls = bond.formula.price(yields), repaid_on(bond, calls).formula.price(yields[calls.rows])
    lowest = np.where(to_maturity > 0, to_maturity, np.inf)
    np.minimum.at(lowest, calls.rows, np.where(to_calls > 0, to_calls, np.inf))
    return bond.where(np.isinf(lowest), lambda some: some.dirty_at(yields[np.isinf(lowest)], name), lowest)


def dirty_to_call(bond: BondFlows, yields: Floats, name: str) -> Floats:
    bond.require(
        is_callable(bond),
        "quote_type YieldToCall needs a call after {pricing_date} in call_schedule or par_call_date, and none is left",
    )
    return repaid_on(bond, rights(bond).calls.first()).dirty_at(yields, name)
