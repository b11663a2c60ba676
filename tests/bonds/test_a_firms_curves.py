"""A pricer that overrides `curve` has the figures of a plain one on a market that holds those curves."""

import attrs
import pytest

import bondwright as bw
from bondwright.sdk import hookimpl
from bondwright_plugins.bond import PricerBondGeneric
from trades import BOND, TODAY, sound


def zeros(*rates):
    return {"tenors": ["2Y", "20Y"], "zero_rates": list(rates)}


def market(usd, hazard):
    credit = {"SUB": {"flat": hazard, "recovery": 40}, "PARENT": {"flat": 1, "recovery": 40}}
    return {"valuation_date": TODAY, "curves": {"USD": usd, "OIS": zeros(3, 3.5)}, "credit": credit}


class PricerWider(PricerBondGeneric):
    def curve(self, name=None, section="curves"):
        return super().curve(name, section).shifted(0.005)


class OnOthers:
    def curve(self, name=None, section="curves"):
        return super().curve("PARENT" if section == "credit" else "OIS", section)


class PricerOnOthers(OnOthers, PricerBondGeneric):
    pass


class PricerDoubled(PricerBondGeneric):
    def curve(self, name=None, section="curves"):
        usual = super().curve(name, section)
        return attrs.evolve(usual, log_factors=2 * usual.log_factors)


ALIKE = {
    PricerWider: market(zeros(4.5, 5), 2.5),
    PricerOnOthers: market(zeros(3, 3.5), 1),
    PricerDoubled: market(zeros(8, 9), 4),
}
REGISTRY = bw.load_registry([type("Desk", (), {"bondwright_pricers": hookimpl(lambda self: list(ALIKE))})()])


def own_and_plain(pricer, trade, measures, environment="curve"):
    chosen = {"extends": environment, "pricers": {"Bond": pricer.__name__}}
    own = sound(trade, measures, market=market(zeros(4, 4.5), 2), environment=chosen, registry=REGISTRY)
    plain = sound(trade, measures, market=ALIKE[pricer], environment=environment)
    return own.select(measures).row(0), plain.select(measures).row(0)


@pytest.mark.parametrize("environment", ["curve", "quote"])
@pytest.mark.parametrize("pricer", ALIKE)
def test_curve_and_credit_risk(pricer, environment):
    measures = ["NPV", "CURVE_PV01", "KEY_RATE_DURATIONS[7Y]", "CS01"]
    own, plain = own_and_plain(pricer, BOND | {"issuer": "SUB"}, measures, environment)
    assert own == pytest.approx(plain, rel=1e-8)


@pytest.mark.parametrize(("pricer", "times"), [(PricerWider, 1), (PricerOnOthers, 1), (PricerDoubled, 2)])
def test_the_risk_to_each_quote(pricer, times):
    [own], [plain] = own_and_plain(pricer, BOND, ["QUOTE_PV01"])
    assert [entry["pv01"] for entry in own] == pytest.approx([times * entry["pv01"] for entry in plain], rel=1e-6)
    assert own[0]["quote"] == ("OIS 2Y" if pricer is PricerOnOthers else "USD 2Y")


def test_a_spread_over_a_named_curve():
    trade = BOND | {"pricer": "PricerWider", "SPREAD_CURVE": "OIS"}
    own = sound(trade, ["Z_SPREAD"], market=market(zeros(4, 4.5), 2), registry=REGISTRY)
    plain = sound(BOND, ["Z_SPREAD"], market=market(zeros(3.5, 4), 2))
    assert own["Z_SPREAD"].item() == pytest.approx(plain["Z_SPREAD"].item(), abs=1e-9)


@pytest.mark.parametrize("pricer", ALIKE)
def test_an_options_rho(pricer):
    option = {
        "product": "BondOption",
        "option_type": "Call",
        "expiry_date": "2027-06-15",
        "strike": 90,
        "volatility": 6,
    }
    own, plain = own_and_plain(pricer, BOND | option, ["NPV", "RHO"])
    assert own == pytest.approx(plain, rel=1e-8)
