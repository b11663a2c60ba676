"""Day counts: how much of a year lies between two dates."""

from collections.abc import Callable
from typing import Protocol

import attrs
import numpy as np

from bondwright.arrays import Dates, Floats, Ints, all_of, any_of
from bondwright.dates.calendars import Calendar
from bondwright.dates.cycle import Cycle, Place, periods_from
from bondwright.dates.days import (
    date_in_month,
    day_of_month,
    is_february_end,
    is_month_end,
    leap_days,
    month_and_roll_day,
    month_number,
)
from bondwright.names import Convention


class DayCountContext(Protocol):
    """What a few day counts need to know of the bond, with an entry for each pair of dates."""

    @property
    def cycle(self) -> Cycle: ...
    @property
    def maturity_date(self) -> Dates: ...
    def calendar_for(self, dates: Dates) -> Calendar: ...


def _actual(start: Dates, end: Dates) -> Ints:
    return end - start


@attrs.frozen(eq=False, slots=False)
class DayCount(Convention):
    """`days(start, end)` over `basis`. Subclass it and override `years` for any other form.

    With `equal_coupons`, every regular period pays the same and counts as one whole period in a yield.
    """

    kind = "day count"
    basis: float = 365
    days: Callable[[Dates, Dates], Ints] = _actual
    equal_coupons: bool = False

    def years(self, start: Dates, end: Dates, bond: DayCountContext) -> Floats:
        return self.days(start, end) / self.basis

    def part_of_period(self, start: Dates, date: Dates, end: Dates, bond: DayCountContext) -> Floats:
        """How much of the regular period from `start` to `end` has passed on `date`."""
        return self.years(start, date, bond) * bond.cycle.frequency.per_year


class _Icma(DayCount):
    def years(self, start: Dates, end: Dates, bond: DayCountContext) -> Floats:
        cycle, known = bond.cycle, _known_place(bond, start)
        if known is not None and start is known.start and end is vars(bond).get("pricing_date"):
            return self.part_of_period(start, end, known.end, bond) / cycle.frequency.per_year
        periods = cycle.periods_between(start, end) if known is None else periods_from(cycle, known, start, end)
        return periods / cycle.frequency.per_year

    def part_of_period(self, start: Dates, date: Dates, end: Dates, bond: DayCountContext) -> Floats:
        return (date - start) / (end - start)


class _Isda(DayCount):
    def years(self, start: Dates, end: Dates, bond: DayCountContext) -> Floats:
        (first_year, first_part), (last_year, last_part) = _year_and_part(start), _year_and_part(end)
        return (last_year - first_year) + (last_part - first_part)


class _ThirtyEIsda(DayCount):
    def years(self, start: Dates, end: Dates, bond: DayCountContext) -> Floats:
        keeps_its_day = (end == bond.maturity_date) & is_february_end(end) & (start != end)
        first = np.where(is_month_end(start), 30, day_of_month(start))
        last = np.where(is_month_end(end) & ~keeps_its_day, 30, day_of_month(end))
        return _thirty(start, end, first, last) / self.basis


class _Business(DayCount):
    def years(self, start: Dates, end: Dates, bond: DayCountContext) -> Floats:
        bond.calendar_for(start)  # It warns of years that the calendar lacks.
        return bond.calendar_for(end).count(start, end) / self.basis


def _known_place(bond: DayCountContext, dates: Dates) -> Place | None:
    """Accrued interest nearly always runs from a day of the period in which the bond has placed its settlement."""
    place = getattr(bond, "__dict__", {}).get("place")
    if type(place) is not Place or type(bond.cycle) is not Cycle:
        return None
    return place if dates is place.start or (all_of(place.start <= dates) and all_of(dates < place.end)) else None


def _year_and_part(dates: Dates) -> tuple[Ints, Floats]:
    year = month_number(dates) // 12
    new_year = date_in_month(12 * year, 1)
    return year, (dates - new_year) / (date_in_month(12 * year + 12, 1) - new_year)


def _thirty(start: Dates, end: Dates, first_day: Ints, last_day: Ints) -> Ints:
    return 30 * (month_number(end) - month_number(start)) + last_day - first_day


def _bond_basis(months: Ints, first: Ints, last: Ints) -> Ints:
    """From the months between two dates, and their days of the month."""
    first = np.minimum(first, 30)
    return 30 * months + last - (last + first == 61) - first


def _thirty_isda(start: Dates, end: Dates) -> Ints:
    (first_month, first), (last_month, last) = month_and_roll_day(start, False), month_and_roll_day(end, False)
    return _bond_basis(last_month - first_month, first, last)


def _thirty_us(start: Dates, end: Dates) -> Ints:
    (first_month, first), (last_month, last) = month_and_roll_day(start, False), month_and_roll_day(end, False)
    if any_of(from_february := is_february_end(start)):
        first, last = np.where(from_february, 30, first), np.where(from_february & is_february_end(end), 30, last)
    return _bond_basis(last_month - first_month, first, last)


def _thirty_european(start: Dates, end: Dates) -> Ints:
    return _thirty(start, end, np.minimum(day_of_month(start), 30), np.minimum(day_of_month(end), 30))


def _thirty_thai(start: Dates, end: Dates) -> Ints:
    first, last = np.minimum(day_of_month(start), 30), np.minimum(day_of_month(end), 30)
    both_29th = (is_february_end(end) & (first == 29)) | (is_february_end(start) & (last == 29))
    return _thirty(start, end, np.where(both_29th, last, first), last)


def _no_leap(start: Dates, end: Dates) -> Ints:
    return end - start - leap_days(start, end)


ICMA = _Icma(
    "ACTB/ACTB",
    equal_coupons=True,
    aliases=(
        "ACT/ACT ICMA",
        "ACT/ACT ISMA",
        "Actual/Actual ICMA",
        "Actual/Actual ISMA",
        "ACT/ACT Bond",
        "ICMA",
    ),
)

STANDARD_DAY_COUNTS = (
    ICMA,
    _Isda("ACT/ACT", aliases=("ACT/ACT ISDA", "Actual/Actual", "Actual/Actual ISDA", "A/A")),
    DayCount("ACT/360", 360, aliases=("A/360", "Actual/360")),
    DayCount("ACT/365", aliases=("A/365", "A/365F", "ACT/365F", "ACT/365 Fixed", "Actual/365", "Actual/365 Fixed")),
    DayCount("NL/365", 365, _no_leap, aliases=("ACT/365 NL", "Actual/365 No Leap")),
    DayCount("30/360", 360, _thirty_us, True, aliases=("30/360 US", "30U/360", "30/360 SIA")),
    DayCount("30/360 ISDA", 360, _thirty_isda, True, aliases=("30/360 Bond Basis", "Bond Basis")),
    DayCount("30E/360", 360, _thirty_european, True, aliases=("30/360 ICMA", "30/360 European", "Eurobond Basis")),
    _ThirtyEIsda("30E/360 ISDA", 360, _thirty_european, True, aliases=("30/360 German",)),
    DayCount("30Thai/360", 360, _thirty_thai, True),
    _Business("BUS/252", 252, aliases=("Business/252", "BD/252")),
    DayCount("ACT/30", 30),
)
