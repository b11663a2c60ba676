"""polars' columns and frames, from values whose types are already known.

Its public constructors inspect their input for many times as long as they take to build a short column. These go
to the classes beneath them, if a trial shows that this release of polars has those in the form that is expected.
"""

from collections.abc import Callable
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from bondwright.arrays import Floats


class _Builders(NamedTuple):
    text_column: Callable[[str, list[str | None]], pl.Series]
    number_column: Callable[[str, Floats], pl.Series]
    """The array is contiguous, and nothing changes it afterwards. NaN becomes null."""
    one_number: Callable[[str, float | None], pl.Series]
    index_column: Callable[[NDArray[np.uint32]], pl.Series]
    frame_of: Callable[[list[pl.Series]], pl.DataFrame]


_PUBLIC = _Builders(
    lambda name, texts: pl.Series(name, texts, pl.String),
    lambda name, numbers: pl.Series(name, numbers, nan_to_null=True),
    lambda name, number: pl.Series(name, [number], pl.Float64),
    pl.Series,
    pl.DataFrame,
)


def _direct() -> _Builders:
    series: Any = type(pl.Series()._s)
    frame: Any = type(pl.DataFrame()._df)
    as_series, as_frame = pl.Series._from_pyseries, pl.DataFrame._from_pydf
    new_text, new_floats, new_index, inner = series.new_str, series.new_f64, series.new_u32, attrgetter("_s")
    new_listed = series.new_opt_f64
    return _Builders(
        lambda name, texts: as_series(new_text(name, texts, True)),
        lambda name, numbers: as_series(new_floats(name, numbers, True)),
        lambda name, number: as_series(new_listed(name, [number], True)),
        lambda positions: as_series(new_index("row", positions, True)),
        lambda columns: as_frame(frame([*map(inner, columns)])),
    )


def _chosen() -> _Builders:
    try:
        direct = _direct()
        trial = direct.frame_of(
            [
                direct.text_column("a", ["x", None]),
                direct.number_column("b", np.array([np.nan, 1])),
                direct.index_column(np.array([3, 4], np.uint32)),
            ]
        )
        is_sound = trial.to_dict(as_series=False) == {"a": ["x", None], "b": [None, 1.0], "row": [3, 4]}
        numbers = [direct.one_number("c", each) for each in (1.5, None)]
        is_sound &= [each.to_list() for each in numbers if each.dtype == pl.Float64] == [[1.5], [None]]
    except (AttributeError, TypeError, ValueError):
        return _PUBLIC
    return direct if is_sound and trial.dtypes == [pl.String, pl.Float64, pl.UInt32] else _PUBLIC


text_column, number_column, one_number, _index_column, frame_of = _chosen()


def gathered(column: pl.Series, positions: NDArray[np.integer[Any]]) -> pl.Series:
    """Given an array, `gather` would import numpy's masked arrays, which a short run has no other use for."""
    return column.gather(_index_column(np.ascontiguousarray(positions, np.uint32)))
