"""Words in columns that are not read, which say that a row is not the plain bond that it would be priced as."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import polars as pl

from bondwright.arrays import Mask
from bondwright.books.amending import gives, is_named
from bondwright.books.columns import within_python_years
from bondwright.books.distinct import factorised
from bondwright.dates.days import PERPETUAL
from bondwright.files.cells import Cells, is_empty, parse_flag, shown
from bondwright.files.header import is_date
from bondwright.files.raw import RawTable
from bondwright.pricing.book import Book, Coded
from bondwright.pricing.precedence import is_ours
from bondwright.pricing.registry import Registry


class _Feature(NamedTuple):
    """A row has it if it gives any of the `fields`, or is one of the `products`."""

    words: str
    remedy: str
    fields: tuple[str, ...] = ()
    products: tuple[str, ...] = ()


_FEATURES = {
    "inflation-linked": _Feature(
        r"(?:index|inflation|infl|cpi|rpi) ?(?:linked|indexed|protected|index)|linkers?|tips|ilb|inflation|indexed"
        r"|oat ?[e€]?i|btp ?[e€]i",
        "give index or index_ratio",
        ("index", "index_ratio", "inflation_linked"),
    ),
    "a floater": _Feature(
        r"floaters?|floating(?: ?rate)?|float|frns?|variable(?: ?rate)?|fix(?:ed)? ?to ?float(?:ing)?",
        "give product BondFRN, or reset_date if it is fixed until then",
        ("reset_date", "repo_index", "funding_index"),
        ("BondFRN", "BondTarn"),
    ),
    "a bill": _Feature(
        r"(?:t|treas|treasury|market ?based|management|discount|government|govt) ?bills?|^bills?$|commercial ?paper",
        "give product BondMMDiscount",
        products=("BondMMDiscount", "BondMMDiscountAUD", "BondMMInterest"),
    ),
    "callable": _Feature(
        r"callable|(?:perp|conv) call|call (?:sink|put|ext)",
        "give call_date or call_schedule",
        ("call_schedule", "par_call_date", "make_whole_spread"),
    ),
    "puttable": _Feature(r"putt?able", "give put_date or put_schedule", ("put_schedule",)),
    "a step-up": _Feature(
        r"step ?(?:ups?|downs?|cpn|coupon)|stepped|^step$",
        "give coupon_schedule",
        ("coupon_schedule", "spread_schedule", "reset_date"),
    ),
    "a sinking-fund bond": _Feature(
        r"sink(?:ers?|able|ing)?", "give principal_schedule", ("principal_schedule",), ("BondAssetBacked",)
    ),
    "perpetual": _Feature(r"perpetuals?|perp|undated", "give perpetual as its maturity_date"),
    "paid in kind": _Feature(r"pik|pa(?:y|id|yment) ?in ?kind", "give pik_rate", ("pik_rate",)),
    "convertible": _Feature(r"convertibles?", "give product BondConvertible", products=("BondConvertible",)),
}
_STEMS = (
    "(?i)link|infl|index|tips|ilb|oat|btp|float|frn|variable|bill|paper|call|put|step|perp|undated|pik|kind|convert"
    "|sink"
)
"""Every word above holds one. They sift a long column before any cell is looked at in Python."""
_WORD = re.compile(r"[A-Z]{2,}(?:s|i|ei|€i)\b|[A-Z]?[a-z€]+|[A-Z]+(?![a-z])|\d+")
"""A capital starts a word, but the end of FRNs or OATei does not."""
_DENIED = re.compile(r"\b(?:non|not|no|ex|without) ?(?:an? )?$")
_ABOUT_OTHERS = re.compile(
    r"\b(?:issuer|trader|dealer|broker|counterparty|cpty|client|customer|owner|manager|user|custodian|account|desk"
    r"|book|portfolio|fund|strategy|benchmark|ticker|file|pdf)\b(?! type)"
)
"""Perpetual Ltd may issue a bond, Bill may trade it, and a desk called Linkers may hold nominals as hedges."""
_CALL_DATE = re.compile(r"\bcall(?:able)? (?:date|dt|from|start)|^(?:next|first) call$")


def hints_in(table: RawTable, headings: Iterable[str]) -> dict[str, Coded]:
    """By feature, the words of a message for each row that one of these columns says has it."""
    hints: dict[str, Coded] = {}
    for heading in headings:
        for feature, said in _hints_under(heading, table.columns[heading]):
            hints[feature] = hints[feature].filled_from(said) if feature in hints else said
    return hints


def unheeded_hints(book: Book, registry: Registry) -> Iterator[tuple[int, str]]:
    """The book is complete, so it is known what each row will be priced as."""
    for name, said in book.hints.items():
        is_unheeded = (said.codes > 0) & ~_has(book, name) & ~_is_a_firms(book, registry)
        for row in np.flatnonzero(is_unheeded).tolist():
            yield row, f"{said.at(row)} says that it is {name}, but it is not priced so: {_FEATURES[name].remedy}"


def linkers_without_terms(book: Book) -> Iterator[tuple[int, str]]:
    """A layout knows that a row is a linker, but not whether a publisher's price has the index in it."""
    for source, rows in book.filled.get("inflation_linked", ()):
        if source.startswith("the layout"):
            doubt = f"{source} finds a linker with no index_ratio or base_index: its yield holds if its quote is real"
            yield from (
                (row, doubt) for row in np.flatnonzero(rows & ~gives(book, "index_ratio", "base_index")).tolist()
            )


def _hints_under(heading: str, cells: Cells) -> Iterator[tuple[str, Coded]]:
    words = _words(heading)
    if _ABOUT_OTHERS.search(words):
        return
    asked = ["callable"] if _CALL_DATE.search(words) else _features_in(words)
    sifted = within_python_years(cells) if asked else _sifted(cells)
    if sifted is None:
        return
    codes, distinct = factorised(sifted)
    told = [(asked if asked and _is_yes(cell) else _features_in(_words(cell))) for cell in distinct]
    for feature in dict.fromkeys(feature for features in told for feature in features):
        pairs = zip(distinct, told, strict=True)
        said = [f"{heading[:60]} {shown(cell)}" if feature in features else None for cell, features in pairs]
        yield feature, Coded.distinct(codes, said)


def _sifted(cells: Cells) -> Cells | None:
    """With only the cells that may tell something, or None if there is none."""
    if not isinstance(cells, pl.Series):
        telling = set(filter(re.compile(_STEMS).search, {cell for cell in cells if isinstance(cell, str)}))
        return [cell if isinstance(cell, str) and cell in telling else None for cell in cells] if telling else None
    if cells.dtype not in (pl.String, pl.Categorical, pl.Enum):
        return None
    texts = cells.cast(pl.String)
    may_tell = texts.str.contains(_STEMS).fill_null(False)
    return texts.set(~may_tell, None) if may_tell.any() else None


def _words(text: object) -> str:
    """In lower case and a space apart, whether they were joined by capitals, hyphens or underscores."""
    return " ".join(_WORD.findall(text[:300])).lower() if isinstance(text, str) else ""


def _features_in(words: str) -> list[str]:
    if not re.search(_STEMS, words):
        return []
    found = ((name, search(words)) for name, search in _searches().items())
    return [name for name, match in found if match and not _DENIED.search(words, 0, match.start())]


@lru_cache(maxsize=1)
def _searches() -> Mapping[str, Callable[[str], re.Match[str] | None]]:
    return {name: re.compile(rf"\b(?:{feature.words})\b").search for name, feature in _FEATURES.items()}


def _is_yes(cell: object) -> bool:
    """Under a heading such as Callable, a flag, a date or a list that starts with one."""
    if is_empty(cell):
        return False
    try:
        return parse_flag(cell)
    except ValueError:
        return str(cell).strip().lower() == "x" or is_date(cell) or is_date(re.split(r"[\s:;,@]", str(cell).strip())[0])


def _has(book: Book, name: str) -> Mask:
    feature = _FEATURES[name]
    has = is_named(book, "product", *feature.products) | is_named(book, "underlying_product", *feature.products)
    if feature.fields:
        has |= gives(book, *feature.fields)
    if name == "a floater":
        has |= (gives(book, "index") & ~gives(book, "coupon")) | is_named(book, "bond_type", "CCT")
    if name == "a sinking-fund bond":
        has |= is_named(book, "bond_type", "USMunicipal")  # Dealers quote them without their sinking funds.
    if name == "perpetual" and "maturity_date" in book.columns:
        has |= book.columns["maturity_date"].read(np.arange(book.size)) == PERPETUAL
    return has


def _is_a_firms(book: Book, registry: Registry) -> Mask:
    """There is no telling what a pricer that the row names, or a firm's own product, takes into account."""
    products = [each.name for each in registry.conventions("product")]
    theirs = [name for name in products if not is_ours(registry.owner_of("product", name))]
    plain = (None, "PricerBond", "PricerBondGeneric")
    return is_named(book, "product", *theirs) | ~is_named(book, "pricer", *plain)
