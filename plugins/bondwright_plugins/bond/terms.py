"""A bond's terms, and its dates as a buyer finds them."""

from typing import Any, Self

import attrs
import numpy as np

from bondwright.sdk import (
    PERPETUAL,
    Calendar,
    Choice,
    Count,
    Cycle,
    Date,
    Dates,
    DayCount,
    ErrorCode,
    Flag,
    Floats,
    Frequency,
    Ints,
    Mask,
    Named,
    Number,
    Parsed,
    Place,
    Pricer,
    Ragged,
    RowText,
    Schedule,
    ScheduleTerms,
    Text,
    Timetable,
    field,
    lazy,
    once,
    parameter,
    parse_coupon_days,
    parse_frequency,
    row_parameter,
)
from bondwright.sdk.kit import MixedField, OwnCouponDays, all_of, any_of, seam, values_by_trade
from bondwright_plugins.bond.coupons.daily import parse_reset
from bondwright_plugins.bond.dates.business_days import calendar_of_index, known_calendar, rolled
from bondwright_plugins.bond.dates.periods import Periods
from bondwright_plugins.bond.dates.schedules import perpetual_horizon, structured_schedule
from bondwright_plugins.bond.fields import structure
from bondwright_plugins.bond.fields.stated import choice, mentioned

_SEMIANNUAL = parse_frequency("SA")


class BondTerms(Pricer):
    """All that the parts are built from. Figures are for `pricing_date`, which `on` moves."""

    issue_date = field(Date(), "The day interest starts. If empty, the current period is taken as regular.")
    first_coupon_date = field(Date(), "The end of an odd first period. A perpetual counts its coupon dates from it.")
    last_coupon_date = field(Date(), "The coupon before maturity, if the last period is odd.")
    maturity_date = field(Date(perpetual=True), "The day of redemption, or the word perpetual.", required=True)
    frequency = field(Parsed(parse_frequency, "PA, SA, QTR, MTH, ZC or days, as 182D"), "Coupon frequency.", "SA")
    day_count = field(Named(DayCount), "The day count of coupons.", "ACTB/ACTB")
    end_of_month = field(Flag(), "Whether a bond that matures at a month's end pays at months' ends.", False)
    coupon_days = MixedField[Any](
        Parsed(parse_coupon_days, "MM-DD,..."),
        "The month and day of each coupon, if they do not follow from maturity_date.",
    )
    calendar = field(Named(Calendar), "The calendar of business days.", "Weekends")
    redemption = field(Number(price=True, above=0), "The final repayment, per 100 of face.", 100)
    settle_days = field(Count(maximum=365), "Business days from the valuation date to spot.", 0)
    payment_lag = field(
        Count(maximum=365),
        "Business days from a period's end to its payment. With 0, a payment on a holiday moves forward.",
    )
    ex_dividend_days = field(Count(maximum=365), "Days before a coupon from which a buyer does not get it.", 0)
    ex_dividend_rule = field(Choice("Business", "Calendar"), "How ex_dividend_days are counted.", "Business")

    coupon = field(Number(rate=True), "The annual rate of a fixed coupon.")
    index = field(Text(), "A floater's index or, beside a coupon, the price index of an inflation-linked bond.")
    spread = field(Number(rate=True), "A floater's margin over its index.", 0)
    current_coupon = field(
        Number(rate=True), "The all-in rate of the running period. If empty, it comes from a fixing."
    )
    reset_frequency = field(
        Parsed(parse_reset, "DLY, or the coupon frequency"),
        "How often a floater's rate resets. DLY compounds an overnight index.",
    )
    cap = field(Number(rate=True), "The highest all-in rate of a floater.")
    floor = field(Number(rate=True), "The lowest all-in rate of a floater.")
    accrual_day_count = field(
        Named(DayCount), "The day count of accrued interest; day_count if empty.", lambda bond: bond.day_count
    )

    coupon_schedule = structure.COUPON_SCHEDULE
    spread_schedule = structure.SPREAD_SCHEDULE
    coupon_compounding = structure.COUPON_COMPOUNDING
    pik_rate = structure.PIK_RATE
    pik_end_date = structure.PIK_END_DATE
    reset_date = structure.RESET_DATE
    reset_index = structure.RESET_INDEX
    reset_spread = structure.RESET_SPREAD
    reset_tenor = structure.RESET_TENOR
    float_frequency = structure.FLOAT_FREQUENCY
    float_day_count = structure.FLOAT_DAY_COUNT
    date_roll = structure.DATE_ROLL
    payment_roll = structure.PAYMENT_ROLL
    fixing = structure.FIXING
    fixing_days = structure.FIXING_DAYS
    fixing_roll = structure.FIXING_ROLL
    fixing_calendar = structure.FIXING_CALENDAR
    index_day_count = structure.INDEX_DAY_COUNT
    overnight_method = structure.OVERNIGHT_METHOD
    lookback_days = structure.LOOKBACK_DAYS
    observation_shift = structure.OBSERVATION_SHIFT
    lockout_days = structure.LOCKOUT_DAYS
    final_lockout_days = structure.FINAL_LOCKOUT_DAYS
    compound_spread = structure.COMPOUND_SPREAD
    daily_floor = structure.DAILY_FLOOR
    rate_decimals = structure.RATE_DECIMALS
    inflation_linked = structure.INFLATION_LINKED

    principal_schedule = field(Timetable(), "Instalments, in percent of the original face.", essential=True)
    index_ratio = field(Number(above=0), "Indexed face over original face. If empty, it comes from the index.")
    base_index = field(Number(above=0), "The reference index at issue. If empty, it comes from issue_date.")
    index_lag = field(Count(maximum=24), "Months by which the reference index lags the published one.", 3)
    index_day = field(
        Count(minimum=1, maximum=28), "The day of the month on which the reference index equals a published level.", 1
    )
    index_decimals = field(Count(maximum=12), "Decimals of the reference index and the ratio; unrounded if empty.")
    ratio_from_fixings = field(Flag(), "Whether the ratio can come from monthly fixings, or must be given.", True)
    deflation_floor = field(Flag(), "Whether an indexed bond repays at least its original face.", False)
    indexed_prices = field(Flag(), "Whether DIRTY_PRICE and ACCRUAL include the index ratio.", False)

    issuer = field(RowText(), "The name of the credit curve, if the market has one.")

    BOND_FROM_QUOTE = parameter(Flag(), "Price a bond from its quote; otherwise from curves.", True)
    CALYPSO_CONVENTIONS = parameter(Flag(), "Follow the Calypso guide where it differs from the market.", False)
    REPO_RATE = row_parameter(
        Number(rate=True),
        "The rate at which a price is carried to a later date, in place of the discount and repo curves.",
    )
    CHECK_FUNDING_RATES = parameter(Flag(), "Refuse a forward settlement that has no rate to carry it on.", False)
    CAP_FLOOR_TIME_VALUE = structure.CAP_FLOOR_TIME_VALUE
    MONEY_MARKET_LAST_YEAR = structure.MONEY_MARKET_LAST_YEAR

    horizon_date: Dates | None = None
    """If pinned, periods are listed only up to the one that holds this date."""

    @lazy
    def is_perpetual(self) -> bool:
        return self.same(self.maturity_date == PERPETUAL)

    @lazy
    def is_zero_coupon(self) -> bool:
        return self.frequency.is_zero_coupon

    @lazy
    def per_year(self) -> float:
        """Coupons a year; for a bond with a single payment, as many as are usual in its market."""
        return _cycle_frequency(self).per_year

    @lazy
    def schedule(self) -> Schedule:
        terms = ScheduleTerms(
            issue_date=self.issue_date,
            first_coupon_date=self.first_coupon_date,
            last_coupon_date=self.last_coupon_date,
            maturity_date=self.maturity_date,
            frequency=_cycle_frequency(self),
            end_of_month=self.end_of_month,
            coupon_days=_coupon_days(self),
            single_period=self.is_zero_coupon,
        )
        if self.is_perpetual:
            terms = attrs.evolve(terms, maturity_date=perpetual_horizon(self, terms))
        return structured_schedule(self, terms) if structure.is_structured(self) else terms.schedule(self.require)

    @property
    def cycle(self) -> Cycle:
        return self.schedule.cycle

    def calendar_for(self, dates: Dates, rows: Ints | None = None) -> Calendar:
        """The bond's calendar, with a warning if it does not know those dates. `rows` are the dates' bonds."""
        return known_calendar(self, self.calendar, dates, rows)

    def years(self, day_count: DayCount, start: Dates, end: Dates, rows: Ints | Ragged | None = None) -> Floats:
        """Year fractions between a pair of dates for each bond, for each of `rows`, or in a flat table."""
        return day_count.years(start, end, self if rows is None else _SomeBonds(self, rows))

    @seam
    def on(self, dates: Dates, rows: Ints | None = None, **pinned: Any) -> Self:
        """This bond, or those rows of it, for settlement on other dates. Its quote stays for the day that it was."""
        chosen = slice(None) if rows is None else rows
        kept = {"quote_date": self.quote_date[chosen], **first_pricing_date.pinned(first_pricing_date(self)[chosen])}
        view = self.derive(rows, pricing_date=dates, **{"holder_date": dates, **kept, **pinned})
        view.__dict__.setdefault("schedule", self.schedule if rows is None else self.schedule.take(rows))
        if "quoted_dirty" in self.__dict__ and not pinned:
            view.__dict__["quoted_dirty"] = self.__dict__["quoted_dirty"][chosen]
        return view

    @seam
    @lazy
    def pricing_date(self) -> Dates:
        """The settlement that prices are for: `settle_date`, or spot if that is empty or past."""
        # Spot is found for those bonds alone, so that the others do not depend on the calendar.
        is_past = self.settle_date < self.valuation_date
        return self.where(is_past, spot_date, self.settle_date) if any_of(is_past) else self.settle_date

    @lazy
    def quote_date(self) -> Dates:
        """Spot, if the bond settles later and its price can be carried; otherwise the pricing date."""
        pricing_date = self.pricing_date
        ahead = pricing_date > self.valuation_date
        if self.is_underlying or not self.BOND_FROM_QUOTE or not any_of(ahead):
            return pricing_date
        can_carry = ~np.isnan(self.REPO_RATE) | (self.currency in self.market.curves)
        later = (can_carry | self.CHECK_FUNDING_RATES) & ahead
        if not any_of(later):
            return pricing_date
        spot = self.where(later, spot_date, pricing_date)
        self.require(
            can_carry | (pricing_date <= spot),
            "CHECK_FUNDING_RATES: settle_date {settle_date} is after spot; set REPO_RATE or add [curves.{currency}]",
            ErrorCode.MISSING_MARKET_DATA,
        )
        return np.minimum(spot, pricing_date)

    @lazy
    def holder_date(self) -> Dates:
        """The settlement that decides who gets the next coupon."""
        return self.pricing_date

    @lazy
    def place(self) -> Place:
        """The regular period that holds the pricing date."""
        require_payments_left(self)
        return self.cycle.place(self.pricing_date)

    @lazy
    def running_period(self) -> Periods:
        """Only the period that is running on the pricing date."""
        schedule, place = self.schedule, self.place
        if all_of(schedule.first <= place.number) and all_of(place.number < schedule.last):
            running = place.number + 1  # No bond is in its first period, or past its last regular date.
            return Periods(schedule, running, running, place.start, starts_regularly=True)
        running = schedule.period_after(place.number)
        return Periods(schedule, running, running, schedule.start(running))

    @seam
    @lazy
    def periods(self) -> Periods:
        """Every period that ends after the pricing date."""
        schedule, running = self.schedule, self.running_period
        horizon = self.horizon_date
        final = schedule.last if horizon is None else np.maximum(schedule.period_on(horizon), running.running)
        return Periods(schedule, running.running, final, running.running_start, running.starts_regularly)

    @lazy
    def next_coupon_date(self) -> Dates:
        return self.schedule.end(self.running_period.running)

    @seam
    @lazy
    def payment_dates(self) -> Dates:
        periods, due = self.periods, due_dates(self)
        roll = choice(self, structure.PAYMENT_ROLL)
        if roll == "Unadjusted" and not self.same(self.payment_lag >= 0):
            return due
        calendar, lag = self.calendar_for(due, periods.owner), periods.spread(np.maximum(self.payment_lag, 0))
        if structure.FINAL_LOCKOUT_DAYS in mentioned(self):
            lag[periods.last[periods.reaches_maturity & (self.read(structure.FINAL_LOCKOUT_DAYS) >= 0)]] = 0
        return np.where(lag == 0, rolled(due, calendar, roll), calendar.add(due, lag))

    @seam
    @lazy
    def days_to_flows(self) -> Floats:
        return (self.periods.end - self.periods.spread(self.pricing_date)).astype(np.float64)

    @lazy
    def is_ex_dividend(self) -> Mask:
        """Whether the next coupon goes to the seller."""
        if self.is_zero_coupon or not self.same(self.ex_dividend_days > 0):
            return np.zeros(self.size, dtype=np.bool_)
        coupon_date = self.next_coupon_date
        if self.ex_dividend_rule == "Calendar":
            return coupon_date - self.holder_date <= self.ex_dividend_days
        return self.holder_date > self.calendar_for(coupon_date).add(coupon_date, -self.ex_dividend_days)

    @lazy
    def in_last_period(self) -> Mask:
        """One payment is left or, for a zero-coupon bond, at most one regular period."""
        if self.is_zero_coupon:
            return self.place.end >= self.maturity_date
        return self.running_period.running == self.schedule.last

    @seam
    def fixing_dates(self, periods: Periods) -> Dates:
        if mentioned(self).isdisjoint(structure.OF_TERM_RATES):
            return periods.start
        dates = periods.end if self.read(structure.FIXING) == "Arrears" else periods.start
        lead, follows = self.read(structure.FIXING_DAYS), self.read(structure.FIXING_ROLL) == "Following"
        moved = np.flatnonzero(periods.spread((lead > 0) | follows))
        calendar, dates = fixing_calendar_for(self, dates[moved], periods.owner[moved]), dates.copy()
        dates[moved] = calendar.add(calendar.following(dates[moved]), -lead[periods.owner[moved]])
        return dates

    @seam
    def all_in_rates(self, index: Floats, spread: Floats) -> Floats:
        return index + spread


@once
def require_payments_left(bond: BondTerms) -> None:
    bond.require(
        bond.pricing_date < bond.schedule.maturity_date,
        "nothing is left to pay to a buyer on {pricing_date}: maturity_date is {maturity_date}",
    )


@once
def spot_date(bond: BondTerms) -> Dates:
    if not bond.settle_days.any():
        return bond.valuation_date
    today, lags = bond.valuation_date, bond.settle_days
    if all_of(today == today[0]) and all_of(lags == lags[0]):  # As in nearly every batch.
        return bond.calendar_for(today).add(today[:1], lags[:1]).repeat(bond.size)
    lagged = np.flatnonzero(lags)
    return bond.calendar_for(today[lagged], lagged).add(today, lags)


@once
def first_pricing_date(bond: BondTerms) -> Dates:
    """The trade's own, which `on` does not move."""
    return bond.pricing_date


@once
def due_dates(bond: BondTerms) -> Dates:
    """When each period's payment falls due, before any `payment_lag`."""
    return bond.periods.end


def fixing_calendar_for(bond: BondTerms, dates: Dates, rows: Ints) -> Calendar:
    """The days on which the bond's index is fixed, with a warning if it does not know those dates."""
    calendar = choice(bond, structure.FIXING_CALENDAR) or calendar_of_index(bond, bond.index)
    return known_calendar(bond, calendar or bond.calendar, dates, rows)


def _coupon_days(bond: BondTerms) -> Any:
    if "coupon_days" in vars(bond) or (by_bond := values_by_trade(bond, BondTerms.coupon_days))[0] is None:
        return bond.coupon_days
    return OwnCouponDays.of(by_bond.tolist(), lambda: bond.coupon_days)


def _cycle_frequency(bond: BondTerms) -> Frequency:
    if not bond.is_zero_coupon:
        return bond.frequency
    usual = parse_frequency(bond.bond_type.defaults.get("frequency", _SEMIANNUAL))
    return _SEMIANNUAL if usual.is_zero_coupon else usual


@attrs.frozen(eq=False)
class _SomeBonds:
    """What a day count sees of the bonds behind some dates. Few day counts look, so nothing is gathered early."""

    bond: BondTerms
    layout: Ints | Ragged

    @property
    def rows(self) -> Ints:
        return self.layout.owner if isinstance(self.layout, Ragged) else self.layout

    @property
    def cycle(self) -> Cycle:
        return self.bond.cycle.take(self.rows)

    @property
    def maturity_date(self) -> Dates:
        return self.bond.maturity_date[self.rows]

    def calendar_for(self, dates: Dates) -> Calendar:
        return self.bond.calendar_for(dates, self.rows)
