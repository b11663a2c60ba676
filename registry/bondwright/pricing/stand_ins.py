"""Curves that a measure makes from a pricer's own. A firm's `curve` must neither change them again nor ignore them."""

import functools
import inspect
from collections.abc import Mapping
from typing import Any

from bondwright.market.curve import Curve
from bondwright.pricing.own_names import is_our_class

Changes = Mapping[tuple[str, str], Curve]

_MARK = "honours_stand_ins"


def standing_in(pricer: Any, curves: Changes) -> Changes:
    """The `curve_changes` with which the pricer's `curve` gives just those, by section and name."""
    changes = {**pricer.curve_changes, **curves}
    if hasattr(type(pricer).curve, _MARK):
        changes |= {_as_final(*key): curve for key, curve in curves.items()}
    return changes


def honour_stand_ins(pricer: type[Any]) -> None:
    """Put them before the class's `curve`, if that is a firm's."""
    own, owner = pricer.curve, next(base for base in pricer.__mro__ if "curve" in vars(base))
    if is_our_class(owner) or not inspect.isfunction(own) or hasattr(own, _MARK):
        return

    @functools.wraps(own)
    def curve(self: Any, *given: Any, **named: Any) -> Curve:
        asked = dict(zip(("name", "section"), given, strict=False)) | named
        key = asked.get("section", "curves"), asked.get("name") or self.currency
        final = self.curve_changes.get(_as_final(*key))
        # A later change of the same curve replaces it.
        return final if final and final is self.curve_changes.get(key) else own(self, *given, **named)

    vars(curve)[_MARK] = True
    pricer.curve = curve


def _as_final(section: str, name: str) -> tuple[str, str]:
    return f"final {section}", name
