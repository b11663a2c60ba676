import datetime as dt
import math

import numpy as np
import pytest
import QuantLib as ql
from scipy import integrate, stats

import bondwright as bw
import quantlib_peer as peer
from bondwright.sdk import Pricer, Text, field, hookimpl, lazy, measure
from bondwright_plugins.structured import PricerBondCLN, PricerBondCLNBasket
from trades import BOND, MARKET, TODAY, one, sound, value

HAZARDS, RECOVERIES = {"A": 1.0, "B": 3.0, "C": 6.0, "SAFE": 0.0}, {"A": 60, "B": 40, "C": 10, "SAFE": 40}
CREDIT = MARKET | {"credit": {name: {"flat": HAZARDS[name], "recovery": RECOVERIES[name]} for name in HAZARDS}}
NOTE = BOND | {"product": "BondCLN"}
BASKET = NOTE | {"basket": "A;B;C", "correlation": 40}
YEARS = (BOND["maturity_date"] - TODAY).days / 365
MEASURES = ["DIRTY_PRICE", "YIELD", "NPV", "CS01", "CURVE_PV01", "Z_SPREAD"]


def figures(trade, environment, **options):
    return sound(trade, MEASURES, market=CREDIT, environment=environment, **options).select(MEASURES).row(0)


def price(trade, market=CREDIT):
    return value(trade, "DIRTY_PRICE", market=market, environment="curve")


def simulated(times, recoveries):
    """The mean value of the note if it ends at those times with those recoveries."""
    curve = peer.curve()
    flows = [flow for flow in peer.bond(BOND)[0].cashflows() if flow.date() > peer.date(TODAY)]
    years = np.array([(flow.date() - peer.date(TODAY)) / 365 for flow in flows])
    factors = np.array([curve.discount(flow.date()) for flow in flows])
    received = np.append(0, np.cumsum(factors * [flow.amount() for flow in flows]))
    paid = years.searchsorted(times)
    return (received[paid] + recoveries * np.append(factors, 0)[paid]).mean()


def default_times(correlation):
    normals = stats.norm.ppf(stats.qmc.Sobol(4, seed=1).random_base2(18))
    latent = math.sqrt(correlation) * normals[:, :1] + math.sqrt(1 - correlation) * normals[:, 1:]
    return -stats.norm.logsf(latent) / [HAZARDS[name] / 100 for name in "ABC"]


def test_with_no_default_it_is_a_plain_bond():
    for note in (NOTE | {"reference_entity": "SAFE"}, BASKET | {"basket": "SAFE;A", "nth_to_default": 2}):
        assert price(note) == pytest.approx(price(BOND), abs=1e-11)


@pytest.mark.parametrize("environment", ["quote", "curve", "eod"])
@pytest.mark.parametrize("terms", [{"reference_entity": "B"}, {"basket": "B"}, {"basket": "B", "issuer": "B"}])
def test_one_name_or_a_basket_of_one_is_that_names_own_bond(terms, environment):
    later = {"settle_date": "2026-09-01", "principal_schedule": "2030-02-15:40"}
    for parameters in ({}, {"CREDIT_SHIFT": "40bp", "ZD_PRICING": True}):
        assert figures(NOTE | terms | later, environment, parameters=parameters) == pytest.approx(
            figures(BOND | later | {"issuer": "B"}, environment, parameters=parameters), abs=1e-10
        )


def test_each_note_of_a_batch_has_the_figures_and_faults_of_its_own_names():
    quoted = {"currency": "USD", "tenors": ["1Y", "5Y"], "cds_spreads_bp": [60, 90], "recovery": 40}
    market = CREDIT | {"credit": CREDIT["credit"] | {"Q": quoted, "R": quoted | {"recovery": 20}}}
    names = ("A", "B", "Q", "R", "Y", "Z", None)
    book = [NOTE | {"reference_entity": entity, "issuer": issuer} for entity in names for issuer in names]
    book = [note | {"id": str(number)} for number, note in enumerate(book)]
    measures = [*MEASURES, "QUOTE_PV01", "CREDIT_EVENT_PROBABILITY", "DEFAULT_SWAP_SPREAD"]
    options = {"market": market, "environment": "curve", "measures": measures}
    table = bw.price(book, **options)
    assert table["error"].count() == 3 * len(names)
    for row, note in zip(table.to_dicts(), book, strict=True):
        alone = one(note, **options)
        assert row | {"error": str(row["error"]).partition(": ")[2]} == alone | {
            "error": str(alone["error"]).partition(": ")[2]
        }
    both = table.row(names.index("Q") * len(names) + names.index("R"), named=True)
    assert sum(entry["pv01"] for entry in both["QUOTE_PV01"]) == pytest.approx(
        both["CS01"] + both["CURVE_PV01"], rel=0.02
    )


@pytest.mark.parametrize("base", [PricerBondCLN, Pricer])
def test_a_firms_pricer_reads_one_reference_entity_a_batch(base):
    members = {"routes": ("Own",), "RECOVERY": measure("percent")(lambda self: RECOVERIES[self.reference_entity])}
    members |= {"reference_entity": field(Text(), "Its own.")} if base is Pricer else {}
    pricers = hookimpl(lambda self: [type("PricerOwn", (base,), members)])
    registry = bw.load_registry([type("Desk", (), {"bondwright_pricers": pricers})()])
    book = [BOND | {"product": "Own", "reference_entity": name} for name in "ABCA"]
    assert sound(book, "RECOVERY", registry=registry)["RECOVERY"].to_list() == [60, 40, 10, 60]


@pytest.mark.parametrize("environment", ["curve", "quote"])
def test_a_firms_pricer_may_say_which_curve_a_name_has(environment):
    class PricerJunior(PricerBondCLN):
        @lazy
        def references(self):
            return ({"A": "C"}[super().references[0]],)

    registry = bw.load_registry([type("Desk", (), {"bondwright_pricers": hookimpl(lambda self: [PricerJunior])})()])
    junior = figures(NOTE | {"pricer": "PricerJunior", "reference_entity": "A"}, environment, registry=registry)
    assert junior == pytest.approx(figures(BOND | {"issuer": "C"}, environment), rel=1e-9)


def test_a_firms_pricer_may_say_who_issued_a_note():
    class PricerOfTheParent(PricerBondCLN):
        issuer = property(lambda self: np.full(self.size, "C", dtype=object))

    pricers = hookimpl(lambda self: [PricerOfTheParent])
    registry = bw.load_registry([type("Desk", (), {"bondwright_pricers": pricers})()])
    own = figures(NOTE | {"pricer": "PricerOfTheParent", "reference_entity": "A"}, "curve", registry=registry)
    assert own == pytest.approx(figures(NOTE | {"issuer": "C", "reference_entity": "A"}, "curve"), rel=1e-9)


def test_a_firms_pricer_may_ask_for_a_baskets_event_on_dates_of_its_own():
    class PricerWithGrid(PricerBondCLNBasket):
        @measure("percent")
        def SURVIVES_A_YEAR(self):
            start = np.full(2, self.valuation_date[0])
            return self.credit_event(start, start + np.array([100, 365]), None)[1, 1]

    registry = bw.load_registry([type("Desk", (), {"bondwright_pricers": hookimpl(lambda self: [PricerWithGrid])})()])
    book = [NOTE | {"pricer": "PricerWithGrid", "basket": names, "correlation": 0} for names in ("A;B", "B;C")]
    market = CREDIT | {"credit": {name: {"flat": n, "recovery": 40} for n, name in enumerate("ABC", 1)}}
    chances = sound(book, "SURVIVES_A_YEAR", market=market, registry=registry)["SURVIVES_A_YEAR"]
    assert chances.to_list() == pytest.approx(np.exp([-0.03, -0.05]).tolist(), rel=1e-12)


@pytest.mark.parametrize(
    ("term", "cell", "is_refused"),
    [("par_call_date", "2030-02-15", True), ("trades_flat", True, True), ("call_notice_days", 45, False)],
)
def test_a_term_that_a_note_would_not_honour_is_refused_from_its_bond_type_too(term, cell, is_refused):
    environment = {"extends": "curve", "bond_types": {"House": {"like": "Generic", term: cell}}}
    note = NOTE | {"bond_type": "House", "reference_entity": "A"}
    error = one(note, ["DIRTY_PRICE"], market=CREDIT, environment=environment)["error"]
    assert f"{term} is given, but" in error if is_refused else error is None


def test_with_no_recovery_it_is_quantlibs_risky_bond():
    bond = peer.bond(BOND)[0]
    hazard = ql.FlatHazardRate(peer.date(TODAY), ql.makeQuoteHandle(0.03), ql.Actual365Fixed())
    curves = ql.DefaultProbabilityTermStructureHandle(hazard), 0.0, ql.YieldTermStructureHandle(peer.curve())
    bond.setPricingEngine(ql.RiskyBondEngine(*curves))
    assert price(NOTE | {"reference_entity": "B", "fixed_recovery": 0}) == pytest.approx(bond.NPV(), abs=1e-10)


@pytest.mark.parametrize("terms", [{"basket": "A;C", "correlation": 0}, {"reference_entity": "A", "issuer": "C"}])
def test_the_first_of_independent_defaults_has_the_sum_of_their_hazards(terms):
    market = MARKET | {"credit": {"BOTH": {"flat": 7, "recovery": (1 * 60 + 6 * 10) / 7}}}
    assert price(NOTE | terms) == pytest.approx(price(BOND | {"issuer": "BOTH"}, market), abs=1e-4)


@pytest.mark.parametrize(("nth", "correlation"), [(1, 40), (2, 40), (3, 70), (2, 99)])
def test_a_basket_agrees_with_simulated_default_times(nth, correlation):
    times = default_times(correlation / 100)
    name = np.argsort(times, axis=1)[:, nth - 1]
    expected = simulated(np.sort(times, axis=1)[:, nth - 1], np.array([60, 40, 10])[name])
    assert price(BASKET | {"nth_to_default": nth, "correlation": correlation}) == pytest.approx(expected, abs=0.03)


@pytest.mark.parametrize(("names", "nth", "correlation"), [(2, 2, 5), (5, 1, 99.9), (40, 6, 30), (125, 20, 90)])
def test_the_integral_over_the_factor_agrees_with_adaptive_quadrature(names, nth, correlation):
    market = MARKET | {"credit": {f"N{number}": {"flat": 2, "recovery": 40} for number in range(names)}}
    barrier, rho = stats.norm.ppf(1 - math.exp(-0.02 * YEARS)), correlation / 100

    def density(factor):
        chance = stats.norm.cdf((barrier - math.sqrt(rho) * factor) / math.sqrt(1 - rho))
        return stats.binom.sf(nth - 1, names, chance) * stats.norm.pdf(factor)

    note = NOTE | {"basket": ";".join(market["credit"]), "nth_to_default": nth, "correlation": correlation}
    expected = 100 * integrate.quad(density, -9, 9, points=[barrier], epsabs=1e-11, limit=200)[0]
    assert value(note, "CREDIT_EVENT_PROBABILITY", market=market) == pytest.approx(expected, abs=1e-5)


def test_an_integral_that_would_take_minutes_is_refused():
    market = MARKET | {"credit": {f"N{number}": {"flat": 2, "recovery": number / 4} for number in range(200)}}
    note = NOTE | {"basket": ";".join(market["credit"]), "nth_to_default": 100, "correlation": 99}
    assert "too high to integrate" in one(note, "CREDIT_EVENT_PROBABILITY", market=market)["error"]


def test_the_chances_of_each_rank_add_up_to_the_expected_number_of_defaults():
    table = sound([BASKET | {"nth_to_default": nth} for nth in (1, 2, 3)], "CREDIT_EVENT_PROBABILITY", market=CREDIT)
    expected = sum(1 - math.exp(-HAZARDS[name] / 100 * YEARS) for name in "ABC")
    assert table["CREDIT_EVENT_PROBABILITY"].sum() == pytest.approx(100 * expected, abs=1e-7)


def test_a_quoted_note_has_a_yield_without_credit_curves():
    assert value(BASKET, "YIELD") == value(BOND, "YIELD")


def test_a_floating_note_that_pays_the_default_swaps_premium_is_at_par():
    market = CREDIT | {"curves": {"USD": {"flat": 0}, "TERM": {"flat": 0}}}
    note = BASKET | {"coupon": None, "index": "TERM", "day_count": "ACT/360", "issue_date": TODAY}
    premium = value(note, "DEFAULT_SWAP_SPREAD", market=market, environment="curve")
    assert price(note | {"spread": premium}, market) == pytest.approx(100, abs=1e-10)


def test_a_name_that_cannot_default_still_has_spread_risk_in_a_basket():
    with_safe = value(BASKET | {"basket": "SAFE;B"}, "CS01", market=CREDIT, environment="curve")
    assert with_safe > value(BASKET | {"basket": "B"}, "CS01", market=CREDIT, environment="curve")


def test_a_note_past_a_credit_curves_end_is_warned():
    short = {"dates": [dt.date(2028, 6, 15)], "survival": [0.95], "recovery": 40}
    market = CREDIT | {"credit": CREDIT["credit"] | {"C": short}}
    assert "credit.C" in one(BASKET, market=market, environment="curve")["warning"]


@pytest.mark.parametrize(
    ("trade", "words"),
    [
        (NOTE, "reference_entity is missing"),
        (NOTE | {"reference_entity": "Z"}, "add [credit.Z]"),
        (BASKET | {"basket": "A;Z"}, "add [credit.Z]"),
        (BASKET | {"basket": "A;B;A"}, "each of its entities once"),
        (BASKET | {"basket": ";".join(map(str, range(201)))}, "limit of 200"),
        (BASKET | {"correlation": None}, "correlation is missing"),
        (BASKET | {"nth_to_default": 4}, "more than the number of names"),
        (BASKET | {"nth_to_default": 2, "issuer": "A"}, "in its own basket"),
        (BASKET | {"reference_entity": "A"}, "both given"),
        (NOTE | {"reference_entity": "A", "nth_to_default": 2}, "as if it were not"),
        (BOND | {"reference_entity": "A"}, "as if it were not"),
    ],
)
def test_bad_terms_are_refused(trade, words):
    assert words in one(trade, market=CREDIT, environment="curve")["error"]
