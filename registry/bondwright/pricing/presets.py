"""The values of the inputs that a book has no column for. No trade can change them, so they are found once."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import lru_cache, partial
from types import SimpleNamespace
from typing import Any

import numpy as np

from bondwright.errors import TradeError
from bondwright.names import Convention
from bondwright.pricing.batch import Presets
from bondwright.pricing.declarations import Input
from bondwright.pricing.kinds import ArrayKind
from bondwright.pricing.own_names import is_our_class
from bondwright.pricing.parts import early_figures
from bondwright.pricing.precedence import is_ours
from bondwright.pricing.pricer import Pricer, declared_inputs, offered_measures
from bondwright.pricing.reader import usual_conventions
from bondwright.pricing.registry import Registry
from bondwright.pricing.routes import BondType
from bondwright.pricing.rules import Rules


@lru_cache(maxsize=4096)
def presets_of(
    pricer: type[Pricer],
    chosen: type[Pricer],
    product: str,
    bond_type: BondType,
    sections: tuple[str, ...],
    stated: tuple[str, ...],
    rules: Rules,
    registry: Registry,
) -> Presets:
    """`stated` names the book's columns and the run's parameters. What is left out here is read batch by batch.

    `chosen` is the pricer that the registry chose, which may have handed its trades to this one.
    """
    every_input = declared_inputs(pricer).items()
    inputs = {name: each for name, each in every_input if name == each.name and each not in registry.given_up}
    presets = Presets({}, {}, {}, [name for name, each in inputs.items() if name in stated and each.is_array])
    has_usual_conventions = pricer.conventions is Pricer.conventions and isinstance(pricer.defaults, Mapping)
    figures: list[Callable[[Any], object]] = [offered_measures]
    conventions = usual_conventions(pricer, product, bond_type, pricer.defaults)
    if has_usual_conventions:
        presets.uniform["_conventions"] = conventions
    for name, declared in inputs.items():
        if name in stated:
            continue
        if declared.is_parameter and (found := rules.parameter(name, sections)):
            _keep(presets, declared, found[0])
        elif declared.is_parameter or has_usual_conventions:
            places = () if declared.is_parameter else conventions
            written = next((each[name] for _, each in places if name in each), declared.default)
            if not callable(written):
                with suppress(ValueError):  # It fails the trades that read it.
                    _keep(presets, declared, registry.parse(declared, written))
            elif declared.uniform:
                figures.append(partial(_keep_default, declared))
    presets.unpinned.update(presets.uniform)
    if all(map(is_our_class, pricer.__mro__[:-1])):
        first, second = (_early(pricer, chosen, stated, presets.uniform, figures, registry) for _ in range(2))
        # One that is a new object each time may refer to its pricer.
        presets.unpinned.update((name, each) for name, each in first.items() if each == second[name])
    return presets


def _early(
    pricer: type[Pricer],
    chosen: type[Pricer],
    stated: tuple[str, ...],
    uniform: dict[str, Any],
    figures: list[Callable[[Any], object]],
    registry: Registry,
) -> dict[str, Any]:
    """What a pricer can work out that has no rows, cells or market. Asking for any of those raises an error.

    A firm's code might catch that error and carry on, so none of it is run.
    """

    def conventions(kind: str) -> list[Convention]:
        found = registry.conventions(kind)
        if not all(is_ours(registry.owner_of(kind, each.name)) for each in found):
            raise AttributeError(kind)
        return found

    setting = SimpleNamespace(conventions=conventions, measures_of=registry.measures_of, given_up=registry.given_up)
    book, resolution = SimpleNamespace(columns=dict.fromkeys(stated)), SimpleNamespace(pricer=chosen)
    blind = object.__new__(pricer)
    vars(blind).update(uniform, batch=SimpleNamespace(book=book, resolution=resolution, setting=setting))
    for figure in (*figures, *early_figures(blind)):
        with suppress(AttributeError, TradeError):
            figure(blind)
    return {name: each for name, each in vars(blind).items() if name != "batch" and name not in uniform}


def _keep_default(declared: Input[Any], pricer: Pricer) -> None:
    if (value := declared.default(pricer)) is not None:
        vars(pricer)[declared.name] = value


def _keep(presets: Presets, declared: Input[Any], value: Any) -> None:
    if value is None and declared.required:
        return
    if declared.uniform:
        presets.uniform[declared.name] = value
    elif isinstance(kind := declared.kind, ArrayKind):
        presets.cells[declared] = np.array([kind.empty if value is None else value], dtype=kind.dtype)
