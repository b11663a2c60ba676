"""Raw cells into a typed column. Clean columns are converted whole; anything else goes through `Kind.parse`."""

import re
from collections.abc import Mapping
from functools import lru_cache
from itertools import islice
from typing import Any, TypeGuard

import attrs
import numpy as np
import polars as pl
from numpy.typing import NDArray

from bondwright import limits
from bondwright.arrays import Ints
from bondwright.books.distinct import FEW_CELLS, FEWER_THAN_REPAY_POLARS, ONE_CELL, factorised
from bondwright.books.headings import find_heading
from bondwright.books.name_columns import whole_names
from bondwright.books.timetables import whole_timetables
from bondwright.books.typed import EARLIEST_DAY, LATEST_DAY, day_numbers, typed_column
from bondwright.errors import InputError, notices
from bondwright.files.cells import TOO_LONG, Cells, is_empty, parse_number, shown
from bondwright.files.notation import Notation
from bondwright.files.units import BASIS_POINTS, PER_ONE, PER_THOUSAND, places_of
from bondwright.files.written_numbers import with_hyphen
from bondwright.names import Convention, simplified
from bondwright.pricing.book import Coded, Column, Numbers
from bondwright.pricing.declarations import Input
from bondwright.pricing.kinds import ArrayKind, Count, Date, Kind, Number, RowText, Timetable
from bondwright.pricing.precedence import is_ours
from bondwright.pricing.registry import Registry
from bondwright.pricing.routes import BondType
from bondwright.pricing.type_words import TypeWord
from bondwright.writing.text import printable

_PYTHON_DAYS = (-719_161, 2_932_895)
"""A day inside the years 1 to 9999, which leaves room for a time zone."""
_INDEX_AND_MARGIN = re.compile(r"(?:\d+[DMY] ?)?[A-Z€][A-Z\d ]*\+ ?[\d.,]+ ?(?:%|bps?)?", re.IGNORECASE)
_LONGEST_PHRASE = 60


@attrs.frozen(eq=False)
class ColumnParser:
    """Parses the columns of one table, and collects its bad cells by row in `faults`.

    Without a `notation`, each cell must settle its own decimal mark and order of dates.
    """

    catalogue: Registry
    faults: dict[int, list[str]] = attrs.Factory(dict)
    notation: Notation | None = None

    def parse(self, declared: Input[Any], cells: Cells, heading: str = "", filled: pl.Series | None = None) -> Column:
        """`filled` is what `filled_cells` has found of those cells, if it was asked."""
        if _is_sparse(cells):
            return self._parse_sparse(declared, cells, heading, cells.is_not_null() if filled is None else filled)
        kind = declared.kind
        places = self._places(declared, heading)
        is_in_thirty_seconds = self.notation is not None and self.notation.has_thirty_seconds(heading)
        if not (places or is_in_thirty_seconds or declared.uniform) and (typed := typed_column(kind, cells)):
            return typed
        if isinstance(cells, pl.Series) and cells.dtype == pl.Float32:
            # By way of text, so that 4.1 does not become 4.099999904.
            cells = cells.cast(pl.String).cast(pl.Float64)
        cells = within_python_years(cells)
        if is_in_thirty_seconds:
            cells = [with_hyphen(cell) for cell in cells]
        if isinstance(cells, pl.Series) and (len(cells) <= FEW_CELLS or cells.dtype.is_nested()):
            cells = cells.to_list()
        if isinstance(kind, Timetable) and isinstance(cells, pl.Series) and (whole := whole_timetables(kind, cells)):
            return whole
        if type(kind) is RowText and _is_long_text(cells) and (names := whole_names(cells)):
            return names
        if not (declared.is_array and isinstance(kind, ArrayKind)):
            return Coded.distinct(*self._parse_distinct(declared, cells, heading, places))
        if places or not isinstance(cells, pl.Series):
            return Numbers(_as_array(kind, *self._parse_distinct(declared, cells, heading, places)), kind)
        values, converted = _convert_whole(kind, self._with_points(kind, cells, heading))
        if np.count_nonzero(converted) + cells.null_count() < len(cells):
            left = np.flatnonzero(~converted & cells.is_not_null().to_numpy())
            values[left] = _as_array(kind, *self._parse_distinct(declared, cells.gather(left), heading, places, left))
        return Numbers(values, kind)

    def _parse_sparse(self, declared: Input[Any], cells: pl.Series, heading: str, is_filled: pl.Series) -> Column:
        """Most columns of a mixed book are for a few of its rows."""
        own = ColumnParser(self.catalogue, {}, self.notation)
        (rows,), column = is_filled.to_numpy().nonzero(), own.parse(declared, cells.filter(is_filled), heading)
        for position, faults in own.faults.items():
            self.faults.setdefault(int(rows[position]), []).extend(faults)
        return column.placed(rows, cells.len())

    def _places(self, declared: Input[Any], heading: str) -> int:
        """How far the column's unit moves the decimal mark. A unit that cannot be the field's is refused."""
        kind, notation = declared.kind, self.notation
        if notation and heading in notation.stated_units:
            return _stated_places(declared, heading, notation)
        if notation is None or (heading == declared.name and not notation.table.units) or not isinstance(kind, Number):
            return 0
        unit = notation.unit(heading)
        places = places_of(unit) if unit and not declared.name.lower().endswith("_bp") else 0
        if places is not None and _unit_suits(kind, places):
            if places and unit.strip("()[]$ ") == "M":
                notices.warning(
                    f"{notation.table.prefix}the unit M of {shown(heading)} is read as millions: "
                    f'if it is thousands, give --map "{printable(heading)}={declared.name} (000s)"'
                )
            return places
        if not _is_mapped(heading, notation):
            raise InputError(
                f"{notation.table.prefix}the unit {shown(unit)} of the column {shown(heading)} is not one that "
                f'{declared.name} is read in: to read its figures as they stand, give --map "{heading}={declared.name}"'
            )
        notices.warning("%signoring the unit %s of %s", notation.table.prefix, shown(unit), shown(heading))
        return 0

    def _with_points(self, kind: ArrayKind[Any, Any], cells: pl.Series, heading: str) -> pl.Series:
        """Under a decimal comma a point groups thousands, so a cell with one is spoilt, and left to its parser."""
        is_numbers_as_text = cells.dtype == pl.String and not isinstance(kind, Date)
        if is_numbers_as_text and self.notation and self.notation.decimal(heading) == ",":
            return cells.str.replace_many({".": "?", ",": "."})
        return cells

    def _parse_distinct(
        self, declared: Input[Any], cells: Cells, heading: str, places: int, rows: Ints | None = None
    ) -> tuple[Ints, list[Any]]:
        codes, distinct = factorised(cells)
        kind = declared.kind
        levels: list[Any] = []
        bad: dict[int, str] = {}
        for value in distinct:
            try:
                if is_empty(value):
                    levels.append(None)
                elif declared.name == "bond_type" and (word := _type_word(str(value), self.catalogue)):
                    levels.append(word)
                else:
                    plain = self._plain(kind, value, heading, places) if places or isinstance(value, str) else value
                    levels.append(kind.parse(plain, self.catalogue))
            except ValueError as error:
                bad[len(levels)] = f"{declared.name} {shown(value)} {error}{_remedy(declared, value)}"
                levels.append(None)
        if bad:
            failed = np.flatnonzero(np.isin(codes, list(bad))).tolist()
            if self.notation and len(failed) > 1 and all(level is None for level in levels):
                _doubt_heading(declared, heading, self.notation, len(failed))
            for position in failed:
                row = position if rows is None else int(rows[position])
                self.faults.setdefault(row, []).append(bad[codes[position]])
        return codes, levels

    def _plain(self, kind: Kind[Any, Any], value: Any, heading: str, places: int) -> Any:
        """A number or a date, out of the table's notation."""
        if isinstance(value, str) and len(value) > limits.CELL_CHARACTERS:
            raise ValueError(TOO_LONG)
        if self.notation is None or not isinstance(kind, ArrayKind):
            return value
        if isinstance(kind, Date):
            return self.notation.date(value) if any(map(str.isdigit, value)) else value
        if not isinstance(kind, Number | Count):
            return value
        decimal = self.notation.decimal(heading) if isinstance(value, str) else None
        rate, price = (kind.rate, kind.price) if isinstance(kind, Number) else (False, False)
        return parse_number(value, rate=rate, price=price, decimal=decimal, places=places)


def filled_cells(columns: Mapping[str, Cells]) -> dict[str, pl.Series]:
    """Which cells the sparse columns fill. One query for all of them is much faster than one for each."""
    sparse = {name: cells for name, cells in columns.items() if _is_sparse(cells) and cells.dtype != pl.Object}
    return pl.DataFrame(sparse).select_seq(pl.all().is_not_null()).to_dict() if sparse else {}


def _is_sparse(cells: Cells) -> TypeGuard[pl.Series]:
    return isinstance(cells, pl.Series) and 2 * cells.null_count() > cells.len() > FEWER_THAN_REPAY_POLARS


def _type_word(cell: str, registry: Registry) -> Convention | None:
    """A type word, or what both halves of a phrase mean, as in UK Gilt or IG Corp."""
    word = _type_words(registry).get(simplified(cell))
    if word or " " not in cell or len(cell) > _LONGEST_PHRASE:
        return word
    meanings, words = _meanings(registry), cell.split()
    if simplified(cell) in meanings:
        return None
    for cut in range(1, len(words)):
        first, second = (meanings.get(simplified("".join(half))) for half in (words[:cut], words[cut:]))
        if first and first is second:
            return first
    return None


@lru_cache(maxsize=8)
def _meanings(registry: Registry) -> Mapping[str, Convention | None]:
    """Every word for a bond type. One that several share means None."""
    meanings: dict[str, Convention | None] = {}
    for each in registry.conventions(BondType.kind):
        for name in {simplified(name) for name in (each.name, *each.aliases)}:
            meanings[name] = None if name in meanings else each
    return meanings | dict(_type_words(registry))


@lru_cache(maxsize=8)
def _type_words(registry: Registry) -> Mapping[str, Convention]:
    """One stays in its column until the book is complete. A bond type's name, or a firm's alias, comes first."""
    words = {
        simplified(name): each for each in registry.conventions(TypeWord.kind) for name in (each.name, *each.aliases)
    }
    for each in registry.conventions(BondType.kind):
        aliases = () if is_ours(registry.owner_of(each.kind, each.name)) else each.aliases
        for name in (each.name, *aliases):
            words.pop(simplified(name), None)
    return words


def _is_long_text(cells: Cells) -> TypeGuard[pl.Series]:
    return isinstance(cells, pl.Series) and cells.dtype == pl.String and len(cells) >= FEWER_THAN_REPAY_POLARS


def is_bond_type(cell: object, registry: Registry) -> bool:
    """Whether the cell could stand under bond_type."""
    parser = ColumnParser(registry)
    parser.parse(registry.inputs["bond_type"], [cell])
    return not parser.faults


def _remedy(declared: Input[Any], cell: object) -> str:
    """Lists of holdings write a floater's coupon as SOFR+95."""
    is_floating = declared.name == "coupon" and isinstance(cell, str) and _INDEX_AND_MARGIN.fullmatch(cell.strip()[:60])
    return ": for a floater, leave it empty and give index and spread" if is_floating else ""


def _is_mapped(heading: str, notation: Notation) -> bool:
    return any(find_heading(name, [heading]) for name, _ in notation.layout.columns)


def _doubt_heading(declared: Input[Any], heading: str, notation: Notation, failures: int) -> None:
    """Other people's Product, Quote or Index is often not ours."""
    if _is_mapped(heading, notation) or not notation.table.row_name.file:
        return
    filled = (cell for cell in notation.table.columns[heading] if not is_empty(cell))
    if next(islice(filled, failures, None), None) is None:
        notices.warning(
            f"{notation.table.prefix}no cell under {shown(heading)} can be read as {declared.name}: "
            f'if the column means something else, leave it out with --map "{printable(heading)}="'
        )


def _stated_places(declared: Input[Any], heading: str, notation: Notation) -> int:
    kind, unit = declared.kind, notation.unit(heading)
    places = places_of(unit) or 0
    if declared.name.lower().endswith("_bp"):
        suits, places = places == BASIS_POINTS, 0
    else:
        suits = isinstance(kind, Number) and _unit_suits(kind, places)
        suits = suits and (not notation.has_thirty_seconds(heading) or (getattr(kind, "price", False) and not places))
    if not suits:
        raise InputError(f"--map {shown(heading)}: the unit {shown(unit)} is not one that {declared.name} is read in")
    return places


def _unit_suits(kind: Number, places: int) -> bool:
    """Basis points suit a rate, per 1,000 a price, per 1 either, and thousands or millions an amount."""
    if places == PER_ONE:
        return kind.rate or kind.price
    if places > 0:
        return not (kind.rate or kind.price)
    return {0: True, BASIS_POINTS: kind.rate, PER_THOUSAND: kind.price}[places]


def _as_array(kind: ArrayKind[Any, Any], codes: Ints, levels: list[Any]) -> NDArray[Any]:
    values: NDArray[Any] = np.array([kind.empty if level is None else level for level in levels], dtype=kind.dtype)
    return values if codes is ONE_CELL else values[codes]


def _convert_whole(kind: ArrayKind[Any, Any], cells: pl.Series) -> tuple[NDArray[Any], NDArray[np.bool_]]:
    """The cells that are plainly valid, with the rest left empty, and which those are."""
    values: NDArray[Any]
    is_text = cells.dtype == pl.String
    if isinstance(kind, Date) and (is_text or cells.dtype in (pl.Date, pl.Datetime)):
        if is_text:
            dates = cells.str.to_date("%Y-%m-%d", strict=False, cache=False)
        else:
            dates = cells if cells.dtype == pl.Date else cells.dt.date()
        values = day_numbers(dates)
        valid = (values >= EARLIEST_DAY) & (values <= LATEST_DAY)
    elif isinstance(kind, Number | Count) and (is_text or cells.dtype.is_numeric()):
        values = cells.cast(pl.Float64, strict=False).to_numpy()
        valid = kind.allows(values) & (isinstance(kind, Number) or values == np.floor(values))
    else:
        values, valid = np.zeros(len(cells)), np.zeros(len(cells), dtype=np.bool_)
    return np.where(valid, values, kind.empty).astype(kind.dtype, copy=False), valid


def within_python_years(moments: Cells) -> Cells:
    """Python cannot hold every year that polars can, so a date beyond them becomes the first or last that it can."""
    if not (isinstance(moments, pl.Series) and moments.dtype in (pl.Date, pl.Datetime)):
        return moments
    days = moments.to_physical()
    if isinstance(moments.dtype, pl.Datetime):
        ticks_a_day = 86_400 * {"ms": 10**3, "us": 10**6, "ns": 10**9}[moments.dtype.time_unit]
        days = days // ticks_a_day
    if days.is_between(*_PYTHON_DAYS).all():
        return moments
    is_sound = days.is_between(*_PYTHON_DAYS).fill_null(True)
    # The others keep the day that it is in their own time zone.
    sound = moments.clone().scatter((~is_sound).arg_true(), None).dt.date()
    return sound.zip_with(is_sound, days.clip(*_PYTHON_DAYS).cast(pl.Int32).cast(pl.Date))
