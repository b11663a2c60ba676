"""Pricing environments: TOML files of parameters and choices of pricer, which extend one another."""

import datetime as dt
import os
import stat
from collections.abc import Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeAlias

import attrs

from bondwright import limits
from bondwright.errors import InputError
from bondwright.files.documents import read_document
from bondwright.files.structuring import structure
from bondwright.names import suggestion
from bondwright.sealing import refuse_if_sealed
from bondwright.writing.protection import note_input

DEFAULT_ENVIRONMENT = "quote"


@attrs.frozen
class CalendarChange:
    """`[calendars.NAME]`: holidays to add, and days to open. With a `country` or a `weekend` it is a new one."""

    add: tuple[dt.date, ...] = ()
    remove: tuple[dt.date, ...] = ()
    country: str | None = None
    subdivision: str | None = None
    weekend: tuple[str, ...] | None = None

    @property
    def declares(self) -> bool:
        return bool(self.country) or self.weekend is not None

    def __attrs_post_init__(self) -> None:
        if self.subdivision and not self.country:
            raise ValueError(f"subdivision {self.subdivision} needs a country")
        if both := set(self.add) & set(self.remove):
            raise ValueError(f"{min(both)} is both added and removed")


@attrs.frozen(kw_only=True)
class EnvironmentFile:
    """One environment as written. Values in `parameters` are typed later, by the plugins' declarations."""

    extends: str | None = None
    market: str | None = None
    requires: tuple[str, ...] = ()
    parameters: dict[str, Any] = attrs.Factory(dict)
    pricers: dict[str, Any] = attrs.Factory(dict)
    calendars: dict[str, CalendarChange] = attrs.Factory(dict)
    bond_types: dict[str, dict[str, Any]] = attrs.Factory(dict)


@attrs.frozen(eq=False)
class Layer:
    """An environment file with its name for messages, and the folder that its paths start from."""

    name: str
    content: EnvironmentFile
    path: Path | None = None

    @property
    def folder(self) -> Path:
        return self.path.parent if self.path else Path()


@attrs.frozen(cache_hash=True)
class Environment:
    """An environment and those it extends, base first. Make one with `load_environment`."""

    layers: tuple[Layer, ...]

    @property
    def name(self) -> str:
        return self.layers[-1].name

    @property
    def market(self) -> Path | None:
        named = [layer.folder / layer.content.market for layer in self.layers if layer.content.market]
        return named[-1] if named else None


EnvironmentSource: TypeAlias = Environment | Mapping[str, Any] | str | os.PathLike[str] | None


def read_environment(source: EnvironmentSource, shipped: Mapping[str, Path]) -> Environment:
    """`shipped` holds the environments that plugins bring, by name."""
    if isinstance(source, Environment):
        return source
    if source is None or isinstance(source, str | os.PathLike):
        layers = [_find(DEFAULT_ENVIRONMENT if source is None else os.fspath(source), shipped, [])]
    elif isinstance(source, Mapping):
        layers = [Layer("environment", structure(source, EnvironmentFile, "environment"))]
    else:
        raise InputError(f"an environment is a name, a path or a dict, not {type(source).__name__}")
    while layers[-1].content.extends is not None:
        if len(layers) > limits.NESTING_LEVELS:
            raise InputError(f"{layers[0].name}: extends goes past the limit of {limits.NESTING_LEVELS} levels")
        layers.append(_find(layers[-1].content.extends, shipped, layers))
    return _environment_of(*layers)


@lru_cache(maxsize=64)
def _environment_of(*layers: Layer) -> Environment:
    """The same object for the same files, which later caches find at once."""
    return Environment(layers[::-1])


def is_path(name: str) -> bool:
    return name.lower().endswith((".toml", ".json")) or "/" in name or os.sep in name


def _find(name: str, shipped: Mapping[str, Path], extending: list[Layer]) -> Layer:
    """A name is looked up in ./environments, then among the shipped. A local file may extend its shipped namesake."""
    refuse_if_sealed()
    folder = extending[-1].folder if extending else None
    layer = None
    for path in _candidates(name, folder, shipped.get(name)):
        layer = _read(path, name) or layer
        if layer and not (extending and layer.path == extending[-1].path):
            break
    if layer and not extending:
        return layer
    context = f"{extending[-1].name} extends {name}: " if extending else ""
    if layer is None:
        local = [path.stem for path in Path("environments").glob("*.toml")]
        hint = "" if is_path(name) else suggestion(name, [*shipped, *local])
        raise InputError(f"{context}there is no environment {name!r}{hint}")
    if any(layer.path == each.path for each in extending):
        raise InputError(f"{context}the environments extend one another in a circle")
    return layer


@lru_cache(maxsize=256)
def _candidates(name: str, folder: Path | None, shipped: Path | None) -> list[str]:
    paths: list[Path | str | None]
    if is_path(name):
        paths = [folder / name if folder else name]
    else:
        paths = [f"environments/{name}.toml", shipped, folder and folder / f"{name}.toml"]
    return [os.fspath(path) for path in paths if path]


def _read(path: str, name: str) -> Layer | None:
    """Every call of `bw.price` comes here, so it spares itself pathlib, and the exception of a missing local file."""
    try:
        if not (path.startswith(os.sep) or os.access(path, os.F_OK)):
            return None
        status = os.stat(path)  # noqa: PTH116
    except (OSError, ValueError):
        return None
    if not stat.S_ISREG(status.st_mode):
        return None
    note_input(path)
    version = status.st_dev, status.st_ino, status.st_ctime_ns, status.st_mtime_ns, status.st_size
    layer = _read_version(path, name, version)
    if path.startswith(os.sep) or (layer.content.extends is None and layer.content.market is None):
        return layer
    return _in_folder(layer, os.getcwd(), path)  # noqa: PTH109


@lru_cache(maxsize=256)
def _read_version(path: str, name: str, version: tuple[int, ...]) -> Layer:
    whole = Path(path).absolute()
    return Layer(name, structure(read_document(whole), EnvironmentFile, name), whole.resolve())


@lru_cache(maxsize=256)
def _in_folder(layer: Layer, folder: str, path: str) -> Layer:
    """Its paths start from its folder, which may have been renamed since it was read."""
    return attrs.evolve(layer, path=Path(folder, path).resolve())
