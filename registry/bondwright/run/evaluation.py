"""Computing a batch's measures so that one bad trade costs one row."""

import math
from typing import Any, NamedTuple

import attrs
import numpy as np

from bondwright.arrays import Ints, all_of
from bondwright.errors import ErrorCode, NoFigure, TradeError, hold_notices
from bondwright.pricing.batch import Batch
from bondwright.pricing.pricer import Pricer, offered_measures
from bondwright.pricing.signals import BatchDivides, RowsFailed
from bondwright.pricing.table import Table
from bondwright.run.requests import Request
from bondwright.run.unread import Unread, merged, warn_of_unread
from bondwright.sealing import described

Errors = dict[int, list[tuple[ErrorCode, str]]]

INDIVISIBLE = "values passed to same() differ between the dates of one trade; use ever()"

_MONEY_COLUMNS = ("amount", "coupon", "principal", "pv01", "vega", "npv", "npv_error")


class Piece(NamedTuple):
    """One column's values for some rows of the book."""

    column: str
    rows: Ints
    values: Any


@attrs.define(eq=False)
class Outcome:
    """What a batch came to. Errors and warnings are by row of the book."""

    pieces: list[Piece] = attrs.Factory(list)
    errors: Errors = attrs.Factory(dict)
    warnings: dict[int, dict[str, None]] = attrs.Factory(dict)
    notices: list[str] = attrs.Factory(list)
    unread: Unread = attrs.Factory(dict)

    def fail(self, messages: dict[int, str], code: ErrorCode) -> None:
        for row, message in messages.items():
            self.errors.setdefault(row, []).append((code, message))


class _Task(NamedTuple):
    rows: Ints
    requests: list[Request]
    checked: bool = False


@np.errstate(all="ignore")
def evaluate(batch: Batch, requests: list[Request], *, debug: bool = False) -> Outcome:
    """A measure that fails for some rows is computed again for the rest. With `debug`, a pricer's bug is raised."""
    known = batch.setting.measures_of(batch.resolution.pricer)
    tasks = [_Task(batch.rows, [request for request in requests if request.measure in known])]
    with hold_notices() as held:
        outcome = Outcome([], {}, batch.warnings, held, {})
        while tasks:
            if len((task := tasks.pop()).rows):
                tasks += _attempt(batch, task, outcome, debug)
    return outcome


def _attempt(batch: Batch, task: _Task, outcome: Outcome, debug: bool) -> list[_Task]:
    """Compute measures for all the task's rows up to the first obstacle, and return what is left to do."""
    rows, waiting, checked = task.rows, list(task.requests), task.checked
    pricer = batch.resolution.pricer(batch.narrowed(rows))
    try:
        if not checked:
            pricer.check()
            if unread := warn_of_unread(pricer):
                outcome.unread.update(merged(outcome.unread, unread))
            checked = True
        while waiting:
            _add(pricer, waiting[0], outcome)
            del waiting[0]
    except TradeError as error:
        messages = RowsFailed.of(error, rows).messages
        outcome.fail(messages, error.code)
        failed = np.zeros(len(rows), dtype=np.bool_)
        failed[rows.searchsorted(list(messages))] = True
        return [_Task(rows[~failed], waiting, checked), *_later(rows[failed], waiting, checked)]
    except BatchDivides as division:
        groups = partition(rows, division.groups)
        if len(groups) > 1:
            return [_Task(group, waiting, checked) for group in groups]
        fault = INDIVISIBLE
    except Exception as error:
        if debug:
            raise
        fault = described(error)
    else:
        # Its parts refer back to it, so its flat tables would otherwise wait for the garbage collector.
        vars(pricer).clear()
        return []
    if len(rows) > 1:
        # A bug names no row, so halve the batch until the trades that meet it stand alone.
        return [_Task(half, waiting, checked) for half in np.array_split(rows, 2)]
    outcome.fail({int(rows[0]): f"{type(pricer).__name__} failed with {fault}"}, ErrorCode.PRICER_FAULT)
    return _later(rows, waiting, checked)


def _later(rows: Ints, waiting: list[Request], checked: bool) -> list[_Task]:
    """Rows that fail one measure still try the others, unless they failed the pricer's check."""
    return [_Task(rows, waiting[1:], checked)] if checked and len(waiting) > 1 else []


def _add(pricer: Pricer, request: Request, outcome: Outcome) -> None:
    """The batch need not start again if a measure fails for every row, or is merely not finite for some."""
    try:
        piece = _computed(pricer, request)
    except NoFigure:
        return
    except TradeError as error:
        messages = RowsFailed.of(error, pricer.batch.rows).messages
        if len(messages) < pricer.size:
            raise
        outcome.fail(messages, error.code)
        return
    try:
        _require_finite(pricer, request, piece)
    except RowsFailed as error:
        outcome.fail(error.messages, error.code)
        sound = ~np.isin(piece.rows, list(error.messages))
        piece = Piece(piece.column, piece.rows[sound], piece.values[sound])
    outcome.pieces.append(piece)


def compute(pricer: Pricer, request: Request) -> Piece:
    try:
        piece = _computed(pricer, request)
    except NoFigure:
        return Piece(request.column, pricer.batch.rows, np.full(pricer.size, np.nan))
    _require_finite(pricer, request, piece)
    return piece


def _computed(pricer: Pricer, request: Request) -> Piece:
    value = pricer.value_of(request.measure)
    if pricer.DISPLAY_CURRENCY and not pricer.converts_amounts:
        value = _in_display_currency(pricer, request.measure, value)
    if isinstance(value, Table):
        if request.key is None:
            return Piece(request.column, pricer.batch.rows, value)
        value, found = value.entry(request.key)
        pricer.require(found, "{measure} has no entry for {key}", measure=request.measure, key=request.key)
    values = np.asarray(value, np.float64)
    if values.shape != (pricer.size,):
        values = np.broadcast_to(values, pricer.size)
    return Piece(request.column, pricer.batch.rows, values)


def _require_finite(pricer: Pricer, request: Request, piece: Piece) -> None:
    values = piece.values
    if isinstance(values, Table) or (pricer.size == 1 and math.isfinite(values[0])):
        return
    if not all_of(finite := np.isfinite(values)):
        optional = offered_measures(pricer)[request.measure].optional
        pricer.require(
            finite | (optional & np.isnan(values)),
            "{measure} is not a finite number for these terms",
            ErrorCode.CALCULATION_FAILED,
            measure=request.column,
        )


def _in_display_currency(pricer: Pricer, measure: str, value: Any) -> Any:
    if isinstance(value, Table):
        money = [name for name in _MONEY_COLUMNS if name in value.columns]
        converted = {name: value.columns[name] * value.layout.spread(pricer.display_rate) for name in money}
        return attrs.evolve(value, columns={**value.columns, **converted})
    is_money = offered_measures(pricer)[measure].unit == "amount"
    return value * pricer.display_rate if is_money else value


def partition(rows: Ints, groups: list[Ints]) -> list[Ints]:
    """The groups may come from a derived pricer, which leaves out some rows of the batch and repeats others."""
    labels = np.full(len(rows), -1)
    for label, group in enumerate(groups):
        labels[rows.searchsorted(group)] = label
    order = np.argsort(labels, kind="stable")
    return np.split(rows[order], np.flatnonzero(np.diff(labels[order])) + 1)
