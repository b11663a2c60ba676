"""A note's reference names, and the default among them that ends it."""

from collections.abc import Sequence

import attrs
import numpy as np

from bondwright.sdk import Dates, Floats, Ints, Objects, Ragged, limits
from bondwright_plugins.bond.kit import IssuerCredit, by_entry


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


def names_by_place(baskets: Objects) -> tuple[Objects, ...]:
    """Each note's first name, its second, and so on. A short basket repeats its first."""
    most = max(len(basket.names) for basket in baskets)
    filled = [basket.names + basket.names[:1] * (most - len(basket.names)) for basket in baskets]
    return tuple(np.array(filled, dtype=object).T)


@attrs.frozen(eq=False)
class BasketEvent:
    """The terms of each note. `credits` are those of `names_by_place`."""

    baskets: Objects
    credits: Sequence[IssuerCredit]
    nth: Ints
    correlation: Floats

    def between(self, start: Dates, end: Dates, layout: Ragged | None) -> Floats:
        """As `nth_default`. A pair of dates costs an integral, so the first of like notes works it out for them all."""
        from bondwright_plugins.structured.copula import nth_default

        first_with: dict[tuple[Basket, int, float], int] = {}
        terms = zip(self.baskets, self.nth.tolist(), self.correlation.tolist(), strict=True)
        firsts = by_entry(np.array([first_with.setdefault(each, row) for row, each in enumerate(terms)]), layout)
        keys = (firsts * limits.MORE_THAN_ANY_DAYS + start - start.min()) * limits.MORE_THAN_ANY_DAYS + end - start
        _, distinct, places = np.unique(keys, return_index=True, return_inverse=True)
        pairs = Ragged(np.bincount(firsts[distinct], minlength=len(self.baskets)))
        before, after = (self._survival(dates[distinct], pairs) for dates in (start, end))
        recoveries, event = np.array([each.recovery for each in self.credits]), np.empty((3, pairs.size))
        for (basket, nth, correlation), row in first_with.items():
            names, own = slice(len(basket.names)), slice(*pairs.offsets[row : row + 2])
            event[:, own] = nth_default(before[names, own], after[names, own], recoveries[names, row], nth, correlation)
        return event[:, places]

    def _survival(self, dates: Dates, layout: Ragged) -> Floats:
        return np.array([each.survival(dates, layout) for each in self.credits])
