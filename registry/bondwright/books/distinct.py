"""The distinct cells of a column, so that each is parsed once."""

import itertools
from collections.abc import Sequence
from typing import Any, cast

import numpy as np
import polars as pl

from bondwright.arrays import Ints
from bondwright.files.cells import Cells
from bondwright.frames import gathered

FEW_CELLS = 16
FEWER_THAN_REPAY_POLARS = 500
ONE_CELL = np.zeros(1, dtype=np.int64)
_FEW_WORDS, _SAMPLE = 6, 100
_SERIAL = itertools.count()


def factorised(cells: Cells) -> tuple[Ints, list[Any]]:
    """Each cell's position among the distinct ones, and those. A long column has a null as its last."""
    if not isinstance(cells, pl.Series):
        return _of_list(cells)
    dtype = cells.dtype
    if dtype.is_nested() or dtype == pl.Object or (len(cells) < FEWER_THAN_REPAY_POLARS and dtype == pl.String):
        return _of_list(cells.to_list())
    if dtype in (pl.Categorical, pl.Enum):
        cells, dtype = cells.cast(pl.String), pl.String()
    if dtype == pl.String and not cells.has_nulls() and (found := _of_few_words(cells)):
        return found
    if cells.null_count() == len(cells) or cells.equals(cells.new_from_index(0, len(cells))):
        return np.zeros(len(cells), dtype=np.int64), cells.head(1).to_list()
    positions = _positions(cells)
    codes = (positions.fill_null(_highest(positions) + 1) if cells.has_nulls() else positions).to_numpy()
    codes = codes.astype(np.int64)
    examples = np.zeros(codes.max() + 1, dtype=np.uint32)
    examples[codes] = np.arange(len(codes), dtype=np.uint32)
    return codes, gathered(cells, examples).to_list()


def _of_few_words(cells: pl.Series) -> tuple[Ints, list[Any]] | None:
    """Comparing a column with a word takes a tenth of the time of any operation that goes through polars' engine."""
    words = list(dict.fromkeys(cells.head(_SAMPLE).to_list()))
    if len(words) > _FEW_WORDS:
        return None
    codes, left = np.zeros(len(cells), dtype=np.uint8), len(cells)
    for code, word in enumerate(words):
        found = (cells == word).to_numpy()
        codes += found.view(np.uint8) * np.uint8(code)
        left -= int(np.count_nonzero(found))
    return None if left else (codes.astype(np.int64), words)


def _positions(cells: pl.Series) -> pl.Series:
    if cells.dtype == pl.String:
        # Categories without a name of their own are shared with every column of the user's.
        return cells.cast(pl.Categorical(f"bondwright {next(_SERIAL)}")).to_physical()
    return cells.cast(pl.UInt32) if cells.dtype == pl.Boolean else cells.rank("dense") - 1


def _highest(positions: pl.Series) -> int:
    return cast(int, positions.max())


def _of_list(cells: Sequence[Any]) -> tuple[Ints, list[Any]]:
    if len(cells) == 1:
        return ONE_CELL, list(cells)
    if len(cells) > FEW_CELLS:
        positions: dict[tuple[type, Any], int] = {}
        try:
            # The type keeps True apart from 1.
            codes = [positions.setdefault((type(value), value), len(positions)) for value in cells]
            return np.array(codes, dtype=np.int64), [value for _, value in positions]
        except TypeError:
            pass  # A cell holds a list or a table, which its parser will refuse.
    return np.arange(len(cells)), list(cells)
