"""bw.price: what goes in, what comes out, and what a bad row costs."""

import datetime as dt
import logging
import pickle
from concurrent.futures import ThreadPoolExecutor

import pandas as pd
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import bondwright as bw
from trades import BOND, MARKET, TODAY, one, sound, value, without

BOOK = [
    BOND | {"id": f"B{number}", "coupon": number / 4, "bond_type": ("UST", "Gilt")[number % 2]} for number in range(40)
]


def test_the_columns_and_their_order():
    table = bw.price([BOND, BOND], measures=["yield", "PRICING_DATE"])
    assert table.columns == ["id", "pricer", "YIELD", "PRICING_DATE", "error_code", "error", "warning"]
    assert table.drop("YIELD").row(1) == ("2", "PricerBondGeneric", TODAY, None, None, None)


def test_every_form_of_a_book_gives_the_same_table(tmp_path):
    frame = pl.DataFrame(BOOK)
    frame.write_csv(tmp_path / "book.csv")
    frame.write_json(tmp_path / "book.json")
    frame.write_parquet(tmp_path / "book.parquet")
    tables = ["[[trade]]\n" + "".join(f'{name} = "{cell}"\n' for name, cell in trade.items()) for trade in BOOK]
    (tmp_path / "book.toml").write_text("\n".join(tables))
    with_timestamps = pd.DataFrame(BOOK).astype({"maturity_date": "datetime64[ns]"})
    for source in (frame, frame.cast(pl.String), pd.DataFrame(BOOK), with_timestamps, *tmp_path.iterdir()):
        assert_frame_equal(bw.price(source), sound(BOOK), check_exact=True)


def test_an_empty_book_gives_an_empty_table():
    assert bw.price([], measures=["YIELD"]).shape == (0, 6)


@pytest.mark.parametrize(
    ("written", "number"), [("99-16+", 99.515625), ("99-162", 99.5078125), ("101-00", 101), (" 98.5 ", 98.5)]
)
def test_prices_in_32nds(written, number):
    assert value(BOND | {"quote": written}, "CLEAN_PRICE") == number


@pytest.mark.parametrize("as_frame", [False, True])
@pytest.mark.parametrize(
    ("field", "cell"),
    [
        ("coupon", "four"),
        ("coupon", "inf"),
        ("maturity_date", "2034-02-30"),
        ("maturity_date", "2500-01-01"),
        ("day_count", "ACT/366"),
        ("bond_type", "Guilt"),
        ("settle_days", "1.5"),
        ("end_of_month", "maybe"),
        ("cap", "high"),
        ("ZD_PRICING", "perhaps"),
        ("pricer", "PricerBondNone"),
    ],
)
def test_a_bad_cell_costs_one_row_and_is_named(field, cell, as_frame):
    book = [{name: str(each) for name, each in trade.items()} for trade in BOOK]
    book[17][field] = cell
    table = bw.price(pl.DataFrame(book) if as_frame else book)
    assert all(word in table["error"][17] for word in ("row 18", field, cell))
    assert table["YIELD"][17] is None
    assert_frame_equal(table.filter(pl.col("id") != "B17"), sound(BOOK[:17] + BOOK[18:]), check_exact=True)


def test_a_measure_that_fails_leaves_the_others():
    row = one(without(BOND, "quote"), ["YIELD", "ACCRUAL", "NPV"])
    assert (row["YIELD"], row["NPV"], row["error_code"]) == (None, None, "missing_market_data")
    assert row["ACCRUAL"] == pytest.approx(2 * 120 / 181)
    assert row["error"].count("quote is missing") == 1


def test_a_clean_price_solves_no_yield():
    hopeless = BOND | {"maturity_date": "2026-06-16", "quote": 150.0}
    assert one(hopeless, ["YIELD"])["error_code"] == "calculation_failed"
    assert value(hopeless, "CLEAN_PRICE") == 150


def test_table_measures_and_their_entries():
    row = one(BOND | {"notional": -1000}, ["CASHFLOWS", "CASHFLOWS[2034-02-15]", "CASHFLOWS[2034-02-16]"])
    assert row["CASHFLOWS"][0] == {"date": dt.date(2026, 8, 15), "coupon": -20, "principal": 0, "amount": -20}
    assert (row["CASHFLOWS[2034-02-15]"], row["CASHFLOWS[2034-02-16]"]) == (-1020, None)
    assert "no entry for 2034-02-16" in row["error"]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"measures": ["YEILD"]}, "did you mean YIELD"),
        ({"measures": ["YIELD[1]"]}, "not a table"),
        ({"environment": "curv"}, "did you mean curve"),
        ({"parameters": {"BOND_FROM_QOUTE": True}}, "did you mean BOND_FROM_QUOTE"),
        ({"parameters": {"BOND_FROM_QUOTE": 2}}, "not true or false"),
        ({"environment": {"parameters": {"Bnod": {"ZD_PRICING": True}}}}, "did you mean Bond"),
        ({"environment": {"pricers": {"Bond": "PricerBondGenric"}}}, "did you mean PricerBondGeneric"),
        ({"environment": {"extend": "quote"}}, "did you mean extends"),
        ({"market": {"curves": {"USD": {"flat": "high"}}}}, "curves.USD.flat: 'high'"),
        ({"market": {"curves": {"USD": {"dates": ["2030-01-01"], "zero_rates": [1, 2]}}}}, "1 dates but 2 zero_rates"),
        ({"market": "nowhere.toml"}, "nowhere.toml"),
        ({"valuation_date": "soon"}, "'soon'"),
        ({"threads": 0}, "threads"),
    ],
)
def test_unusable_input_raises(options, words):
    with pytest.raises(bw.BondwrightError, match=words):
        bw.price(BOND, **options)


def test_a_parameter_comes_from_the_trade_then_the_run_then_the_most_specific_section():
    sections = {"REPO_RATE": 1, "Bond": {"REPO_RATE": 2}, "Bond.UST": {"REPO_RATE": 3}}
    zero = {
        "maturity_date": "2030-01-01",
        "frequency": "ZC",
        "quote": 90,
        "settle_days": 0,
        "settle_date": "2027-06-10",
    }
    book = [zero | {"product": "BondMMDiscount"}, zero, zero | {"bond_type": "UST"}, zero | {"REPO_RATE": 5}]

    def rates(**options):
        table = sound(book, ["DIRTY_PRICE"], valuation_date=TODAY, environment={"parameters": sections}, **options)
        return ((table["DIRTY_PRICE"] / 90 - 1) * 100).to_list()

    assert rates() == pytest.approx([1, 2, 3, 5])
    assert rates(parameters={"REPO_RATE": "400bp"}) == pytest.approx([4, 4, 4, 5])


def test_a_pricer_comes_from_the_trade_then_the_environment_then_the_plugins():
    book = [BOND | {"bond_type": name} for name in ("UST", "JGB", "Gilt")] + [BOND | {"pricer": "PricerBondOAT"}]
    chosen = {"pricers": {"Bond": "PricerBond", "Bond.JGB": "PricerBondGeneric"}}
    assert sound(book)["pricer"].str.slice(10).to_list() == ["UST", "JGB", "Gilt", "OAT"]
    assert sound(book, environment=chosen)["pricer"].str.slice(10).to_list() == ["", "Generic", "", "OAT"]


def test_environments_extend_one_another_and_find_their_market(tmp_path, monkeypatch):
    folder = tmp_path / "environments"
    folder.mkdir()
    (folder / "market.toml").write_text("[curves.USD]\nflat = 0\n")
    (folder / "curve.toml").write_text('extends = "curve"\nmarket = "market.toml"\n')
    (folder / "desk.toml").write_text('extends = "curve"\n')
    (folder / "ring.toml").write_text('extends = "ring.toml"\n')
    monkeypatch.chdir(tmp_path)
    assert value(BOND, "DIRTY_PRICE", environment="desk") == pytest.approx(132)
    with pytest.raises(bw.InputError, match="circle"):
        bw.price(BOND, environment="ring")


def test_the_valuation_date_comes_from_the_row_the_run_the_market_the_settlement_or_today(caplog):
    undated, market = without(BOND, "valuation_date"), {"valuation_date": "2026-06-17"}
    assert value(BOND, "PRICING_DATE", valuation_date="2026-06-16", market=market).day == 15
    assert value(undated, "PRICING_DATE", valuation_date="2026-06-16", market=market).day == 16
    assert value(undated | {"settle_date": "2026-06-01"}, "PRICING_DATE", market=market).day == 17
    assert value(undated | {"settle_date": "2026-06-01"}, "PRICING_DATE").day == 1
    with caplog.at_level(logging.WARNING):
        assert value(undated | {"maturity_date": "2199-02-15"}, "PRICING_DATE") == dt.date.today()
    assert "today" in caplog.text


def test_securities_and_market_quotes_fill_only_empty_fields():
    securities = [without(BOND, "quote", "valuation_date") | {"security": "T4"}]
    market = {"valuation_date": TODAY, "quotes": {"T4": {"type": "Yield", "value": 4.31}, "X": {"value": "99-16"}}}
    book = [
        {"security": "T4"},
        {"security": "T4", "coupon": 5, "quote": 98},
        without(BOND, "quote") | {"id": "X"},
        {"security": "T5"},
    ]
    table = bw.price(book, securities=securities, market=market)
    assert table["YIELD"][:2].to_list() == [4.31, value(BOND | {"coupon": 5}, "YIELD")]
    assert table["CLEAN_PRICE"][2] == 99.5
    assert "'T5' is not in the securities table" in table["error"][3]


def test_an_unknown_column_is_ignored_with_one_notice(caplog):
    sound([BOND | {"notionnal": 5, "desk": "A"}] * 3)
    assert len(caplog.records) == 1
    assert "did you mean notional" in caplog.text


def test_threads_and_batch_sizes_change_nothing():
    book = pl.DataFrame(BOOK * 600).drop("id")
    expected = pl.concat([bw.price(BOOK, threads=1)] * 600).drop("id")
    assert_frame_equal(bw.price(book, threads=3).drop("id"), expected, check_exact=True)


def test_loaded_inputs_pickle_and_two_runs_share_them():
    market = pickle.loads(pickle.dumps(bw.load_market(MARKET)))
    environments = [pickle.loads(pickle.dumps(bw.load_environment(name))) for name in ("quote", "curve")] * 4
    with ThreadPoolExecutor(4) as pool:
        prices = list(pool.map(lambda each: value(BOND, "CLEAN_PRICE", market=market, environment=each), environments))
    assert prices == [98, value(BOND, "CLEAN_PRICE", market=MARKET, environment="curve")] * 4


@pytest.mark.parametrize("name", ["currency", "index"])
def test_half_a_character_in_a_message_costs_no_other_row(name):
    bond = {"maturity_date": "2034-02-15", "coupon": 4.0}
    market = {"valuation_date": "2026-06-15", "curves": {"USD": {"flat": 4}}}
    bad, good = bw.price([bond | {name: "A\ud800"}, bond], market=market, environment="curve")["error"]
    assert ("A\\ud800" in bad, good) == (True, None)
