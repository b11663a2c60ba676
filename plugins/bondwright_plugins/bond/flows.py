"""What a bond pays and has accrued, from its parts. All is per 100 of the face outstanding on the pricing date."""

from collections.abc import Callable
from typing import Any, Self

import numpy as np

from bondwright.sdk import (
    Dates,
    DayCount,
    Discounting,
    ErrorCode,
    Flag,
    Floats,
    Named,
    Parsed,
    RowText,
    YieldFormula,
    YieldRisk,
    field,
    lazy,
    once,
    parameter,
)
from bondwright.sdk.kit import any_of, seam
from bondwright_plugins.bond.dates.periods import Periods
from bondwright_plugins.bond.features.legs import (
    accrual_years_of_leg,
    has_floated,
    has_one_leg,
    on_each_leg,
    require_timed_by_dates,
)
from bondwright_plugins.bond.fields.money_basis import DISCOUNT_DAY_COUNT, money_market_day_count
from bondwright_plugins.bond.fields.rounding import NO_ROUNDING, Rounding, parse_rounding
from bondwright_plugins.bond.fields.structure import MONEY_MARKET_LAST_YEAR
from bondwright_plugins.bond.joining import with_floater_rules
from bondwright_plugins.bond.parts import (
    as_floater,
    coupon_rule,
    indexation,
    is_exponential,
    price_index,
    principal_rule,
)
from bondwright_plugins.bond.principal.rule import BULLET
from bondwright_plugins.bond.terms import BondTerms
from bondwright_plugins.bond.year_fractions import at_rates, fractions
from bondwright_plugins.bond.yields import YieldMethod

_FORWARD = 1.0


class BondFlows(BondTerms):
    """What the functions of this package price. Yields are decimals here, and prices are real and dirty."""

    yield_method = field(Named(YieldMethod), "How a yield turns into a price.", "ISMA")
    benchmark = field(RowText(), "The security whose yield a Spread quote is added to.")
    repo_day_count = field(
        Named(DayCount),
        "The day count of a repo's rate, and of REPO_RATE; if empty, that of the currency's money market.",
        money_market_day_count,
    )
    discount_day_count = DISCOUNT_DAY_COUNT
    rounding = field(
        Parsed(parse_rounding, "such as: cut clean=3"),
        "The decimals of each figure under MARKET_ROUNDING. The word cut means truncate.",
        "none",
    )

    MARKET_ROUNDING = parameter(Flag(), "Round prices, accrued and amounts as the bond's market does.", False)
    ZD_PRICING = parameter(Flag(), "Discount values from the settlement date to the valuation date.", False)
    INCLUDE_FEES = parameter(Flag(), "Count the fees of an open trade in its NPV.", False)
    NPV_INCLUDE_CASH = parameter(Flag(), "Count a payment that is due on the valuation date in the NPV.", False)
    NPV_INCLUDE_COST = parameter(Flag(), "Deduct what an open trade has yet to pay from its NPV.", True)
    NPV_INCLUDE_COST_AFTER_SETTLE_DATE = parameter(Flag(), "Treat a trade as open even after it has settled.", False)

    # PricerBond gives these, from the functions that read them in turn.
    value_on_curves: Callable[..., Floats]
    dirty_from_quote: Callable[[], Floats]
    quoted_dirty: lazy[Floats]
    dirty: lazy[Floats]
    yields: lazy[Floats]
    risk: lazy[YieldRisk]

    def __new__(cls, batch: Any = None, *args: Any, **keywords: Any) -> Self:
        return object.__new__(with_floater_rules(cls, batch, BondFlows.yield_method) if batch else cls)

    @lazy
    def floats(self) -> bool:
        """Whether an index sets some of the coupons."""
        return coupon_rule(self).floats_on is not None

    @seam
    def rates(self, periods: Periods) -> Floats:
        """The annual rate of each of those periods, in percent. Accrued interest follows the running one's."""
        return coupon_rule(self).rates(periods)

    @lazy
    def coupon_rates(self) -> Floats:
        return self.rates(self.periods)

    @seam
    @lazy
    def accrual_rate(self) -> Floats:
        """The rate at which the running period has accrued so far."""
        rule, running = coupon_rule(self), self.running_period
        so_far = rule.rate_so_far(running, self.pricing_date)
        if not _accrued_follows_own_rates(type(self)):
            if so_far is not None:
                return so_far
            return running_rate(self) if rule.level is None else rule.level
        return running_rate(self) if so_far is None else so_far + (running_rate(self) - rule.rates(running))

    @seam
    def coupon_amounts(self, periods: Periods, rates: Floats) -> Floats:
        """What each period pays at its rate, per 100 of the face outstanding in it."""
        return (
            at_rates(self, periods, rates)
            if getattr(rates, "shape", ()) == (periods.size,)
            else rates * fractions(self, periods)
        )

    @lazy
    def coupons(self) -> Floats:
        """The coupon of each period that a buyer gets."""
        return as_received(self, paid_at(self, self.periods, self.coupon_rates))

    @lazy
    def principal(self) -> Floats:
        """What each period repays."""
        periods, changing = self.periods, faces(self)
        principal = np.zeros(periods.size) if changing is None else 100 * principal_rule(self).repaid(*changing)
        principal[periods.last] = _last_repayment(self, principal[periods.last])
        return principal

    @seam
    @lazy
    def flows(self) -> Floats:
        return coupons_and_principal(self)

    @lazy
    def accrual_span(self) -> tuple[Dates, Dates, Floats | float]:
        """From the period's start to settlement, with sign 1; or, ex-dividend, from there to its end, with -1."""
        running, ex = self.running_period, self.is_ex_dividend
        start = running.running_start
        date = self.pricing_date if running.starts_regularly else np.maximum(self.pricing_date, start)
        if not any_of(ex):
            return start, date, _FORWARD
        return np.where(ex, date, start), np.where(ex, self.next_coupon_date, date), np.where(ex, -1.0, 1.0)

    @seam
    def accrual_years(self, start: Dates, end: Dates) -> Floats:
        return self.years(self.accrual_day_count, start, end)

    @seam
    @lazy
    def accrued(self) -> Floats:
        """Negative when the bond is ex-dividend."""
        start, end, sign = self.accrual_span
        accrued = self.accrual_rate * accrual_years_of_leg(self, start, end, type(self).accrual_years)
        return accrued if sign is _FORWARD else accrued * sign

    def face_on(self, dates: Dates) -> Floats:
        """The fraction of the original face that is outstanding on a date of each bond."""
        return principal_rule(self).face_on(dates, np.arange(self.size))

    def size_on(self, dates: Dates) -> Floats:
        """How the face that prices refer to changes with the date, by its principal rule and its indexation."""
        indexed = indexation(self)
        return self.face_on(dates) * (indexed.ratio_on(dates, np.arange(self.size)) if indexed.varies else 1.0)

    @seam
    @lazy
    def ratio(self) -> Floats:
        """The index ratio on the pricing date; 1 for a nominal bond."""
        return indexation(self).ratio_on(np.minimum(self.pricing_date, self.maturity_date), np.arange(self.size))

    @lazy
    def price_ratio(self) -> Floats | float:
        """What a real price is multiplied by to be shown as DIRTY_PRICE or ACCRUAL."""
        return self.ratio if self.indexed_prices else 1.0

    @seam
    @lazy
    def rounds(self) -> Rounding:
        """The rounding in force."""
        return self.rounding if self.MARKET_ROUNDING else NO_ROUNDING

    @seam
    @lazy
    def formula(self) -> YieldFormula:
        if has_floated(self):
            return as_floater(self).formula
        formula = self.yield_method.formula(self)
        require_timed_by_dates(self, formula)
        if not self.read(MONEY_MARKET_LAST_YEAR) or price_index(self):
            return formula
        from bondwright_plugins.bond.last_year import with_last_year

        return with_last_year(formula, self, self.flows)

    @seam
    def discounting(
        self,
        exponents: Floats | None = None,
        *,
        simple: Floats | None = None,
        frequency: Floats | float | None = None,
        amounts: Floats | None = None,
        offset: Floats | float = 0.0,
        chained: bool = False,
    ) -> Discounting:
        """A formula on this bond's flows, compounding at the coupon frequency, unless told otherwise."""
        amounts = self.flows if amounts is None else amounts
        frequency = self.per_year if frequency is None else frequency
        return Discounting(self.periods, amounts, frequency, exponents, simple, offset, chained, self.is_perpetual)

    def dirty_at(self, yields: Floats, name: str = "the yield") -> Floats:
        """The price at these yields. `name` is what an error calls them."""
        prices = self.formula.price(yields)
        self.require(
            np.isfinite(prices) & (prices > 0),
            "{name} {percent} gives no price under yield_method {yield_method}",
            name=name,
            percent=100 * yields,
        )
        return prices

    def yield_at(self, dirty: Floats) -> Floats:
        yields = self.formula.solve(dirty)
        self.require(
            np.isfinite(yields),
            "no yield under yield_method {yield_method} gives the dirty price {price}; check quote and settle_date",
            ErrorCode.CALCULATION_FAILED,
            price=dirty,
        )
        return yields


_USUAL_PRINCIPAL = BondFlows.principal


def coupons_and_principal(bond: BondFlows) -> Floats:
    if faces(bond) is not None or "principal" in bond.__dict__ or type(bond).principal is not _USUAL_PRINCIPAL:
        return bond.coupons + bond.principal
    # Only the last period repays anything, so the principal needs no table.
    flows = bond.coupons.astype(np.float64)
    flows[bond.periods.last] += _last_repayment(bond, 0.0)
    return flows


def _last_repayment(bond: BondFlows, instalment: Floats | float) -> Floats | float:
    """What the last period listed repays: the rest of the face if it ends at maturity, or else that instalment."""
    if bond.is_perpetual:
        return instalment
    periods, final = bond.periods, bond.redemption
    if (changing := faces(bond)) is not None:
        final = principal_rule(bond).redeemed(periods, final) * changing[0][periods.last]
    return final if periods.final is periods.schedule.last else np.where(periods.reaches_maturity, final, instalment)


def _accrued_follows_own_rates(pricer: type[BondFlows]) -> bool:
    """Whether a subclass gives `rates`. One that gives `accrual_rate` with it has already moved what accrues."""
    if pricer.rates is BondFlows.rates:
        return False
    return "accrual_rate" not in next(
        vars(base) for base in pricer.__mro__ if {"rates", "accrual_rate"} & {*vars(base)}
    )


@once
def running_rate(bond: BondFlows) -> Floats:
    """The rate of the whole running period."""
    if type(bond).rates is BondFlows.rates or bond.floats:
        return bond.rates(bond.running_period)
    # A subclass's rule for a fixed coupon may count on seeing every period.
    return bond.coupon_rates[bond.periods.first]


def running_coupon(bond: BondFlows) -> Floats:
    """The running period's payment, whoever gets it."""
    return paid_at(bond, bond.running_period, running_rate(bond))


def paid_at(bond: BondFlows, periods: Periods, rates: Floats) -> Floats:
    """What each period pays at its rate: by the market's rule, unless the coupon is exponential."""
    if is_exponential(bond):
        return rates * fractions(bond, periods)
    if has_one_leg(periods):
        return bond.coupon_amounts(periods, rates)
    return on_each_leg(bond, periods, lambda leg, own, entries: leg.coupon_amounts(own, rates[entries]))


def accrued_in_kind(bond: BondFlows) -> Floats | float:
    """The face that the running period has earned so far. A call pays it, and ACCRUAL does not hold it."""
    return principal_rule(bond).accrued(bond.running_period, bond.pricing_date)


def accrued_on(bond: BondFlows, day_count: DayCount) -> Floats:
    """What would have accrued on that day count, with no rule of the market's."""
    start, end, sign = bond.accrual_span
    return bond.accrual_rate * bond.years(day_count, start, end) * sign


@once
def faces(bond: BondTerms) -> tuple[Floats, Floats] | None:
    """The face during and after each period, as a fraction of today's; None if it never changes."""
    if (rule := principal_rule(bond)) is BULLET:
        return None
    during, after = rule.faces(bond.periods)
    today = bond.periods.spread(during[bond.periods.first])
    return during / today, after / today


def on_face_left(bond: BondTerms, amounts: Floats) -> Floats:
    """A figure for each period, scaled to the face that is outstanding in it."""
    changing = faces(bond)
    return amounts if changing is None else amounts * changing[0]


def as_received(bond: BondTerms, amounts: Floats) -> Floats:
    """Coupons on the face that is left, without the one that has gone ex-dividend."""
    amounts = on_face_left(bond, amounts)
    if any_of(bond.is_ex_dividend):
        amounts = amounts.copy()
        amounts[bond.periods.first[bond.is_ex_dividend]] = 0.0
    return amounts


def indexed_flows(bond: BondFlows, growth: Floats | float = 1.0) -> tuple[Floats, Floats]:
    """Coupons and principal per 100 of today's indexed face, after that further growth and the floor."""
    principal = bond.principal * growth
    if bond.deflation_floor:
        last = bond.periods.last
        principal[last] = np.maximum(principal[last], bond.principal[last] / bond.ratio)
    return bond.coupons * growth, principal


@once
def expected_growth(bond: BondFlows) -> Floats | float:
    """How much the ratio grows from the pricing date to each flow, on the index's curve."""
    if not price_index(bond):
        bond.warn(
            ~np.isnan(bond.index_ratio), "index_ratio is given without an index, so no further inflation is projected"
        )
        return 1.0
    return indexation(bond).growth(bond.periods, bond.pricing_date, bond.ratio, bond)
