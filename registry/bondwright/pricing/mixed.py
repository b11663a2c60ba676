"""Names and flags that vary from row to row in a real book, and so do not divide it into batches."""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

import numpy as np

from bondwright.arrays import Ints, Mask, Objects, all_of
from bondwright.pricing.book import Coded
from bondwright.pricing.declarations import Input
from bondwright.pricing.reader import BatchReader

T = TypeVar("T")


class MixedField(Input[T]):
    """A pricer that reads it gets one value, as for any name or flag, because the batch is then divided by it."""

    divides_when_read = True


def trades_with(pricer: BatchReader, declared: Input[Any], value: Any) -> Mask | bool:
    """Which trades have that value of a `MixedField`. It divides no batch."""
    column = unread_column(pricer, declared)
    if column is None or all_of((codes := column.codes[pricer.batch.rows]) == codes[0]):
        return bool(pricer.read(declared) == value)
    levels = [pricer._fallback(declared)[0], *column.levels[1:]]
    return np.array([level == value for level in levels]).take(codes)


def values_by_trade(pricer: BatchReader, declared: Input[Any]) -> Objects:
    """Each trade's value of a `MixedField`. Only the trades that leave the field empty are priced apart."""
    if (column := _as_declared(pricer, declared)) and pricer.same(column.given(pricer.batch.rows)):
        return column.read(pricer.batch.rows)
    return np.full(pricer.size, getattr(pricer, declared.name), dtype=object)


def by_name(pricer: BatchReader, declared: Input[Any], convert: Callable[[Sequence[Any]], Ints]) -> Ints:
    """`convert` of each trade's text in that field. Trades that share a text share the work."""
    column = _as_declared(pricer, declared)
    if column and len(column.levels) < pricer.size and (codes := column.codes[pricer.batch.rows]).all():
        return convert(column.levels).take(codes)
    return convert(getattr(pricer, declared.name).tolist())


def unread_column(pricer: BatchReader, declared: Input[Any]) -> Coded | None:
    """The book's, unless the field has been read, pinned or given up."""
    column = pricer.batch.book.columns.get(declared.name)
    is_settled = declared.name in vars(pricer) or declared in pricer.batch.setting.given_up
    return column if isinstance(column, Coded) and not is_settled else None


def _as_declared(pricer: BatchReader, declared: Input[Any]) -> Coded | None:
    """The book's column, unless the pricer has a value or a member of its own in its place."""
    return unread_column(pricer, declared) if getattr(type(pricer), declared.name) is declared else None
