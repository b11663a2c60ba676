"""The credit curves of a batch's issuers, read together, so that issuers do not divide the batch."""

from typing import Any, Protocol

import attrs
import numpy as np
from numpy.typing import NDArray

from bondwright.sdk import Curve, Dates, ErrorCode, Floats, Input, Ints, Objects, Pricer, Ragged, Shift
from bondwright.sdk.curves import CurveStack, Remarks
from bondwright.sdk.kit import by_name
from bondwright_plugins.bond.credit.requoted import Requoted


class Survival(Protocol):
    """Dates are one for each bond, or those of a flat table."""

    def chances(self, dates: Dates, layout: Ragged | None) -> Floats: ...
    def warn_past_the_end(self, dates: Dates, layout: Ragged | None) -> None: ...


def issuers_of(bond: Pricer, names: Input[Objects] | Objects) -> tuple[Ints, Floats]:
    """The number in the market of each bond's issuer, or -1, and its recovery. They are the same on every day."""
    setting = bond.batch.setting
    known = setting.curves(int(bond.valuation_date[0]) if setting.curve_date is None else setting.curve_date).issuers
    numbers = by_name(bond, names, known.numbers) if isinstance(names, Input) else known.numbers(names.tolist())
    return numbers, known.recoveries(numbers)


def survival_of(bond: Pricer, names: Objects, numbers: Ints, recovery: Floats) -> Survival:
    """What `bond.curve(name, "credit")` would give each bond, with the same errors and warnings."""
    requoted = bond.CREDIT_SHIFT if isinstance(bond.CREDIT_SHIFT, Requoted) else None
    shift = requoted.scenario if requoted else bond.CREDIT_SHIFT
    changed = {name for section, name in bond.curve_changes if section == "credit"}
    is_the_markets = type(bond).curve is Pricer.curve and (not shift or type(shift) is Shift)
    if not is_the_markets or (changed and not changed.isdisjoint(names)):
        return _OnOneCurve(bond, bond.curve(bond.same(names), "credit"))
    (stack, places), scenario = _market_curves(bond, names, numbers), None
    if requoted:
        stack, places = requoted.added_to(stack, places, names)
    if shift:
        bond.warn((recovery < 100) & bool(shift.doubt), "CREDIT_SHIFT {doubt}", doubt=shift.doubt)
        scenario = shift.applied_to(Curve.flat("CREDIT_SHIFT", stack.origin, 0.0))
    return _OnOwnCurves(bond, names, stack, places, recovery, scenario)


def widened(spread: Curve, recovery: Floats, dates: Dates, layout: Ragged | None) -> Floats:
    """What a further spread does to the chance of survival. A spread is the hazard rate times the loss on default."""
    scales = np.where(recovery < 100, 1 / (1 - recovery / 100), 0.0)
    return np.exp(np.log(spread.factor(dates)) * by_entry(scales, layout))


def by_entry(by_bond: NDArray[Any], layout: Ragged | None) -> NDArray[Any]:
    return by_bond if layout is None else layout.spread(by_bond)


def _market_curves(bond: Pricer, names: Objects, numbers: Ints) -> tuple[CurveStack, Ints]:
    setting = bond.batch.setting
    origin = bond.same(bond.valuation_date) if setting.curve_date is None else setting.curve_date
    bond.require(
        bond.valuation_date == origin,
        "valuation_date {valuation_date} is not the date of the market's [credit.{name}], {curve_date}",
        ErrorCode.MISSING_MARKET_DATA,
        name=names,
        curve_date=origin,
    )
    known = setting.curves(origin).issuers
    stacked = known.stacked(numbers)
    if known.remarks and not known.remarks.keys().isdisjoint(numbers.tolist()):
        remarks = [known.remarks.get(number, Remarks()) for number in numbers.tolist()]
        faults = np.array([each.fault for each in remarks], dtype=object)
        bond.require(faults == "", "{it}", ErrorCode.MISSING_MARKET_DATA, it=faults)
        for turn in range(max(len(each.doubts) for each in remarks)):
            doubts = np.array(["".join(each.doubts[turn : turn + 1]) for each in remarks], dtype=object)
            bond.warn(doubts != "", "{it}", it=doubts)
    return stacked


@attrs.frozen(eq=False)
class _OnOwnCurves:
    bond: Pricer
    names: Objects
    stack: CurveStack
    places: Ints
    recovery: Floats
    scenario: Curve | None

    def chances(self, dates: Dates, layout: Ragged | None) -> Floats:
        chances = self.stack.factor(self.places, dates, layout)
        return chances * widened(self.scenario, self.recovery, dates, layout) if self.scenario else chances

    def warn_past_the_end(self, dates: Dates, layout: Ragged | None) -> None:
        last = self.stack.last_dates[self.places]
        if dates.size and dates.max() > last.min():
            self.bond.warn(
                dates > last if layout is None else layout.sum(dates > layout.spread(last)) > 0,
                "[credit.{name}] ends on {last_date}; its last forward rate is continued",
                name=self.names,
                last_date=last,
            )


@attrs.frozen(eq=False)
class _OnOneCurve:
    """For a curve that a risk measure or a firm's pricer has put in the place of the market's."""

    bond: Pricer
    curve: Curve

    def chances(self, dates: Dates, layout: Ragged | None) -> Floats:
        return self.curve.factor(dates)

    def warn_past_the_end(self, dates: Dates, layout: Ragged | None) -> None:
        self.bond.discount(dates, self.curve, layout)
