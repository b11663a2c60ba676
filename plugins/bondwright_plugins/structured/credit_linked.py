"""Credit-linked notes: on a default they stop paying, and repay the defaulted name's recovery."""

from collections.abc import Callable
from typing import ClassVar

import numpy as np

from bondwright.sdk import (
    Dates,
    Floats,
    Mask,
    Number,
    Objects,
    Ragged,
    Routes,
    Table,
    Text,
    field,
    lazy,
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

Event = Callable[[Dates, Dates, Ragged | None], Floats]


@once
def reference_names(note: "PricerBondCLN") -> tuple[Objects, ...]:
    """Each note's first name, its second, and so on."""
    if has_references_of(note, PricerBondCLN):
        entities = values_by_trade(note, PricerBondCLN.reference_entity)
        if entities[0]:
            return (entities,)
    return tuple(np.full(note.size, name, dtype=object) for name in note.references)


@once
def event_function(note: "PricerBondCLN") -> Event:
    """As `credit_event`, for dates that are each note's own."""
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

        names = tuple(each.issuers[0] for each in reference_credits(self))
        issuer = issuer_credit(self)
        if issuer is None or self.same(is_own_reference(self)):  # Such an issuer adds no second default.
            return NoteCredit(names, self._event, None)
        return NoteCredit((*names, self.issuer), self._event, issuer)

    @in_scenario.override
    def _or_any_shift_of_credit(self) -> bool:
        return in_scenario.usual(self) or bool(self.CREDIT_SHIFT)

    def credit_event(self, start: Dates, end: Dates, layout: Ragged | None) -> Floats:
        """Rows for pairs of dates: the chance of no event by the start, that by the end, and the recovery between."""
        entity = reference_credits(self)[0]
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
        event = event_function(self)(start, end, layout)
        fixed = by_entry(self.fixed_recovery, layout)
        event[2] = np.where(np.isnan(fixed), event[2], fixed)
        return event


@once
def reference_credits(note: PricerBondCLN) -> list[IssuerCredit]:
    """Those of bonds which the names had issued."""
    found = [credit_of(note, names) for names in reference_names(note)]
    if not all(found):
        for name in note.references:
            note.market.entry("credit", name)  # It says what to add.
    return list(filter(None, found))


def has_references_of(note: PricerBondCLN, usual: type[PricerBondCLN]) -> bool:
    """Whether `references` has been neither replaced, pinned nor read."""
    return type(note).references is usual.references and "references" not in vars(note)


def is_own_reference(note: PricerBondCLN) -> Mask:
    return np.any([note.issuer == names for names in reference_names(note)], axis=0)
