"""SAP's options on bonds: Black's formula as of a horizon, on a bond that is valued from the curve."""

from collections.abc import Mapping
from typing import ClassVar

import numpy as np

from bondwright.sdk import Dates, Floats, Ints, lazy
from bondwright_plugins.bond.kit import (
    credit,
    expected_growth,
    indexed_flows,
    present_values,
    riskless_flows,
    years_to_payments,
)
from bondwright_plugins.options.model import POINT_GREEKS
from bondwright_plugins.options.models.price_models import FormulaModel
from bondwright_plugins.options.volatility import VolatilityTerms


class Sap(FormulaModel):
    """Values are as of the horizon. DELTA and GAMMA are for a point of SPOT_PRICE."""

    is_clean: ClassVar[bool] = True
    takes_coupon_currency: ClassVar[bool] = True
    uses_quote: ClassVar[bool] = False
    greek_units: ClassVar[Mapping[str, str]] = POINT_GREEKS

    def check(self) -> None:
        option = self.option
        option.require(
            self.horizon >= option.valuation_date,
            "HORIZON_DATE {horizon_date} is before the valuation date {valuation_date}",
            horizon_date=self.horizon,
        )
        option.require(
            self.days > 0,
            "OPTION_MODEL SAP needs HORIZON_DATE {horizon_date} to be before expiry_date {expiry_date}",
            horizon_date=self.horizon,
        )

    @lazy
    def horizon(self) -> Dates:
        option = self.option
        return option.valuation_date if option.HORIZON_DATE is None else np.full(option.size, option.HORIZON_DATE)

    @lazy
    def volatility_terms(self) -> VolatilityTerms:
        return super().volatility_terms._replace(nearest_tenor=True)

    @lazy
    def volatility_scale(self) -> Floats | float:
        """For a yield volatility: the forward zero rate to maturity, times the modified duration at that rate."""
        option, bond = self.option, self.at_expiry
        if option.volatility_kind == "Price":
            return 1.0
        option.require(not bond.is_perpetual, "OPTION_MODEL SAP converts no Yield volatility for a perpetual")
        option.warn(bond.floats, "a Yield volatility is converted as for a fixed coupon, which overstates a floater's")
        life = (bond.maturity_date - option.expiry_date) / 365
        growth = (bond.discount(option.expiry_date) / bond.discount(bond.maturity_date)) ** (1 / life)
        values = riskless_flows(bond).amounts * bond.periods.spread(growth) ** -years_to_payments(bond)
        duration = bond.periods.sum(values * years_to_payments(bond)) / bond.periods.sum(values) / growth
        return np.abs(growth - 1) * duration

    @lazy
    def forward(self) -> Floats:
        bond = self.at_expiry
        if risk := credit(bond):
            for names in risk.issuers:
                self.option.warn(True, "OPTION_MODEL SAP ignores [credit.{name}]", name=names)
        coupons, principal = indexed_flows(bond, expected_growth(bond))
        amounts = coupons * self._coupon_worth(bond.payment_dates, bond.periods.owner) + principal
        return bond.periods.sum(present_values(bond, riskless_flows(bond)._replace(amounts=amounts)))

    @lazy
    def clean_forward(self) -> Floats:
        return self.positive(self.forward - self._accrued, "the clean forward price")

    @lazy
    def clean_strike(self) -> Floats:
        if self.option.strike_type == "DirtyPrice":
            return self.positive(self.strike - self._accrued, "strike less accrued interest")
        return super().clean_strike

    @lazy
    def discount(self) -> Floats:
        return super().discount / self.bond.discount(self.horizon)

    @lazy
    def lateness(self) -> Floats:
        return super().lateness * self.bond.discount(self.horizon)

    def spot_price(self) -> Floats:
        return self.clean_forward * self.discount / self.lateness

    def delta(self) -> Floats:
        return self.lateness * self.formula.delta

    def gamma(self) -> Floats:
        return self.lateness * self.formula.gamma * self.clean_forward / self.spot_price()

    def vega(self) -> Floats:
        return 0.01 * self.discount * self.clean_forward * self.formula.density * np.sqrt(self.years)

    @lazy
    def _accrued(self) -> Floats:
        return self.at_expiry.accrued * self._coupon_worth(self.option.expiry_date, np.arange(self.option.size))

    def _coupon_worth(self, dates: Dates, rows: Ints) -> Floats | float:
        """What one of coupon, paid in coupon_currency on each date, is then worth in the trade's currency."""
        option, bond = self.option, self.bond
        if option.coupon_currency in (None, option.currency):
            return 1.0
        option.require(
            ~np.isnan(option.coupon_fx_rate),
            "coupon_fx_rate is missing, and coupon_currency {coupon_currency} needs it",
        )
        foreign = bond.curve(option.coupon_currency)
        bond.discount(bond.maturity_date, foreign)  # It warns if the curve ends too soon.
        today = option.coupon_fx_rate * option.market.fx_rate(option.coupon_currency, option.currency)
        return today[rows] * foreign.factor(dates) / bond.curve().factor(dates)
