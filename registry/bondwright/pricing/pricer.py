"""The base of every pricer."""

from collections.abc import Mapping
from functools import cache
from typing import Any, ClassVar, Protocol, Self

import numpy as np
from numpy.typing import NDArray

from bondwright.analytics.ragged import Ragged
from bondwright.arrays import Dates, Floats, Mask, Objects
from bondwright.dates.calendars import Calendar
from bondwright.dates.days import to_day
from bondwright.errors import ErrorCode, TradeError
from bondwright.lazy import lazy
from bondwright.market.curve import Curve
from bondwright.market.fx_shifts import parse_fx_shift
from bondwright.market.market import Market
from bondwright.market.shifts import parse_shift
from bondwright.pricing.declarations import Input, Measure, field, parameter
from bondwright.pricing.kinds import Choice, Date, Named, Number, Parsed, RowText, Text
from bondwright.pricing.once import once
from bondwright.pricing.own_names import seam
from bondwright.pricing.reader import BatchReader
from bondwright.pricing.routes import BondType, Product, Route, Routes
from bondwright.pricing.signals import RowsFailed
from bondwright.pricing.stand_ins import honour_stand_ins
from bondwright.pricing.table import Table

QUOTE_TYPES = Choice(
    *("CleanPrice", "DirtyPrice", "Yield", "Discount", "DiscountMargin", "Spread", "YieldToWorst", "YieldToCall"),
    *("ZSpread", "OAS"),
    clean="CleanPrice",
    price="CleanPrice",
    dirty="DirtyPrice",
    ytm="Yield",
    ytw="YieldToWorst",
    ytc="YieldToCall",
    discount_rate="Discount",
    dm="DiscountMargin",
)
_SIDES = Choice(
    *("Buy", "Sell"),
    **dict.fromkeys(("b", "bought", "purchase", "long", "l", "kauf", "achat", "acquisto", "compra", "koop"), "Buy"),
    **dict.fromkeys(("s", "sold", "sale", "short", "verkauf", "vente", "vendita", "venta", "verkoop"), "Sell"),
)
SCENARIO = ("CURVE_SHIFT", "SHIFTED_CURVES", "CREDIT_SHIFT", "VOLATILITY_SHIFT")
_SHARED_WITH_UNDERLYING = ("market", "curve_changes", "valuation_date", "CURVE_SHIFT", "SHIFTED_CURVES", "CREDIT_SHIFT")

FX_SHIFT = parameter(
    Parsed(parse_fx_shift, "shift"), "A scenario for exchange rates: EUR:-10 lowers the euro by 10% against the others."
)


class Pricer(BatchReader):
    """Prices a batch of trades. Fields, parameters and measures are attributes, with an entry a trade."""

    routes: ClassVar[Routes] = ()
    """The trades it is registered for, such as `"Bond.JGB"`. Subclasses do not inherit them."""
    default_measures: ClassVar[tuple[str, ...]] = ()
    has_underlying: ClassVar[bool] = False
    """Whether the row's bond terms describe an underlying, whose pricer the registry must choose too."""
    batch_size: ClassVar[int] = 8192
    """The most trades in a batch. A slow pricer takes fewer, so that its work spreads over threads and machines."""
    converts_amounts: ClassVar[bool] = False
    """Whether its amounts are already in DISPLAY_CURRENCY. If not, the runner multiplies them by `display_rate`."""
    takes_buy_sell: ClassVar[bool] = True
    """Whether a positive notional is plainly a purchase. If not, a row that gives `buy_sell` is refused."""

    product = field(Named(Product), "What is traded.", "Bond")
    bond_type = field(Named(BondType), "The market whose conventions fill the empty terms.", "Generic")
    pricer = field(Text(), "The pricer to use, whatever the environment says.")
    security = field(RowText(), "The bond's identifier in the securities table, whose row fills the empty fields.")
    underlying_product = field(Named(Product), "The product of the bond under a repo, option or forward.", "Bond")
    currency = field(Text(upper=True), "The currency of amounts, and the name of the discount curve.", "USD")
    notional = field(Number(), "Face amount; negative for a sale or a written option.", 100)
    buy_sell = field(_SIDES, "Gives the notional its sign.")
    valuation_date = field(Date(), "The day on which the trade is valued.")
    trade_date = field(Date(), "The day of the deal.")
    settle_date = field(Date(), "The day on which the trade settles; spot if empty.")
    trade_price = field(Number(price=True, minimum=0), "The clean price dealt, per 100.")
    fees = field(Number(), "An amount paid on the settlement date, by buyer and seller alike.", 0)
    quote_type = field(QUOTE_TYPES, "What the quote is.", "CleanPrice")
    quote = field(Number(rate=True, price=True), "A price per 100 (also in 32nds) or a rate in percent.")

    CURVE_SHIFT = parameter(
        Parsed(parse_shift, "shift"), "A scenario for zero rates: 25bp, or by tenor as 2Y:10bp;10Y:25bp."
    )
    SHIFTED_CURVES = parameter(Text(), "The curves that CURVE_SHIFT moves, such as USD,SOFR; all if empty.")
    CREDIT_SHIFT = parameter(
        Parsed(parse_shift, "shift"), "A scenario for issuers' credit spreads, written like CURVE_SHIFT."
    )
    VOLATILITY_SHIFT = parameter(Number(rate=True), "A scenario: points added to every volatility as it is given.", 0)
    FX_SHIFT = FX_SHIFT

    DISPLAY_CURRENCY = parameter(Text(upper=True), "The currency in which amounts are given; the trade's if empty.")

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        honour_stand_ins(cls)

    @seam
    def check(self) -> None:
        """Fail, with `require`, the trades that can have no measure at all. It runs once, so set no attribute."""

    @seam
    def workings(self) -> dict[str, Table]:
        """Tables by title, which show how a batch of one trade was priced, from what was computed."""
        return {}

    @seam
    def purchase_at_quote(self) -> tuple[Dates, Floats]:
        """For fitting a discount curve to a batch of one trade: its price as a negative amount, then its payments."""
        raise TradeError(f"a curve cannot be fitted to product {self.product}")

    def value_of(self, name: str) -> Any:
        """A measure by name, whether the class declares it or another plugin has added it."""
        declared = offered_measures(self).get(name)
        if declared is None:
            raise TradeError(f"{self.batch.resolution.pricer.__name__} has no measure {name}")
        # A firm's measure that has kept the name of one of ours must not stand in for it.
        key = f"{name}.added" if declared.of and hasattr(type(self), name) else name
        if key not in (known := self.__dict__):
            known[key] = declared.compute(self)
        return known[key]

    @lazy
    def ids(self) -> list[str]:
        return self.batch.book.ids.gather(self.batch.rows).to_list()

    @seam
    @lazy
    def amount_currency(self) -> str:
        """The currency of the measures that are amounts, by which totals are made."""
        return self.DISPLAY_CURRENCY or self.currency

    @seam
    @lazy
    def display_rate(self) -> Floats:
        """Units of `amount_currency` for one of `currency`."""
        return np.full(self.size, self.market.fx_rate(self.currency, self.amount_currency))

    @lazy
    def underlying(self) -> "Pricer":
        """The bond that the row's terms describe, with the pricer that the registry chose for it."""
        batch = self.batch.for_underlying()
        shared = {name: self._pinned[name] for name in _SHARED_WITH_UNDERLYING if name in self._pinned}
        return batch.resolution.pricer(batch, {**shared, "is_underlying": True, "product": self.underlying_product})

    is_underlying = False

    @lazy
    def market(self) -> Market:
        market = self.batch.setting.market
        if market.fx and (shift := self.read(FX_SHIFT)):
            market = shift.applied_to(market)
        if market.has_unusual_series:
            return market.doubting(self.batch.setting.conventions, lambda doubt: self.warn(True, "{it}", it=doubt))
        return market

    curve_changes: Mapping[tuple[str, str], Curve] = {}
    """Curves that stand in for the market's, by section and name. Risk measures pin it with `derive`."""

    def curve(self, name: str | None = None, section: str = "curves") -> Curve:
        """A curve of the market as of the valuation date; by default, the one that discounts `currency`.

        The scenario is in it: CURVE_SHIFT for `curves`, and CREDIT_SHIFT for `credit`.
        """
        name = name or self.currency
        if (section, name) in self.curve_changes:
            return self.curve_changes[section, name]
        setting = self.batch.setting
        try:
            entry = self.market.entry(section, name)
        except TradeError as error:
            # This may be a pricer derived for a few rows, and the others may need no curve.
            raise RowsFailed.of(error, self.batch.rows) from error
        origin = setting.curve_date
        if origin is None:
            origin = self.same(self.valuation_date)
        self.require(
            self.valuation_date == origin,
            "valuation_date {valuation_date} is not the date of the market's [{section}.{name}], {curve_date}",
            ErrorCode.MISSING_MARKET_DATA,
            section=section,
            name=name,
            curve_date=origin,
        )
        built = setting.curves(origin).built((section, name))
        for doubt in built.doubts:
            self.warn(True, "{it}", it=doubt)
        curve = built.curve
        if section == "curves" and self.is_shifted(name):
            self.warn(bool(self.CURVE_SHIFT.doubt), "CURVE_SHIFT {doubt}", doubt=self.CURVE_SHIFT.doubt)
            return self.CURVE_SHIFT.applied_to(curve)
        if section == "credit" and self.CREDIT_SHIFT and entry.recovery < 100:
            self.warn(bool(self.CREDIT_SHIFT.doubt), "CREDIT_SHIFT {doubt}", doubt=self.CREDIT_SHIFT.doubt)
            # A spread is the hazard rate times the loss on default.
            return self.CREDIT_SHIFT.applied_to(curve, scale=1 / (1 - entry.recovery / 100))
        return curve

    def outside_scenario(self, **pinned: Any) -> Self:
        """This pricer on the market as it is given."""
        return self.derive(CURVE_SHIFT=None, CREDIT_SHIFT=None, VOLATILITY_SHIFT=0.0, **pinned)

    def is_shifted(self, name: str) -> bool:
        """Whether the scenario moves the curve of that name."""
        if not self.CURVE_SHIFT or not self.SHIFTED_CURVES:
            return bool(self.CURVE_SHIFT)
        names = [each.strip() for each in self.SHIFTED_CURVES.split(",")]
        for each in names:
            self.market.entry("curves", each)
        return name in names

    def discount(self, dates: Dates, curve: Curve | None = None, layout: Ragged | None = None) -> Floats:
        """Factors for a date of each trade, or for the dates of a flat table. It warns past the curve's end."""
        curve = curve or self.curve()
        beyond = dates > curve.last_date
        if beyond.any():
            self.warn(
                beyond if layout is None else layout.sum(beyond) > 0,
                "[{name}] ends on {last_date}; its last forward rate is continued",
                name=curve.name,
                last_date=curve.last_date,
            )
        return curve.factor(dates)

    def as_known_today(self, calendar: Calendar) -> Calendar:
        """The calendar with the environment's changes, as it was known on the valuation date."""
        calendar = self.batch.setting.calendar(calendar)
        while calendar.earlier is not None:
            changed, earlier = calendar.earlier
            if not self.same(self.valuation_date < to_day(changed)):
                break
            calendar = earlier
        return calendar

    def price_securities(self, names: Objects, measure: str, field_name: str) -> Floats:
        """A measure of other rows of the securities table, each from its own quote at its own spot.

        They are in this pricer's scenario, which `derive` or the trade itself may have changed.
        """
        scenario = {name: getattr(self, name) for name in SCENARIO}
        values, faults = self.batch.setting.price_securities(names, self.valuation_date, measure, scenario)
        none = f"it has no {measure}"
        reasons = np.array([faults.get(row, none) for row in range(self.size)]) if faults else none
        self.require(
            ~np.isnan(values),
            f"{field_name} {{name}}: {{reason}}",
            ErrorCode.MISSING_MARKET_DATA,
            name=names,
            reason=reasons,
        )
        return values


class Reporter(Protocol):
    """What a part of a pricer may ask of its batch: to refuse, warn or divide trades, and to discount for them."""

    size: int

    def require(self, condition: Mask | bool, message: str, code: ErrorCode = ..., **values: Any) -> None: ...
    def warn(self, condition: Mask | bool, message: str, **values: Any) -> None: ...
    def same(self, values: NDArray[Any]) -> Any: ...
    def ever(self, condition: Mask) -> bool: ...
    def discount(self, dates: Dates, curve: Curve | None = None, layout: Ragged | None = None) -> Floats: ...


@once
def offered_measures(pricer: Pricer) -> Mapping[str, Measure[Any]]:
    """Those of its class, and of the one that was chosen for the trades if that has handed them to their market's."""
    return pricer.batch.setting.measures_of(type(pricer), pricer.batch.resolution.pricer)


def declared_inputs(pricer: type) -> dict[str, Input[Any]]:
    """The fields and parameters of a pricer, inherited ones first."""
    return _declared(pricer, Input)


def declared_measures(pricer: type) -> dict[str, Measure[Any]]:
    return _declared(pricer, Measure)


def routes_of(pricer: type[Pricer]) -> list[Route]:
    own = vars(pricer).get("routes", ())
    return [Route(route) if isinstance(route, str) else route for route in ([own] if isinstance(own, str) else own)]


@cache
def _declared(pricer: type, sort: type) -> dict[str, Any]:
    members: dict[str, Any] = {}
    for base in reversed(pricer.__mro__):
        members.update(vars(base).copy())
    return {name: value for name, value in members.items() if isinstance(value, sort)}
