"""Bonds of many issuers, each with a credit curve of its own, beside QuantLib's engine for risky bonds."""

import datetime as dt
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import polars as pl
import QuantLib as ql

import bondwright as bw
from benchmarks.bench_curves import MARKET
from benchmarks.books import TODAY, plain_bonds, ql_bond, ql_curve, ql_date
from benchmarks.samples import Race, race
from benchmarks.timing import Ratio, best_times

SIZE, ISSUERS, SAMPLE = 10_000, 2_000, 1_000
CDS_ISSUERS, BONDS_AN_ISSUER, CDS_TENORS = 300, 5, ["1Y", "3Y", "5Y", "7Y", "10Y"]


def run() -> Iterator[Ratio]:
    ql.Settings.instance().evaluationDate = ql_date(TODAY)
    discount = ql.YieldTermStructureHandle(ql_curve(**MARKET["curves"]["USD"]))
    yield from _from_survival(discount)
    yield _from_swaps(discount)
    yield _quote_risk()


def credit_curves(size: int) -> dict[str, dict[str, Any]]:
    """Each has its own recovery, and from three to nine dates of its own."""
    random, curves = np.random.default_rng(5), {}
    for number in range(size):
        days = np.sort(random.choice(30 * 365, random.integers(2, 9), replace=False)) + 90
        days = np.append(days, 31 * 365 + random.integers(0, 365))
        hazards = random.uniform(0.002, 0.05) * random.uniform(0.7, 1.3, len(days))
        curves[f"ISSUER{number}"] = {
            "dates": [TODAY + dt.timedelta(day) for day in days.tolist()],
            "survival": np.exp(-(hazards * np.diff(days, prepend=0) / 365).cumsum()).tolist(),
            "recovery": int(random.integers(20, 61)),
        }
    return curves


def _from_survival(discount: ql.YieldTermStructureHandle) -> Iterator[Ratio]:
    credit = credit_curves(ISSUERS)
    issuers = np.random.default_rng(6).permutation(np.resize(list(credit), SIZE))
    book = plain_bonds(SIZE).drop("quote").with_columns(issuer=issuers)
    document = MARKET | {"credit": credit}

    def engines() -> dict[str, tuple[ql.PricingEngine, Any]]:
        return {name: _ql_engine(entry, discount) for name, entry in credit.items()}

    def priced(market: Any) -> pl.DataFrame:
        return bw.price(book, market=market, environment="curve", measures=["DIRTY_PRICE", "CLEAN_PRICE"])

    built, rows = engines(), book.head(SAMPLE).to_dicts()

    def prices(row: dict[str, Any]) -> tuple[float, float]:
        bond, _ = ql_bond(row)
        bond.setPricingEngine(built[row["issuer"]][0])
        return bond.dirtyPrice(), bond.cleanPrice()

    # QuantLib's engine pays a recovery in the middle of its period, and we at the end.
    raced = race(partial(priced, bw.load_market(document)), ["DIRTY_PRICE", "CLEAN_PRICE"], prices, rows, within=0.5)
    expected = [_recovering_at_the_end(row, built[row["issuer"]][1], credit, discount) for row in rows[:200]]
    miss = np.abs(priced(document)["DIRTY_PRICE"].head(200).to_numpy() - expected).max()
    assert miss < 1e-9, f"the prices differ from those on QuantLib's curves by {miss}"
    yield raced._replace(miss=miss).ratio("10,000 bonds of 2,000 issuers", at_least=30)

    ours, curves = best_times([lambda: priced(document), engines], repeats=3)
    whole = raced._replace(ours=ours / SIZE, peer=raced.peer + curves / SIZE, miss=miss)
    yield whole.ratio("the same, with the market read")


def _ql_engine(entry: dict[str, Any], discount: ql.YieldTermStructureHandle) -> tuple[ql.PricingEngine, Any]:
    days = np.array([(date - TODAY).days for date in entry["dates"]])
    hazards = (-np.diff(np.log(entry["survival"]), prepend=0) / np.diff(days, prepend=0) * 365).tolist()
    dates = [ql_date(date) for date in (TODAY, *entry["dates"])]
    curve = ql.HazardRateCurve(dates, [hazards[0], *hazards], ql.Actual365Fixed())
    handle = ql.DefaultProbabilityTermStructureHandle(curve)
    return ql.RiskyBondEngine(handle, entry["recovery"] / 100, discount), curve


def _recovering_at_the_end(
    row: dict[str, Any], curve: Any, credit: dict[str, Any], discount: ql.YieldTermStructureHandle
) -> float:
    value, before = 0.0, 1.0
    for flow in ql_bond(row)[0].cashflows():
        if flow.date() > ql_date(TODAY):
            after = curve.survivalProbability(flow.date())
            expected = flow.amount() * after + credit[row["issuer"]]["recovery"] * (before - after)
            value, before = value + expected * discount.discount(flow.date()), after
    return value


def _swap_curves() -> dict[str, dict[str, Any]]:
    random = np.random.default_rng(7)
    spreads = (random.uniform(30, 400, (CDS_ISSUERS, 1)) * np.linspace(0.7, 1.2, len(CDS_TENORS))).round(1).tolist()
    return {
        f"ISSUER{number}": {"currency": "USD", "recovery": 40, "tenors": CDS_TENORS, "cds_spreads_bp": quotes}
        for number, quotes in enumerate(spreads)
    }


def _from_swaps(discount: ql.YieldTermStructureHandle) -> Ratio:
    """Each issuer's curve is built from five spreads, to price one bond."""
    credit = _swap_curves()
    terms = {"issue_date": TODAY, "maturity_date": TODAY.replace(year=TODAY.year + 5), "coupon": 5.0}
    rows = [terms | {"issuer": name} for name in credit]
    book = pl.DataFrame(rows)

    def ours() -> pl.DataFrame:
        return bw.price(book, market=MARKET | {"credit": credit}, environment="curve", measures=["DIRTY_PRICE"])

    def peer(row: dict[str, Any]) -> float:
        curve = _ql_from_swaps(credit[row["issuer"]]["cds_spreads_bp"], discount)
        return _recovering_at_the_end(row, curve, credit, discount)

    raced = race(ours, ["DIRTY_PRICE"], peer, rows[:30], within=0.01, turns=3)
    return raced.ratio("300 issuers built from CDS spreads")


def _quote_risk() -> Ratio:
    """For each move of a zero rate or a spread, both sides build the issuer's curve again and reprice its bonds."""
    credit, dates = _swap_curves(), MARKET["curves"]["USD"]["dates"]
    years, rates = np.array([(date - TODAY).days / 365 for date in dates]), np.linspace(3.8, 4.8, len(dates)).tolist()
    document = MARKET | {"curves": {"USD": {"dates": dates, "zero_rates": rates}}, "credit": credit}
    book = plain_bonds(CDS_ISSUERS * BONDS_AN_ISSUER).drop("quote")
    book = book.with_columns(issuer=np.repeat(list(credit), BONDS_AN_ISSUER))
    rows, count = book.head(4 * BONDS_AN_ISSUER).to_dicts(), len(rates)
    steps = np.diag([0.01] * count + [1.0] * len(CDS_TENORS))

    def ours() -> pl.DataFrame:
        return bw.price(book, market=document, environment="curve", measures=["QUOTE_PV01"])

    def prices(bonds: list[ql.Bond], quotes: np.ndarray) -> np.ndarray:
        discount = ql.YieldTermStructureHandle(ql_curve(dates, np.exp(-quotes[:count] / 100 * years).tolist()))
        curve = _ql_from_swaps(quotes[count:].tolist(), discount)
        curve.enableExtrapolation()
        engine = ql.RiskyBondEngine(ql.DefaultProbabilityTermStructureHandle(curve), 0.4, discount)
        for bond in bonds:
            bond.setPricingEngine(engine)
        return np.array([bond.dirtyPrice() for bond in bonds])

    def gains(own: list[dict[str, Any]]) -> np.ndarray:
        bonds = [ql_bond(row)[0] for row in own]
        quotes = np.array([*rates, *credit[own[0]["issuer"]]["cds_spreads_bp"]])
        return np.column_stack([prices(bonds, quotes - step) - prices(bonds, quotes + step) for step in steps]) / 2

    def peer() -> np.ndarray:
        return np.vstack([gains(rows[at : at + BONDS_AN_ISSUER]) for at in range(0, len(rows), BONDS_AN_ISSUER)])

    found = [[entry["pv01"] for entry in table] for table in ours()["QUOTE_PV01"].head(len(rows)).to_list()]
    miss = np.abs(np.array(found) - peer()).max()
    assert miss < 0.002, f"the risks differ from QuantLib's by {miss}"
    whole, part = best_times([ours, peer], repeats=3)
    return Race(whole / len(book), part / len(rows), miss).ratio("QUOTE_PV01 of 1,500 bonds of those issuers")


def _ql_from_swaps(spreads: list[float], discount: ql.YieldTermStructureHandle) -> Any:
    helpers = [
        ql.SpreadCdsHelper(
            *(spread / 1e4, ql.Period(tenor), 0, ql.WeekendsOnly(), ql.Quarterly, ql.Following),
            *(ql.DateGeneration.CDS2015, ql.Actual360(), 0.4, discount, True, True, ql.Date()),
            *(ql.Actual360(True), True, ql.CreditDefaultSwap.ISDA),
        )
        for spread, tenor in zip(spreads, CDS_TENORS, strict=True)
    ]
    return ql.PiecewiseFlatHazardRate(ql_date(TODAY), helpers, ql.Actual365Fixed())
