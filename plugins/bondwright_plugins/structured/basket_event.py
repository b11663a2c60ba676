"""The default that ends each note of a batch, among the names of its own basket."""

from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from bondwright.sdk import Dates, Floats, Ints, Objects, Ragged
from bondwright_plugins.bond.kit import IssuerCredit, by_entry, sort_keys
from bondwright_plugins.structured.copula import nth_default


@attrs.frozen(eq=False)
class BasketEvent:
    """The terms of each note. `credits` are those of its first name, its second, and so on."""

    baskets: Objects
    credits: Sequence[IssuerCredit]
    nth: Ints
    correlation: Floats

    def between(self, start: Dates, end: Dates, layout: Ragged | None) -> Floats:
        """As `nth_default`. A pair of dates costs an integral, so the first of like notes works it out for them all."""
        first_with: dict[tuple[Any, int, float], int] = {}
        terms = zip(self.baskets, self.nth.tolist(), self.correlation.tolist(), strict=True)
        firsts = by_entry(np.array([first_with.setdefault(each, row) for row, each in enumerate(terms)]), layout)
        keys = sort_keys(sort_keys(firsts, start), end)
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
