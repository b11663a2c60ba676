"""The outcomes of all batches as one table, in the book's order."""

import math
from functools import lru_cache

import numpy as np
import polars as pl

from bondwright.arrays import Ints
from bondwright.files.forking import refuse_if_stranded
from bondwright.frames import frame_of, gathered, number_column, one_number, text_column
from bondwright.pricing.book import Book
from bondwright.pricing.registry import Registry
from bondwright.pricing.table import Table, date_series
from bondwright.run.evaluation import Errors, Outcome, Piece
from bondwright.run.planning import Plan
from bondwright.run.requests import Request

MESSAGE_COLUMNS = ("error_code", "error", "warning")

_ROW = "__row"
_SHORT = 1_000
_ZERO = np.array(0.0)
"""Adding it turns -0.0 into 0.0."""


def result_table(
    book: Book, plan: Plan, outcomes: list[Outcome], requests: list[Request], registry: Registry
) -> pl.DataFrame:
    pieces: dict[str, list[Piece]] = {request.column: [] for request in requests}
    errors = dict(plan.refused)
    warnings = {row: dict.fromkeys(found) for row, found in book.warnings.items()} if book.warnings else {}
    for outcome in outcomes:
        errors.update(outcome.errors)
        for row, found in outcome.warnings.items():
            warnings[row] = warnings.get(row, {}) | found
        for piece in outcome.pieces:
            pieces[piece.column].append(piece)
    measures = [_measure_column(request, pieces[request.column], book.size, registry) for request in requests]
    messages = _message_columns(book, errors, warnings) if errors or warnings else _no_messages(book.size)
    table = frame_of([book.ids, _pricer_column(plan, book.size), *measures, *messages])
    if book.id_warnings is not None:
        joined = pl.concat_str("warning", book.id_warnings, separator="; ", ignore_nulls=True)
        table = table.with_columns(warning=joined.replace("", None))
    for column in book.kept:
        name = column.name
        while name in table.columns:
            name += " (book)"
        table = table.hstack([column.alias(name)])
    return table


def _message_columns(book: Book, errors: Errors, warnings: dict[int, dict[str, None]]) -> list[pl.Series]:
    messages = {
        row: f"{book.row_name(row)}: {'; '.join({text: None for _, text in found})}" for row, found in errors.items()
    }
    return [
        _sparse("error_code", {row: str(found[0][0]) for row, found in errors.items()}, book.size),
        _sparse("error", messages, book.size),
        _sparse("warning", {row: "; ".join(found) for row, found in warnings.items()}, book.size),
    ]


def _no_messages(size: int) -> list[pl.Series]:
    return _few_empty_messages(size) if size <= _SHORT else _empty_messages(size)


def _empty_messages(size: int) -> list[pl.Series]:
    return [_repeated(name, None, size) for name in MESSAGE_COLUMNS]


_few_empty_messages = lru_cache(maxsize=64)(_empty_messages)


def _pricer_column(plan: Plan, size: int) -> pl.Series:
    if not plan.refused and (len(plan.batches) == 1 or len({batch.resolution.pricer for batch in plan.batches}) == 1):
        return _repeated("pricer", plan.batches[0].resolution.pricer.__name__, size)
    names = text_column("pricer", [*(batch.resolution.pricer.__name__ for batch in plan.batches), None])
    positions = np.full(size, len(plan.batches), dtype=np.uint32)
    for position, batch in enumerate(plan.batches):
        positions[batch.rows] = position
    return gathered(names, positions)


def _measure_column(request: Request, pieces: list[Piece], size: int, registry: Registry) -> pl.Series:
    if pieces and isinstance(pieces[0].values, Table):
        return _table_column(request.column, pieces, size)
    is_date = registry.measures[request.measure].unit == "date"
    if len(pieces) == 1 and len(pieces[0].rows) == size:
        if size == 1 and not is_date:  # polars takes a Python number faster than an array.
            value = pieces[0].values.item()
            return one_number(request.column, None if math.isnan(value) else value + 0.0)
        values = pieces[0].values + _ZERO
    else:
        values = np.full(size, np.nan)
        for piece in pieces:
            values[_as_index(piece.rows)] = piece.values
        values += _ZERO
    return (date_series if is_date else number_column)(request.column, values)


def _as_index(rows: Ints) -> Ints | slice:
    """Rows rise, and numpy fills a run of them several times as fast through a slice."""
    return slice(rows[0], rows[-1] + 1) if len(rows) and rows[-1] - rows[0] == len(rows) - 1 else rows


def _table_column(name: str, pieces: list[Piece], size: int) -> pl.Series:
    """A list of records for each trade. Where pricers give different columns, each has nulls for the others'."""
    refuse_if_stranded()
    pieces = sorted(pieces, key=lambda piece: piece.rows[0])
    frames = [
        piece.values.frame().with_columns(pl.Series(_ROW, piece.values.layout.spread(piece.rows))) for piece in pieces
    ]
    lists = pl.concat(frames, how="diagonal_relaxed").group_by(_ROW).agg(pl.struct(pl.exclude(_ROW)).alias(name))
    every_row = pl.DataFrame({_ROW: np.arange(size)})
    return every_row.join(lists, on=_ROW, how="left", maintain_order="left")[name]


def _sparse(name: str, texts: dict[int, str], size: int) -> pl.Series:
    if not all(map(str.isascii, texts.values())):  # A quoted cell may hold half a character, which polars refuses.
        texts = {row: text.encode(errors="backslashreplace").decode() for row, text in texts.items()}
    if size == 1 or not texts:
        return _repeated(name, texts.get(0), size)
    positions = np.full(size, len(texts), dtype=np.uint32)
    positions[list(texts)] = np.arange(len(texts))
    return gathered(text_column(name, [*texts.values(), None]), positions)


def _repeated(name: str, text: str | None, size: int) -> pl.Series:
    return _short_column(name, text, size) if size <= _SHORT else _short_column(name, text, 1).new_from_index(0, size)


@lru_cache(maxsize=256)
def _short_column(name: str, text: str | None, size: int) -> pl.Series:
    """A service asks for the same ones again and again."""
    return text_column(name, [text]).new_from_index(0, size)
