"""The balance of a pool of level-payment loans, month by month."""

import math

import attrs
import numpy as np

from bondwright.sdk import Dates, Floats, Ints, Schedule, kernel, kernel_helper
from bondwright_plugins.bond import Periods, PrincipalRule

# At 100% PSA, the yearly rate of prepayment rises evenly to 6% in the loans' 30th month, and then stays there.
RAMP_MONTHS = 30
_PSA_PLATEAU = 0.06


def monthly_survival(model: str, speed: Floats) -> Floats:
    """The share of the balance that is not prepaid in each month of the ramp, a row a pool. `speed` is in percent."""
    rate = speed[:, None] / 100
    if model == "PSA":
        yearly = rate * _PSA_PLATEAU * np.arange(1, RAMP_MONTHS + 1) / RAMP_MONTHS
        return (1 - yearly) ** (1 / 12)
    return np.tile(1 - rate if model == "SMM" else (1 - rate) ** (1 / 12), RAMP_MONTHS)


@attrs.frozen(eq=False)
class Pool(PrincipalRule):
    """Balances are relative to that during period `current`, at whose start the loans are `age` months old."""

    schedule: Schedule
    current: Ints
    age: Ints
    monthly_rate: Floats
    survival: Floats

    def face_on(self, dates: Dates, rows: Ints) -> Floats:
        return self._balances(rows, self.schedule.take(rows).period_on(dates), np.arange(len(rows) + 1))

    def faces(self, periods: Periods) -> tuple[Floats, Floats]:
        pools = np.arange(len(self.age))
        after = self._balances(pools, periods.running + 1, periods.offsets)
        return periods.previous(after, self._balances(pools, periods.running, np.arange(len(pools) + 1))), after

    def scheduled_share(self, periods: Periods) -> Floats:
        """The part of each period's balance that the loans' own payments repay."""
        during, after = attrs.evolve(self, survival=np.ones_like(self.survival)).faces(periods)
        return 1 - after / during

    def _balances(self, pools: Ints, firsts: Ints, offsets: Ints) -> Floats:
        """For each of those pools, a run of periods from its first."""
        balances, months = np.empty(offsets[-1]), self.schedule.last + 1 - self.current
        elapsed = firsts - self.current[pools]
        _fill_balances(pools, offsets, elapsed, months, self.age, self.monthly_rate, self.survival, balances)
        return balances


@kernel_helper
def _annuity(months: int, rate: float) -> float:
    """The balance that so many payments of 1 pay off."""
    return -math.expm1(-months * math.log1p(rate)) / rate if rate else float(months)


@kernel_helper
def _surviving(survival: Floats, age: int, months: int) -> float:
    """The share of loans of that age that is left so many months later. Months may be negative."""
    start, end = min(age, age + months), max(age, age + months)
    share = math.pow(survival[0], min(end, 0) - min(start, 0))
    share *= math.pow(survival[-1], max(end, RAMP_MONTHS) - max(start, RAMP_MONTHS))
    for month in range(max(start, 0), min(end, RAMP_MONTHS)):
        share *= survival[month]
    return share if months >= 0 else 1 / np.float64(share)


@kernel(steps=lambda pools, offsets, *rest: int(offsets[-1]), allocates=False)
def _fill_balances(
    pools: Ints, offsets: Ints, elapsed: Ints, months: Ints, ages: Ints, rates: Floats, survival: Floats, found: Floats
) -> None:
    """Prepayment takes whole loans away, so the rest stay on their schedule and the two effects multiply."""
    for run, pool in enumerate(pools):
        own, rate, monthly = found[offsets[run] : offsets[run + 1]], rates[pool], survival[pool]
        # An annuity is summed from its end, where rounding errors shrink.
        annuity, discount = _annuity(months[pool] - elapsed[run] - len(own) + 1, rate), 1 / (1 + rate)
        for step in range(len(own) - 1, -1, -1):
            own[step], annuity = annuity, (annuity + 1) * discount
        share = _surviving(monthly, ages[pool], elapsed[run]) / _annuity(months[pool], rate)
        for step in range(len(own)):
            own[step] *= share
            share *= monthly[min(max(ages[pool] + elapsed[run] + step, 0), RAMP_MONTHS - 1)]
