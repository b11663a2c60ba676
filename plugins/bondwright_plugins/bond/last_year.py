"""The money-market yield with which closing prices are published in a bond's last year."""

from typing import Any

import attrs
import numpy as np

from bondwright.sdk import Discounting, Floats, Mask, YieldFormula, YieldRisk, days
from bondwright_plugins.bond.fields.money_basis import money_market_basis
from bondwright_plugins.bond.terms import BondTerms


@attrs.frozen(eq=False)
class _LastYear(YieldFormula):
    """For some bonds, each flow earns simple interest until redemption: P (1 + y t) = total + y weighted."""

    usual: YieldFormula
    bonds: Mask
    total: Floats
    weighted: Floats
    years: Floats
    frequency: Floats | float

    def price(self, yields: Floats) -> Floats:
        return self.risk(yields).price

    def solve(self, prices: Floats) -> Floats:
        invested = prices * self.years - self.weighted
        simple = (self.total - prices) / np.where(invested > 0, invested, np.nan)
        return simple if self.bonds.all() else np.where(self.bonds, simple, self.usual.solve(prices))

    def risk(self, yields: Floats) -> YieldRisk:
        growth = np.where(yields * self.years > -1, 1 + yields * self.years, np.nan)
        slope = (self.weighted - self.total * self.years) / growth**2
        own = YieldRisk((self.total + yields * self.weighted) / growth, slope, -2 * slope * self.years / growth)
        if self.bonds.all():
            return own
        return YieldRisk(*(np.where(self.bonds, *pair) for pair in zip(own, self.usual.risk(yields), strict=True)))


@attrs.frozen(eq=False, slots=False)
class _SomeInLastYear(Discounting):
    """For a bond with calls within a year and beyond. Its fields are the usual formula, which a market may adapt."""

    last_year: _LastYear = attrs.field(kw_only=True)

    def solve(self, prices: Floats) -> Floats:
        return self._both().solve(prices)

    def risk(self, yields: Floats) -> YieldRisk:
        return self._both().risk(yields)

    def _both(self) -> _LastYear:
        return attrs.evolve(self.last_year, usual=Discounting(**_fields_of(self)))


def _fields_of(formula: Discounting) -> dict[str, Any]:
    return {each.name: getattr(formula, each.name) for each in attrs.fields(Discounting)}


def with_last_year(usual: YieldFormula, bond: BondTerms, flows: Floats) -> YieldFormula:
    """That formula, but for the bonds that mature within a year of the pricing date. A real yield stays as it is."""
    periods, maturity = bond.periods, bond.schedule.maturity_date
    bonds = (maturity <= days.add_months(bond.pricing_date, 12)) & np.isnan(bond.index_ratio)
    if not bond.ever(bonds):
        return usual
    rows, paid, basis = np.flatnonzero(bonds), maturity.copy(), money_market_basis(bond.currency)
    paid[rows] = bond.calendar_for(maturity[rows], rows).following(maturity[rows])
    reinvested = (periods.spread(paid) - periods.end) / basis
    reinvested[periods.last] = 0.0
    total, weighted, years = periods.sum(flows), periods.sum(flows * reinvested), (paid - bond.pricing_date) / basis
    frequency = np.where(bonds, bond.per_year, usual.frequency)
    formula = _LastYear(usual, bonds, total, weighted, years, frequency)
    if bonds.all() or type(usual) is not Discounting:
        return formula
    return _SomeInLastYear(**_fields_of(usual) | {"frequency": frequency}, last_year=formula)
