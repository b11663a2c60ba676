"""A convertible's terms, and the days on which its holder or its issuer has a choice."""

import bisect
from typing import NamedTuple

import numpy as np

from bondwright.sdk import Choice, Date, Dates, Floats, Ints, Mask, Number, Ragged, days, field, lazy, limits
from bondwright.sdk.kit import MixedField
from bondwright_plugins.bond import BULLET, PricerInMarket, is_redeeming, principal_rule
from bondwright_plugins.bond.kit import names_floater, refuse_structure, rights
from bondwright_plugins.options import USUAL_STEPS, BondWithRedemptions, PricerWithVolatility

# The tree averages a choice over each node's cell, which adds this much of a step's variance.
_CELL_VARIANCE = 1 / 3


class Timeline(NamedTuple):
    """A flat table of days. Calls and puts are dirty prices, or NaN; `paid` counts the coupons that are due by then."""

    layout: Ragged
    dates: Dates
    steps: Ints
    single: Mask
    convertible: Mask
    calls: Floats
    puts: Floats
    paid: Ints


class ConversionTerms(PricerInMarket, BondWithRedemptions):
    """A holder who converts gives up the accrued interest and, at maturity, the last coupon."""

    conversion_ratio = field(Number(minimum=0), "Shares for 100 of face.", essential=True)
    conversion_price = field(Number(above=0), "The face given up for a share: 100 / conversion_ratio.", essential=True)
    conversion_start_date = field(Date(), "The first day of conversion; at once if empty.")
    conversion_end_date = field(Date(), "The last day of conversion; maturity_date if empty.")
    share_price = field(Number(minimum=0), "Today's price of a convertible's share, in the bond's currency.")
    call_style = MixedField[str](
        Choice("Bermudan", "American"),
        "Whether a convertible is called only on the dates of call_schedule, or at any time from each.",
        "Bermudan",
    )
    call_trigger = field(
        Number(rate=True, above=0), "The parity that a convertible must reach to be called, as 130.", essential=True
    )

    NUMBER_OF_TIME_STEPS = PricerWithVolatility.NUMBER_OF_TIME_STEPS

    def check(self) -> None:
        refuse_structure(self, "a convertible")
        super().check()
        self.require(not self.is_perpetual, "a convertible cannot have the maturity_date perpetual")
        for name in ("index", "index_ratio", "principal_schedule"):
            self.require(~self.given(name), f"{name} is not for a convertible, which has a fixed coupon and face")
        self.require(not names_floater(self), "coupon is missing; that of a convertible is fixed")
        self.require(principal_rule(self) is BULLET, "a convertible has a fixed face, and takes no principal rule")
        self.require(
            np.isnan(self.conversion_ratio * self.conversion_price),
            "conversion_ratio and conversion_price are both given; give one",
        )
        self.require(
            (self.conversion_start_date <= self._last_conversion) & (self._last_conversion <= self.maturity_date),
            "conversion_start_date {conversion_start_date}, conversion_end_date {conversion_end_date} and "
            "maturity_date {maturity_date} are out of order",
        )
        self.require(
            self.BOND_FROM_QUOTE or not is_redeeming(self),
            "the convertible matures on {maturity_date}, before spot, so only a quote can price it",
        )
        self.require(self.given("call_schedule") | np.isnan(self.call_trigger), "call_trigger needs a call_schedule")

    @lazy
    def parity(self) -> Floats:
        ratio = np.where(np.isnan(self.conversion_ratio), 100 / self.conversion_price, self.conversion_ratio)
        self.require(~np.isnan(ratio), "conversion_price is missing; give it, or conversion_ratio")
        self.require(~np.isnan(self.share_price) | (ratio == 0), "share_price is missing")
        return ratio * np.nan_to_num(self.share_price)

    @property
    def steps(self) -> int:
        return self.NUMBER_OF_TIME_STEPS or USUAL_STEPS

    @lazy
    def days_a_step(self) -> Floats:
        return (self.maturity_date - self.valuation_date) / (self.steps + _CELL_VARIANCE)

    @lazy
    def timeline(self) -> Timeline:
        """A day for each step, and each date of the terms. That keeps its own amounts, but takes the nearest step."""
        bonds, start, last = np.arange(self.size), self.pricing_date, self._last_conversion
        calls, puts = (self._keys(each.rows, each.dates) for each in (rights(self).calls, rights(self).puts))
        opening, closing, first, final = (
            self._keys(bonds, np.maximum(day, start))
            for day in (self.conversion_start_date, last, start, self.maturity_date)
        )
        keys = self._with_a_day_a_step(np.concatenate((calls, puts, opening, closing, first, final)))
        rows, elapsed = np.divmod(keys, limits.MORE_THAN_ANY_DAYS)
        layout, dates = Ragged(np.bincount(rows)), self.valuation_date[rows] + elapsed
        prices = np.full((2, len(keys)), np.nan)
        prices[0, keys.searchsorted(calls)], prices[1, keys.searchsorted(puts)] = (
            rights(self).calls.prices,
            rights(self).puts.prices,
        )
        single = np.isin(keys, np.concatenate((closing, puts)))
        if self.call_style == "American":
            prices[0] = self._calls_in_force(prices[0], layout)
        else:
            single |= ~np.isnan(prices[0])
        prices += self._accrued_on(dates, rows, ~np.isnan(prices).all(axis=0))
        steps = self._nearest_steps(rows, elapsed)
        convertible = (dates >= self.conversion_start_date[rows]) & (dates <= last[rows])
        paid = self.schedule.take(rows).period_on(dates) - self.periods.running[rows]
        return Timeline(layout, dates, steps, single & (steps > 0), convertible, prices[0], prices[1], paid)

    @lazy
    def _last_conversion(self) -> Dates:
        return days.date_or(self.conversion_end_date, self.maturity_date)

    def _keys(self, rows: Ints, dates: Dates) -> Ints:
        return rows * limits.MORE_THAN_ANY_DAYS + dates - self.valuation_date[rows]

    def _nearest_steps(self, rows: Ints, elapsed: Ints) -> Ints:
        return np.clip(np.rint(elapsed / self.days_a_step[rows] - _CELL_VARIANCE), 0, self.steps).astype(np.int64)

    def _with_a_day_a_step(self, keys: Ints) -> Ints:
        """Those days in order, with one more for each step after the pricing date that has none of them."""
        rows, elapsed = np.divmod(keys, limits.MORE_THAN_ANY_DAYS)
        regular = np.rint(np.outer(self.days_a_step, np.arange(self.steps + 1) + _CELL_VARIANCE)).astype(np.int64)
        free = regular > (self.pricing_date - self.valuation_date)[:, None]
        free[rows, self._nearest_steps(rows, elapsed)] = False
        return np.union1d(keys, free.nonzero()[0] * limits.MORE_THAN_ANY_DAYS + regular[free])

    def _calls_in_force(self, prices: Floats, layout: Ragged) -> Floats:
        """Each price holds until the next, and the last until the eve of maturity."""
        for first, calls, today in zip(layout.first, self.call_schedule, self.pricing_date, strict=True):
            if begun := calls and bisect.bisect(calls.dates, today):
                prices[first] = calls.values[begun - 1]
        changes = ~np.isnan(prices) | (layout.position == 0)
        in_force = prices[np.maximum.accumulate(np.where(changes, np.arange(layout.size), 0))]
        in_force[layout.last] = np.nan
        return in_force

    def _accrued_on(self, dates: Dates, rows: Ints, needed: Mask) -> Floats:
        accrued = np.zeros(len(dates))
        if needed.any():
            accrued[needed] = self.on(dates[needed], rows[needed], holder_date=self.pricing_date[rows[needed]]).accrued
        return accrued
