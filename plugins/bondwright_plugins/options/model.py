"""What an option model is, and what all of them share."""

from collections.abc import Callable, Mapping
from typing import ClassVar, Self

import attrs
import numpy as np

from bondwright.sdk import Convention, Dates, Floats, Ints, lazy
from bondwright.sdk.kit import seam, standing_in
from bondwright_plugins.bond import PricerBond
from bondwright_plugins.bond.kit import at_price, funding
from bondwright_plugins.options.terms import OptionTerms
from bondwright_plugins.options.volatility import USUAL_STEPS, VolatilityTerms

POINT_GREEKS = {"DELTA": "per point of price", "GAMMA": "per point squared", "VEGA": "per point of volatility"}


class Valuer:
    """One model at work on a batch of options. A subclass needs only `value` and `volatility_scale`.

    Prices and Greeks are real, and per 100 of the face that is delivered at expiry. A figure that is None
    is one that the model does not give.
    """

    usual_steps: ClassVar[int] = USUAL_STEPS
    volatility_kinds: ClassVar[tuple[str, ...]] = ("Price", "Yield")
    takes_americans: ClassVar[bool] = False
    takes_floaters: ClassVar[bool] = False
    takes_coupon_currency: ClassVar[bool] = False
    uses_quote: ClassVar[bool] = True
    uses_repo: ClassVar[bool] = True
    uses_history: ClassVar[bool] = False
    greek_units: ClassVar[Mapping[str, str]] = {}
    """What each Greek is for, to label pictures with."""

    def __init__(self, option: OptionTerms, bond: PricerBond) -> None:
        self.option = option
        self.bond = bond
        self.sign = 1 if option.option_type == "Call" else -1
        self.steps = option.NUMBER_OF_TIME_STEPS or self.usual_steps

    @seam
    def value(self, volatility: Floats) -> Floats:
        """The option's price at the model's own volatility, a decimal."""
        raise NotImplementedError

    @seam
    @lazy
    def volatility_scale(self) -> Floats | float:
        """The model's own volatility for one unit of that of the type `option.volatility_kind`."""
        raise NotImplementedError

    @seam
    def check(self) -> None:
        """Fail, with `option.require`, the options that this model cannot value."""

    # What a model may give besides the price.

    @seam
    def delta(self) -> Floats | None:
        return None

    @seam
    def gamma(self) -> Floats | None:
        return None

    @seam
    def vega(self) -> Floats | None:
        return None

    @seam
    def rho(self) -> Floats | None:
        return None

    @seam
    def theta(self) -> Floats | None:
        return None

    @seam
    def dv01(self) -> Floats | None:
        return None

    @seam
    def yield_delta(self) -> Floats | None:
        return None

    @seam
    def duration(self) -> Floats | None:
        return None

    @seam
    def convexity(self) -> Floats | None:
        return None

    @seam
    def spot_price(self) -> Floats | None:
        return None

    @seam
    def price_volatility(self) -> Floats | None:
        return None

    @seam
    def yield_volatility(self) -> Floats | None:
        return None

    @seam
    def short_rate_volatility(self) -> Floats | None:
        return None

    @seam
    def details(self) -> dict[str, Floats | float]:
        """Figures of its own, by name, for `explain`."""
        return {}

    # What models are made of.

    @lazy
    def price(self) -> Floats:
        return self.value(self.volatility)

    @lazy
    def volatility(self) -> Floats:
        return self.converted(self.option.given_volatility)

    def converted(self, given: Floats) -> Floats:
        """The model's own volatility, from one in percent of the type that the trade has."""
        option = self.option
        option.require(
            option.volatility_kind in self.volatility_kinds,
            "volatility_type {volatility_kind} is not for OPTION_MODEL {OPTION_MODEL}, which takes {kinds}",
            kinds=" or ".join(self.volatility_kinds),
        )
        option.require(
            np.isfinite(self.volatility_scale),
            "a {volatility_kind} volatility cannot be converted for OPTION_MODEL {OPTION_MODEL} at a yield of 0",
        )
        return self.volatility_scale * given / 100

    @lazy
    def horizon(self) -> Dates:
        """The day that values are for."""
        return self.option.valuation_date

    @lazy
    def volatility_terms(self) -> VolatilityTerms:
        expiry = self.option.expiry_date
        return VolatilityTerms(expiry - self.horizon, expiry, self.bond.maturity_date, from_history=self.uses_history)

    @lazy
    def days(self) -> Ints:
        return self.option.expiry_date - self.horizon

    @seam
    @lazy
    def years(self) -> Floats:
        return self.days / 365

    @lazy
    def expires_today(self) -> bool:
        return self.option.same(self.days == 0)

    @lazy
    def exercises_early(self) -> bool:
        return self.option.exercise == "American" and not self.expires_today

    @lazy
    def step_days(self) -> Floats:
        """Days from today to each of a tree's equal steps, a row an option."""
        return at_steps(self, lambda days: days)

    @lazy
    def at_expiry(self) -> PricerBond:
        return self.bond.on(self.option.expiry_date)

    @lazy
    def until_expiry(self) -> PricerBond:
        """The bond for settlement today, with its periods up to the one that holds expiry."""
        return self.bond.on(self.option.valuation_date, horizon_date=self.option.expiry_date)

    @seam
    @lazy
    def forward(self) -> Floats:
        """The dirty price for settlement at expiry."""
        return self.positive(self.at_expiry.dirty, "the forward price")

    @lazy
    def clean_forward(self) -> Floats:
        return self.positive(self.forward - self.at_expiry.accrued, "the clean forward price")

    @seam
    @lazy
    def strike(self) -> Floats:
        """The dirty strike at expiry."""
        return self.positive(self.option.dirty_strike(self.option.expiry_date), "strike with accrued interest")

    @lazy
    def clean_strike(self) -> Floats:
        return self.positive(self.strike - self.at_expiry.accrued, "strike less accrued interest")

    @seam
    @lazy
    def discount(self) -> Floats:
        """From the day of delivery to today."""
        return self.bond.discount(self.option.delivery)

    @lazy
    def lateness(self) -> Floats:
        """From the day of delivery to expiry."""
        return self.discount / self.bond.discount(self.option.expiry_date)

    @lazy
    def intrinsic(self) -> Floats:
        """What the option would be worth if the bond were sure to be at its forward price on expiry."""
        return self.discount * np.maximum(self.sign * (self.forward - self.strike), 0.0)

    def positive(self, prices: Floats, name: str) -> Floats:
        self.option.require(prices > 0, "{name} is {price}, which is not above 0", name=name, price=prices)
        return prices

    def shifted(self, rate: float, dirty: Floats) -> Self:
        """This model with the bond at that price, and a decimal rate added to discounting and carry."""
        return type(self)(self.option, at_price(with_rates_shifted(self.bond, rate), dirty))


@attrs.frozen(eq=False, slots=False)
class OptionModel(Convention):
    """What OPTION_MODEL names. Return it from the hook `bondwright_conventions`."""

    kind = "option model"
    valuer: type[Valuer]


def at_steps(model: Valuer, figure: Callable[[Floats], Floats]) -> Floats:
    """A function of the days from today, at each of a tree's equal steps. Options of one expiry share the work."""
    lives, rows = np.unique(model.days, return_inverse=True)
    return figure(lives[:, None] * np.arange(model.steps + 1.0) / model.steps)[rows]


def with_rates_shifted(bond: PricerBond, rate: float) -> PricerBond:
    """The bond with a decimal rate added to its discount curve and to REPO_RATE."""
    changes = standing_in(bond, {("curves", bond.currency): bond.curve().shifted(rate)})
    usual = funding(bond)
    return bond.derive(curve_changes=changes, **funding.pinned(usual._replace(shift=usual.shift + rate)))
