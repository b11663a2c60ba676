"""A TARN's risk, by central differences on the same random numbers. Each bump fits the model afresh."""

import attrs
import numpy as np

from bondwright.sdk import BASIS_POINT, NO_DATE, Curve, Dates, Flag, Floats, Table, days, lazy, measure, parameter
from bondwright.sdk.kit import standing_in
from bondwright_plugins.bond import units
from bondwright_plugins.tarn.measures import TarnMeasures
from bondwright_plugins.tarn.tables import one_table, words

_NORMAL_POINTS, _LOGNORMAL_POINTS = 0.01, 1.0


class TarnRisk(TarnMeasures):
    RISK_OPTIMISE = parameter(Flag(), "Bump only the quotes and curve pillars that a TARN depends on.", True)

    @lazy
    def quote_weights(self) -> Floats:
        """How much each quote of the surface counts, over all the options of the fit. Empty if there is no fit."""
        instruments = self.calibration.instruments
        return np.zeros(0) if instruments is None else instruments.weights.sum(axis=0)

    @measure()
    def PV01(self) -> Floats:
        """The gain if the zero rates of a TARN's curve fall by one basis point."""
        return units(self) * self._curve_gain(*(self.curve().shifted(sign * BASIS_POINT) for sign in (-1, 1)))

    @measure("table")
    def PV01_BY_PILLAR(self) -> Table:
        """The gain if the zero rate of one date of the curve falls by one basis point."""
        curve = self.curve()
        read = np.arange(curve.origin, curve.origin if self.is_redeemed else self._reach.item() + 1)
        gains = np.zeros(len(curve.times) - 1)
        for pillar in range(1, len(curve.times)):
            down, up = _moved(curve, pillar, -1), _moved(curve, pillar, 1)
            # Under some interpolations a pillar also bends the curve before the previous one.
            if not (self.RISK_OPTIMISE and np.array_equal(down.factor(read), up.factor(read))):
                gains[pillar - 1] = self._curve_gain(down, up)
        dates = curve.origin + np.rint(365 * curve.times[1:]).astype(np.int64)
        # The one pillar of a flat curve has no date.
        return one_table("pv01", date=np.where(dates[-1] == curve.last_date, dates, NO_DATE), pv01=units(self) * gains)

    @measure("amount")
    def VEGA(self) -> Floats:
        """The gain if all volatilities rise: by one point if they are lognormal, and by 0.01 (1bp) if normal."""
        _ = self.simulation
        up, down = (
            self.bumped(VOLATILITY_SHIFT=self.VOLATILITY_SHIFT + points, is_bumped=True) for points in self._bumps()
        )
        return units(self) * (up.dirty - down.dirty) * self._bump / (up.VOLATILITY_SHIFT - down.VOLATILITY_SHIFT)

    @measure("table")
    def VEGA_POINTS(self) -> Table:
        """The quotes of the volatility surface that the fit used, each with its total weight."""
        used = np.flatnonzero(self.quote_weights)
        return one_table("weight", **self._cells(used), weight=self.quote_weights[used])

    @measure("table")
    def VEGA_BY_POINT(self) -> Table:
        """VEGA for each quote of the surface alone. A key is like 5Y 10Y."""
        _ = self.simulation
        vegas = np.zeros(len(self.quote_weights))
        for cell, unit in enumerate(np.eye(len(vegas))):
            if self.quote_weights[cell] or not self.RISK_OPTIMISE:
                rise, fall = self._bump, min(self._bump, self.surface.quotes[cell])
                up, down = (self.bumped(quote_changes=tuple(points * unit)).dirty for points in (rise, -fall))
                vegas[cell] = (up - down).item() * rise / (rise + fall)
        return one_table("vega", **self._cells(np.arange(len(vegas))), vega=units(self) * vegas)

    @property
    def _reach(self) -> Dates:
        """No payment, fixing or option of the note reads the curve beyond this day."""
        months = max((index.months for index in self.script.indices.values()), default=0)
        return days.add_months(self.life.payment_date[-1:], months)

    @lazy
    def _bump(self) -> float:
        is_lognormal = self.quote_weights.any() and self.surface.grid.type == "Lognormal"
        return _LOGNORMAL_POINTS if is_lognormal else _NORMAL_POINTS

    def _bumps(self) -> tuple[float, float]:
        """Up and down, but not down through zero."""
        quotes = self.surface.quotes[self.quote_weights > 0] if self.quote_weights.any() else ()
        return self._bump, -min([self._bump, *quotes, *self.given_volatilities])

    def _curve_gain(self, down: Curve, up: Curve) -> float:
        _ = self.simulation
        changes = (standing_in(self, {("curves", self.currency): each}) for each in (down, up))
        low, high = (self.bumped(curve_changes=each).dirty for each in changes)
        return (low - high).item() / 2

    def _cells(self, places: np.ndarray) -> dict[str, np.ndarray]:
        cells = [self.surface.cells[place] for place in places]
        return {
            "point": words(" ".join(cell) for cell in cells),
            "expiry": words(expiry for expiry, _ in cells),
            "tenor": words(tenor for _, tenor in cells),
            "quote": np.array([self.surface.quotes[place] for place in places]),
        }


def _moved(curve: Curve, pillar: int, sign: int) -> Curve:
    log_factors = curve.log_factors.copy()
    log_factors[pillar] -= sign * BASIS_POINT * curve.times[pillar]
    return attrs.evolve(curve, log_factors=log_factors)
