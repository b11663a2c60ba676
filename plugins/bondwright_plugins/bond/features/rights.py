"""The days and prices at which a bond may end early."""

from typing import NamedTuple

import attrs
import numpy as np

from bondwright.sdk import NO_DATE, Choice, Count, Date, Dates, Floats, Input, Ints, Mask, Timetable, field, once
from bondwright.sdk.kit import MixedField, all_of, flat_timetables, trades_with
from bondwright_plugins.bond.dates.by_bond import first_dates, sort_keys
from bondwright_plugins.bond.dates.cycles import as_moved
from bondwright_plugins.bond.fields.stated import holding, mentioned, term
from bondwright_plugins.bond.terms import BondTerms

CALL_SCHEDULE = term(
    "call_schedule", field(Timetable(), "Dates on which the issuer may repay, each at a clean price.", essential=True)
)
PUT_SCHEDULE = term(
    "put_schedule",
    field(Timetable(), "Dates on which the holder may sell back, each at a clean price.", essential=True),
)
PAR_CALL_DATE = term(
    "par_call_date", field(Date(), "The day from which the issuer may repay at 100 on any day.", essential=True)
)
CALL_STYLE = term(
    "call_style",
    MixedField[str](
        Choice("Bermudan", "American"),
        "Whether a bond may be called only on the dates of call_schedule, or on any day from each.",
        "Bermudan",
    ),
)
CALL_NOTICE_DAYS = term(
    "call_notice_days",
    field(
        Count(maximum=3660),
        "Calendar days of notice of a call; if empty, 30 for a call on any day, else 0.",
        essential=True,
    ),
)
RIGHTS_TERMS = (CALL_SCHEDULE, PAR_CALL_DATE, PUT_SCHEDULE)

_USUAL_NOTICE_DAYS = 30


class Redemptions(NamedTuple):
    """A flat table in order of bond and date. Prices are clean, per 100 of the face then outstanding."""

    rows: Ints
    dates: Dates
    prices: Floats

    def take(self, entries: Ints) -> "Redemptions":
        return Redemptions(self.rows[entries], self.dates[entries], self.prices[entries])

    def where(self, chosen: Mask) -> "Redemptions":
        return self if all_of(chosen) else self.take(np.flatnonzero(chosen))

    def first(self) -> "Redemptions":
        """Each bond's earliest, if it has any."""
        is_first = np.ones(len(self.rows), dtype=np.bool_)
        is_first[1:] = self.rows[1:] != self.rows[:-1]
        return self.where(is_first)

    def merged(self, other: "Redemptions") -> "Redemptions":
        """Both tables in order, with each date of a bond once."""
        if not (len(self.rows) and len(other.rows)):
            return self if len(self.rows) else other
        both = Redemptions._make(np.append(*pair) for pair in zip(self, other, strict=True))
        return both.take(np.unique(sort_keys(both.rows, both.dates), return_index=True)[1])

    def in_force(self, rows: Ints, dates: Dates) -> "Redemptions":
        """Those of these dates that are on or after one of their bond's, each with the latest price."""
        latest = sort_keys(self.rows, self.dates).searchsorted(sort_keys(rows, dates), side="right") - 1
        found = np.flatnonzero(np.append(self.rows, -1)[latest] == rows)
        return Redemptions(rows[found], dates[found], self.prices[latest[found]])


_NONE = Redemptions(np.empty(0, np.int64), np.empty(0, np.int64), np.empty(0))


@attrs.frozen(eq=False)
class Rights:
    """The calls and puts that a buyer on the pricing date faces. The calls' dates are the workout dates."""

    calls: Redemptions = _NONE
    puts: Redemptions = _NONE
    any_day: Mask | None = None
    """The bonds on which each call's price also holds until the next, or maturity."""

    def __bool__(self) -> bool:
        return bool(len(self.calls.rows) or len(self.puts.rows))

    @property
    def both(self) -> Redemptions:
        """The calls, and then the puts."""
        return Redemptions._make(np.append(*pair) for pair in zip(self.calls, self.puts, strict=True))

    def held_by(self, size: int) -> Mask:
        """Which of so many bonds have any."""
        held = np.zeros(size, dtype=np.bool_)
        held[self.calls.rows] = held[self.puts.rows] = True
        return held


NO_RIGHTS = Rights()


@once
def names_rights(bond: BondTerms) -> bool:
    """Whether any bond of the batch has calls or puts in its terms, though their dates may have passed."""
    return not mentioned(bond).isdisjoint(RIGHTS_TERMS)


@once
def listed_calls(bond: BondTerms) -> Redemptions:
    """The calls as the terms state them, with those that are past."""
    listed = _listed(bond, CALL_SCHEDULE)
    if PAR_CALL_DATE not in mentioned(bond):
        return listed
    dates = bond.read(PAR_CALL_DATE)
    bond.require(
        (dates == NO_DATE) | ~holding(bond, CALL_SCHEDULE),
        "par_call_date {date} is given beside call_schedule; list it there at 100, with call_style American",
        date=dates,
    )
    rows = np.flatnonzero(dates != NO_DATE)
    at_par = Redemptions(rows, dates[rows], np.full(len(rows), 100.0))
    return listed.merged(_within_life(bond, at_par, "par_call_date is", any_day=True))


def remaining_rights(bond: BondTerms, changes: tuple[Ints, Dates]) -> Rights:
    """`changes` are the days on which bonds' coupons change: a call on any day may be worst on one of them."""
    listed, puts, earliest = listed_calls(bond), _listed(bond, PUT_SCHEDULE), bond.pricing_date + 1
    any_day = holding(bond, PAR_CALL_DATE) | _is_american(bond)
    notice = bond.read(CALL_NOTICE_DAYS) if CALL_NOTICE_DAYS in mentioned(bond) else -1
    first = np.maximum(bond.valuation_date + np.where(notice < 0, _USUAL_NOTICE_DAYS * any_day, notice), earliest)
    calls = _from(listed, first)
    if any_day.any():
        first = _past_a_day_of_no_length(bond, first, any_day)
        begun = listed.where(listed.dates < first[listed.rows]).first().rows
        for some, on in ((begun, first[begun]), changes):
            if (may := any_day[some] & (on >= first[some]) & (on < bond.maturity_date[some])).any():
                calls = calls.merged(listed.in_force(some[may], on[may]))
    return Rights(calls, _from(puts, earliest), any_day if any_day.any() else None)


@once
def _is_american(bond: BondTerms) -> Mask | bool:
    """It is read even if no trade gives it, since `derive` may have pinned it. A class may have a field of its own."""
    return getattr(type(bond), CALL_STYLE.name, None) is CALL_STYLE and trades_with(bond, CALL_STYLE, "American")


def _past_a_day_of_no_length(bond: BondTerms, first: Dates, any_day: Mask) -> Dates:
    """On 30/360 no time passes from a 30th to the 31st, so no yield is to that day."""
    tomorrow = any_day & (first == bond.pricing_date + 1)
    if not tomorrow.any() or bond.day_count.basis != 360:
        return first
    return first + (tomorrow & (bond.years(bond.day_count, bond.pricing_date, first) == 0))


def _listed(bond: BondTerms, declared: Input[object]) -> Redemptions:
    if declared not in mentioned(bond):
        return _NONE
    any_day = declared is CALL_SCHEDULE and _is_american(bond)
    return _within_life(bond, Redemptions(*flat_timetables(bond, declared)), f"{declared.name} holds", any_day=any_day)


def _within_life(bond: BondTerms, stated: Redemptions, subject: str, *, any_day: Mask | bool) -> Redemptions:
    """Without one that only restates the maturity. Any other outside the bond's life is an error.

    A call on any day may hold from the day of issue.
    """
    rows, dates, prices = stated
    maturity = bond.maturity_date[rows]
    late = (dates > maturity) | ((dates == maturity) & (prices != bond.redemption[rows]))
    for faults, fault in (
        (late, "is not before maturity_date {maturity_date}"),
        (dates <= (bond.issue_date - any_day)[rows], "is not after issue_date {issue_date}"),
    ):
        if faults.any():
            wrong = first_dates(bond.size, rows[faults], dates[faults])
            bond.require(wrong == NO_DATE, f"{subject} {{date}}, which {fault}", date=wrong)
    return Redemptions(rows, as_moved(bond.schedule, dates, rows), prices).where(dates < maturity)


def _from(redemptions: Redemptions, first: Dates) -> Redemptions:
    return redemptions.where(redemptions.dates >= first[redemptions.rows])
