"""A long column gives the cells that it holds, whichever way its distinct ones are found."""

import datetime as dt

import numpy as np
import polars as pl
import pytest

import bondwright as bw
from bondwright.books.distinct import factorised

WORDS = [f"wörd {n}" for n in range(300)]
LEVELS = [["a"], ["a", "b", ""], WORDS[:7], WORDS, [True], [True, False], [1.5, -2.0], [dt.date(2030, 1, 2)], [3, 1, 2]]


@pytest.mark.parametrize("levels", LEVELS)
@pytest.mark.parametrize("has_nulls", [False, True])
@pytest.mark.parametrize("is_sorted", [False, True])
def test_codes_give_back_every_cell(levels, has_nulls, is_sorted):
    levels = [None] * has_nulls + levels
    picks = np.random.default_rng(1).integers(0, len(levels), 900)
    cells = [levels[pick] for pick in (np.sort(picks) if is_sorted else picks)]
    column = pl.Series(cells)
    forms = [column, pl.concat([column[:400], column[400:]], rechunk=False)]
    for form in forms + ([column.cast(pl.Categorical)] if column.dtype == pl.String else []):
        codes, distinct = factorised(form)
        assert [distinct[code] for code in codes] == cells


def test_reading_a_book_adds_nothing_to_the_users_categories():
    own = pl.Series(["mine"], dtype=pl.Categorical)
    terms = {"maturity_date": dt.date(2036, 5, 15), "coupon": 4.0, "quote": 98.0}
    bw.price(pl.DataFrame({"issuer": [f"Issuer {n}" for n in range(600)]} | terms), valuation_date="2026-06-15")
    assert "Issuer 7" not in own.dtype.categories
