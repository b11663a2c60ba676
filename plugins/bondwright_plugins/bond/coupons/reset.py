"""A fixed coupon that an index takes over."""

from collections.abc import Callable

import attrs
import numpy as np

from bondwright.sdk import Dates, Floats, Ints, Ragged, Table
from bondwright_plugins.bond.coupons.index import Index
from bondwright_plugins.bond.coupons.rule import CouponRule
from bondwright_plugins.bond.coupons.term import Floater
from bondwright_plugins.bond.dates.periods import Periods
from bondwright_plugins.bond.dates.schedules import Later


@attrs.frozen(eq=False)
class ResetCoupon(CouponRule):
    """Periods before number `first` need nothing of the index."""

    before: CouponRule
    first: Ints
    after: Callable[[Ints], CouponRule]
    """Gives the rule of those bonds from then on."""
    index: Callable[[], Index]

    def rates(self, periods: Periods) -> Floats:
        rates = self.before.rates(periods)
        if later := Later.of(periods, self.first):
            rates[later.entries] = self.after(later.rows).rates(later.periods)
        return rates

    def rate_so_far(self, running: Periods, dates: Dates) -> Floats | None:
        later = Later.of(running, self.first)
        if not later or (so_far := self.after(later.rows).rate_so_far(later.periods, dates[later.rows])) is None:
            return None
        rates = self.before.rates(running)
        rates[later.rows] = so_far
        return rates

    def workings(self, running: Periods) -> dict[str, Table]:
        later = Later.of(running, self.first)
        return self.after(later.rows).workings(later.periods) if later else {}

    @property
    def floats_on(self) -> Index:
        return self.index()


@attrs.frozen(eq=False)
class RefixedCoupon(Floater):
    """From period `first`, each rate holds for a term of `span` periods. Its forward is that term's par rate."""

    first: Ints
    span: int
    fixing_dates: Callable[[Periods], Dates]
    per_year: float

    def rates(self, periods: Periods) -> Floats:
        index, whole = self.index, self._whole_terms(periods)
        terms, starts = Ragged(whole.counts // self.span), np.arange(0, whole.size, self.span)
        start, fixing_dates = whole.start[starts], self.fixing_dates(whole)[starts]
        now = terms.spread(index.current_date)
        is_current = (start <= now) & (now < whole.end[starts + self.span - 1])
        stated = np.flatnonzero(is_current & ~np.isnan(terms.spread(index.current_coupon)))
        fixed, fixings, unknown = index.fixed(terms, fixing_dates, stated)

        wanted = terms.sum(unknown) > 0
        if index.projection is None or not wanted.any():
            levels = terms.spread(index.held(wanted))
        else:
            curve = index.projection(wanted)
            factors = index.trades.discount(whole.end, curve, whole).reshape(-1, self.span)
            levels = 100 * self.per_year * (curve.factor(start) - factors[:, -1]) / factors.sum(axis=1)
        levels[fixed] = fixings

        listed = np.full(terms.size, self.span)
        listed[terms.first] -= periods.running - whole.running
        listed[terms.last] -= whole.final - periods.final
        if index.spread_steps is None:
            rates = index.with_time_value(levels, terms.owner, start, unknown, fixing_dates).repeat(listed)
        else:  # The margin may change within a term.
            term = np.arange(terms.size).repeat(listed)
            rates = index.with_time_value(levels[term], periods.owner, periods.start, unknown[term], fixing_dates[term])
        if len(stated):
            coupons = np.full(terms.size, np.nan)
            coupons[stated] = index.current_coupon[terms.owner[stated]]
            coupons = coupons.repeat(listed)
            rates = np.where(np.isnan(coupons), rates, coupons)
        return rates

    def _whole_terms(self, periods: Periods) -> Periods:
        """The terms that hold those periods, each with all its own, even past maturity."""
        running = periods.running - (periods.running - self.first) % self.span
        final = periods.final + (self.first - 1 - periods.final) % self.span
        cycle = periods.schedule.cycle
        schedule = attrs.evolve(periods.schedule, last=final, maturity_date=cycle.date(final))
        return Periods(schedule, running, final, cycle.date(running - 1))
