"""Coupon schedules, as arithmetic on a cycle: no date is listed until it is asked for."""

from collections.abc import Callable

import attrs
import numpy as np

from bondwright import limits
from bondwright.arrays import Dates, Ints, Mask, all_of, any_of
from bondwright.dates.coupon_days import CouponDays, OwnCouponDays
from bondwright.dates.cycle import Cycle
from bondwright.dates.days import NO_DATE, day_of_month
from bondwright.dates.frequency import Frequency

Require = Callable[[Mask, str], None]
"""Fails the trades for which a condition does not hold, with a message that names their fields in braces."""

_LONG_AGO = -(10**9)
_NO_DATE, _ONE = np.array(NO_DATE), np.array(1)  # numpy takes as long to convert an int as to use it on a small array.
_TOO_MANY_PERIODS = (
    f"frequency {{frequency}} gives more than the limit of {limits.SCHEDULE_PERIODS:,} periods a schedule"
)


@attrs.frozen(eq=False)
class Schedule:
    """Each bond's coupon periods, numbered `first` to `last`.

    Period n runs between cycle dates n - 1 and n, except that the first starts on the issue date and the
    last ends at maturity. Without an issue date, periods run back for ever.
    """

    cycle: Cycle
    issue_date: Dates
    maturity_date: Dates
    first: Ints
    last: Ints

    def take(self, rows: Ints) -> "Schedule":
        columns = (self.issue_date, self.maturity_date, self.first, self.last)
        return Schedule(self.cycle.take(rows), *(column[rows] for column in columns))

    def until(self, period: Ints) -> "Schedule":
        """The schedule of the same bonds if they were repaid at the end of that period."""
        return attrs.evolve(self, maturity_date=self.end(period), last=period)

    def period_after(self, cycle_number: Ints) -> Ints:
        """The period that is running just after that cycle date."""
        return np.minimum(np.maximum(cycle_number + 1, self.first), self.last)

    def period_on(self, dates: Dates) -> Ints:
        """The period that is running on each date. On a coupon date it is the one that starts."""
        return self.period_after(self.cycle.number(dates))

    def start(self, period: Ints) -> Dates:
        regular, is_first = self.cycle.date(period - 1), period == self.first
        if not any_of(is_first):
            return regular
        return np.where(is_first & (self.issue_date != NO_DATE), self.issue_date, regular)

    def end(self, period: Ints) -> Dates:
        is_last = period == self.last
        if is_last.shape == self.maturity_date.shape and all_of(is_last):
            return self.maturity_date.copy()
        return np.where(is_last, self.maturity_date, self.cycle.date(period))

    def require_few_periods_after(self, dates: Dates, require: Require) -> None:
        """For schedules without an issue date. Months are too long to reach the limit within the years allowed."""
        if self.cycle.frequency.days:
            require(self.last - self.period_on(dates) < limits.SCHEDULE_PERIODS, _TOO_MANY_PERIODS)


@attrs.frozen(eq=False, kw_only=True)
class ScheduleTerms:
    """What a term sheet says of the dates. `frequency` is that of the quasi-periods if `single_period`."""

    issue_date: Dates
    first_coupon_date: Dates
    last_coupon_date: Dates
    maturity_date: Dates
    frequency: Frequency
    end_of_month: bool
    coupon_days: CouponDays | OwnCouponDays | None = None
    single_period: bool = False

    def schedule(self, require: Require) -> Schedule:
        issue, maturity, first_coupon = self.issue_date, self.maturity_date, self.first_coupon_date
        require(issue < maturity, "issue_date {issue_date} is not before maturity_date {maturity_date}")
        cycle, last = _cycle_and_last_period(self, require)
        has_first = first_coupon != _NO_DATE
        if is_first_stated := any_of(has_first):
            cycle = _through_first_coupon(cycle, self, require)
        has_issue = issue != _NO_DATE
        first = np.minimum(cycle.number(issue) + _ONE, last) if any_of(has_issue) else np.full(len(issue), _LONG_AGO)
        if not all_of(has_issue):
            first = np.where(has_issue, first, _LONG_AGO)
        if is_first_stated:
            number = np.where(first_coupon == maturity, last, cycle.number(first_coupon))
            first = np.where(has_first, number, first)
            issue = np.where(has_first & ~has_issue, cycle.date(number - 1), issue)
        if self.single_period:
            first = last
        if self.frequency.days:  # Months are too long to reach the limit within the years allowed.
            require((first == _LONG_AGO) | (last - first < limits.SCHEDULE_PERIODS), _TOO_MANY_PERIODS)
        return Schedule(cycle, issue, maturity, first, last)


def _cycle_and_last_period(terms: ScheduleTerms, require: Require) -> tuple[Cycle, Ints]:
    """Count back from maturity or, if the last period is odd, both ways from the last coupon before it."""
    maturity, last_coupon = terms.maturity_date, terms.last_coupon_date
    cycle = Cycle.through(maturity, terms.frequency, terms.end_of_month, terms.coupon_days)
    odd_last = last_coupon != _NO_DATE
    if any_of(odd_last):
        require(
            ~odd_last | ((terms.issue_date < last_coupon) & (last_coupon < maturity)),
            "last_coupon_date {last_coupon_date} is not between issue_date and maturity_date {maturity_date}",
        )
        odd_last &= (last_coupon != cycle.date(-1)) | (maturity != cycle.date(0))
        anchor = np.where(odd_last, last_coupon, maturity)
        cycle = Cycle.through(anchor, terms.frequency, terms.end_of_month, terms.coupon_days)
    if terms.coupon_days is not None:
        require(
            terms.coupon_days.fit_through(cycle.anchor_month, terms.frequency) & (cycle.date(0) == cycle.anchor),
            "coupon_days {coupon_days} do not fit frequency {frequency} and maturity_date {maturity_date}",
        )
    return cycle, odd_last.astype(np.int64)


def _through_first_coupon(cycle: Cycle, terms: ScheduleTerms, require: Require) -> Cycle:
    first = terms.first_coupon_date
    absent = first == NO_DATE
    require(
        absent | ((terms.issue_date < first) & (first <= terms.maturity_date)),
        "first_coupon_date {first_coupon_date} is not between issue_date and maturity_date {maturity_date}",
    )
    require(
        (terms.last_coupon_date == NO_DATE) | (first <= terms.last_coupon_date),
        "first_coupon_date {first_coupon_date} is after last_coupon_date {last_coupon_date}",
    )
    fits = absent | (cycle.date(cycle.number(first)) == first)
    if all_of(fits):
        return cycle
    # A maturity on 28 February does not say whether coupons fall on the 28th or the 31st; the first one does.
    cycle = attrs.evolve(cycle, roll_day=np.where(fits, cycle.roll_day, day_of_month(first)))
    require(
        fits | ((cycle.date(cycle.number(first)) == first) & (cycle.date(0) == cycle.anchor)),
        "first_coupon_date {first_coupon_date} is not a whole number of {frequency} periods before "
        "maturity_date {maturity_date}; if the last period is odd, give the last_coupon_date before it",
    )
    return cycle
