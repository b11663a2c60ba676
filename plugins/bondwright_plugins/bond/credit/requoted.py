"""Issuers' curves that have been built again with a quote moved."""

import itertools
from collections.abc import Mapping

import attrs
import numpy as np

from bondwright.sdk import Curve, Ints, Objects, Shift
from bondwright.sdk.curves import CurveStack, Key


@attrs.frozen(eq=False)
class Requoted:
    """Stands in for CREDIT_SHIFT: those curves in the place of the market's, and then the run's own scenario."""

    curves: Mapping[str, Curve]
    """By issuer."""
    scenario: Shift | None

    @classmethod
    def of(cls, moved: Mapping[Key, Curve], scenario: Shift | None) -> "Requoted":
        return cls({name: curve for (section, name), curve in moved.items() if section == "credit"}, scenario)

    @property
    def doubt(self) -> str:
        return self.scenario.doubt if self.scenario else ""

    def applied_to(self, curve: Curve, scale: float = 1.0) -> Curve:
        section, _, name = curve.name.partition(".")
        if section == "credit":
            curve = self.curves.get(name, curve)
        return self.scenario.applied_to(curve, scale) if self.scenario else curve

    def added_to(self, stack: CurveStack, places: Ints, names: Objects) -> tuple[CurveStack, Ints]:
        """A stack that also holds these curves, and the place in it of each trade's."""
        known = dict(zip(self.curves, itertools.count(len(stack.last_dates))))
        places = np.fromiter(map(known.get, names.tolist(), places.tolist()), np.int64, len(names))
        return stack.plus(list(self.curves.values())), places
