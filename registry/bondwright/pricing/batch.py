"""Trades that one pricer prices together, with everything they are priced under."""

from collections.abc import Collection, Mapping, Sequence
from typing import Any, NamedTuple, Protocol, TypeAlias

import attrs
from numpy.typing import NDArray

from bondwright.arrays import Dates, Floats, Ints, Objects
from bondwright.dates.calendars import Calendar
from bondwright.market.building.curve_set import CurveSet
from bondwright.market.curve import Curve
from bondwright.market.market import Market
from bondwright.pricing.book import Book
from bondwright.pricing.declarations import Input, Measure
from bondwright.pricing.routes import BondType

PricerClass: TypeAlias = type[Any]
"""A subclass of `Pricer`, which is built on this module."""


class Presets(NamedTuple):
    """Values that hold for every trade of a book: those of names and flags, and one cell of each array."""

    uniform: dict[str, Any]
    cells: dict[Input[Any], NDArray[Any]]
    unpinned: dict[str, Any]
    """`uniform`, and the figures that follow from it unless something is pinned."""
    arrays: Sequence[str] = ()
    """The pricer's numbers and dates that the book or the run does state."""


class Setting(Protocol):
    """What a pricer may ask of the run that it is part of."""

    @property
    def market(self) -> Market: ...
    @property
    def curve_date(self) -> int | None: ...
    @property
    def given_up(self) -> Collection[Input[Any]]: ...
    def curve(self, section: str, name: str, origin: int) -> Curve: ...
    def curves(self, origin: int) -> CurveSet: ...
    def calendar(self, calendar: Calendar) -> Calendar: ...
    def parameter(self, name: str, sections: tuple[str, ...]) -> tuple[Any, str] | None: ...
    def presets(self, pricer: PricerClass, batch: "Batch") -> Presets: ...
    def parse(self, declared: Input[Any], value: Any) -> Any: ...
    def measures_of(self, pricer: PricerClass, chosen: PricerClass | None = None) -> Mapping[str, Measure[Any]]: ...
    def conventions(self, kind: str) -> Sequence[Any]: ...
    def pricers_for(self, product: str, bond_type: str) -> list[PricerClass]: ...
    def price_securities(
        self, names: Objects, dates: Dates, measure: str, parameters: Mapping[str, Any]
    ) -> tuple[Floats, dict[int, str]]: ...


@attrs.frozen
class Resolution:
    """A pricer with the reason that it was chosen, and likewise for its underlying."""

    pricer: PricerClass
    product: str
    reason: str
    underlying: "Resolution | None" = None
    markets: tuple[str, ...] = ()
    """If a user chose the pricer, the bond types that it is for, its own first."""


@attrs.frozen(eq=False)
class Batch:
    """`sections` are those of the environment that apply, most specific first. `warnings` is by book row."""

    setting: Setting
    book: Book
    rows: Ints
    resolution: Resolution
    bond_type: BondType
    sections: tuple[str, ...]
    warnings: dict[int, dict[str, None]] = attrs.Factory(dict)

    def with_rows(self, rows: Ints) -> "Batch":
        if rows is self.rows:
            return self
        return Batch(self.setting, self.book, rows, self.resolution, self.bond_type, self.sections, self.warnings)

    def narrowed(self, rows: Ints) -> "Batch":
        """Those rows, in a book that lacks the columns which they leave empty, so that no pricer looks through them."""
        if (book := self.book.narrowed(rows)) is self.book:
            return self.with_rows(rows)
        return Batch(self.setting, book, rows, self.resolution, self.bond_type, self.sections, self.warnings)

    def for_underlying(self) -> "Batch":
        resolution = self.resolution.underlying
        if resolution is None:
            raise TypeError(f"{self.resolution.pricer.__name__} must set has_underlying = True to have one")
        sections = (*self.sections, *section_keys(resolution.product, self.bond_type.name))
        return attrs.evolve(self, resolution=resolution, sections=sections)


def section_keys(product: str, bond_type: str) -> tuple[str, str]:
    return f"{product}.{bond_type}", product
