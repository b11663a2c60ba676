"""What is found once for a set of columns, or read without a parser, changes no figure and hides no fault."""

import datetime as dt
import threading

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import bondwright as bw
from bondwright import frames
from bondwright.arrays import all_of, any_of
from bondwright.books import loading
from bondwright.pricing.batch import Presets
from bondwright.run import threads
from bondwright.run.planning import RunningOrder
from bondwright.run.valuation import Valuation
from bondwright.sdk import BondType, Flag, field, hookimpl, parse_frequency
from bondwright_plugins.bond import PricerBondGeneric, PrincipalKind, PrincipalRule, moved_price, principal_rule
from bondwright_plugins.bond.valuing.quotes import in_scenario

BOND = {"maturity_date": dt.date(2036, 5, 15), "coupon": 4.25, "settle_date": dt.date(2026, 6, 15), "quote": 98.5}


@pytest.mark.parametrize("parameters", [{}, {"CALYPSO_CONVENTIONS": True, "MARKET_ROUNDING": True}])
def test_presets_are_what_each_batch_would_read(monkeypatch, parameters):
    types = [each.name for each in bw.load_registry().conventions("bond type")]
    books = [BOND | {"bond_type": name} for name in types] + [BOND | {"day_count": "30/360"}, BOND]
    with_presets = bw.price(books, parameters=parameters)
    monkeypatch.setattr(Valuation, "presets", lambda *_: Presets({}, {}, {}))
    assert with_presets["YIELD"].count() > 0.9 * len(books)
    assert_frame_equal(with_presets, bw.price(books, parameters=parameters), check_exact=True)


def test_a_plain_bond_starts_with_its_parts_chosen():
    run = Valuation.prepare()
    [batch] = run.plan(run.load(BOND)).batches
    bond = batch.resolution.pricer(batch)
    assert principal_rule.is_known(bond)
    assert in_scenario.is_known(bond)


def registry_with(**offers):
    hooks = {f"bondwright_{name}": hookimpl((lambda found: lambda self: found)(each)) for name, each in offers.items()}
    return bw.load_registry([type("Desk", (), hooks)()])


def test_a_firms_override_sees_its_trades():
    class PricerMoved(PricerBondGeneric):
        @moved_price.override
        def _a_year_shorter(self):
            return (lambda yields, shift: self.formula.price(yields) * (1 + shift)) if hasattr(self, "coupon") else None

    book = [BOND, BOND | {"pricer": "PricerMoved"}]
    plain, moved = bw.price(book, registry=registry_with(pricers=[PricerMoved]))["MODIFIED_DURATION"]
    assert moved == pytest.approx(plain - 1, abs=1e-4)


def test_what_a_firms_constructor_sets_comes_before_any_figure():
    class PricerAnnual(PricerBondGeneric):
        def __init__(self, batch, pinned=None):
            super().__init__(batch, pinned)
            self.frequency = parse_frequency("PA")

    table = bw.price(BOND | {"pricer": "PricerAnnual"}, registry=registry_with(pricers=[PricerAnnual]))
    assert table["YIELD"].item() == bw.price(BOND | {"frequency": "PA"})["YIELD"].item()


def test_a_firms_part_is_built_only_for_trades():
    sizes, amortises = [], field(Flag(), "Whether it amortises.")

    class Whole(PrincipalRule):
        def face_on(self, dates, rows):
            return np.ones(len(dates))

    kind = PrincipalKind("House", amortises, lambda bond: sizes.append(getattr(bond, "size", 0)) or Whole())
    offers = {"inputs": {"amortises": amortises}, "conventions": [kind, BondType("House", {"amortises": True})]}
    assert bw.price(BOND | {"bond_type": "House"}, registry=registry_with(**offers))["error"].item() is None
    assert set(sizes) == {1}


def test_one_call_leaves_nothing_to_the_next():
    others = [
        {"parameters": {"MARKET_ROUNDING": True}},
        {"environment": {"parameters": {"MARKET_ROUNDING": True}}},
        {"defaults": {"frequency": "PA"}},
    ]
    bond = BOND | {"bond_type": "UST"}
    first = bw.price(bond)
    for options in others:
        assert not bw.price(bond, **options).equals(first)
        assert_frame_equal(bw.price(bond), first, check_exact=True)


def test_changing_a_result_changes_no_later_one():
    bw.price(BOND)[0, "pricer"] = "mine"
    bw.price(BOND)["error"].scatter(0, "mine")
    assert bw.price(BOND).select("pricer", "error").row(0) == ("PricerBondGeneric", None)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("coupon", each) for each in (4.0, None, float("nan"), float("inf"), 0.04, 99.999, 0.125)),
        *(("redemption", each) for each in (0.0, -1.0, 1000.0)),
        *(("maturity_date", each) for each in (None, dt.date(1899, 12, 31), dt.date(2201, 1, 1))),
    ],
)
def test_typed_columns_are_judged_as_text_is(name, value):
    rows = [BOND | {"redemption": 100.0}] * 20 + [BOND | {"redemption": 100.0, name: value}]
    is_empty = value is None or value != value
    as_text = [{key: str(cell) for key, cell in row.items() if not (is_empty and cell is value)} for row in rows]
    expected = bw.price(as_text).drop("error")
    for book in (rows, pl.DataFrame(rows)):
        assert_frame_equal(bw.price(book).drop("error"), expected, check_exact=True)
    assert_frame_equal(bw.price(rows[-1]).drop("id", "error"), expected.tail(1).drop("id"), check_exact=True)


def test_any_and_all_agree_with_numpy():
    random = np.random.default_rng(1)
    for size in (0, 1, 2, 3, 9000):
        for share in (0, 0.5, 1):
            whole = random.random(size) < share
            for mask in (whole, whole[::2]):
                assert (any_of(mask), all_of(mask)) == (mask.any(), mask.all())


CELLS = {
    "id": ["A 1", " A", "", "NA", '="007"', "é", 7, -7, 7.0, None, "x" * 10_001],
    "coupon": [4.25, 4, "4,25", "4.25%", True, None, float("nan"), -1e400, 10**400, [4]],
    "maturity_date": ["2036-05-15", "2036-02-30", "15/05/2036", "perpetual", "2201-01-01", 20360515, dt.datetime.max],
    "bond_type": ["UST", "T-Bill", "nowhere", "", None, 3],
    "frequency": ["PA", 1, 1.0, True, "weekly"],
    "call_schedule": ["2030-05-15:101", "soon"],
    "call_date": ["2030-05-15", "never"],
    "MARKET_ROUNDING": [True, 1, "yes", 2],
    "VOLATILITY_SHIFT": [1.5, "1,5"],
    "Yield": [4.5],
    "unheard of": [1],
}


@pytest.mark.parametrize(("name", "cell"), [(name, cell) for name, cells in CELLS.items() for cell in cells], ids=type)
def test_one_trade_is_read_as_any_table_is(monkeypatch, name, cell):
    def outcome(book):
        with bw.collect_notices() as notices:
            try:
                return bw.price(book).to_dicts(), notices
            except bw.InputError as error:
                return str(error), notices

    trade = BOND | {name: cell}
    direct = outcome(trade), outcome([trade])
    monkeypatch.setattr(loading, "record_book", lambda *_: None)
    assert direct == (outcome(trade), outcome([trade]))


def test_a_mostly_empty_column_keeps_its_rows_and_their_faults():
    rows = [BOND | {"redemption": None, "frequency": None, "call_schedule": None} for _ in range(1_200)]
    for row in range(0, 1_200, 7):
        rows[row] |= {"redemption": row % 5 * 50.0, "frequency": ("PA", "QTR", "often")[row % 3]}
        rows[row - 1] |= {"call_schedule": f"2030-05-15:{100 + row % 4}"}
    listed = bw.price(rows)
    assert 0 < listed["error"].count() < 100
    assert_frame_equal(bw.price(pl.DataFrame(rows, infer_schema_length=None)), listed, check_exact=True)


def test_columns_are_built_alike_with_and_without_polars_own_checks(monkeypatch):
    def table(builders):
        numbers = builders.number_column("b", np.array([1.5, np.nan, 0.0]))
        return builders.frame_of([builders.text_column("a", ["é", None, ""]), numbers])

    assert frames._chosen() is not frames._PUBLIC
    assert_frame_equal(table(frames._chosen()), table(frames._PUBLIC))
    monkeypatch.delattr(pl.DataFrame, "_from_pydf")
    assert frames._chosen() is frames._PUBLIC


def test_a_bond_type_may_give_the_terms_that_few_bonds_have():
    terms = {"trades_flat": True, "call_notice_days": 90}
    environment, bond = {"bond_types": {"House": terms}}, BOND | {"par_call_date": "2026-01-15", "quote": 103.0}
    measures = ["ACCRUAL", "WORKOUT_DATE"]
    by_type = bw.price(bond | {"bond_type": "House"}, environment=environment, measures=measures)
    assert by_type.select(measures).row(0) == (0.0, BOND["settle_date"] + dt.timedelta(90))


def test_a_measure_may_be_written_with_spaces_or_hyphens():
    assert bw.price(BOND, measures="modified duration,Yield-to-worst").columns[2:4] == [
        "MODIFIED_DURATION",
        "YIELD_TO_WORST",
    ]


def test_a_batch_sees_only_the_columns_that_it_fills_and_like_rows_share_one(monkeypatch):
    monkeypatch.setattr(PricerBondGeneric, "batch_size", 4)
    sinking = BOND | {"principal_schedule": "2030-05-15:50;2036-05-15:50"}
    rows, seen, check = [sinking, BOND] * 4, [], PricerBondGeneric.check
    monkeypatch.setattr(
        PricerBondGeneric, "check", lambda bond: (seen.append(set(bond.batch.book.columns)), check(bond))
    )
    table = bw.price(rows, threads=1).drop("id")
    assert ["principal_schedule" in columns for columns in seen] == [False, True]
    assert_frame_equal(table, pl.concat(map(bw.price, rows)).drop("id"), check_exact=True)


def test_light_batches_stay_on_the_callers_thread_until_one_is_slow(monkeypatch):
    def threads_used():
        finished = threads.run_in_threads(lambda _: threading.get_ident(), RunningOrder([], [1, 2, 3]), 2)
        return {batch: ident == threading.get_ident() for batch, ident in finished}

    monkeypatch.setattr(threads, "_SLOW_SECONDS", float("inf"))
    assert threads_used() == {1: True, 2: True, 3: True}
    monkeypatch.setattr(threads, "_SLOW_SECONDS", -1)
    assert threads_used() == {1: True, 2: False, 3: False}


def test_every_unknown_measure_is_named_at_once():
    with pytest.raises(bw.InputError, match=r"YTM; did you mean YIELD\?\n.*MV; did you mean MARKET_VALUE"):
        bw.price(BOND, measures="YTM,ACCRUAL,MV")


def test_a_local_environment_is_that_of_the_current_folder_even_if_renamed(tmp_path, monkeypatch):
    for folder, rate in (("a", 4), ("b", 5)):
        (tmp_path / folder / "environments").mkdir(parents=True)
        (tmp_path / folder / "environments/desk.toml").write_text('extends = "curve"\nmarket = "market.toml"')
        (tmp_path / folder / "environments/market.toml").write_text(f"[curves.USD]\nflat = {rate}")
    bill = {"maturity_date": "2027-06-15", "frequency": "ZC", "coupon": 0, "valuation_date": "2026-06-15"}

    def price_in(folder):
        monkeypatch.chdir(tmp_path / folder)
        return bw.price(bill, environment="desk", measures=["DIRTY_PRICE"])["DIRTY_PRICE"].item()

    before = [price_in("a"), price_in("b")]
    (tmp_path / "a").rename(tmp_path / "c")
    assert [*before, price_in("c")] == pytest.approx(100 * np.exp([-0.04, -0.05, -0.04]))


def test_a_broken_local_environment_is_named_by_its_whole_path(tmp_path, monkeypatch):
    (tmp_path / "desk.toml").write_text("x = [")
    monkeypatch.chdir(tmp_path)
    with pytest.raises(bw.InputError) as refusal:
        bw.load_environment("desk.toml")
    assert str(refusal.value).startswith(f"{tmp_path / 'desk.toml'}: not valid TOML")
