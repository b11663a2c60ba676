"""What is given is read, or the row says that it was not.

It follows from declarations and from a trade's own terms, and so neither from the measures nor from its neighbours.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

import numpy as np

from bondwright.arrays import Ints, Mask, Objects
from bondwright.errors import TradeError
from bondwright.pricing.batch import Batch
from bondwright.pricing.book import Numbers
from bondwright.pricing.ignored import Reading, products_that_declare, reading_of, rules_in
from bondwright.pricing.parts import read_by_parts
from bondwright.pricing.pricer import SCENARIO, Pricer, declared_inputs
from bondwright.pricing.registry import Registry
from bondwright.pricing.rules import Rules
from bondwright.pricing.signals import BatchDivides, RowsFailed

Conventions = Sequence[tuple[str, Mapping[str, Any]]]
Unread = dict[str, str | None]
"""What was set for a whole run, by name: None if some trade reads it, or else why one of them does not."""


def warn_of_unread(pricer: Pricer) -> Unread:
    """Warn each checked trade of its own cells that nothing reads, and say what became of the run's settings."""
    batch = pricer.batch
    run: Any = batch.setting
    shared = _shared_settings(batch)
    unread: Unread = dict.fromkeys(shared)
    doubtful = _doubtful(run.registry, *_classes(pricer), _below(batch))
    if not shared and doubtful.isdisjoint(batch.book.columns):
        return unread
    for name in sorted(doubtful.intersection((*batch.book.columns, *shared))):
        stated = _stated(name, pricer, run.registry)
        if name not in shared and not stated.any():
            continue
        reasons, always = _reasons(pricer, name, run.registry)
        is_ignored = reasons != ""
        if name in shared and is_ignored.all():
            unread[name] = reasons[0]
        if is_ignored.any():
            is_shared = always & (name in shared) & ~batch.book.given(name, batch.rows)
            is_own = stated & _is_own(name, batch, run.registry)
            pricer.warn(is_ignored & (is_own | is_shared), "{name} is ignored: {reason}", name=name, reason=reasons)
    return unread


def merged(first: Unread, second: Unread) -> Unread:
    return first | {name: reason and first.get(name, reason) for name, reason in second.items()}


def _classes(pricer: Pricer) -> tuple[type, type]:
    """Its own, and the one that was chosen for its trades."""
    return type(pricer), pricer.batch.resolution.pricer


def _below(batch: Batch) -> type | None:
    return batch.resolution.underlying.pricer if batch.resolution.underlying else None


@lru_cache(maxsize=1024)
def _doubtful(registry: Registry, pricer: type, chosen: type, below: type | None) -> frozenset[str]:
    """The names that such a batch may leave unread. A book that has none of them costs nothing more."""
    own = reading_of(registry, pricer, chosen)
    under = reading_of(registry, below, below) if below else None
    certain = own.certain | under.certain - own.reasons.keys() if under else own.certain
    return frozenset(registry.inputs.keys() - certain)


def _shared_settings(batch: Batch) -> list[str]:
    """Those of --set and --default, and an environment's scenario. Its other parameters are there for any book."""
    run: Any = batch.setting
    names = [*run.overrides, *_scenario_in(run.rules, run.registry)]
    if not (names or run.defaults):
        return names
    found = {name: run.parameter(name, batch.sections) for name in names}
    values = {name: each[0] for name, each in found.items() if each}
    values |= {name: column.read(np.zeros(1, dtype=np.int64))[0] for name, column in run.defaults.items()}
    return [name for name, value in values.items() if not _is_neutral(name, value, run.registry)]


@lru_cache(maxsize=64)
def _scenario_in(rules: Rules, registry: Registry) -> list[str]:
    names = {*SCENARIO, *(name for rule in rules_in(registry) if rule.always for name in rule.inputs)}
    return sorted(names.intersection(name for section in rules.parameters.values() for name in section))


def _is_neutral(name: str, value: Any, registry: Registry, conventions: Conventions = ()) -> Any:
    """Exports fill a cell that does not apply with 0, or with what would be assumed anyway."""
    declared = registry.inputs[name]
    assumed = next((each[name] for _, each in conventions if name in each), declared.default)
    usual = None if callable(assumed) else registry.parse(declared, assumed)
    is_zero = (value == 0) if isinstance(value, np.ndarray | float | np.number) else value is None
    return is_zero if usual is None else is_zero | (value == usual)


def _stated(name: str, pricer: Pricer, registry: Registry) -> Mask:
    book, rows = pricer.batch.book, pricer.batch.rows
    column, given = book.columns.get(name), book.given(name, rows)
    if column is None or not given.any():
        return given
    if isinstance(column, Numbers):
        return given & ~_is_neutral(name, column.read(rows), registry, pricer._conventions)
    if not registry.inputs[name].uniform:
        return given
    if not registry.inputs[name].divides_when_read:
        return given & (not _is_neutral(name, column.at(rows[0]), registry, pricer._conventions))
    counts = [not _is_neutral(name, level, registry, pricer._conventions) for level in column.levels]
    return given & np.array(counts).take(column.codes[rows])


def _is_own(name: str, batch: Batch, registry: Registry) -> Mask:
    """A default serves a whole book. A security serves every deal in it, but its own terms must hold on each."""
    own = np.ones(len(batch.rows), dtype=np.bool_)
    for source, rows in batch.book.filled.get(name, ()):
        if source != "the securities table" or name in _terms_of_deals(registry):
            own &= ~rows[batch.rows]
    return own


@lru_cache(maxsize=16)
def _terms_of_deals(registry: Registry) -> set[str]:
    deals: list[type] = [Pricer, *(each for each in registry.pricers.values() if each.has_underlying)]
    parameters = {name for name, each in registry.inputs.items() if each.is_parameter}
    return parameters.union(*map(declared_inputs, deals))


def _reasons(pricer: Pricer, name: str, registry: Registry) -> tuple[Objects, Mask]:
    """Why each trade ignores that input, or nothing; and whether that is said even of a value for the whole run."""
    own = _reading(pricer, registry)
    readers = [(pricer, own)]
    if name not in own.declared and pricer.has_underlying:
        # A deal that pins one of its bond's fields has a use of its own for it.
        below, theirs = pricer.underlying, _reading(pricer.underlying, registry)
        readers.append((below, theirs._replace(reasons={}) if name in below._pinned else theirs))
    reasons, always = np.full(pricer.size, "", dtype=object), np.zeros(pricer.size, dtype=np.bool_)
    if not any(name in reading.declared for _, reading in readers):
        unread = ~_applies(lambda some: name in read_by_parts(some), readers[-1][0])
        reasons[unread] = _undeclared(name, pricer.batch.resolution.pricer.__name__, registry)
        return reasons, always
    for reader, reading in readers:
        for rule in reading.reasons.get(name, ()):
            applies = _applies(rule.when, reader) & (reasons == "")
            reasons[applies], always[applies] = rule.name, rule.always
    return reasons, always


def _reading(pricer: Pricer, registry: Registry) -> Reading:
    return reading_of(registry, *_classes(pricer))


@lru_cache(maxsize=256)
def _undeclared(name: str, pricer: str, registry: Registry) -> str:
    products = products_that_declare(name, registry)
    return f"{pricer} does not read it" + (f" (it is for {', '.join(products)})" if 0 < len(products) <= 6 else "")


def _applies(when: Callable[[Any], Mask | bool], pricer: Pricer) -> Mask:
    """A rule may divide or fail trades as a measure does. That neither splits the batch nor costs a figure."""
    applies = np.zeros(pricer.size, dtype=np.bool_)
    try:
        applies[:] = when(pricer)
    except (BatchDivides, TradeError) as obstacle:
        for rows in _parts(pricer.batch.rows, obstacle):
            if 0 < len(rows) < pricer.size:
                applies[rows] = _applies(when, pricer.derive(rows))
    return applies


def _parts(rows: Ints, obstacle: BatchDivides | TradeError) -> Iterator[Ints]:
    if isinstance(obstacle, BatchDivides):
        yield from (np.flatnonzero(np.isin(rows, group)) for group in obstacle.groups)
    else:
        yield np.flatnonzero(~np.isin(rows, list(RowsFailed.of(obstacle, rows).messages)))
