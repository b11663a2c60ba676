"""What varies from row to row in a real book divides no batch, and no short cut changes a figure."""

import datetime as dt
import itertools

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import bondwright as bw
from bondwright.market.curve import Curve
from bondwright.market.stack import CurveStack
from bondwright.sdk import Ragged, hookimpl, lazy, measure
from bondwright_plugins.bond import PricerBondGeneric
from bondwright_plugins.bond.dates import periods
from bondwright_plugins.bond.valuing import screening
from bondwright_plugins.bond.valuing.curves import is_worth_its_flows
from bondwright_plugins.structured import pool

TODAY = dt.date(2026, 6, 15)
SIZE = 24
DAYS = [TODAY - dt.timedelta(day) for day in range(200, -1, -1) if (TODAY - dt.timedelta(day)).weekday() < 5]
MONTHS = [dt.date(year, month, 1) for year in range(2018, 2027) for month in range(1, 13)][:-7]
CURVE = {"tenors": ["1Y", "5Y", "10Y", "40Y"], "zero_rates": [3.5, 4, 4.4, 4.7]}
BIBOR = {"1W": 2.0, "3M": 3.0}
FORMS = (
    lambda n: {"flat": 0.5 + n / 5},
    lambda n: {"dates": [TODAY + dt.timedelta(400 + 31 * n), dt.date(2033 + n, 3, 1)], "survival": [0.98, 0.8]},
    lambda n: {"currency": "USD", "tenors": ["1Y", "5Y"], "cds_spreads_bp": [60 + n, 90 + 5 * n]},
)
MARKET = bw.load_market(
    {
        "valuation_date": TODAY,
        "curves": {"USD": CURVE, "SOFR": CURVE, "TERM": CURVE, "CPI": {"flat": 2.2}},
        "credit": {f"N{n}": FORMS[n % 3](n) | {"recovery": 20 + 2 * n} for n in range(SIZE)},
        "fixings": {
            **{name: {"dates": DAYS, "values": [4 + n / 1000 for n in range(len(DAYS))]} for name in ("SOFR", "TERM")},
            **{f"BIBOR{tenor}": {"dates": DAYS, "values": [rate] * len(DAYS)} for tenor, rate in BIBOR.items()},
            "CPI": {"dates": MONTHS, "values": [250 + n / 2 for n in range(len(MONTHS))]},
        },
    }
)


def anniversary(n, year):
    return dt.date(year, 1 + n % 12, 1 + n)


def bond(n):
    dates = {"issue_date": anniversary(n, 2020 + n % 5), "maturity_date": anniversary(n, 2033 + n)}
    return dates | {"coupon": 2 + n / 4, "quote": 90 + n, "issuer": f"N{n}", "notional": 1e5 * (n + 1)}


def floater(n, index):
    return {"product": "BondFRN", "coupon": None, "index": index, "spread": n / 20, "frequency": "QTR", "quote": 100}


KINDS = {
    "plain": lambda n: {"settle_days": n % 3, "redemption": 100 + n % 2},
    "zero": lambda n: {"coupon": 0, "frequency": "ZC", "quote": 70 - n},
    "callable": lambda n: {"call_schedule": f"{anniversary(n, 2028 + n % 4)}:{101 + n / 10}", "volatility": 5 + n / 9},
    "call styles": lambda n: KINDS["callable"](n) | {"call_style": ("Bermudan", "American", None)[n % 3]},
    "par call": lambda n: {"par_call_date": dt.date(2032, 1, 1 + n), "make_whole_spread": n / 50, "volatility": 6},
    "sinking": lambda n: {"principal_schedule": f"{anniversary(n, 2029 + n % 3)}:{10 + n}"},
    "stepped": lambda n: {"coupon_schedule": f"{anniversary(n, 2027 + n % 5)}:{3 + n / 8}"},
    "in kind": lambda n: {"pik_rate": 1 + n / 8},
    "linker": lambda n: {"index": "CPI", "index_lag": 2 + n % 2},
    "term": lambda n: floater(n, "TERM") | {"fixing_days": n % 3, "floor": n / 10, "day_count": "ACT/360"},
    "overnight": lambda n: (
        floater(n, "SOFR")
        | {"overnight_method": "Compounded", "day_count": "ACT/360", "lookback_days": n % 6, "lockout_days": n % 3}
    ),
    "shifted or not": lambda n: KINDS["overnight"](n) | {"observation_shift": (None, True, False, True)[n % 4]},
    "reset": lambda n: {"reset_date": anniversary(n, 2028 + n % 4), "reset_index": "TERM", "reset_spread": n / 10},
    "note": lambda n: {"product": "BondCLN", "reference_entity": f"N{(n + 5) % SIZE}"},
    "note of no issuer": lambda n: {"product": "BondCLN", "reference_entity": f"N{n}", "issuer": None},
    "basket": lambda n: (
        {"product": "BondCLN", "basket": ";".join(f"N{(n + step) % SIZE}" for step in range(1, 3 + n % 3))}
        | {"nth_to_default": 1 + n % 2, "correlation": 20 + n % 5}
    ),
    "coupon days": lambda n: {"coupon_days": f"{1 + n % 12}-{1 + n},{1 + (n + 6) % 12}-{28 - n}", "issue_date": None},
    "pool": lambda n: {"product": "BondAssetBacked", "prepayment_model": "PSA", "prepayment_speed": 100 + 9 * n},
}
RISK = ["DIRTY_PRICE", "YIELD_TO_WORST", "Z_SPREAD", "CURVE_PV01", "CS01", "KEY_RATE_DURATIONS[5Y]"]


def book_of(kind):
    return [bond(n) | KINDS[kind](n) for n in range(SIZE)]


@pytest.mark.parametrize(("kind", "environment"), list(itertools.product(KINDS, ["quote", "curve"])))
def test_bonds_of_one_kind_are_one_batch_and_each_is_as_it_is_alone(kind, environment, attempts):
    book, parameters = book_of(kind), {"NUMBER_OF_TIME_STEPS": 20, "CREDIT_SHIFT": "1Y:5bp;5Y:20bp"}
    options = {"market": MARKET, "environment": environment, "measures": RISK, "parameters": parameters}
    table = bw.price(book, **options)
    assert (attempts, table["error"].count()) == ([SIZE], 0)
    assert table.drop("id").row(7) == bw.price(book[7], **options).drop("id").row(0)


def test_benchmarks_do_not_divide_a_batch(attempts):
    securities = [bond(n) | {"security": f"T{n}", "issuer": None} for n in range(SIZE)]
    book = [bond(n) | {"benchmark": f"T{n}", "quote_type": "Spread", "quote": 0.5} for n in range(SIZE)]
    assert bw.price(book, market=MARKET, securities=securities)["error"].count() == 0
    assert attempts == [SIZE, SIZE]


def test_each_bond_pays_on_its_own_coupon_days_and_a_misfit_costs_one_row(attempts):
    terms = {"coupon": 4, "quote": 99, "valuation_date": TODAY}
    days = {"2027-02-28": "02-28,08-31", "2027-03-31": "03-31,09-15", "2027-04-01": "03-01,09-01"}
    book = [terms | {"maturity_date": date, "coupon_days": each} for date, each in days.items()]
    table = bw.price(book, measures=["CASHFLOWS"])
    paid = [[str(flow["date"]) for flow in flows] for flows in table["CASHFLOWS"][:2]]
    assert paid == [["2026-08-31", "2027-02-28"], ["2026-09-15", "2027-03-31"]]
    assert "coupon_days 03-01,09-01 do not fit" in table["error"][2]
    assert attempts == [3, 2]


def test_a_firms_pricer_still_reads_one_list_of_coupon_days_a_batch():
    class PricerWithDays(PricerBondGeneric):
        @measure("years")
        def FIRST_DAY(self):
            return int(str(self.cycle.coupon_days)[3:5])

    book = [row | {"pricer": "PricerWithDays"} for row in book_of("coupon days")[:3]]
    table = bw.price(book, market=MARKET, measures=["FIRST_DAY"], registry=registry_with(PricerWithDays))
    assert table["FIRST_DAY"].to_list() == [1, 2, 3]


def test_the_time_of_a_deal_does_not_divide_a_batch(attempts):
    thai = bond(3) | floater(9, "TERM") | {"bond_type": "Thai", "issuer": None, "trade_date": TODAY}
    book = [thai | {"trade_time": time} for time in ("09:30", "10:59", "11:00", "15:10")]
    early, last_early, first_late, late = bw.price(book, market=MARKET, measures=["YIELD"])["YIELD"]
    assert attempts == [4]
    assert early == last_early < first_late == late == bw.price(thai, market=MARKET, measures=["YIELD"])["YIELD"][0]


def test_a_bad_or_doubtful_credit_curve_concerns_only_its_own_bonds():
    credit = {
        "GOOD": {"flat": 2, "recovery": 40},
        "BAD": {"currency": "USD", "tenors": ["1Y", "5Y"], "cds_spreads_bp": [900, 10], "recovery": 40},
        "ODD": {"flat": 0.02, "recovery": 0.4},
        "SHORT": {"tenors": ["2Y"], "survival": [0.95], "recovery": 40},
    }
    market = {"valuation_date": TODAY, "curves": {"USD": CURVE}, "credit": credit}
    book = [bond(0) | {"issuer": name} for name in (*credit, "UNKNOWN")]
    table = bw.price(book, market=market, environment="curve", measures=["DIRTY_PRICE"])
    assert table["error_code"].is_null().to_list() == [True, False, True, True, True]
    assert "[credit.BAD]: the swap of 5Y needs a negative hazard rate" in table["error"][1]
    good, _, odd, short, unknown = table["warning"]
    assert good is None
    assert odd.count("[credit.ODD]") == 2
    assert short == "[credit.SHORT] ends on 2028-06-15; its last forward rate is continued"
    assert "no [credit.UNKNOWN]" in unknown


@pytest.mark.parametrize("frequency", ["PA", "SA", "MTH"])
def test_a_large_batch_lists_the_dates_that_a_small_one_does(frequency, monkeypatch):
    maturities = [dt.date(2030, 1, 25) + dt.timedelta(day) for day in range(0, 3000, 11)]
    terms = {"coupon": 4, "quote": 99, "frequency": frequency, "valuation_date": TODAY}
    book = [terms | {"maturity_date": date, "end_of_month": bool(n % 2)} for n, date in enumerate(maturities)]
    usual = bw.price(book, measures=["CASHFLOWS"])
    monkeypatch.setattr(periods, "_MANY", 0)
    assert_frame_equal(bw.price(book, measures=["CASHFLOWS"]), usual)
    assert usual["error"].count() == 0


def test_a_stack_gives_each_curves_own_factors():
    random = np.random.default_rng(1)
    nodes = [np.sort(random.choice(5000, count, replace=False)) + 101 for count in (1, 2, 7)]
    curves = [Curve.through("", 100, days, -random.uniform(0, 0.1, len(days)).cumsum()) for days in nodes]
    dates, order = np.append(random.integers(0, 9000, 40), nodes[2]), np.array([2, 0, 1, 2])
    factors = CurveStack.empty(100).plus(curves).factor(order, np.tile(dates, 4), Ragged(np.full(4, len(dates))))
    assert factors == pytest.approx(np.concatenate([curves[each].factor(dates) for each in order]), rel=1e-14)


class PricerRepriced(PricerBondGeneric):
    @is_worth_its_flows.override
    def _as_if_it_had_a_model(self):
        return False


def registry_with(pricer):
    class Firm:
        @hookimpl
        def bondwright_pricers(self):
            return [pricer]

    return bw.load_registry([Firm()])


@pytest.mark.parametrize("kind", ["plain", "zero", "sinking", "linker"])
def test_the_risk_of_fixed_flows_is_that_of_repricing(kind):
    measures = ["CURVE_PV01", "CS01", *(f"KEY_RATE_DURATIONS[{tenor}]" for tenor in ("3M", "2Y", "10Y", "30Y"))]
    book = [row | {"issuer": row["issuer"] if n % 4 else None} for n, row in enumerate(book_of(kind)[::2])]
    options = {"market": MARKET, "measures": measures, "registry": registry_with(PricerRepriced)}
    fixed, repriced = (bw.price([row | own for row in book], **options) for own in ({}, {"pricer": "PricerRepriced"}))
    assert fixed["error"].count() == 0
    assert_frame_equal(fixed.select(measures), repriced.select(measures), rel_tol=1e-8, abs_tol=1e-10)


def test_a_callables_cs01_leaves_its_model_as_it_is():
    trade, options = book_of("callable")[3], {"market": MARKET, "environment": "curve"}
    tighter, wider = (bw.price(trade, parameters={"CREDIT_SHIFT": each}, **options) for each in ("-1bp", "1bp"))
    gain = (tighter["NPV"] - wider["NPV"]).item() / 2
    assert bw.price(trade, measures=["CS01"], **options)["CS01"].item() == pytest.approx(gain, rel=1e-8)


def test_ruling_out_calls_changes_no_figure_in_any_market(monkeypatch):
    random, book = np.random.default_rng(2), []
    for bond_type, n in itertools.product(bw.load_registry().conventions("bond type"), range(0, SIZE, 2)):
        dates = [anniversary(n, year) + dt.timedelta(40 * (random.random() < 0.1)) for year in range(2026, 2033)]
        prices = 100 + np.sort(random.choice([0, 0, 0.5, 1, 2, 4], len(dates)))[::-1]
        calls = ";".join(f"{date}:{price}" for date, price in zip(dates, prices, strict=True))
        quote = random.choice([100, random.uniform(90, 112)])
        book.append(bond(n) | {"bond_type": bond_type.name, "call_schedule": calls, "quote": quote})
    options = {"market": MARKET, "measures": ["YIELD_TO_WORST", "WORKOUT_DATE"]}
    solved, screened, gaps = bw.price(book, **options), [], screening.Screen._gaps
    monkeypatch.setattr(screening, "_WORTH_IT", 0)
    monkeypatch.setattr(screening.Screen, "_gaps", lambda *given: screened.append(1) or gaps(*given))
    assert_frame_equal(bw.price(book, **options), solved, check_exact=True)
    assert len(screened) > 30
    assert solved.filter(pl.col("WORKOUT_DATE").dt.year().is_between(2028, 2031)).height > 30


def test_the_calls_of_a_bond_below_par_are_ruled_out_only_if_they_are_not_the_worst(monkeypatch):
    random, book = np.random.default_rng(5), []
    day_counts = ["30/360", "30E/360", "30E/360 ISDA", "ACTB/ACTB", "ACT/365"]
    for terms in itertools.product(["USCorporate", "Eurobond", "Canadas"], day_counts, ["PA", "QTR"]):
        for _ in range(60):
            maturity = dt.date(int(random.integers(2028, 2080)), int(random.choice([3, 9])), 1)
            maturity -= dt.timedelta(int(random.choice([1, 1, 2, 3, 17])))
            call = maturity - dt.timedelta(int(random.choice([1, 2, 19, 20, 21, 30, 90, 183, 366])))
            coupon = random.choice([0, 0.1, 4, 18])
            rate = coupon * random.choice([0.9, 1, 1.01, 1.06, 1.5]) + random.choice([0, 0.001, 0.06])
            book.append(
                dict(zip(("bond_type", "day_count", "frequency"), terms, strict=True))
                | {"maturity_date": maturity, "coupon": coupon, "quote": rate, "quote_type": "Yield"}
                | {"call_schedule": f"{call}:{random.choice([99.5, 100, 100, 100])}", "end_of_month": True}
            )
    options = {"valuation_date": TODAY, "measures": ["YIELD_TO_WORST", "WORKOUT_DATE"]}
    solved, ruled_out, rule = bw.price(book, **options), [], screening.without_calls_above_a_discount

    def counted(bond, calls, yields):
        left = rule(bond, calls, yields)
        ruled_out.append(len(calls.rows) - len(left.rows))
        return left

    monkeypatch.setattr(screening, "_WORTH_IT", 0)
    monkeypatch.setattr(screening, "without_calls_above_a_discount", counted)
    assert_frame_equal(bw.price(book, **options), solved, check_exact=True)
    assert (solved["error"].count(), sum(ruled_out) > 100) == (0, True)


class PricerByStyle(PricerBondGeneric):
    @measure("years")
    def IS_AMERICAN(self):
        return self.call_style == "American"


class PricerWithNotice(PricerByStyle):
    def conventions(self):
        is_american = self.batch.book.shared("call_style", self.batch.rows) and self.call_style == "American"
        return [("the desk", {"call_notice_days": 60} if is_american else {}), *super().conventions()]


@pytest.mark.parametrize("pricer", [PricerByStyle, PricerWithNotice])
def test_a_firms_pricer_still_reads_one_call_style_a_batch(pricer):
    book = [row | {"pricer": pricer.__name__, "id": None} for row in book_of("call styles")] * 10
    table = bw.price(book, market=MARKET, measures=["IS_AMERICAN"], registry=registry_with(pricer))
    assert table["IS_AMERICAN"].to_list() == [row["call_style"] == "American" for row in book]


def test_an_empty_call_style_is_the_bond_types_among_other_styles():
    options = {"market": MARKET, "measures": ["WORKOUT_DATE"]}
    options["environment"] = {"bond_types": {"House": {"call_style": "American"}}}
    called = bond(3) | {"bond_type": "House", "call_schedule": "2025-04-04:100", "quote": 110}
    book = [called | {"call_style": style} for style in ("Bermudan", None, "American")]
    soon = TODAY + dt.timedelta(30)
    assert bw.price(book, **options)["WORKOUT_DATE"].to_list() == [called["maturity_date"], soon, soon]


def test_an_idle_call_style_is_named_on_its_own_row_alone():
    book = [bond(3) | {"call_style": style} for style in (None, "American", "Bermudan")]
    for rows in (book, book[::-1]):
        warnings = bw.price(rows, market=MARKET, measures=["YIELD"])["warning"]
        assert ["call_style is ignored" in (each or "") for each in warnings] == [False, True, False]


def test_a_pool_has_the_same_bits_compiled_or_not(monkeypatch):
    kernels, tables = {name: getattr(pool, name) for name in ("_fill_logs", "_scale_balances")}, []
    book = [
        row | {"settle_date": TODAY + dt.timedelta(9 * n), "loan_age": 2 * n} for n, row in enumerate(book_of("pool"))
    ]
    for is_compiled in (False, True):
        for name, kernel in kernels.items():
            monkeypatch.setattr(pool, name, kernel._compile() if is_compiled else kernel.interpreted)
        tables.append(bw.price(book, market=MARKET))
    assert tables[0]["error"].count() == 0
    assert_frame_equal(*tables, check_exact=True)


@pytest.mark.parametrize(
    "terms",
    [
        {"bond_type": "JGB"},
        {"bond_type": "JGB", "yield_method": "ISMA"},
        {"bond_type": "BankofThailand", "current_coupon": 5.0} | floater(9, "BIBOR3M"),
        {"bond_type": "Gilt"},
    ],
)
def test_a_neighbour_in_its_last_year_changes_no_figure(terms):
    options = {"market": MARKET, "measures": ["YIELD", "DURATION", "CONVEXITY"]}
    book = [bond(3) | terms, bond(3) | terms | {"maturity_date": anniversary(3, 2027)}]
    together = bw.price(book, parameters={"MONEY_MARKET_LAST_YEAR": True}, **options).drop("id")
    assert together["error"].count() == 0
    assert together.row(0) == bw.price(book[0], **options).drop("id").row(0)
    assert together.row(1) == bw.price(book[1], parameters={"MONEY_MARKET_LAST_YEAR": True}, **options).drop("id").row(
        0
    )


def test_a_call_within_a_year_does_not_change_the_yield_to_a_later_one():
    late, options = "2031-04-04:100", {"market": MARKET, "measures": ["YIELD_TO_WORST", "WORKOUT_DATE"]}
    terms = bond(3) | {"bond_type": "JGB", "yield_method": "ISMA", "quote": 104}
    both = terms | {"call_schedule": f"2027-04-04:110;{late}", "MONEY_MARKET_LAST_YEAR": True}
    assert bw.price(both, **options).row(0) == bw.price(terms | {"call_schedule": late}, **options).row(0)


class PricerOfTheParent(PricerBondGeneric):
    @lazy
    def issuer(self):
        return np.full(self.size, "N1", dtype=object)


def test_bonds_that_share_issuers_are_each_on_their_own_curve():
    options = {"market": MARKET, "environment": "curve", "measures": ["DIRTY_PRICE"]}
    book = [bond(n) | {"issuer": f"N{n % 4}"} for n in range(SIZE)]
    prices = bw.price(book, **options)["DIRTY_PRICE"]
    assert prices.to_list() == [bw.price(row, **options)["DIRTY_PRICE"].item() for row in book]
    own = bw.price(book, defaults={"pricer": "PricerOfTheParent"}, registry=registry_with(PricerOfTheParent), **options)
    assert own["DIRTY_PRICE"].equals(bw.price([row | {"issuer": "N1"} for row in book], **options)["DIRTY_PRICE"])


def test_many_monthly_bonds_are_cut_into_small_batches_with_the_same_figures(attempts):
    book = pl.DataFrame([bond(n) | {"frequency": "MTH"} for n in range(SIZE)])
    few, many = (bw.price(each, market=MARKET, threads=1).drop("id") for each in (book, pl.concat([book] * 200)))
    assert max(attempts) <= 1_024
    assert_frame_equal(many, pl.concat([few] * 200), check_exact=True)
