"""Coupon days of the year, for bonds whose dates follow no roll rule."""

import re
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from bondwright.arrays import Ints, Mask
from bondwright.dates.frequency import Frequency


@attrs.frozen(cache_hash=True)
class CouponDays:
    """Those that every bond of a batch has."""

    months_and_days: tuple[tuple[int, int], ...]

    def by_month(self) -> Ints:
        table = np.ones(12, dtype=np.int64)
        for month, day in self.months_and_days:
            table[month - 1] = day
        return table

    def fits(self, frequency: Frequency) -> bool:
        months = [month for month, _ in self.months_and_days]
        step = frequency.months
        return step > 0 and months[0] <= step and months == list(range(months[0], 13, step))

    def day_in(self, months: Ints, rows: Ints | slice) -> Ints:
        return self.by_month()[months % 12]

    def fit_through(self, months: Ints, frequency: Frequency) -> Mask:
        """Whether they come at that frequency, with one in each bond's month."""
        return np.isin(months % 12 + 1, [month for month, _ in self.months_and_days]) & self.fits(frequency)

    def take(self, rows: Ints) -> "CouponDays":
        return self

    def __str__(self) -> str:
        return ",".join(f"{month:02}-{day:02}" for month, day in self.months_and_days)


@attrs.frozen(eq=False)
class OwnCouponDays:
    """Each bond's own, as a place among those that are `distinct`."""

    places: Ints
    distinct: Sequence[CouponDays]
    by_place_and_month: Ints
    shared: Callable[[], CouponDays]
    """It divides the batch, for code that asks for one value."""

    @classmethod
    def of(cls, by_bond: Sequence[CouponDays], shared: Callable[[], CouponDays]) -> "CouponDays | OwnCouponDays":
        known: dict[CouponDays, int] = {}
        places = np.array([known.setdefault(each, len(known)) for each in by_bond])
        if len(known) == 1:
            return by_bond[0]
        return cls(places, list(known), np.array([each.by_month() for each in known]), shared)

    def day_in(self, months: Ints, rows: Ints | slice) -> Ints:
        return self.by_place_and_month[self.places[rows], months % 12]

    def fit_through(self, months: Ints, frequency: Frequency) -> Mask:
        first_months = np.array([each.months_and_days[0][0] - 1 for each in self.distinct])[self.places]
        fits = np.array([each.fits(frequency) for each in self.distinct])[self.places]
        return fits & ((months - first_months) % max(frequency.months, 1) == 0)

    def take(self, rows: Ints) -> "OwnCouponDays":
        return attrs.evolve(self, places=self.places[rows])


def parse_coupon_days(value: object) -> CouponDays:
    matches = [re.fullmatch(r"\s*(\d\d?)-(\d\d?)\s*", part) for part in re.split("[,;]", str(value))]
    pairs = sorted((int(match[1]), int(match[2])) for match in matches if match)
    if len(pairs) < len(matches) or not all(1 <= month <= 12 and 1 <= day <= 31 for month, day in pairs):
        raise ValueError("is not a list of MM-DD such as 02-28,08-31")
    return CouponDays(tuple(pairs))
