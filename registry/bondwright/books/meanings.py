"""What a layout says that the values of a column mean, such as that a Type of Bills is a product."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import attrs
import numpy as np
import polars as pl

from bondwright.arrays import Ints, Mask
from bondwright.books.amending import with_warnings
from bondwright.books.columns import ColumnParser, within_python_years
from bondwright.books.distinct import factorised
from bondwright.books.headings import field_named, find_heading
from bondwright.books.synonyms import ID
from bondwright.errors import InputError
from bondwright.files.cells import Cells, is_empty, shown
from bondwright.files.layout import WHOLE_TABLE, Layout, Meaning
from bondwright.files.patterns import BRACED, matched
from bondwright.files.raw import RawTable
from bondwright.pricing.book import Book, Column
from bondwright.pricing.registry import Registry


class _Written(NamedTuple):
    """A field's value for each distinct cell of a column, or None."""

    field: str
    codes: Ints
    values: list[Any]


class _Copied(NamedTuple):
    field: str
    heading: str
    rows: Mask


@attrs.frozen(eq=False)
class Meanings:
    """What the patterns of a layout find in one table. Where several give a field, the first wins."""

    layout: Layout
    settings: list[_Written | _Copied] = attrs.Factory(list)
    emptied: dict[str, Mask] = attrs.Factory(dict)
    warnings: list[tuple[int, str]] = attrs.Factory(list)

    @classmethod
    def found_in(cls, table: RawTable, layout: Layout, registry: Registry) -> "Meanings":
        found, by_heading = cls(layout), defaultdict(list)
        for meaning in layout.values:
            by_heading[meaning.heading].append(meaning)
        for name, meanings in by_heading.items():
            if name in WHOLE_TABLE:
                codes = np.zeros(table.size, dtype=np.int64)
                found._add(name, meanings, codes, [getattr(table, WHOLE_TABLE[name])], table, registry)
            elif heading := find_heading(name, list(table.columns)):
                codes, cells = factorised(within_python_years(table.columns[heading]))
                found._add(heading, meanings, codes, cells, table, registry)
        return found

    @property
    def copies(self) -> Iterator[tuple[str, str]]:
        """Each field that some rows take from another column, with that column's heading."""
        return ((each.field, each.heading) for each in self.settings if isinstance(each, _Copied))

    def cells_for(self, field: str, cells: Cells) -> Cells:
        return _without(cells, self.emptied[field]) if field in self.emptied else cells

    def applied_to(self, book: Book, parser: ColumnParser, table: RawTable) -> Book:
        """With its empty cells filled. `parser` is the one whose faults are the book's."""
        for setting in self.settings:
            declared = parser.catalogue.inputs[setting.field]
            if isinstance(setting, _Copied):
                wanted = setting.rows & ~book.given(setting.field, np.arange(book.size))
                column = parser.parse(declared, _without(table.columns[setting.heading], ~wanted), setting.heading)
            else:
                column = self._parsed(setting, parser)
            book = book.filled_from({setting.field: column}, f"the layout {self.layout.name}")
        return with_warnings(book, self.warnings)

    def _parsed(self, setting: _Written, parser: ColumnParser) -> Column:
        own = ColumnParser(parser.catalogue)
        column = own.parse(parser.catalogue.inputs[setting.field], setting.values)
        for row in np.flatnonzero(np.isin(setting.codes, list(own.faults))).tolist():
            fault = own.faults[int(setting.codes[row])][0]
            parser.faults.setdefault(row, []).append(f"{fault}, by the layout {self.layout.name}")
        return column.take(setting.codes)

    def _add(
        self, heading: str, meanings: list[Meaning], codes: Ints, cells: list[Any], table: RawTable, registry: Registry
    ) -> None:
        written: dict[str, list[Any]] = defaultdict(lambda: [None] * len(cells))
        is_known = np.array([is_empty(cell) for cell in cells], dtype=np.bool_)
        for meaning in meanings:
            fits = {at: found for at, cell in enumerate(cells) if (found := matched(meaning.pattern, cell)) is not None}
            is_known[list(fits)] = True
            constants = dict(self._constants(meaning, np.isin(codes, list(fits)), table)) if fits else {}
            where = f"layout {self.layout.name}: values.{heading}"
            fields = {name: field_named(name, registry, where) for name in next(iter(fits.values()), ())}
            if ID in fields.values():
                raise InputError(f"{where}: id can come only from a column")
            for at, found in fits.items():
                for field, value in (*constants.items(), *((fields[name], text) for name, text in found.items())):
                    if written[field][at] is None:
                        written[field][at] = value
        self.settings.extend(_Written(field, codes, values) for field, values in written.items())
        for row in np.flatnonzero(~is_known[codes]).tolist():
            self.warnings.append(
                (row, f"the layout {self.layout.name} does not know {heading} {shown(cells[codes[row]])}")
            )

    def _constants(self, meaning: Meaning, rows: Mask, table: RawTable) -> Iterator[tuple[str, Any]]:
        """The values that stand for themselves. The others empty a field, or name the column that has it."""
        for field, value in meaning.fields:
            if value == "":
                self.emptied[field] = self.emptied.get(field, False) | rows
            elif not (isinstance(value, str) and (reference := BRACED.fullmatch(value))):
                yield field, value
            elif heading := find_heading(reference[1], list(table.columns)):
                self.settings.append(_Copied(field, heading, rows))
            else:
                lack = f"the layout {self.layout.name} takes {field} from {shown(reference[1])}, which is no column"
                self.warnings.extend((row, lack) for row in np.flatnonzero(rows).tolist())


def _without(cells: Cells, rows: Mask) -> Cells:
    if isinstance(cells, pl.Series):
        return cells.gather(pl.Series(np.arange(len(cells))).scatter(np.flatnonzero(rows), None))
    return [None if is_emptied else cell for cell, is_emptied in zip(cells, rows.tolist(), strict=True)]
