"""The chance that a bond defaults, and what it then pays."""

from collections.abc import Callable
from typing import NamedTuple

import attrs
import numpy as np

from bondwright.sdk import Curve, Dates, Floats, Ints, Objects, Ragged, kernel
from bondwright_plugins.bond.credit.survival import Survival, by_entry, widened

EVERY_ISSUER = ("spread", "every issuer")
"""The key in `curve_changes` of a curve whose rates a risk measure adds to the spread of each bond's issuer."""


class Defaults(NamedTuple):
    """As seen today: the chance of surviving a stretch of time, and the recovery expected in it per 100 of face."""

    survival: Floats
    recovered: Floats


@attrs.frozen(eq=False)
class Credit:
    issuers: tuple[Objects, ...]
    """The credit curves behind it, such as its own issuer's, each with a name for every bond. A name may repeat."""

    def defaults_between(self, start: Dates, end: Dates, layout: Ragged | None = None) -> Defaults:
        """Between a pair of dates for each bond, or in a flat table."""
        raise NotImplementedError

    def defaults_in_turn(self, today: Dates, first: Dates, ends: Dates, layout: Ragged) -> Defaults:
        """From each bond's first date to its first end, and from each end to the next, if it survives to the first."""
        survival, recovered = self.defaults_between(layout.previous(ends, first), ends, layout)
        alive = layout.spread(self.defaults_between(today, first).survival)
        return Defaults(survival / alive, recovered / alive)


@attrs.frozen(eq=False)
class IssuerCredit(Credit):
    curves: Callable[[], Survival]
    recovery: Floats
    widening: Curve | None = None
    """Its rates are added to every issuer's spread."""

    def survival(self, dates: Dates, layout: Ragged | None = None) -> Floats:
        """It does not warn past a curve's end."""
        chances = self.curves().chances(dates, layout)
        return chances * widened(self.widening, self.recovery, dates, layout) if self.widening else chances

    def defaults_between(self, start: Dates, end: Dates, layout: Ragged | None = None) -> Defaults:
        self.curves().warn_past_the_end(end, layout)
        survival = self.survival(end, layout)
        return Defaults(survival, by_entry(self.recovery, layout) * (self.survival(start, layout) - survival))

    def defaults_in_turn(self, today: Dates, first: Dates, ends: Dates, layout: Ragged) -> Defaults:
        self.curves().warn_past_the_end(ends, layout)
        survival = self.survival(ends, layout)
        recovered = _given_survival(survival, layout.offsets, self.survival(first), self.recovery)
        return Defaults(survival, recovered)


@kernel(steps=lambda survival, *rest: len(survival) // 2)
def _given_survival(survival: Floats, offsets: Ints, alive: Floats, recovery: Floats) -> Floats:
    """Divide each bond's chances by `alive`, and give what is recovered from each to the next."""
    recovered = np.empty(len(survival))
    for bond in range(len(alive)):
        before = 1.0
        for entry in range(offsets[bond], offsets[bond + 1]):
            survival[entry] = after = survival[entry] / alive[bond]
            recovered[entry], before = recovery[bond] * (before - after), after
    return recovered
