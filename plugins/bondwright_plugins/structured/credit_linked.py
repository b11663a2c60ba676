"""Credit-linked notes: on a default they stop paying, and repay the defaulted name's recovery."""

from typing import ClassVar

import attrs
import numpy as np

from bondwright.sdk import (
    Count,
    Dates,
    Floats,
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
from bondwright.sdk.kit import MixedField
from bondwright_plugins.bond import PricerInMarket, is_redeeming
from bondwright_plugins.bond.kit import (
    Credit,
    IssuerCredit,
    by_default_periods,
    by_entry,
    credit,
    curve_flows,
    in_scenario,
    issuer_credit,
    on_face_left,
    period_defaults,
    riskless_flows,
)

# The copula's work grows as names^1.5 x nth / (1 - correlation). Past this, one note could take minutes.
_MOST_WORK = 1e6


@attrs.frozen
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
        if _has_own_references(self):
            for name in self.references:
                self.market.entry("credit", name)
            return _with_issuer(self, self.references, (), np.isin(self.issuer, self.references))
        [entities] = _entity_credit(self).issuers
        return _with_issuer(self, (), (entities,), self.issuer == entities)

    @in_scenario.override
    def _or_any_shift_of_credit(self) -> bool:
        return in_scenario.usual(self) or bool(self.CREDIT_SHIFT)

    def credit_event(self, start: Dates, end: Dates, layout: Ragged | None) -> Floats:
        """Rows for pairs of dates: the chance of no event by the start, that by the end, and the recovery between."""
        entity = _entity_credit(self)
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
        event = self.credit_event(start, end, layout)
        fixed = by_entry(self.fixed_recovery, layout)
        event[2] = np.where(np.isnan(fixed), event[2], fixed)
        return event


def _has_own_references(note: PricerBondCLN) -> bool:
    return type(note).references is not PricerBondCLN.references


def _entities(note: PricerBondCLN) -> Objects:
    is_known = "reference_entity" in vars(note) or _has_own_references(note)  # It has been read, pinned or replaced.
    if not is_known and note.same(note.given("reference_entity")):
        return Trades(note.batch.book, note.batch.rows).values("reference_entity")
    return np.full(note.size, note.references[0], dtype=object)


@once
def _entity_credit(note: PricerBondCLN) -> IssuerCredit:
    """That of a bond which the reference entity had issued."""
    found = issuer_credit(note.derive(issuer=_entities(note)))
    if found is None:
        note.market.entry("credit", note.references[0])  # It says what to add.
    assert found is not None
    return found


def _with_issuer(
    note: PricerBondCLN, basket: tuple[str, ...], entities: tuple[Objects, ...], issuer_is_among_them: Mask
) -> Credit:
    """An issuer that is itself a reference adds no second default."""
    from bondwright_plugins.structured.note_credit import NoteCredit

    issuer = issuer_credit(note)
    if issuer is None or note.same(issuer_is_among_them):
        return NoteCredit(basket, entities, note._event, None)
    return NoteCredit(basket, (*entities, note.issuer), note._event, issuer)


class PricerBondCLNBasket(PricerBondCLN):
    """The whole note ends on the n-th default in its basket. Defaults are joined by a one-factor Gaussian copula."""

    routes: ClassVar[Routes] = (Route("BondCLN", _has_basket, "with a basket"),)
    batch_size = 256

    basket = field(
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
            self.nth_to_default <= len(self.references),
            "nth_to_default {nth_to_default} is more than the number of names in basket {basket}",
        )
        self.require(
            ~np.isin(self.issuer, self.references) | (self.nth_to_default == 1),
            "issuer {issuer} is in its own basket, which the model takes only for nth_to_default 1",
        )

    @lazy
    def references(self) -> tuple[str, ...]:
        return self.basket.names

    def credit_event(self, start: Dates, end: Dates, layout: Ragged | None) -> Floats:
        from bondwright_plugins.structured.copula import nth_default

        names = self.references
        self.require(~np.isnan(self.correlation) | (len(names) == 1), "correlation is missing; a basket needs it")
        self.warn(
            (self.correlation > 0) & (self.correlation < 1), "correlation {correlation} is in percent: 30 means 0.3"
        )
        nth, correlation = self.same(self.nth_to_default), self.same(np.nan_to_num(self.correlation))
        self.require(
            len(names) ** 1.5 * nth / (1 - correlation / 100) <= _MOST_WORK,
            "correlation {correlation} is too high to integrate for nth_to_default {nth_to_default} of so many names",
        )
        curves = [self.curve(name, "credit") for name in names]
        for curve in curves:
            self.discount(end, curve, layout)  # Warns past the curve's last date.
        # Notes often share their dates, and each pair costs an integral.
        pairs, places = np.unique(start * limits.MORE_THAN_ANY_DAYS + (end - start), return_inverse=True)
        first, length = np.divmod(pairs, limits.MORE_THAN_ANY_DAYS)
        before, after = (np.array([curve.factor(dates) for curve in curves]) for dates in (first, first + length))
        recoveries = np.array([self.market.credit[name].recovery for name in names])
        return nth_default(before, after, recoveries, nth, correlation / 100)[:, places]
