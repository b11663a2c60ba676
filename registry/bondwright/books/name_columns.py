"""A long column of names, such as thousands of issuers, read whole."""

import polars as pl

from bondwright import limits
from bondwright.books.distinct import factorised
from bondwright.files.cells import EMPTY_WORDS
from bondwright.pricing.book import Coded


def whole_names(cells: pl.Series) -> Coded | None:
    """None unless every cell is null or is text that is read as it stands."""
    codes, names = factorised(cells)
    codes = codes + 1
    if names[-1] is None:
        codes *= codes < len(names)
        names.pop()
    if not (names and all(names)) or max(map(len, names)) > limits.CELL_CHARACTERS or not _are_plain(names):
        return None
    return Coded(codes, [None, *names])


def _are_plain(names: list[str]) -> bool:
    """A cell that starts with = or # may be a spreadsheet's formula or error."""
    lines = "\n".join(["", *names])
    is_bare = list(map(str.strip, names)) == names and "\n=" not in lines and "\n#" not in lines
    return is_bare and EMPTY_WORDS.isdisjoint(map(str.lower, names))
