"""The half of a pricer that reads its batch and reports on its rows."""

import re
from collections.abc import Callable, Mapping
from functools import lru_cache
from typing import Any, ClassVar, Self, TypeVar

import numpy as np
from numpy.typing import NDArray

from bondwright.analytics.ragged import Array
from bondwright.arrays import Ints, Mask, all_of, any_of
from bondwright.dates.schedule import Schedule
from bondwright.errors import ErrorCode, TradeError
from bondwright.lazy import lazy
from bondwright.pricing.batch import Batch
from bondwright.pricing.book import Numbers
from bondwright.pricing.declarations import Input
from bondwright.pricing.kinds import ArrayKind, Date, Number
from bondwright.pricing.own_names import seam
from bondwright.pricing.routes import BondType, Trades
from bondwright.pricing.signals import BatchDivides, RowsFailed

_FEW = 128
_BOOL = np.dtype(np.bool_)
_PLACEHOLDER = re.compile(r"\{(\w+)\}")
_show_date, _show_number = lru_cache(maxsize=1024)(Date().show), Number().show

Reader = TypeVar("Reader", bound="BatchReader")


class ByTrade:
    """A value with an entry a trade that is no array. If it is pinned, it follows the rows that `derive` chooses."""

    def take(self, rows: Ints) -> "ByTrade":
        raise NotImplementedError


class BatchReader:
    """Gives declared inputs their values, and fails, warns about or divides the rows of a batch."""

    defaults: ClassVar[Mapping[str, Any]] = {}
    """Conventions that this pricer assumes whatever the bond type, by field name."""

    def __init__(self, batch: Batch, pinned: Mapping[str, Any] | None = None) -> None:
        uniform, cells, unpinned, arrays = batch.setting.presets(type(self), batch)
        if pinned or self.__dict__:
            self.__dict__ = uniform | self.__dict__
        else:
            known = self.__dict__ = unpinned.copy()
            # For a few trades, copying a full column now is quicker than being asked for it later.
            columns, rows = batch.book.columns, batch.rows
            for name in arrays if len(rows) <= _FEW else ():
                if type(column := columns.get(name)) is Numbers and column.is_full:
                    known[name] = column.values[rows]
        self.__preset_cells, self.__given_up = cells, batch.setting.given_up
        self.batch = batch
        self.size = len(batch.rows)
        self._pinned = pinned or {}
        if pinned:
            self.__dict__.update(pinned)

    def derive(self, rows: Ints | None = None, **pinned: Any) -> Self:
        """This pricer afresh, on some of its rows (which may repeat), and with some attributes pinned.

        `self.derive(volatility=self.volatility + 1).PRICE` is a bumped price. Pins are inherited.
        """
        if rows is None:
            return type(self)(self.batch, {**self._pinned, **pinned})
        inherited = {name: _rows_of(value, rows) for name, value in self._pinned.items()}
        return type(self)(self.batch.with_rows(self.batch.rows[rows]), {**inherited, **pinned})

    def where(self, condition: Mask, compute: Callable[[Self], Array], otherwise: Array | float = 0.0) -> Array:
        """Compute for the trades that meet the condition alone, so that the others need none of its inputs."""
        if _all(condition):
            return compute(self)
        values: Any = np.full(self.size, otherwise)
        if np.count_nonzero(condition):
            some = self.derive(np.flatnonzero(condition))
            try:
                values[condition] = compute(some)
            except TradeError as error:
                raise RowsFailed.of(error, some.batch.rows) from error
        return values

    def given(self, name: str | Input[Any]) -> Mask:
        """Which trades state that field themselves, or through their security."""
        if not isinstance(name, str):
            name = "" if name in self.__given_up else name.name
        return self.batch.book.given(name, self.batch.rows)

    @seam
    def conventions(self) -> list[tuple[str, Mapping[str, Any]]]:
        """Where an empty field looks for its value, in order, each place with its description."""
        return usual_conventions(type(self), self.batch.resolution.product, self.batch.bond_type, self.defaults)

    def read(self, declared: Input[Any]) -> Any:
        """The value of a field or parameter. Reading it as an attribute comes here the first time."""
        known, name = self.__dict__, declared.name
        if declared in self.__given_up:
            return _unstated(self, declared)
        if name in known:
            return known[name]
        if (cell := self.__preset_cells.get(declared)) is not None:
            value = cell.copy() if self.size == 1 else cell.repeat(self.size)
        else:
            value = self._read_uniform(declared) if declared.uniform else self._read_column(declared)
        known[name] = value
        return value

    def source_of(self, declared: Input[Any]) -> str:
        """Where the first trade's value of a field or parameter comes from."""
        if self.given(declared.name)[0]:
            return self.batch.book.source_of(declared.name, self.batch.rows[0])
        return self._fallback(declared)[1]

    def require(
        self, condition: Mask | bool, message: str, code: ErrorCode = ErrorCode.INVALID_TRADE, **values: Any
    ) -> None:
        """Fail the measure for the trades where the condition is false. Code after it sees only the others.

        A `{name}` in the message is the trade's entry of that keyword argument, or else of that attribute.
        Names that end in `date` are shown as dates.
        """
        if not (0 not in condition.tobytes() or condition.all() if isinstance(condition, np.ndarray) else condition):
            raise RowsFailed(self._messages(np.logical_not(condition), message, values), code)

    def warn(self, condition: Mask | bool, message: str, **values: Any) -> None:
        """Give a warning to the trades where the condition is true. The message is as for `require`."""
        if condition is not False and _any(condition):
            for row, text in self._messages(condition, message, values).items():
                self.batch.warnings.setdefault(row, {})[text] = None

    def same(self, values: NDArray[Any]) -> Any:
        """The one value that the batch shares. If its trades differ, they are first priced apart by it.

        `if self.same(self.coupon > 5): ...` lets plain Python branch on a property of the trade.
        """
        if self.size > 1 and any_of(values != values[0]):
            if values.dtype == np.bool_ and values.shape == (self.size,):
                raise BatchDivides([self.batch.rows[~values], self.batch.rows[values]])
            _, group = np.unique(values.astype(str) if values.dtype == object else values, return_inverse=True)
            order = np.argsort(group, kind="stable")
            raise BatchDivides(np.split(self.batch.rows[order], np.flatnonzero(np.diff(group[order])) + 1))
        return values.item(0) if values.ndim == 1 else values[0].tolist()

    def ever(self, condition: Mask) -> bool:
        """`same` for a condition that depends on the date: whether a trade meets it on any of its rows.

        An American option or a callable repeats its bond for each exercise date, and those rows cannot be parted.
        """
        if _all(condition) or not condition.any():
            return bool(condition[0])
        return bool(self.same(np.isin(self.batch.rows, self.batch.rows[condition])))

    def _read_uniform(self, declared: Input[Any]) -> Any:
        if declared.divides_when_read:
            self.same(Trades(self.batch.book, self.batch.rows).values(declared.name))
        value = self.batch.book.shared(declared.name, self.batch.rows)
        if value is None:
            value = self._fallback(declared)[0]
        if value is None and declared.required:
            raise TradeError(f"{declared.name} is missing")
        return value

    def _read_column(self, declared: Input[Any]) -> NDArray[Any]:
        kind, rows = declared.kind, self.batch.rows
        column = self.batch.book.columns.get(declared.name)
        if type(column) is Numbers and column.is_full:
            return column.values[rows]
        if column is not None:
            values = column.read(rows)
            given = kind.is_given(values) if isinstance(kind, ArrayKind) else column.given(rows)
            if all_of(given):
                return values
        fallback = self._fallback(declared)[0]
        if fallback is None:
            if declared.required:
                self.require(column is not None and given, f"{declared.name} is missing")
            fallback = kind.empty if isinstance(kind, ArrayKind) else None
        if column is not None:
            return np.where(given, values, fallback)
        return _filled(declared, self.size, fallback)

    @lazy
    def _conventions(self) -> list[tuple[str, Mapping[str, Any]]]:
        return self.conventions()

    def _fallback(self, declared: Input[Any]) -> tuple[Any, str]:
        setting, name = self.batch.setting, declared.name
        if declared.is_parameter and (found := setting.parameter(name, self.batch.sections)):
            return found
        for source, conventions in () if declared.is_parameter else self._conventions:
            if name in conventions:
                return setting.parse(declared, conventions[name]), source
        if callable(declared.default):
            return declared.default(self), "default"
        return setting.parse(declared, declared.default), "default"

    def _messages(self, rows: Mask | bool, template: str, values: Mapping[str, Any]) -> dict[int, str]:
        chosen = np.flatnonzero(rows if np.shape(rows) == (self.size,) else np.broadcast_to(rows, self.size))
        # Text and names of placeholders alternate; each becomes a list with an entry a row.
        pieces = [
            _shown(part, values[part] if part in values else _named(self, part), chosen)
            if position % 2
            else [part] * len(chosen)
            for position, part in enumerate(_PLACEHOLDER.split(template))
        ]
        return dict(zip(self.batch.rows[chosen].tolist(), map("".join, zip(*pieces, strict=True)), strict=True))


def usual_conventions(
    pricer: type, product: str, bond_type: BondType, defaults: Mapping[str, Any]
) -> list[tuple[str, Mapping[str, Any]]]:
    return [
        (f"{product} of bond type {bond_type.name}", bond_type.products.get(product, {})),
        (pricer.__name__, defaults),
        (f"bond type {bond_type.name}", bond_type.defaults),
    ]


def read_as(pricer: BatchReader, other: type[Reader], **pinned: Any) -> Reader:
    """The same trades, with the same pins and these, as an instance of another class that has fields of its own."""
    return other(pricer.batch, {**pricer._pinned, **pinned})


def _unstated(pricer: BatchReader, declared: Input[Any]) -> Any:
    """Our field has its default when a firm's plugin has kept its name, and with that the book's column."""
    default = declared.default
    value = default(pricer) if callable(default) else pricer.batch.setting.parse(declared, default)
    return value if declared.uniform else _filled(declared, pricer.size, value)


def _filled(declared: Input[Any], size: int, value: Any) -> NDArray[Any]:
    kind = declared.kind
    values: NDArray[Any] = np.empty(size, dtype=kind.dtype if isinstance(kind, ArrayKind) else object)
    values[:] = kind.empty if value is None and isinstance(kind, ArrayKind) else value
    return values


def _any(condition: Mask | bool) -> bool:
    if type(condition) is np.ndarray and condition.dtype is _BOOL:
        return any_of(condition)
    return bool(np.count_nonzero(condition))


def _all(condition: Mask) -> bool:
    """A plugin's condition may hold numbers."""
    return np.count_nonzero(condition) == condition.size


def _rows_of(pinned: Any, rows: Ints) -> Any:
    """Arrays, schedules and what is `ByTrade` have an entry a trade; anything else holds for all."""
    if isinstance(pinned, Schedule | ByTrade):
        return pinned.take(rows)
    return pinned[rows] if isinstance(pinned, np.ndarray) else pinned


def _named(pricer: BatchReader, name: str) -> Any:
    """An attribute for a message, which must not divide the batch."""
    declared = getattr(type(pricer), name, None)
    is_mixed = isinstance(declared, Input) and declared.divides_when_read and name not in vars(pricer)
    if is_mixed and all_of(pricer.given(name)):
        return Trades(pricer.batch.book, pricer.batch.rows).values(name)
    return getattr(pricer, name)


def _shown(name: str, value: Any, rows: Ints) -> list[str]:
    entries = value[rows].tolist() if isinstance(value, np.ndarray) else [value] * len(rows)
    show = _show_date if name.endswith("date") else _show_number if isinstance(entries[0], float) else str
    return list(map(show, entries))
