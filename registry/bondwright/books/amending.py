"""Small steps that the stages of completing a book share."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from bondwright.arrays import Ints, Mask
from bondwright.pricing.book import Book, Coded
from bondwright.pricing.precedence import is_ours
from bondwright.pricing.registry import Registry


def is_built_in(name: str, registry: Registry) -> bool:
    """A field whose name a firm's plugin has kept means whatever that plugin says."""
    return name in registry.inputs and is_ours(registry.owner_of("input", name))


def with_warnings(book: Book, warnings: Iterable[tuple[int, str]]) -> Book:
    merged = dict(book.warnings)
    for row, warning in warnings:
        merged[row] = [*merged.get(row, ()), warning]
    return book.replaced(warnings=merged)


def warning_where(book: Book, rows: Mask, warning: str) -> Book:
    return with_warnings(book, ((row, warning) for row in np.flatnonzero(rows).tolist())) if rows.any() else book


def gives(book: Book, *names: str) -> Mask:
    """Which rows have any of those fields."""
    found = np.zeros(book.size, dtype=np.bool_)
    for name in book.columns.keys() & names:
        found |= book.columns[name].filled
    return found


def is_named(book: Book, field: str, *names: Any) -> Mask:
    """Which rows have one of those products, bond types or words. None stands for an empty cell."""
    column = book.columns.get(field)
    if not isinstance(column, Coded):
        return np.full(book.size, None in names)
    return np.array([getattr(level, "name", level) in names for level in column.levels]).take(column.codes)


def where(book: Book, name: str, rows: Ints, holds: Callable[[Any], Any]) -> Mask:
    """Whether that holds of each row's name or flag, which is None if it is empty."""
    column = book.columns.get(name)
    if not isinstance(column, Coded):
        return np.full(len(rows), bool(holds(None)))
    return np.array([bool(holds(level)) for level in column.levels])[column.codes[rows]]


def emptied(book: Book, name: str, rows: Mask) -> Book:
    if name not in book.columns or not rows.any():
        return book
    return book.with_columns(**{name: book.columns[name].take(np.where(rows, -1, np.arange(book.size)))})
