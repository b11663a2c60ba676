"""Dividing a book into batches: trades with one pricer that agree in every uniform field."""

from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import attrs
import numpy as np
import polars as pl

from bondwright.arrays import Ints, any_of
from bondwright.books.untyped import untyped_bonds
from bondwright.errors import ErrorCode, TradeError
from bondwright.pricing.batch import Batch, Resolution, Setting, section_keys
from bondwright.pricing.book import Book, Coded
from bondwright.pricing.own_names import is_our_class
from bondwright.pricing.parts import batch_limit
from bondwright.pricing.pricer import Pricer, declared_inputs
from bondwright.pricing.registry import Registry
from bondwright.pricing.resolve import Resolver
from bondwright.pricing.rules import Rules

_NEVER_CUT = 128
_REPAYS_A_THREAD = 2_500
_RUN_BEFORE_PRICING = ("__new__", "__init__", "conventions", "amount_currency")
_NO_PLAIN_BUYER = "buy_sell is given, but desks differ on who buys product {}: leave it empty, and sign the notional"


@attrs.define(eq=False)
class Plan:
    """The batches to price, and the rows that fail before any pricing, each with its code and message."""

    batches: list[Batch] = attrs.Factory(list)
    refused: dict[int, list[tuple[ErrorCode, str]]] = attrs.Factory(dict)

    def refuse(self, rows: Ints, error: TradeError) -> None:
        self.refused.update((row, [(error.code, str(error))]) for row in rows.tolist())

    def described(self, size: int) -> pl.DataFrame:
        """Each trade's product, the currency of its amounts, and its pricer together with its underlying's."""
        positions = np.full(size, len(self.batches))
        rows: list[tuple[str | None, ...]] = []
        for position, batch in enumerate(self.batches):
            positions[batch.rows] = position
            own, below = batch.resolution, batch.resolution.underlying
            pricers = own.pricer.__name__ + (f" on {below.pricer.__name__}" if below else "")
            rows.append((own.product, own.pricer(batch).amount_currency, pricers))
        columns = dict.fromkeys(("product", "currency", "pricers"), pl.String)
        return pl.DataFrame([*rows, (None, None, None)], columns, orient="row")[positions]


class RunningOrder(NamedTuple):
    """`heavy` batches spend their time in numpy and the kernels, the dearest first. `light` ones spend it in Python."""

    heavy: list[Batch]
    light: list[Batch]

    @property
    def is_mostly_light(self) -> bool:
        """Whether it is a large book of many kinds, in which a few batches have long kernels."""
        return len(self.light) > 2 * len(self.heavy) and any(len(each.rows) >= _REPAYS_A_THREAD for each in self.heavy)


def in_running_order(plan: Plan, measures: Iterable[str]) -> RunningOrder:
    """The batches, cut to suit those measures."""
    if len(plan.batches) == 1 and len(plan.batches[0].rows) <= _NEVER_CUT:
        return RunningOrder(plan.batches, [])
    wanted = list(measures)
    sized: list[tuple[int, Batch]] = []
    light = []
    for batch in plan.batches:
        pricer, size = batch.resolution.pricer, len(batch.rows)
        largest = pricer.batch_size if size <= _NEVER_CUT else batch_limit(pricer(batch.narrowed(batch.rows)))(wanted)
        if size < _REPAYS_A_THREAD and largest >= Pricer.batch_size:
            light.append(batch)
        elif size <= largest:
            sized.append((largest, batch))
        else:
            for rows in _even_parts(batch.rows, largest):
                warnings = {row: batch.warnings[row] for row in rows.tolist() if row in batch.warnings}
                sized.append((largest, attrs.evolve(batch, rows=rows, warnings=warnings)))
    sized.sort(key=lambda pair: (pair[0], -len(pair[1].rows)))
    return RunningOrder([batch for _, batch in sized], light)


def plan_batches(book: Book, setting: Setting, registry: Registry, rules: Rules) -> Plan:
    plan = Plan()
    for row, faults in book.faults.items():
        plan.refused[row] = [(ErrorCode.INVALID_TRADE, fault) for fault in faults]
    resolver = Resolver(registry, rules, book)
    essential = [name for name in book.columns if registry.inputs[name].essential]
    for group in _uniform_groups(book, registry):
        for rows, resolution in resolver.resolve(group):
            if isinstance(resolution, TradeError):
                plan.refuse(rows, resolution)
                continue
            if essential:
                rows = _without_unsupported(essential, book, rows, resolution, plan)
            if not len(rows):
                continue
            if book.shared("buy_sell", group) and not resolution.pricer.takes_buy_sell:
                plan.refuse(rows, TradeError(_NO_PLAIN_BUYER.format(resolution.product)))
                continue
            typed, bond_type, doubt = resolver.in_market(rows, resolution)
            sections = section_keys(resolution.product, bond_type.name)
            for part in _parts_of_like_rows(book, rows, resolution.pricer.batch_size):
                plan.batches.append(batch := Batch(setting, typed, part, resolution, bond_type, sections))
                if warned := (part, doubt) if doubt else _untyped(batch):
                    batch.warnings.update((row, {warned[1]: None}) for row in warned[0].tolist())
    return plan


def _untyped(batch: Batch) -> tuple[Ints, str] | None:
    """Only a bond that would take Generic's frequency is in doubt."""
    bond = (batch.resolution.underlying or batch.resolution).pricer
    takes_frequency = "bond_type" in batch.book.columns and "frequency" not in bond.defaults
    return untyped_bonds(batch.book, batch.rows) if takes_frequency and "frequency" in declared_inputs(bond) else None


def _uniform_groups(book: Book, registry: Registry) -> list[Ints]:
    rows = np.arange(book.size)
    if book.faults:
        rows = np.delete(rows, list(book.faults))
    if len(rows) <= 1:
        return [rows] if len(rows) else []
    key, keys, bits = np.zeros(book.size, dtype=np.int64), 1, book.size.bit_length()
    for name, column in book.columns.items():
        if isinstance(column, Coded) and name in _dividing_inputs(registry) and any_of(column.codes != column.codes[0]):
            if keys * len(column.levels) > 2**62 >> bits:
                distinct, key = np.unique(key, return_inverse=True)
                keys = len(distinct)
            key *= len(column.levels)
            key += column.codes
            keys *= len(column.levels)
    if keys == 1:
        return [rows]
    # A sort of plain numbers is several times faster than a stable `argsort`, so each row rides below its key.
    keyed = np.sort((key[rows] if book.faults else key) << bits | rows)
    return np.split(keyed & (1 << bits) - 1, np.flatnonzero(np.diff(keyed >> bits)) + 1)


@lru_cache(maxsize=16)
def _dividing_inputs(registry: Registry) -> frozenset[str]:
    """A firm's code in these members may read any input, and runs where the batch can no longer be divided."""
    classes = {base for pricer in registry.pricers.values() for base in pricer.__mro__[:-1] if not is_our_class(base)}
    reads_early = any(name in vars(each) for each in classes for name in _RUN_BEFORE_PRICING)
    inputs = registry.inputs.items()
    return frozenset(name for name, each in inputs if each.uniform and (reads_early or not each.divides_when_read))


def _without_unsupported(essential: list[str], book: Book, rows: Ints, resolution: Resolution, plan: Plan) -> Ints:
    """Refuse the rows that give an essential field which neither their pricer nor their underlying's knows."""
    bond = (resolution.underlying or resolution).pricer
    own, below = declared_inputs(resolution.pricer), declared_inputs(bond)
    for name in essential:
        if name not in own and name not in below and any_of(given := book.given(name, rows)):
            message = f"{name} is given, but {bond.__name__} would price the trade as if it were not"
            plan.refuse(rows[given], TradeError(message))
            rows = rows[~given]
    return rows


def _parts_of_like_rows(book: Book, rows: Ints, largest: int) -> list[Ints]:
    """A few bonds with instalments would otherwise be in every part, and divide each of them."""
    if len(rows) <= largest:
        return [rows]
    ordered = book.by_columns_filled(rows)
    parts = _even_parts(ordered, largest)
    return parts if ordered is rows else [np.sort(part) for part in parts]


def _even_parts(rows: Ints, largest: int) -> list[Ints]:
    parts = -(-len(rows) // largest)
    return [rows[part * len(rows) // parts : (part + 1) * len(rows) // parts] for part in range(parts)]
