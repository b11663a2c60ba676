"""Issuers' curves that have been built again with a quote moved."""

import itertools
from collections.abc import Mapping, Sequence

import attrs
import numpy as np

from bondwright.sdk import Curve, Ints, Objects, Pricer, Shift
from bondwright.sdk.curves import CurveStack, Key


@attrs.frozen(eq=False)
class Requoted:
    """Stands in for CREDIT_SHIFT: the moved credit curves in the place of the market's, then the run's scenario."""

    trades: Pricer
    issuers: Sequence[Objects]
    """Each has a name for every trade."""
    moved: Mapping[Key, Curve]

    @property
    def scenario(self) -> Shift | None:
        return self.trades.CREDIT_SHIFT

    @property
    def doubt(self) -> str:
        return self.scenario.doubt if self.scenario else ""

    def applied_to(self, curve: Curve, scale: float = 1.0) -> Curve:
        section, _, name = curve.name.partition(".")
        if section == "credit":
            # A firm's code has asked for a curve by name, and must not see it move with the quote of another trade.
            for names in self.issuers:
                self.trades.same(names)
            curve = self.moved.get((section, name), curve)
        return self.scenario.applied_to(curve, scale) if self.scenario else curve

    def added_to(self, stack: CurveStack, places: Ints, names: Objects) -> tuple[CurveStack, Ints]:
        """A stack that also holds these curves, and the place in it of each trade's."""
        curves = {name: curve for (section, name), curve in self.moved.items() if section == "credit"}
        known = dict(zip(curves, itertools.count(len(stack.last_dates))))
        places = np.fromiter(map(known.get, names.tolist(), places.tolist()), np.int64, len(names))
        return stack.plus(list(curves.values())), places
