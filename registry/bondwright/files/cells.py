"""One value as a person writes it. Each parser raises a ValueError that completes 'the value ...'."""

import datetime as dt
import math
import numbers
import re
from collections.abc import Sequence
from decimal import Decimal
from typing import Any, TypeAlias

import numpy as np
import polars as pl

from bondwright import limits
from bondwright.files.written_dates import NOT_A_DATE, read_date
from bondwright.files.written_numbers import NOT_A_NUMBER, Percent, read_number, shifted
from bondwright.names import simplified
from bondwright.writing.text import printable

Cells: TypeAlias = pl.Series | Sequence[Any]

TOO_LONG = f"is longer than the limit of {limits.CELL_CHARACTERS:,} characters"
UNCALCULATED = "#UNCALCULATED!"
"""Stands for a formula whose workbook was saved without its result."""

_REAL = (float, int, numbers.Real, Decimal)
_DASHES = ("-", "--", "---", "\u2013", "\u2014", "\u2015", "\uff0d")
EMPTY_WORDS = frozenset(("", "na", "n/a", "n.a.", "#n/a", "#na", "<na>", "null", *_DASHES))
_SPREADSHEET_ERROR = re.compile(r"#(?:[A-Z/0]+!|NAME\?|#+)")
_FLAGS = {
    **dict.fromkeys(("true", "t", "yes", "y", "on", "1", "wahr", "vrai", "verdadero", "vero"), True),
    **dict.fromkeys(("false", "f", "no", "n", "off", "0", "falsch", "faux", "falso"), False),
}


def is_empty(value: object) -> bool:
    if isinstance(value, str):
        text = value.strip().lower()
        return text in EMPTY_WORDS or text.startswith("#n/a ")  # A terminal goes on to give the reason.
    if value is None or isinstance(value, float):
        return value is None or math.isnan(value)
    if isinstance(value, np.generic | Decimal):
        return str(value) in ("NaT", "nan", "NaN")
    return type(value).__name__ in ("NaTType", "NAType")  # Those of pandas, which may not be installed.


def is_blank(cell: object) -> bool:
    """Holding nothing at all. A placeholder such as N/A is empty, but not blank."""
    return cell is None or (isinstance(cell, str) and not cell.strip())


def parse_number(
    value: object, *, rate: bool = False, price: bool = False, decimal: str | None = None, places: int = 0
) -> float:
    """A number. A rate may end in % or bp, and a price in % or be in 32nds.

    `decimal` is the table's decimal mark. `places` moves that mark right, for a column in millions or in bp.
    """
    if isinstance(value, str):
        number = read_number(_checked(value.strip()), rate=rate, price=price, decimal=decimal, places=places)
    elif isinstance(value, _REAL) and not isinstance(value, bool):
        try:
            number = shifted(float(value), places)
        except OverflowError:
            number = math.inf
    elif isinstance(value, Percent):
        number = read_number(str(value), rate=rate, price=price, decimal=".")
    else:
        raise ValueError(NOT_A_NUMBER)
    if not math.isfinite(number):
        raise ValueError("is not a finite number")
    return number


def parse_date(value: object, order: str | None = None) -> dt.date:
    """A date, whatever time comes with it. `order` is the table's: DMY, MDY or YMD."""
    if not isinstance(value, dt.date):
        value = _date_of(value, order)
    if not limits.FIRST_YEAR <= value.year <= limits.LAST_YEAR:
        raise ValueError(f"is outside the limit of years {limits.FIRST_YEAR} to {limits.LAST_YEAR}")
    return value.date() if isinstance(value, dt.datetime) else value


def _date_of(value: object, order: str | None) -> dt.date:
    if not isinstance(value, str | numbers.Real | Decimal | np.datetime64):
        raise ValueError(NOT_A_DATE)
    text = str(value).strip()
    if text[4:5] == "-" and text[5:6] != "W":
        try:
            return dt.datetime.fromisoformat(text)
        except ValueError:
            pass
    return read_date(_checked(text), order)


def parse_flag(value: object) -> bool:
    word = str(value).strip().removesuffix(".0")
    if not word[:1].isalnum() or simplified(word) not in _FLAGS:
        raise ValueError("is not true or false")
    return _FLAGS[simplified(word)]


def parse_text(value: object) -> str:
    if isinstance(value, list | tuple | dict):
        raise ValueError("is not text")
    return _checked(as_text(value))


def as_text(value: object) -> str:
    """A whole number has no decimals, though a spreadsheet holds it as a float."""
    text = str(int(value)) if isinstance(value, float) and value.is_integer() else str(value).strip()
    # Exports write ="00123" to keep Excel from dropping the zeros.
    return text[2:-1] if text.startswith('="') and text.endswith('"') and text.count('"') == 2 else text


def overlong_rows(cells: Cells) -> list[int]:
    if not isinstance(cells, pl.Series):
        return [row for row, cell in enumerate(cells) if isinstance(cell, str) and len(cell) > limits.CELL_CHARACTERS]
    if cells.dtype != pl.String or cells.estimated_size() <= limits.CELL_CHARACTERS:
        return []
    rows = np.flatnonzero(cells.str.len_bytes().to_numpy() > limits.CELL_CHARACTERS).tolist()
    return [row for row in rows if len(cells[row]) > limits.CELL_CHARACTERS]


def _checked(text: str) -> str:
    if len(text) > limits.CELL_CHARACTERS:
        raise ValueError(TOO_LONG)
    if text.startswith("#") and _SPREADSHEET_ERROR.fullmatch(text):
        saved_without = "is a formula that was saved without its result: open the workbook and save it again"
        raise ValueError(saved_without if text == UNCALCULATED else "is a spreadsheet's error, not a value")
    return text


def shown(value: object) -> str:
    """The value as a message quotes it."""
    text = repr(value[:61]) if isinstance(value, str) else printable(str(value))
    return text if len(text) <= 60 else f"{text[:57]}..."
