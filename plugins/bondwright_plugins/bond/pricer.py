"""PricerBond, which puts the parts together and declares the measures."""

from collections.abc import Callable, Collection
from functools import partial
from operator import attrgetter
from typing import Any, ClassVar

import numpy as np

from bondwright.sdk import (
    BASIS_POINT,
    Dates,
    Floats,
    Number,
    Place,
    Ragged,
    Routes,
    Table,
    YieldFormula,
    YieldRisk,
    lazy,
    measure,
    once,
    row_parameter,
)
from bondwright.sdk.kit import batch_limit, early_figures, read_by_parts, seam
from bondwright_plugins.bond.features.distress import (
    DEFAULT_DATE,
    TRADES_FLAT,
    as_promised,
    check_default,
    is_flat,
    is_in_default,
    require_performing,
)
from bondwright_plugins.bond.features.key_dates import check_dates, settles_before
from bondwright_plugins.bond.features.rights import (
    CALL_NOTICE_DAYS,
    CALL_SCHEDULE,
    CALL_STYLE,
    PAR_CALL_DATE,
    PUT_SCHEDULE,
)
from bondwright_plugins.bond.flows import BondFlows, expected_growth, faces, indexed_flows, running_coupon
from bondwright_plugins.bond.methods.simple_yields import japanese_simple
from bondwright_plugins.bond.parts import (
    check_parts,
    coupon_kind,
    coupon_rule,
    credit,
    divide_by_parts,
    names_floater,
    price_index,
)
from bondwright_plugins.bond.valuing.amounts import (
    accrued_amount,
    cash_owed,
    is_open,
    trade_settle_date,
    units,
    warn_of_dropped_coupon,
)
from bondwright_plugins.bond.valuing.carry import carried_dirty
from bondwright_plugins.bond.valuing.curves import DISCOUNTED_FLOWS, curve_model, is_worth_its_flows
from bondwright_plugins.bond.valuing.effort import largest_batch
from bondwright_plugins.bond.valuing.honoured import check_honoured, refused_terms
from bondwright_plugins.bond.valuing.make_whole import MAKE_WHOLE_FLOOR, MAKE_WHOLE_RATE, MAKE_WHOLE_SPREAD
from bondwright_plugins.bond.valuing.prices import (
    clean_paid,
    is_redeeming,
    on_last_day,
    present_dirty,
    prices,
    shown_accrued,
    shown_dirty,
    to_today,
    written_accrued,
)
from bondwright_plugins.bond.valuing.quotes import (
    dirty_from_quote,
    in_scenario,
    is_discount_paper,
    quote_or,
    quoted_dirty,
)
from bondwright_plugins.bond.valuing.risk import (
    discount_margin,
    discount_rate,
    macaulay_duration,
    moved_price,
    risk_at,
    risk_price,
    solved_yields,
)
from bondwright_plugins.bond.valuing.spread_basis import SPREAD_COMPOUNDING, SPREAD_CURVE, SWAP_CURVE
from bondwright_plugins.bond.valuing.workings import npv_table, price_workings, redemption_workings

TAX_RATE = row_parameter(Number(rate=True, minimum=0), "The holder's rate of income tax, for TAXABLE_EQUIVALENT_YIELD.")


_EARLY_FIGURES: tuple[Any, ...] = (
    *(refused_terms, is_flat, names_floater, price_index, coupon_kind, faces, curve_model, in_scenario, moved_price),
    *map(attrgetter, ("per_year", "rounds", "price_ratio")),
)


class PricerBond(BondFlows):
    """Any bond. `notional` is the face outstanding when the trade settles or, once it has, today."""

    default_measures: ClassVar[tuple[str, ...]] = (
        "CLEAN_PRICE",
        "ACCRUAL",
        "DIRTY_PRICE",
        "YIELD",
        "DURATION",
        "MODIFIED_DURATION",
        "CONVEXITY",
        "PV01",
        "NPV",
    )

    trades_flat = TRADES_FLAT
    default_date = DEFAULT_DATE
    TAX_RATE = TAX_RATE
    SPREAD_CURVE = SPREAD_CURVE
    SPREAD_COMPOUNDING = SPREAD_COMPOUNDING
    SWAP_CURVE = SWAP_CURVE

    def check(self) -> None:
        check_honoured(self)
        check_default(self)
        if is_in_default(self):
            return  # Its claim outlives its maturity, and its other terms no longer count.
        divide_by_parts(self)
        check_dates(self)
        check_parts(self)
        curve_model(self).check(self)

    @read_by_parts.override
    def _those_of_the_model(self) -> Collection[str]:
        return curve_model(self).inputs(self)

    @is_worth_its_flows.override
    def _without_a_model(self) -> bool:
        return not has_model(self)

    @early_figures.override
    def _what_plain_terms_settle(self) -> Collection[Callable[[Any], object]]:
        return _EARLY_FIGURES

    @batch_limit.override
    def _smaller_on_a_tree(self) -> Callable[[Collection[str]], int]:
        return partial(largest_batch, self)

    @lazy
    def place(self) -> Place:
        """Every figure that rests on the bond's payments starts here."""
        require_performing(self)
        return super().place

    @lazy
    def accrual_span(self) -> tuple[Dates, Dates, Floats | float]:
        return (self.pricing_date, self.pricing_date, 1.0) if is_flat(self) else super().accrual_span

    @seam
    @lazy
    def accrued(self) -> Floats:
        """Negative when the bond is ex-dividend, and 0 if it trades flat."""
        return np.zeros(self.size) if is_flat(self) else super().accrued

    @seam
    @lazy
    def formula(self) -> YieldFormula:
        return as_promised(self).formula if is_flat(self) else super().formula

    @seam
    def dirty_from_quote(self) -> Floats:
        """The real dirty price that the quote stands for."""
        return dirty_from_quote(self)

    @seam
    def value_on_curves(self, spread: Floats | None = None) -> Floats:
        """The dirty price from the curves, at a continuous decimal spread over them."""
        return curve_model(self).value(self, spread)

    @lazy
    def quoted_dirty(self) -> Floats:
        """The real dirty price for settlement on `quote_date`."""
        return quoted_dirty(self)

    @lazy
    def dirty(self) -> Floats:
        """The real dirty price on the pricing date: not rounded, and not discounted to today."""
        return carried_dirty(self)

    @lazy
    def yields(self) -> Floats:
        """The yield as a decimal, not rounded."""
        return solved_yields(self)

    @lazy
    def risk(self) -> YieldRisk:
        """The price at that yield, with its slope and curvature."""
        return risk_at(self, self.yields)

    @seam
    def invoice(self, clean: Floats) -> Floats:
        """What a buyer pays on the pricing date at that clean price."""
        rounds = self.rounds
        return rounds.apply("total", rounds.apply("amount", units(self) * clean) + accrued_amount(self))

    def workings(self) -> dict[str, Table]:
        if is_in_default(self):
            return {} if self.is_underlying else {"NPV": npv_table(npv_parts(self), self)}
        flows = {} if is_redeeming(self) else {"Cash flows": price_workings(self, self.DIRTY_PRICE)}
        coupon = {} if is_redeeming(self) else coupon_rule(self).workings(self.running_period)
        npv = {} if self.is_underlying else {"NPV": npv_table(npv_parts(self), self)}
        return flows | coupon | npv | redemption_workings(self) | curve_model(self).workings(self)

    def purchase_at_quote(self) -> tuple[Dates, Floats]:
        bond = self.outside_scenario(BOND_FROM_QUOTE=True, MARKET_ROUNDING=False)
        bond.check()
        require_curve_input(bond)
        quoted = bond.on(bond.quote_date)
        coupons, principal = indexed_flows(quoted)
        return np.append(quoted.pricing_date, quoted.payment_dates), np.append(-quoted.dirty, coupons + principal)

    @measure("per 100")
    def CLEAN_PRICE(self) -> Floats:
        """The price without accrued interest."""
        return present_dirty(self) - written_accrued(self) if self.ZD_PRICING else prices(self).clean

    @measure("per 100")
    def ACCRUAL(self) -> Floats:
        """Interest accrued on the pricing date; negative when the bond is ex-dividend."""
        return shown_accrued(self)

    @measure("per 100")
    def DIRTY_PRICE(self) -> Floats:
        """The price with accrued interest."""
        return present_dirty(self) * self.price_ratio if self.ZD_PRICING else shown_dirty(self)

    @measure("per 100")
    def NEXT_COUPON(self) -> Floats:
        """The payment of the running period."""
        return running_coupon(self)

    @measure("date")
    def PRICING_DATE(self) -> Dates:
        """The settlement date that prices are for."""
        return self.pricing_date

    @measure("percent")
    def YIELD(self) -> Floats:
        """The yield to maturity by the bond's yield method; real for an indexed bond."""
        percent = self.rounds.apply("yield", 100 * self.yields)
        return quote_or(self, "Yield", percent)

    @measure("years")
    def MODIFIED_DURATION(self) -> Floats:
        """The percentage fall in the price for a rise of one point in yield."""
        return -self.risk.slope / risk_price(self)

    @measure("years")
    def DURATION(self) -> Floats:
        """Macaulay duration: the modified one times 1 + yield / compounding frequency."""
        if self.yield_method is japanese_simple:
            return macaulay_duration(self)
        return self.MODIFIED_DURATION * (1 + self.yields / self.formula.frequency)

    @measure("years squared")
    def CONVEXITY(self) -> Floats:
        """The price's second derivative in the yield, as a decimal, over the price."""
        return self.risk.curvature / risk_price(self)

    @measure("percent", optional=True)
    def DISCOUNT_RATE(self) -> Floats:
        """The annual rate of discount from redemption, on discount_day_count; null for a bond that pays coupons."""
        return self.where(is_discount_paper(self), discount_rate, np.nan)

    @measure("percent", optional=True)
    def DISCOUNT_MARGIN(self) -> Floats:
        """A floater's yield less its index; null for a fixed coupon."""
        return discount_margin(self)

    @measure("amount")
    def NPV(self) -> Floats:
        """The value of the position, less what an open trade has yet to pay."""
        warn_of_dropped_coupon(self)
        return sum(npv_parts(self).values(), np.zeros(self.size))

    @measure("amount")
    def NPV_NET(self) -> Floats:
        """The gain of the clean price over trade_price."""
        self.require(~np.isnan(self.trade_price), "trade_price is missing, and NPV_NET needs it")
        return units(self) * (prices(self).clean - self.trade_price)

    @measure("amount")
    def FEES_NPV(self) -> Floats:
        """The fees, as a cost, if INCLUDE_FEES is set and the trade is open."""
        due = is_open(self) & (self.fees != 0) & self.INCLUDE_FEES
        return self.where(due, lambda bond: -bond.fees * to_today(bond, trade_settle_date(bond)))

    @measure("amount")
    def SETTLEMENT_AMOUNT(self) -> Floats:
        """What the buyer pays: trade_price, or else the clean price, with accrued on the settlement date."""
        clean = self.where(np.isnan(self.trade_price), clean_paid, self.trade_price)
        if (trade_settle_date(self) == self.pricing_date).all():
            return self.invoice(clean)
        return self.on(trade_settle_date(self)).invoice(clean)

    @measure("amount")
    def ACCRUAL_AMOUNT(self) -> Floats:
        """Accrued interest on the notional."""
        return self.rounds.apply("total", accrued_amount(self))

    @measure("amount")
    def INDEXED_NOTIONAL(self) -> Floats:
        """The notional times the index ratio."""
        return self.notional * self.ratio

    @measure("amount")
    def PV01(self) -> Floats:
        """The gain for a fall in yield of one basis point."""
        return -units(self) * self.risk.slope * BASIS_POINT

    @measure("table")
    def CASHFLOWS(self) -> Table:
        """The payments on the notional that a buyer on the pricing date gets, by date."""
        if is_in_default(self):
            nothing = dict.fromkeys(("coupon", "principal", "amount"), np.empty(0))
            layout = Ragged(np.zeros(self.size, dtype=np.int64))
            return Table(layout, {"date": np.empty(0, np.int64), **nothing}, key="date", value="amount")
        bond = on_last_day(self) if is_redeeming(self) else self
        periods, scale = bond.periods, bond.periods.spread(units(self))
        coupons, principal = indexed_flows(bond, 1.0 if self.BOND_FROM_QUOTE else expected_growth(bond))
        self.warn(self.is_perpetual, "CASHFLOWS lists only the first hundred years of a perpetual")
        columns = {
            "date": bond.payment_dates,
            "coupon": scale * coupons,
            "principal": scale * principal,
            "amount": scale * (coupons + principal),
        }
        return Table(periods, columns, key="date", value="amount")


class PricerBondGeneric(PricerBond):
    """A bond that needs no rule beyond its conventions. Markets subclass it."""

    routes: ClassVar[Routes] = ("Bond",)

    call_schedule = CALL_SCHEDULE
    put_schedule = PUT_SCHEDULE
    call_style = CALL_STYLE
    par_call_date = PAR_CALL_DATE
    call_notice_days = CALL_NOTICE_DAYS
    make_whole_spread = MAKE_WHOLE_SPREAD
    make_whole_rate = MAKE_WHOLE_RATE
    make_whole_floor = MAKE_WHOLE_FLOOR


@once
def npv_parts(bond: PricerBond) -> dict[str, Floats]:
    has_cost = is_open(bond) & ~np.isnan(bond.trade_price) & bond.NPV_INCLUDE_COST
    return {
        "bond": units(bond) * present_dirty(bond),
        "cost": bond.where(has_cost, lambda some: -some.SETTLEMENT_AMOUNT * to_today(some, trade_settle_date(some))),
        "fees": bond.FEES_NPV,
        "payments owed to the holder": bond.where(settles_before(bond, bond.pricing_date), cash_owed),
    }


def has_model(bond: PricerBond) -> bool:
    """Whether its value on the curves is more than that of its flows."""
    return curve_model(bond) is not DISCOUNTED_FLOWS or type(bond).value_on_curves is not PricerBond.value_on_curves


def require_curve_input(bond: PricerBond, *, may_be_linked: bool = False, may_default: bool = False) -> None:
    is_plain = not (has_model(bond) or bond.floats or bond.is_perpetual or (bond.index and not may_be_linked))
    bond.require(
        is_plain and (may_default or not credit(bond)),
        "only bills and bonds with fixed payments, a maturity, no options and no credit curve can give a curve",
    )
    bond.require(
        bond.quote_type not in ("Spread", "ZSpread", "OAS"),
        "a {quote_type} quote cannot give a curve; give its price or yield",
    )
