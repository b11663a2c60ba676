"""Credit-linked notes that end on the n-th default in a basket of names."""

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
    Trades,
    field,
    lazy,
    limits,
    once,
)
from bondwright.sdk.kit import MixedField, values_by_trade
from bondwright_plugins.structured.credit_linked import (
    Event,
    PricerBondCLN,
    event_function,
    has_references_of,
    is_own_reference,
    reference_credits,
    reference_names,
)

if TYPE_CHECKING:
    from bondwright_plugins.structured.basket_event import BasketEvent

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
            ~is_own_reference(self) | (self.nth_to_default == 1),
            "issuer {issuer} is in its own basket, which the model takes only for nth_to_default 1",
        )

    @lazy
    def references(self) -> tuple[str, ...]:
        return self.basket.names

    @reference_names.override
    def _those_of_the_baskets(self) -> tuple[Objects, ...]:
        """A short basket repeats its first name, so the rare long ones are priced apart."""
        sizes = _basket_sizes(self)
        self.same(sizes > _FEW_NAMES)
        most = int(sizes.max())
        filled = [each.names + each.names[:1] * (most - len(each.names)) for each in _baskets(self)]
        return tuple(np.array(filled, dtype=object).T)

    def credit_event(self, start: Dates, end: Dates, layout: Ragged | None) -> Floats:
        """It divides the batch by basket and terms, so the dates need not be any note's own."""
        for terms in (_baskets(self), self.nth_to_default, np.nan_to_num(self.correlation)):
            self.same(terms)
        all_of_the_first = Ragged(np.where(np.arange(self.size), 0, len(start)))
        return _basket_event(self, end, layout).between(start, end, all_of_the_first)

    @event_function.override
    def _each_in_its_own_basket(self) -> Event:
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
    credits = reference_credits(note)
    for curves in [each.curves() for each in credits]:
        curves.warn_past_the_end(end, layout)
    return BasketEvent(_baskets(note), credits, note.nth_to_default, correlation)


@once
def _baskets(note: PricerBondCLNBasket) -> Objects:
    if has_references_of(note, PricerBondCLNBasket):
        return values_by_trade(note, PricerBondCLNBasket.basket)
    return np.full(note.size, Basket(tuple(note.references)))


@once
def _basket_sizes(note: PricerBondCLNBasket) -> Ints:
    return np.array([len(basket.names) for basket in _baskets(note)])
