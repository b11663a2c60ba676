"""Moving each quote behind a batch's curves, so that issuers do not divide the batch.

Quotes that no trade has in common, such as the first of each issuer, are moved in one round. A trade sees at most one
of them move, so the number of repricings depends on the quotes of a trade, and not on those of the book.
"""

import itertools
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from functools import reduce
from operator import or_

import numpy as np

from bondwright.sdk import Curve, ErrorCode, Floats, Ints, Mask, Objects, Pricer, Ragged, Table, TradeError
from bondwright.sdk.curves import CurveSet, Key, QuoteOf

Value = Callable[[Mask, Mapping[Key, Curve]], Floats]
"""What the chosen trades are worth on those curves, with an entry for every trade."""

_SIGNS = (-1, 1)


def gains_by_repricing(
    trades: Pricer, curves: CurveSet, shared: Collection[Key], issuers: Sequence[Objects], value: Value
) -> Table:
    """Every trade reads the `shared` curves, and the credit curves that `issuers` name for it. A name may be empty."""
    groups, read = _by_curves_read(trades.size, shared, issuers)
    try:
        quotes = [curves.quotes_behind(keys) for keys in read]
        round_of = _rounds(quotes)
        moved = _moved_curves(curves, dict.fromkeys(itertools.chain(*read)), round_of)
    except TradeError:
        faults = np.array([_fault(curves, keys) for keys in read], dtype=object)[groups]
        trades.require(faults == "", "{it}", ErrorCode.MISSING_MARKET_DATA, it=faults)
        raise
    listed, flat = Ragged(np.array([len(each) for each in quotes])), list(itertools.chain(*quotes))
    layout = Ragged(listed.counts[groups])
    entries = layout.spread(listed.first[groups]) + layout.position
    rounds = np.array([round_of[quote] for quote in flat], dtype=np.int64)[entries]
    takes_part = np.zeros((len(moved), trades.size), dtype=np.bool_)
    takes_part[rounds, layout.owner] = True
    unmoved, gains = {key: curves.built(key).curve for key in shared}, np.empty(takes_part.shape)
    for number, both_ways in enumerate(moved):
        down, up = (value(takes_part[number], unmoved | each) for each in both_ways)
        gains[number] = (down - up) / 2
    return gains_table(layout, labels_of(flat)[entries], gains[rounds, layout.owner])


def labels_of(quotes: Sequence[QuoteOf]) -> Objects:
    return np.array([quote.label for quote in quotes], dtype=object)


def gains_table(layout: Ragged, labels: Objects, gains: Floats) -> Table:
    return Table(layout, {"quote": labels, "pv01": gains}, key="quote", value="pv01")


def no_gains(size: int) -> Table:
    return gains_table(Ragged(np.zeros(size, dtype=np.int64)), labels_of(()), np.empty(0))


def _by_curves_read(size: int, shared: Collection[Key], issuers: Sequence[Objects]) -> tuple[Ints, list[list[Key]]]:
    """Each trade's group, and each group's curves."""
    numbers: dict[tuple[str, ...], int] = {}
    by_trade = zip(*issuers, strict=True) if issuers else itertools.repeat((), size)
    groups = np.array([numbers.setdefault(names, len(numbers)) for names in by_trade])
    return groups, [[*shared, *(("credit", name) for name in names if name)] for names in numbers]


def _rounds(quotes: Sequence[Sequence[QuoteOf]]) -> dict[QuoteOf, int]:
    """For each quote, the first round in which none of the groups that have it has another moved."""
    groups_of = defaultdict(list)
    for group, own in enumerate(quotes):
        for quote in own:
            groups_of[quote].append(group)
    round_of, busy = {}, [0] * len(quotes)  # A group has a bit for each round.
    for quote, groups in groups_of.items():
        taken = reduce(or_, (busy[group] for group in groups))
        free = ~taken & (taken + 1)
        round_of[quote] = free.bit_length() - 1
        for group in groups:
            busy[group] |= free
    return round_of


def _moved_curves(
    curves: CurveSet, keys: Collection[Key], round_of: Mapping[QuoteOf, int]
) -> list[list[dict[Key, Curve]]]:
    """By round and sign. They are built in that order, since issuers share the work on a moved discount curve."""
    wanted: list[dict[Key, QuoteOf]] = [{} for _ in set(round_of.values())]
    for key in keys:
        for quote in curves.quotes_behind([key]):
            wanted[round_of[quote]][key] = quote
    return [[{key: curves.moved(key, each[key], sign) for key in each} for sign in _SIGNS] for each in wanted]


def _fault(curves: CurveSet, keys: Sequence[Key]) -> str:
    """Why the first of these curves that cannot be built, or built again, fails."""
    try:
        for quote, sign, key in itertools.product(curves.quotes_behind(keys), _SIGNS, keys):
            curves.moved(key, quote, sign)
    except TradeError as error:
        return str(error)
    return ""
