"""What a floater's fields say of how its index is read."""

from functools import partial

import numpy as np

from bondwright.sdk import DayCount, Floats, Input, Mask, Objects, Pricer, TradeError, once
from bondwright.sdk.kit import flat_timetables, trades_with
from bondwright_plugins.bond.coupons.daily import DAILY
from bondwright_plugins.bond.coupons.index import Index
from bondwright_plugins.bond.coupons.rule import CouponRule
from bondwright_plugins.bond.coupons.steps import Steps
from bondwright_plugins.bond.coupons.time_value import Caplets
from bondwright_plugins.bond.dates.business_days import CALENDARS_OF_OVERNIGHT_RATES
from bondwright_plugins.bond.fields import structure
from bondwright_plugins.bond.fields.stated import choice, has
from bondwright_plugins.bond.terms import BondTerms, fixing_calendar_for


@once
def accrues_on_calendar_days(bond: BondTerms) -> bool:
    """Whether `reset_frequency` DLY accrues index and spread on every calendar day, and is no overnight method."""
    return bond.CALYPSO_CONVENTIONS


def overnight_method(bond: BondTerms) -> str | None:
    if method := choice(bond, structure.OVERNIGHT_METHOD):
        return method
    return "Compounded" if bond.reset_frequency == DAILY and not accrues_on_calendar_days(bond) else None


def is_overnight_rate(bond: BondTerms) -> bool:
    is_daily = bond.reset_frequency == DAILY or bool(choice(bond, structure.OVERNIGHT_METHOD))
    return is_daily or (bond.index or "").upper() in CALENDARS_OF_OVERNIGHT_RATES


def index_day_count(bond: BondTerms) -> DayCount:
    return choice(bond, structure.INDEX_DAY_COUNT) or bond.day_count


def steps_of(bond: BondTerms, declared: Input[Objects], before: Floats) -> Steps | None:
    return Steps.listed(flat_timetables(bond, declared), before, bond.schedule) if has(bond, declared) else None


def has_time_value(bond: Pricer) -> Mask:
    """The bonds whose cap or floor is valued as an option."""
    return (bond.given("cap") | bond.given("floor")) & bond.read(structure.CAP_FLOOR_TIME_VALUE)


def caplets(bond: BondTerms) -> Caplets | None:
    if not bond.read(structure.CAP_FLOOR_TIME_VALUE):
        return None
    quotes = bond.market.volatilities.get(bond.currency)
    return Caplets(bond, bond.currency, quotes, bond.VOLATILITY_SHIFT, bond.valuation_date)


def overnight_floater(bond: BondTerms, index: Index) -> CouponRule:
    from bondwright_plugins.bond.coupons.observation import Observation
    from bondwright_plugins.bond.coupons.overnight import OvernightFloater

    day_count = index_day_count(bond)
    if day_count.basis not in (360, 365):
        raise TradeError(f"an overnight rate is not compounded on day count {day_count}; give its index_day_count")
    lookback, shifts = bond.read(structure.LOOKBACK_DAYS), trades_with(bond, structure.OBSERVATION_SHIFT, True)
    return OvernightFloater(
        index,
        observation=Observation(
            calendar=partial(fixing_calendar_for, bond),
            lookback=np.where(shifts, 0, lookback),
            shift=np.where(shifts, lookback, 0),
            lockout=bond.read(structure.LOCKOUT_DAYS),
            final_lockout=bond.read(structure.FINAL_LOCKOUT_DAYS),
        ),
        basis=day_count.basis,
        compounds=overnight_method(bond) == "Compounded",
        compounds_spread=bond.read(structure.COMPOUND_SPREAD),
        daily_floor=bond.read(structure.DAILY_FLOOR),
        decimals=bond.read(structure.RATE_DECIMALS),
        pricing_date=bond.pricing_date,
    )
