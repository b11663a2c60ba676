"""Credit-linked notes: on a default they stop paying, and repay the defaulted name's recovery."""

from collections.abc import Callable
from typing import TYPE_CHECKING, ClassVar

import attrs
import numpy as np

from bondwright.sdk import (
    Count,
    Dates,
    Floats,
    Ints,
    Mask,
    Number,
    Objects,
    Parsed,
    Ragged,
    Route,
    Routes,
    Table,
    Text,
    Trades,
    field,
    lazy,
    limits,
    measure,
    once,
)
from bondwright.sdk.kit import MixedField, values_by_trade
from bondwright_plugins.bond import PricerInMarket, is_redeeming
from bondwright_plugins.bond.kit import (
    Credit,
    IssuerCredit,
    by_default_periods,
    by_entry,
    credit,
    credit_of,
    curve_flows,
    in_scenario,
    issuer_credit,
    on_face_left,
    period_defaults,
    riskless_flows,
)

if TYPE_CHECKING:
    from bondwright_plugins.structured.basket_event import BasketEvent

_Event = Callable[[Dates, Dates, Ragged | None], Floats]

# The copula's work grows as names^1.5 x nth / (1 - correlation). Past this, one note could take minutes.
_MOST_WORK = 1e6
_FEW_NAMES = 15


@attrs.frozen(cache_hash=True)
class Basket:
    names: tuple[str, ...]

    def __str__(self) -> str:
        return ";".join(self.names)


def parse_basket(value: object) -> Basket:
    parts = value if isinstance(value, list | tuple) else str(value).split(";")
    names = tuple(name for part in parts if (name := str(part).strip()))
    if not names or len(set(names)) < len(names):
        raise ValueError("must name each of its entities once, as in ACME;BOLT")
    if len(names) > limits.BASKET_NAMES:
        raise ValueError(f"has more than the limit of {limits.BASKET_NAMES} names")
    return Basket(names)


def _has_basket(trades: Trades) -> Mask:
    return trades.given("basket")


@once
def _reference_names(note: "PricerBondCLN") -> tuple[Objects, ...]:
    """Each note's first name, its second, and so on."""
    if _has_references_of(note, PricerBondCLN):
        entities = values_by_trade(note, PricerBondCLN.reference_entity)
        if entities[0]:
            return (entities,)
    return tuple(np.full(note.size, name, dtype=object) for name in note.references)


@once
def _credit_event(note: "PricerBondCLN") -> _Event:
    return note.credit_event


class PricerBondCLN(PricerInMarket):
    """The note's own `issuer`, if the market has a credit curve for it, may default too, independently."""

    routes: ClassVar[Routes] = ("BondCLN",)

    reference_entity = MixedField[str](
        Text(), "The credit curve of the name whose default ends a note.", essential=True
    )
    fixed_recovery = field(
        Number(rate=True, minimum=0, maximum=100),
        "What a note repays on its credit event; if empty, the recovery of the name's credit curve.",
        essential=True,
    )

    @lazy
    def references(self) -> tuple[str, ...]:
        """Reading it divides the batch by name, so only a class that replaces it is priced from it."""
        self.require(bool(self.reference_entity), "reference_entity is missing; for several names give basket")
        return (self.reference_entity,)

    @credit.override
    def _references_and_issuer(self) -> Credit:
        from bondwright_plugins.structured.note_credit import NoteCredit

        names = tuple(each.issuers[0] for each in _reference_credits(self))
        issuer = issuer_credit(self)
        if issuer is None or self.same(_is_own_reference(self)):  # Such an issuer adds no second default.
            return NoteCredit(names, self._event, None)
        return NoteCredit((*names, self.issuer), self._event, issuer)

    @in_scenario.override
    def _or_any_shift_of_credit(self) -> bool:
        return in_scenario.usual(self) or bool(self.CREDIT_SHIFT)

    def credit_event(self, start: Dates, end: Dates, layout: Ragged | None) -> Floats:
        """Rows for pairs of dates: the chance of no event by the start, that by the end, and the recovery between."""
        entity = _reference_credits(self)[0]
        entity.curves().warn_past_the_end(end, layout)
        return np.array(
            [entity.survival(start, layout), entity.survival(end, layout), by_entry(entity.recovery, layout)]
        )

    @measure("percent")
    def CREDIT_EVENT_PROBABILITY(self) -> Floats:
        """The chance that a credit event ends a note between the pricing date and maturity."""
        before, after, _ = self._event_by_period
        return 100 * (1 - after[self.periods.last] / before[self.periods.first])

    @measure("percent")
    def DEFAULT_SWAP_SPREAD(self) -> Floats:
        """The yearly premium, on a note's dates and day count, that would insure against its credit event."""
        periods, (before, after, recovery) = self.periods, self._event_by_period
        factors = on_face_left(self, riskless_flows(self).factors)
        years = self.years(self.day_count, periods.previous(periods.end, self.pricing_date), periods.end, periods)
        return periods.sum(factors * (100 - recovery) * (before - after)) / periods.sum(factors * years * after)

    def workings(self) -> dict[str, Table]:
        if self.BOND_FROM_QUOTE or is_redeeming(self) or not (risk := credit(self)):
            return super().workings()
        note = by_default_periods(self)
        survival, recovered = period_defaults(note, risk)
        columns = {
            "date": note.payment_dates,
            "promised": riskless_flows(note).amounts,
            "survival": survival,
            "recovered": on_face_left(note, recovered),
            "amount": curve_flows(note).amounts,
        }
        return {"Expected payments": Table(note.periods, columns, key="date", value="amount"), **super().workings()}

    @lazy
    def _event_by_period(self) -> Floats:
        periods = self.periods
        return self._event(periods.previous(periods.end, self.pricing_date), periods.end, periods)

    def _event(self, start: Dates, end: Dates, layout: Ragged | None) -> Floats:
        event = _credit_event(self)(start, end, layout)
        fixed = by_entry(self.fixed_recovery, layout)
        event[2] = np.where(np.isnan(fixed), event[2], fixed)
        return event


@once
def _reference_credits(note: PricerBondCLN) -> list[IssuerCredit]:
    """Those of bonds which the names had issued."""
    found = [credit_of(note, names) for names in _reference_names(note)]
    if not all(found):
        for name in note.references:
            note.market.entry("credit", name)  # It says what to add.
    return list(filter(None, found))


def _has_references_of(note: PricerBondCLN, usual: type[PricerBondCLN]) -> bool:
    """Whether `references` has been neither replaced, pinned nor read."""
    return type(note).references is usual.references and "references" not in vars(note)


def _is_own_reference(note: PricerBondCLN) -> Mask:
    return np.any([note.issuer == names for names in _reference_names(note)], axis=0)


class PricerBondCLNBasket(PricerBondCLN):
    """The whole note ends on the n-th default in its basket. Defaults are joined by a one-factor Gaussian copula."""

    routes: ClassVar[Routes] = (Route("BondCLN", _has_basket, "with a basket"),)
    batch_size = 256

    basket = MixedField[Basket](
        Parsed(parse_basket, "NAME;NAME;..."),
        "The names in a note's basket, each of which needs a credit curve.",
        required=True,
        essential=True,
    )
    nth_to_default = field(
        Count(minimum=1), "The number of further defaults in the basket that ends the note.", 1, essential=True
    )
    correlation = field(Number(rate=True, minimum=0, maximum=99.9), "The correlation of any two names in the copula.")

    def check(self) -> None:
        super().check()
        self.require(~self.given("reference_entity"), "reference_entity and basket are both given; give one")
        self.require(
            self.nth_to_default <= _basket_sizes(self),
            "nth_to_default {nth_to_default} is more than the number of names in basket {basket}",
        )
        self.require(
            ~_is_own_reference(self) | (self.nth_to_default == 1),
            "issuer {issuer} is in its own basket, which the model takes only for nth_to_default 1",
        )

    @lazy
    def references(self) -> tuple[str, ...]:
        return self.basket.names

    @_reference_names.override
    def _those_of_the_baskets(self) -> tuple[Objects, ...]:
        """A short basket repeats its first name, so the rare long ones are priced apart."""
        sizes = _basket_sizes(self)
        self.same(sizes > _FEW_NAMES)
        most = int(sizes.max())
        filled = [each.names + each.names[:1] * (most - len(each.names)) for each in _baskets(self)]
        return tuple(np.array(filled, dtype=object).T)

    def credit_event(self, start: Dates, end: Dates, layout: Ragged | None) -> Floats:
        """It divides the batch by basket and terms, so the dates need be those of no one note."""
        for terms in (_baskets(self), self.nth_to_default, np.nan_to_num(self.correlation)):
            self.same(terms)
        all_of_the_first = Ragged(np.where(np.arange(self.size), 0, len(start)))
        return _basket_event(self, end, layout).between(start, end, all_of_the_first)

    @_credit_event.override
    def _each_in_its_own_basket(self) -> _Event:
        if type(self).credit_event is not PricerBondCLNBasket.credit_event or "credit_event" in vars(self):
            return self.credit_event
        return lambda start, end, layout: _basket_event(self, end, layout).between(start, end, layout)


def _basket_event(note: PricerBondCLNBasket, end: Dates, layout: Ragged | None) -> "BasketEvent":
    from bondwright_plugins.structured.basket_event import BasketEvent

    sizes, correlation = _basket_sizes(note), np.nan_to_num(note.correlation) / 100
    note.require(~np.isnan(note.correlation) | (sizes == 1), "correlation is missing; a basket needs it")
    note.warn((note.correlation > 0) & (note.correlation < 1), "correlation {correlation} is in percent: 30 means 0.3")
    note.require(
        sizes**1.5 * note.nth_to_default / (1 - correlation) <= _MOST_WORK,
        "correlation {correlation} is too high to integrate for nth_to_default {nth_to_default} of so many names",
    )
    credits = _reference_credits(note)
    for curves in [each.curves() for each in credits]:
        curves.warn_past_the_end(end, layout)
    return BasketEvent(_baskets(note), credits, note.nth_to_default, correlation)


@once
def _baskets(note: PricerBondCLNBasket) -> Objects:
    if _has_references_of(note, PricerBondCLNBasket):
        return values_by_trade(note, PricerBondCLNBasket.basket)
    return np.full(note.size, Basket(tuple(note.references)))


def _basket_sizes(note: PricerBondCLNBasket) -> Ints:
    return np.array([len(basket.names) for basket in _baskets(note)])
