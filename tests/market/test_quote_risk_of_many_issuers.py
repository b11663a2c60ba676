"""QUOTE_PV01 of a book whose issuers each have quotes of their own."""

import copy

import attrs
import pytest

import bondwright as bw
from bondwright.sdk import Number, field, hookimpl
from bondwright_plugins.bond import CouponKind, CouponRule, PricerBondGeneric
from curve_markets import CORPORATES, NOTE, market
from trades import one, sound, value

SIZE = 6
ZEROS = {"tenors": ["2Y", "30Y"], "zero_rates": [4, 4.5]}


def swaps(n):
    tenors = ["3Y", "10Y", "15Y"][n % 2 :]
    quotes = [70 + 20 * n + 9 * place for place in range(len(tenors))]
    return {"recovery": 25 + 5 * n, "currency": "EUR" if n == 3 else "USD", "tenors": tenors, "cds_spreads_bp": quotes}


CREDIT = {f"N{n}": swaps(n) for n in range(SIZE)}
GIVEN = market(USD=ZEROS, EUR={"tenors": ["5Y"], "zero_rates": [2]}, credit=CREDIT)
MARKET = bw.load_market(GIVEN)
FORWARD = {"product": "BondForward", "delivery_date": "2027-06-15", "strike": 99}
KINDS = {
    "plain": lambda n: {},
    "callable": lambda n: {"call_schedule": "2029-08-15:100", "volatility": 1, "volatility_type": "ShortRate"},
    "note": lambda n: {"product": "BondCLN", "reference_entity": f"N{(n + 1) % SIZE}"},
    "basket": lambda n: {"product": "BondCLN", "basket": f"N{(n + 1) % SIZE};N{(n + 3) % SIZE}", "correlation": 30},
    "forward": lambda n: FORWARD,
    "forward on a note": lambda n: KINDS["note"](n) | FORWARD | {"underlying_product": "BondCLN"},
}


def book_of(kind):
    return [NOTE | {"issuer": f"N{n}", "coupon": 3 + n / 2} | KINDS[kind](n) for n in range(SIZE)]


def moved(label, basis_points):
    name, tenor = label.split()
    given = copy.deepcopy(GIVEN)
    curve, quotes, unit = (
        (given["credit"][name], "cds_spreads_bp", 1) if name in CREDIT else (given["curves"][name], "zero_rates", 0.01)
    )
    curve[quotes][curve["tenors"].index(tenor)] += unit * basis_points
    return given


@pytest.mark.parametrize("environment", ["quote", "curve"])
@pytest.mark.parametrize("kind", KINDS)
def test_issuers_share_a_batch_and_each_trade_is_as_it_is_alone(kind, environment, attempts):
    book, options = book_of(kind), {"market": MARKET, "environment": environment}
    together = sound(book, ["QUOTE_PV01"], **options)["QUOTE_PV01"].to_list()
    assert attempts == [SIZE]
    assert together == [value(row, "QUOTE_PV01", **options) for row in book]


@pytest.mark.parametrize("scenario", [{}, {"CURVE_SHIFT": 0.3, "CREDIT_SHIFT": "2Y:10bp;10Y:40bp"}])
@pytest.mark.parametrize("kind", ["plain", "note", "basket", "forward"])
def test_every_entry_is_that_of_a_market_with_the_one_quote_moved(kind, scenario):
    book, options = book_of(kind), {"environment": "curve", "parameters": scenario}
    tables = sound(book, ["QUOTE_PV01"], market=MARKET, **options)["QUOTE_PV01"].to_list()
    gains = [{entry["quote"]: entry["pv01"] for entry in table} for table in tables]
    for label in set().union(*gains):
        down, up = (sound(book, ["NPV"], market=moved(label, step), **options)["NPV"] for step in (-1, 1))
        assert [own.get(label, 0) for own in gains] == pytest.approx(((down - up) / 2).to_list(), abs=1e-5)


def test_a_trade_lists_only_the_quotes_behind_its_own_curves():
    credit = CREDIT | {"FLAT": {"flat": 1, "recovery": 40}, "BONDS": {"recovery": 40, "bonds": CORPORATES}}
    book = [NOTE | {"issuer": name} for name in ("N1", "N3", "FLAT", "BONDS", None)]
    tables = sound(book, ["QUOTE_PV01"], market=GIVEN | {"credit": credit})["QUOTE_PV01"].to_list()
    beyond_usd = [[entry["quote"] for entry in table[2:]] for table in tables]
    of_bonds = [f"BONDS {bond['id']}" for bond in CORPORATES]
    assert beyond_usd == [["N1 10Y", "N1 15Y"], ["EUR 5Y", "N3 10Y", "N3 15Y"], [], of_bonds, []]


@pytest.mark.parametrize("kind", ["plain", "forward"])
def test_a_curve_that_cannot_be_built_again_fails_only_its_own_trades(kind, attempts):
    # This upfront is within 0.01 of the most that protection can be worth.
    edge = {"recovery": 40, "currency": "USD", "tenors": ["1Y"], "cds_upfronts": [60.008], "cds_coupon_bp": 100}
    given = GIVEN | {"credit": CREDIT | {"N2": edge}}
    table = bw.price(book_of(kind), market=given, environment="curve", measures=["QUOTE_PV01"])
    assert table["error"].is_not_null().arg_true().to_list() == [2]
    assert "[credit.N2], with N2 1Y moved by a basis point" in table["error"][2]
    assert attempts == [SIZE, SIZE - 1]


class PricerGuaranteed(PricerBondGeneric):
    def value_on_curves(self, spread=None):
        return super().value_on_curves(spread) * self.curve("N0", "credit").factor(self.maturity_date)


@pytest.mark.parametrize("kind", ["plain", "forward"])
def test_a_curve_that_a_firms_pricer_reads_does_not_move_with_a_neighbours_quote(kind):
    registry = bw.load_registry([type("Desk", (), {"bondwright_pricers": hookimpl(lambda self: [PricerGuaranteed])})()])
    environment = {"extends": "curve", "pricers": {"Bond": "PricerGuaranteed"}}
    book, options = book_of(kind)[:2], {"market": MARKET, "environment": environment, "registry": registry}
    assert value(book[1], "NPV", **options) != value(book[1], "NPV", market=MARKET, environment="curve")
    assert sound(book, ["QUOTE_PV01"], **options)["QUOTE_PV01"].to_list()[1] == value(book[1], "QUOTE_PV01", **options)


CONTINGENT = field(Number(rate=True), "A coupon that is paid while N0 survives.")


@attrs.frozen(eq=False)
class Contingent(CouponRule):
    bond: object

    def rates(self, periods):
        return periods.spread(self.bond.read(CONTINGENT)) * self.bond.curve("N0", "credit").factor(periods.end)


def test_nor_does_one_that_a_firms_coupon_rule_reads():
    class Desk:
        @hookimpl
        def bondwright_conventions(self):
            return [CouponKind("Contingent", CONTINGENT, Contingent)]

        @hookimpl
        def bondwright_inputs(self):
            return {"contingent": CONTINGENT}

    book = [row | {"contingent": 5} for row in book_of("plain")[:2]]
    options = {"environment": "curve", "registry": bw.load_registry([Desk()])}
    tables = sound(book, ["QUOTE_PV01"], market=MARKET, **options)["QUOTE_PV01"].to_list()
    for trade, table in zip(book, tables, strict=True):
        label = f"{trade['issuer']} 10Y"
        down, up = (value(trade, "NPV", market=moved(label, step), **options) for step in (-1, 1))
        assert table[-2] == {"quote": label, "pv01": pytest.approx((down - up) / 2, abs=1e-5)}


def test_a_doubt_about_a_listed_curve_is_given_even_if_no_value_needs_it():
    given = GIVEN | {"credit": {"N0": swaps(0) | {"cds_spreads_bp": [0.7, 0.8, 0.9]}}}
    ended = {"product": "Repo", "start_date": "2026-01-05", "end_date": "2026-02-02", "repo_rate": 4}
    assert "looks like percent" in one(book_of("plain")[0] | ended, ["QUOTE_PV01"], market=given)["warning"]
