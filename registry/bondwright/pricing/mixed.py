"""Names and flags that vary from row to row in a real book, and so do not divide it into batches."""

from typing import Any, TypeVar

import numpy as np

from bondwright.arrays import Mask, all_of
from bondwright.pricing.book import Coded
from bondwright.pricing.declarations import Input
from bondwright.pricing.reader import BatchReader

T = TypeVar("T")


class MixedField(Input[T]):
    """A pricer that reads it gets one value, as for any name or flag, because the batch is then divided by it."""

    divides_when_read = True


def trades_with(pricer: BatchReader, declared: Input[Any], value: Any) -> Mask | bool:
    """Which trades have that value of a `MixedField`. It divides no batch."""
    column = pricer.batch.book.columns.get(declared.name)
    is_settled = declared.name in vars(pricer) or declared in pricer.batch.setting.given_up
    if is_settled or not isinstance(column, Coded) or all_of((codes := column.codes[pricer.batch.rows]) == codes[0]):
        return bool(pricer.read(declared) == value)
    levels = [pricer._fallback(declared)[0], *column.levels[1:]]
    return np.array([level == value for level in levels]).take(codes)
