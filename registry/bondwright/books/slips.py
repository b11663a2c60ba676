"""Values that are valid and probably not what was meant. They are priced as written, with a warning."""

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np
import polars as pl

from bondwright.arrays import Ints, ends_of
from bondwright.books.amending import is_built_in, where, with_warnings
from bondwright.books.low_rates import LOW_COUPONS, is_in_currency, may_be_low
from bondwright.books.telling import linkers_without_terms, unheeded_hints
from bondwright.books.untyped import floaters_on_fixed_terms, overnight_floaters_set_once
from bondwright.pricing.book import Book, Coded, Numbers
from bondwright.pricing.registry import Registry
from bondwright.pricing.resolve import markets_of
from bondwright.pricing.routes import BondType
from bondwright.pricing.timetables import largest_numbers

_RATES = (
    *("coupon", "current_coupon", "notional_coupon", "repo_rate", "REPO_RATE", "volatility"),
    *("cap", "pik_rate", "make_whole_rate", "funding_rate", "teaser_rate", "target"),
)
_QUOTED_RATES = ("Yield", "YieldToWorst", "YieldToCall", "Discount")
_QUOTED_SPREADS = ("Spread", "DiscountMargin", "ZSpread", "OAS")
_PRICES = ("quote", "trade_price", "futures_price", "redemption", "make_whole_floor", "reset_price")
_IN_BASIS_POINTS = ("looks like basis points, but rates are in percent: write 0.92 or 92bp for 92 basis points", "bp")
_IN_PERCENT = ("looks like a percentage, but is read as a ratio: 124.5% is 1.245", "")
_PER_THOUSAND = ("looks like a price per 1,000, but prices are per 100", "")
_CEILINGS = {
    **dict.fromkeys(
        ("spread", "reset_spread", "spread_schedule", "repo_spread", "funding_spread"), (12, *_IN_BASIS_POINTS)
    ),
    **dict.fromkeys(("floor", "daily_floor", "credit_spread"), (24, *_IN_BASIS_POINTS)),
    **dict.fromkeys(("make_whole_spread", "servicing"), (4, *_IN_BASIS_POINTS)),
    "coupon_schedule": (99, *_IN_BASIS_POINTS),
    **dict.fromkeys(("index_ratio", "conversion_factor"), (20, *_IN_PERCENT)),
    **dict.fromkeys(("call_schedule", "put_schedule"), (400, *_PER_THOUSAND)),
}
"""The largest size that is believed, what a larger one probably is, and the unit in which --map would read it."""
_LEAST_PERCENTS = {
    **dict.fromkeys(("TAX_RATE", "fixed_recovery", "correlation"), 1),
    **dict.fromkeys(("haircut", "dividend_yield", "coupon_schedule"), 0.1),
    "call_trigger": 5,
}
"""Below these, but above 0, a percentage was probably written as a decimal."""
_WITH_BOUNDS = frozenset((*_CEILINGS, *_LEAST_PERCENTS, "quote_type"))
_WIDEST_QUOTED_SPREAD = 24
_LARGE_UNIT_CURRENCIES = ("ARS", "BRL", "CLP", "COP", "MXN", "TRY", "UYU")
"""Their linkers count in a unit of account that is worth many times the currency, or have seen high inflation."""
_USUAL_RATES = (0.2, 200)
_USUAL_PRICES = (2, 400)
_FEW_IDS = 1_000
_NO_COUPON = 99.999
"""What Japan's dealers' association writes for a bill, or for a coupon that is not yet set."""

_USUAL = {
    **dict.fromkeys(_PRICES, _USUAL_PRICES),
    **dict.fromkeys(_RATES, _USUAL_RATES),
    "coupon": (_USUAL_RATES[0], _NO_COUPON - 0.001),
}
"""Nothing between these needs a closer look."""

_Slips = Iterator[tuple[int, str]]


def with_slips(book: Book, registry: Registry) -> Book:
    typed = _typed_by_pricer(book, registry)
    slips = [*_rates_and_prices(typed, registry)]
    if not _WITH_BOUNDS.isdisjoint(book.columns):
        slips += [*_too_large(typed, registry), *_too_small(typed, registry)]
    repeated = _repeated_ids(book)
    if "index" in book.columns and "bond_type" in book.columns:
        slips += [*floaters_on_fixed_terms(book, registry), *overnight_floaters_set_once(book)]
    if book.layout:
        slips += linkers_without_terms(book)
    if book.hints:
        slips += unheeded_hints(book, registry)
        book = book.replaced(hints={})
    if not slips and repeated is None:
        return book
    return attrs.evolve(with_warnings(book, slips), id_warnings=repeated)


def _too_large(book: Book, registry: Registry) -> _Slips:
    for name, column in book.columns.items():
        if name not in _CEILINGS or not is_built_in(name, registry):
            continue
        ceiling, doubt, unit = _CEILINGS[name]
        values = column.values if isinstance(column, Numbers) else largest_numbers(column)
        if unit and book.row_name.file and isinstance(column, Numbers):
            doubt += f'; if its whole column is, give --map "HEADING={name} ({unit})"'
        rows = np.flatnonzero(np.abs(values) > ceiling)
        if name == "index_ratio" and len(rows):
            rows = rows[~is_in_currency(book, rows, _LARGE_UNIT_CURRENCIES)]
        yield from ((row, f"{name} {values[row]:g} {doubt}") for row in rows.tolist())
    types, quotes = book.columns.get("quote_type"), book.columns.get("quote")
    if isinstance(types, Coded) and isinstance(quotes, Numbers) and {*_QUOTED_SPREADS} & {*types.levels}:
        wide = types.is_in(*_QUOTED_SPREADS) & (np.abs(quotes.values) > _WIDEST_QUOTED_SPREAD)
        yield from (
            (row, f"quote {quotes.values[row]:g} {_IN_BASIS_POINTS[0]}") for row in np.flatnonzero(wide).tolist()
        )


def _too_small(book: Book, registry: Registry) -> _Slips:
    for name, column in book.columns.items():
        if name in _LEAST_PERCENTS and is_built_in(name, registry):
            values = column.values if isinstance(column, Numbers) else largest_numbers(column)
            for row in np.flatnonzero((values > 0) & (values < _LEAST_PERCENTS[name])).tolist():
                yield row, f"{name} {values[row]:g} looks like a decimal, but is read in percent: 40% is 40"


def _rates_and_prices(book: Book, registry: Registry) -> _Slips:
    for name, column in book.columns.items():
        if name in _USUAL and isinstance(column, Numbers) and book.size:
            (low, high), values = _USUAL[name], column.values
            # The ends settle it for nearly every column. An empty cell is taken for both, and settles nothing.
            least, greatest = ends_of(values)
            if low < least and greatest <= high:
                continue
            (rows,) = ((values <= low) | (values > high)).nonzero()
            believed = {0.0, *LOW_COUPONS} if name == "coupon" else {0.0}
            if not believed.issuperset(values[rows].tolist()) and is_built_in(name, registry):
                yield from _doubts(book, name, column, rows[values[rows] > 0])


def _doubts(book: Book, name: str, column: Numbers, rows: Ints) -> _Slips:
    values = column.read(rows)
    is_price, is_rate = np.full(len(rows), name in _PRICES), np.full(len(rows), name in _RATES)
    if name == "quote":
        is_price = where(book, "quote_type", rows, lambda type_: type_ in (None, "CleanPrice", "DirtyPrice"))
        is_rate = where(book, "quote_type", rows, lambda type_: type_ in _QUOTED_RATES)
    if name == "trade_price":
        is_price = ~book.given("option_type", rows)  # An option's is its premium.
    is_believed = may_be_low(book, name, rows, values) & (name != "volatility")
    is_indexed = book.given("index", rows) | book.given("index_ratio", rows)
    unit = f'; if its whole column is, give --map "HEADING={name} ({{}})"' if book.row_name.file else ""
    (low, high), (cheap, dear) = _USUAL_RATES, _USUAL_PRICES
    is_decimal, is_unit_price = is_rate & (values <= low) & ~is_believed, is_price & (values > dear) & ~is_indexed
    is_fraction = is_price & (values <= cheap) & ~book.given("default_date", rows)
    doubts = {
        "looks like a mark for no coupon: give 0": values == _NO_COUPON,
        f"looks like a decimal, but rates are in percent: 4.25% is 4.25{unit.format('per 1')}": is_decimal,
        f"looks like basis points, but rates are in percent{unit.format('bp')}": is_rate & (values > high),
        "looks like a rate or a fraction of par, but is read as a price per 100": is_fraction,
        f"looks like a price per 1,000, but prices are per 100{unit.format('per 1000')}": is_unit_price,
    }
    for doubt, applies in doubts.items():
        for row, value in zip(rows[applies].tolist(), values[applies].tolist(), strict=True):
            yield row, f"{name} {value:g} {doubt}"


def _typed_by_pricer(book: Book, registry: Registry) -> Book:
    """A market's pricer brings its bond type, and with that the rates that are usual."""
    named = book.columns.get("pricer")
    if not isinstance(named, Coded):
        return book
    pricers: list[Any] = [registry.pricers.get(name) for name in named.levels]
    markets = [markets_of(pricer, registry) if pricer else () for pricer in pricers]
    types = [registry.convention(BondType.kind, each[0]) if each else None for each in markets]
    return book.filled_from({"bond_type": Coded.distinct(named.codes, types)}, "its pricer")


def _repeated_ids(book: Book) -> pl.Series | None:
    """A history has the same id on many days."""
    if book.size < 2 or (book.size < _FEW_IDS and book.ids.n_unique() == book.size):
        return None
    # In a large book, sorting hashes is several times faster than counting strings. Nearly all stop here.
    days = book.columns["valuation_date"].read(np.arange(book.size))
    hashes = np.sort(book.ids.hash().to_numpy() + days.astype(np.uint64))
    if (hashes[1:] != hashes[:-1]).all():
        return None
    count = pl.len().over("id", "day")
    warning = pl.format("duplicate id: {} rows have the id '{}'", count, pl.col("id").str.head(60))
    return pl.DataFrame({"id": book.ids, "day": days}).select(pl.when(count > 1).then(warning)).to_series()
