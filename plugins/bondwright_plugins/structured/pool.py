"""The balance of a pool of level-payment loans, month by month."""

import attrs
import numpy as np

from bondwright.sdk import Dates, Floats, Ints, Schedule, kernel, kernel_helper, lazy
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


@attrs.frozen(eq=False, slots=False)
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
        """For each of those pools, a run of periods from its first.

        Prepayment takes whole loans away, so the rest stay on their schedule and the two effects multiply.
        """
        rates, discount = self.monthly_rate[pools], -np.log1p(self.monthly_rate[pools])
        end, current, age = self.schedule.last[pools] + 1, self.current[pools], self.age[pools]
        balances, surviving = np.empty((2, offsets[-1]))
        _fill_logs(pools, offsets, end - firsts, discount, age, firsts - current, *self._logs, balances, surviving)
        # numpy's exponentials are several times as fast as a kernel's.
        np.expm1(balances, out=balances)
        np.exp(surviving, out=surviving)
        opening = np.expm1((end - current) * discount)
        _scale_balances(offsets, end - firsts, rates, opening, end - current, surviving, balances)
        return balances

    @lazy
    def _logs(self) -> tuple[Floats, Floats]:
        """Of the share that survives each month of the ramp, and of that which survives to each age."""
        logs = np.log(self.survival)
        return logs, np.column_stack((np.zeros(len(logs)), logs.cumsum(axis=1)))


@kernel_helper
def _log_surviving(age: int, logs: Floats, by_age: Floats) -> float:
    on_ramp = min(max(age, 0), RAMP_MONTHS)
    return by_age[on_ramp] + (age - on_ramp) * logs[0 if age < 0 else RAMP_MONTHS - 1]


@kernel_helper
def _annuity(months: int, rate: float, discount_less_one: float) -> float:
    """The balance that so many payments of 1 pay off."""
    return discount_less_one / -rate if rate else float(months)


@kernel(steps=lambda pools, offsets, *rest: int(offsets[-1]), allocates=False)
def _fill_logs(
    pools: Ints,
    offsets: Ints,
    months: Ints,
    monthly: Floats,
    ages: Ints,
    elapsed: Ints,
    logs: Floats,
    by_age: Floats,
    discounts: Floats,
    surviving: Floats,
) -> None:
    """Those of the discount over the months that are left, and of the share that survives from now."""
    for run, pool in enumerate(pools):
        own_logs, own_by_age, first = logs[pool], by_age[pool], offsets[run]
        so_far = _log_surviving(ages[run], own_logs, own_by_age)
        for step in range(offsets[run + 1] - first):
            discounts[first + step] = (months[run] - step) * monthly[run]
            surviving[first + step] = _log_surviving(ages[run] + elapsed[run] + step, own_logs, own_by_age) - so_far


@kernel(steps=lambda offsets, *rest: int(offsets[-1]), allocates=False)
def _scale_balances(
    offsets: Ints, months: Ints, rates: Floats, opening: Floats, months_now: Ints, surviving: Floats, balances: Floats
) -> None:
    """`balances` and `opening` come as discount factors less 1."""
    for run in range(len(rates)):
        own, shares = balances[offsets[run] : offsets[run + 1]], surviving[offsets[run] : offsets[run + 1]]
        rate, left = rates[run], months[run]
        now = _annuity(months_now[run], rate, opening[run])
        for step in range(len(own)):
            own[step] = _annuity(left - step, rate, own[step]) / now * shares[step]
