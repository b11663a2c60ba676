"""A raw table into a validated book."""

import datetime as dt
import re
from contextlib import suppress
from functools import partial

import attrs
import numpy as np
import polars as pl

from bondwright.books.amending import is_built_in
from bondwright.books.columns import ColumnParser, filled_cells, within_python_years
from bondwright.books.headings import (
    Headings,
    MissingColumn,
    content_of,
    content_under,
    field_named,
    find_heading,
    match_headings,
    required_heading,
)
from bondwright.books.layouts import open_with_layout
from bondwright.books.overlaying import joined, under_flags
from bondwright.books.record import record_book
from bondwright.books.shorthand import SINGLE_RIGHTS
from bondwright.books.synonyms import ID
from bondwright.books.telling import hints_in
from bondwright.books.untyped import announce_unread_types
from bondwright.dates.days import PERPETUAL
from bondwright.errors import InputError, notices
from bondwright.files.cells import TOO_LONG, Cells, as_text, is_blank, is_empty, overlong_rows
from bondwright.files.header import WITHOUT_HEADER
from bondwright.files.layout import DETECTED, WHOLE_TABLE, Layout
from bondwright.files.notation import Notation
from bondwright.files.raw import RawTable
from bondwright.files.tables import TableSource
from bondwright.files.units import places_of
from bondwright.frames import text_column
from bondwright.pricing.book import Book, Coded, Column, Numbers
from bondwright.pricing.kinds import Date, Number
from bondwright.pricing.registry import Registry
from bondwright.pricing.table import date_series
from bondwright.writing.text import printable

_NOT_A_CLEAN_PRICE = re.compile(
    "yield|yt[mwc]|yld|dirty|discount|margin|spread|rendite|rendement|rendimi?ento|доходн|利回|単利|複利|收益率"
    "|(?<![a-z])(?:rate|taux|taxa|tx|tasa|tasso|tir)(?![a-z])",
    re.IGNORECASE,
)


def load_book(source: TableSource, registry: Registry, flags: Layout) -> Book:
    """Every known column is checked, whether or not a pricer will read it."""
    if flags is DETECTED and (book := record_book(source, registry)):
        return book
    opened, stored = open_with_layout(source, flags, registry)
    layout = joined(under_flags(stored, flags, registry), flags) if stored else flags
    table = opened.table(layout, partial(content_under, registry=registry, mapped=layout.columns))
    if stored:
        stored = under_flags(stored, flags, registry, table.columns)
        layout = joined(stored, flags)
    try:
        headings = _headings(table, registry, layout, flags)
    except MissingColumn as error:
        raise MissingColumn(error.flag, error.name, error.hint, table.prefix) from None
    except InputError as error:
        raise InputError(f"{table.prefix}{error}") from None
    book = _parsed(table, headings, layout, registry)
    unread = [heading for heading in table.columns if heading not in headings.fields.values()]
    if unread and table.row_name.file and not stored:
        announce_unread_types(table, unread, headings.fields, layout, registry)
    if stored or unread or table.row_name.file:
        hints = hints_in(table, unread) if unread else {}
        book = book.replaced(layout=stored, hints=hints, headings=list(dict.fromkeys(headings.fields.values())))
    if not headings.quote_type:
        return book
    return _with_quote_type(book, headings.quote_type, headings.fields["quote"], _default_quote_type(layout, registry))


def _parsed(table: RawTable, headings: Headings, layout: Layout, registry: Registry) -> Book:
    meanings = None
    if layout.values:
        from bondwright.books.meanings import Meanings

        meanings = Meanings.found_in(table, layout, registry)
    copied = {heading: content_of(field, registry) for field, heading in meanings.copies} if meanings else {}
    notation = Notation(table, {**copied, **headings.contents}, layout, headings.units)
    filled = {} if meanings else filled_cells({field: table.columns[each] for field, each in headings.fields.items()})
    parser = ColumnParser(registry, {row: [fault] for row, fault in table.faults.items()}, notation)
    warnings = {row: [warning] for row, warning in table.warnings.items()}
    columns = {}
    for field, heading in headings.fields.items():
        if field != ID:
            cells = meanings.cells_for(field, table.columns[heading]) if meanings else table.columns[heading]
            # A list writes all sorts of things for a bond that has no call, and those rows can still be priced.
            is_lenient = field in SINGLE_RIGHTS and is_built_in(field, registry)
            reader = attrs.evolve(parser, faults=warnings) if is_lenient else parser
            columns[field] = reader.parse(registry.inputs[field], cells, heading, filled.get(field))
    if "quote" in headings.fields and headings.quote_type in (None, "CleanPrice", "DirtyPrice"):
        _announce_thirty_seconds(headings.fields["quote"], notation)
    id_cells = table.columns[headings.fields[ID]] if ID in headings.fields else None
    for row in () if id_cells is None else overlong_rows(id_cells):
        parser.faults.setdefault(row, [f"id {TOO_LONG}"])
    for row, warning in notation.swapped_dates():
        warnings.setdefault(row, []).append(warning)
    kept = [_kept(heading, notation, headings, columns) for heading in headings.kept if heading != ID]
    book = Book(_ids(id_cells, table), columns, table.row_name, parser.faults, warnings=warnings, kept=kept)
    return meanings.applied_to(book, parser, table) if meanings else book


def _headings(table: RawTable, registry: Registry, layout: Layout, flags: Layout) -> Headings:
    names = tuple(table.columns)
    for name, _ in () if flags.is_shared else flags.columns:
        required_heading("--map", name, names)
    described = (*layout.known_by, *(meaning.heading for meaning in layout.values))
    headings = match_headings(names, registry, layout.columns, layout.keep, described)
    for notice in headings.notices:
        notices.warning("%s%s", table.prefix, notice)
    if layout.name and flags.layout is not None and not flags.is_for_securities:
        _announce_missing_columns(table, layout, flags)
    if table.size and table.row_name.file and not headings.fields:
        remedy = 'name the columns with --map "Their name=field"'
        raise InputError(f"no heading is a field: {remedy}" + ("" if layout.header_row == 0 else f"; {WITHOUT_HEADER}"))
    if layout.columns:
        _check_quote_type_is_known(headings, registry, layout)
    return headings


def _announce_missing_columns(table: RawTable, layout: Layout, flags: Layout) -> None:
    """Where a layout lists the headings that it is known by, its other columns are optional."""
    needed = [name for name, field in layout.columns if field and not flags.is_shared]
    needed += [meaning.heading for meaning in layout.values if meaning.heading not in WHOLE_TABLE]
    if layout.known_by:
        needed = [name for name in needed if name in layout.known_by]
    if missing := [name for name in dict.fromkeys(needed) if find_heading(name, list(table.columns)) is None]:
        notices.warning(f"{table.prefix}the layout {layout.name} reads {printable(', '.join(missing))}, which it lacks")


def _default_quote_type(layout: Layout, registry: Registry) -> str | None:
    for name, value in layout.defaults:
        if field_named(name, registry, "--default") == "quote_type":
            with suppress(ValueError):  # It is reported with the other defaults.
                return str(registry.inputs["quote_type"].kind.parse(value, registry))
    return None


def _check_quote_type_is_known(headings: Headings, registry: Registry, layout: Layout) -> None:
    """A column that is mapped to the quote may be one of yields, which would pass for very low prices."""
    heading = headings.fields.get("quote", "")
    if headings.quote_type or "quote_type" in headings.fields or not _NOT_A_CLEAN_PRICE.search(heading):
        return
    if not _default_quote_type(layout, registry):
        likely = "YieldToWorst" if re.search("ytw|worst", heading, re.IGNORECASE) else "Yield"
        raise InputError(
            f"the quotes under {heading!r} would be taken for clean prices: "
            f"say what they are, as with --default quote_type={likely}"
        )


def _announce_thirty_seconds(heading: str, notation: Notation) -> None:
    if place := notation.seeming_thirty_seconds(heading):
        notices.warning(
            f"{place} is read as a decimal, but no price there has decimals above .31: "
            f'if they are 32nds, give --map "{printable(heading)}=quote (32nds)"'
        )


def _with_quote_type(book: Book, quote_type: str, heading: str, default: str | None) -> Book:
    """A heading such as Yield gives the type of its quotes. A row that says otherwise fails."""
    alike: tuple[str, ...] = (quote_type,)
    if quote_type == "Yield" and not re.search("ytm|maturity", heading, re.IGNORECASE):
        alike += ("YieldToWorst", "YieldToCall")  # The heading does not say to which date.
    quote_type = default if default in alike else quote_type
    quoted = book.given("quote", np.arange(book.size))
    if isinstance(stated := book.columns.get("quote_type"), Coded):
        differs = quoted & ~stated.is_in(None, *alike)
        book = book.failing(differs, lambda row: f"quote_type is {stated.at(row)}, but the quote is under {heading!r}")
    implied = {"quote_type": Coded(quoted.astype(np.int64), [None, quote_type])}
    return book.filled_from(implied, f"the heading {heading!r}")


def _ids(cells: Cells | None, table: RawTable) -> pl.Series:
    """Ids as text. A row without one takes its number."""
    if isinstance(cells, pl.Series) and (isinstance(cells.dtype, pl.String) or cells.dtype.is_integer()):
        ids = (cells if isinstance(cells.dtype, pl.String) else cells.cast(pl.String)).alias(ID)
        if not (table.row_name.file and ids.str.contains(r'^\s|\s$|^$|^="').any()):
            return ids.fill_null(_ids(None, table)) if ids.has_nulls() else ids
    if cells is None and table.size > 1:
        return pl.int_range(1, table.size + 1, eager=True).cast(pl.String).alias(ID)
    listed = [None] * table.size if cells is None else cells
    return text_column(ID, [_id(cell) or str(number) for number, cell in enumerate(listed, 1)])


def _id(cell: object) -> str:
    """NA is a ticker as well as a placeholder, so as an id it stays."""
    return as_text(cell).encode(errors="replace").decode() if isinstance(cell, str) or not is_empty(cell) else ""


def _kept(heading: str, notation: Notation, headings: Headings, columns: dict[str, Column]) -> pl.Series:
    """A column as it was written, unless it is a field whose every cell was read as a number or a date, unscaled."""
    cells = within_python_years(notation.table.columns[heading])
    is_scaled = places_of(notation.unit(heading)) or notation.has_thirty_seconds(heading)
    read = next((columns.get(field) for field, each in headings.fields.items() if each == heading), None)
    if isinstance(read, Numbers) and not is_scaled and all(is_empty(cells[row]) for row in _empty_rows(read)):
        if isinstance(read.kind, Number):
            return pl.Series(heading, read.values, nan_to_null=True)
        if isinstance(read.kind, Date) and PERPETUAL not in read.values:
            return date_series(heading, read.values)
    if isinstance(cells, pl.Series) and not (cells.dtype.is_nested() or cells.dtype in (pl.Object, pl.Binary)):
        return cells.alias(heading)
    listed = cells.to_list() if isinstance(cells, pl.Series) else cells
    values = [None if (is_blank if isinstance(cell, str) else is_empty)(cell) else cell for cell in listed]
    types = set(map(type, values)) - {type(None)}
    if types in ({dt.date}, {bool}, {int}, {float}, {int, float}):
        return pl.Series(heading, values, strict=False)
    return pl.Series(heading, [None if value is None else _id(value) for value in values], pl.String)


def _empty_rows(column: Numbers) -> list[int]:
    return np.flatnonzero(~column.kind.is_given(column.values)).tolist()
