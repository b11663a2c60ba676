"""A book of trades as validated columns."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeAlias

import attrs
import numpy as np
import polars as pl
from numpy.typing import NDArray

from bondwright.arrays import Ints, Mask, Objects, all_of, any_of
from bondwright.files.layout import Layout
from bondwright.files.raw import RowNames
from bondwright.lazy import lazy
from bondwright.pricing.kinds import ArrayKind

_BY_NUMBER = RowNames()
_BITS = 63


@attrs.frozen(eq=False, slots=False)
class Numbers:
    """A column of numbers or dates. `is_full` if it is known to have no empty cell."""

    values: NDArray[Any]
    kind: ArrayKind[Any, Any]
    is_full: bool = False

    @lazy
    def filled(self) -> Mask:
        """Which rows have a cell. It is an eighth of the column's size, and so is much quicker to look rows up in."""
        return self.kind.is_given(self.values)

    def given(self, rows: Ints) -> Mask:
        return self.filled[rows]

    def read(self, rows: Ints) -> NDArray[Any]:
        return self.values[rows]

    def take(self, rows: Ints) -> "Numbers":
        """The cells of those rows. Row -1 gives an empty one."""
        return Numbers(np.where(rows < 0, self.kind.empty, self.values[rows]), self.kind)

    def placed(self, rows: Ints, size: int) -> "Numbers":
        """Its cells at those rows of a longer column, which is otherwise empty."""
        return Numbers(_among(self.values, rows, size, self.kind.empty), self.kind)

    def filled_from(self, other: "Numbers") -> "Numbers":
        return Numbers(np.where(self.kind.is_given(self.values), self.values, other.values), self.kind)


@attrs.frozen(eq=False, slots=False)
class Coded:
    """A column as positions in its distinct `levels`. Level 0 is None, for an empty cell."""

    codes: Ints
    levels: Sequence[Any]

    @classmethod
    def distinct(cls, codes: Ints, levels: Sequence[Any]) -> "Coded":
        """Merge equal levels, such as two spellings of one day count."""
        positions: dict[Any, int] = {None: 0}
        merged = [positions.setdefault(level, len(positions)) for level in levels]
        return cls(np.array(merged, dtype=np.int64).take(codes), list(positions))

    @lazy
    def filled(self) -> Mask:
        return self.codes > 0

    def given(self, rows: Ints) -> Mask:
        return self.filled[rows]

    def is_in(self, *wanted: Any) -> Mask:
        """Which rows hold one of those. None stands for an empty cell."""
        return np.array([level in wanted for level in self.levels]).take(self.codes)

    def at(self, row: int) -> Any:
        return self.levels[self.codes[row]]

    def read(self, rows: Ints) -> Objects:
        if len(self.levels) < 3 * len(rows):
            return np.fromiter(self.levels, dtype=object, count=len(self.levels)).take(self.codes[rows])
        return np.fromiter(map(self.levels.__getitem__, self.codes[rows].tolist()), dtype=object, count=len(rows))

    def take(self, rows: Ints) -> "Coded":
        return Coded(np.where(rows < 0, 0, self.codes[rows]), self.levels)

    def placed(self, rows: Ints, size: int) -> "Coded":
        return Coded(_among(self.codes, rows, size, 0), self.levels)

    def filled_from(self, other: "Coded") -> "Coded":
        codes = np.where(self.codes > 0, self.codes, other.codes + len(self.levels))
        return Coded.distinct(codes, [*self.levels, *other.levels])


Column: TypeAlias = Numbers | Coded


def _among(cells: NDArray[Any], rows: Ints, size: int, empty: Any) -> NDArray[Any]:
    values = np.full(size, empty, cells.dtype) if empty else np.zeros(size, cells.dtype)
    values[rows] = cells
    return values


@attrs.frozen(eq=False, slots=False)
class Book:
    """`faults` holds the rows that have a bad cell. `filled` says which cells came from outside the row.

    `warnings` are those of reading, and `kept` the columns that go to the result as they are.
    """

    ids: pl.Series
    columns: Mapping[str, Column]
    row_name: RowNames = _BY_NUMBER
    faults: Mapping[int, list[str]] = attrs.Factory(dict)
    filled: Mapping[str, tuple[tuple[str, Mask], ...]] = attrs.Factory(dict)
    warnings: Mapping[int, list[str]] = attrs.Factory(dict)
    kept: Sequence[pl.Series] = ()
    id_warnings: pl.Series | None = None
    """A column of its own, because there may be one on every row."""
    headings: Sequence[str] = ()
    """Those that were read."""
    layout: Layout | None = None
    """The stored layout by which it was read, less what the user's flags say otherwise."""
    hints: Mapping[str, Coded] = {}
    """By feature, such as callable, what a column that was not read says of each row."""
    size: int = attrs.field(init=False, default=attrs.Factory(lambda book: book.ids.len(), takes_self=True))

    def replaced(self, **fields: Any) -> "Book":
        """`attrs.evolve` for the same rows, in a tenth of its time."""
        book = object.__new__(Book)
        vars(book).update(vars(self), **fields)
        vars(book).pop("_gaps", None)
        return book

    def narrowed(self, rows: Ints) -> "Book":
        """Without the columns that are empty in all those rows. In a mixed book, that is most of them."""
        if len(rows) == self.size:
            return self
        names, marks = self._gaps
        held = int(np.bitwise_or.reduce(marks.take(rows))) if names else 0
        empty = [name for bit, name in enumerate(names) if not held >> bit & 1]
        return self.without(*empty) if empty else self

    def by_columns_filled(self, rows: Ints) -> Ints:
        """Those rows, with the ones that fill the same columns together."""
        names, marks = self._gaps
        return rows[marks[rows].argsort(kind="stable")] if names else rows

    @lazy
    def _gaps(self) -> tuple[list[str], Ints]:
        """Columns that have an empty cell, and for each row a bit for every one of them that it fills."""
        sparse = {name: each for name, each in self.columns.items() if not (isinstance(each, Numbers) and each.is_full)}
        masks = {name: each.filled for name, each in sparse.items() if not all_of(each.filled)}
        names, marks = list(masks)[:_BITS], np.zeros(self.size, dtype=np.int64)
        for first in range(0, len(names), 8):  # Bytes are several times as fast to set.
            byte = np.zeros(self.size, dtype=np.uint8)
            for bit, name in enumerate(names[first : first + 8]):
                byte += masks[name].view(np.uint8) * np.uint8(1 << bit)
            marks |= np.left_shift(byte, first, dtype=np.int64)
        return names, marks

    def shared(self, name: str, rows: Ints) -> Any:
        """The value that those rows have in common in a uniform column, or None."""
        column = self.columns.get(name)
        return column.at(rows[0]) if isinstance(column, Coded) else None

    def given(self, name: str, rows: Ints) -> Mask:
        column = self.columns.get(name)
        return np.zeros(len(rows), dtype=np.bool_) if column is None else column.given(rows)

    def filled_among(self, names: set[str], rows: Ints) -> set[str]:
        """The columns that any of those rows fills. The first row usually settles it."""
        masks = ((name, self.columns[name].filled) for name in names)
        return {name for name, filled in masks if filled[rows[0]] or any_of(filled[rows])}

    def take(self, rows: Ints) -> "Book":
        """Those rows as a book of their own."""
        faults, warnings = (
            {new: messages[old] for new, old in enumerate(rows.tolist()) if old in messages}
            for messages in (self.faults, self.warnings)
        )
        columns = {name: column.take(rows) for name, column in self.columns.items()}
        filled = {name: tuple((source, mask[rows]) for source, mask in fills) for name, fills in self.filled.items()}
        hints = {name: column.take(rows) for name, column in self.hints.items()}
        ids = self.ids.gather(rows)
        return Book(ids, columns, faults=faults, filled=filled, warnings=warnings, layout=self.layout, hints=hints)

    def with_columns(self, **columns: Column) -> "Book":
        return self.replaced(columns={**self.columns, **columns})

    def without(self, *names: str) -> "Book":
        columns = dict(self.columns)
        for name in names:
            columns.pop(name, None)
        return self.replaced(columns=columns)

    def failing(self, rows: Mask, fault: Callable[[int], str]) -> "Book":
        """With one more fault on each of those rows."""
        added = {row: [*self.faults.get(row, ()), fault(row)] for row in np.flatnonzero(rows).tolist()}
        return self.replaced(faults={**self.faults, **added})

    def filled_from(self, columns: Mapping[str, Column], source: str) -> "Book":
        """With its empty cells taken from these columns."""
        rows = np.arange(self.size)
        merged, filled = dict(self.columns), dict(self.filled)
        for name, column in columns.items():
            filled[name] = (*filled.get(name, ()), (source, column.given(rows) & ~self.given(name, rows)))
            own: Any = self.columns.get(name)
            merged[name] = column if own is None else own.filled_from(column)
        return self.replaced(columns=merged, filled=filled)

    def source_of(self, name: str, row: int) -> str:
        return next((source for source, rows in self.filled.get(name, ()) if rows[row]), "the trade")
