"""Registering a plugin takes only its declarations. A model's code waits for a trade that needs it."""

import subprocess
import sys
from pathlib import Path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
DECLARATIONS = {
    "options": "built_in callable ignored lowest_workout model position_rule pricer redemptions single_rights terms "
    "volatility workings",
    "structured": "asset_backed basket conversion convertible credit_linked position_rules",
    "tarn": "deferred ignored measures periods position_rule pricer risk tables terms valuation",
}


def in_a_new_process(script):
    done = subprocess.run([sys.executable, "-c", script], cwd=EXAMPLES, capture_output=True, text=True, timeout=300)
    assert done.returncode == 0, done.stderr
    return done.stdout.split()


def test_a_book_of_plain_bonds_imports_no_model():
    modules = in_a_new_process("import sys, bondwright as bw; bw.price('bonds.csv'); print(*sys.modules)")
    for plugin, allowed in DECLARATIONS.items():
        prefix = f"bondwright_plugins.{plugin}."
        assert {name.removeprefix(prefix) for name in modules if name.startswith(prefix)} == set(allowed.split())
    rare_parts = ("coupons.overnight", "coupons.reset", "principal.in_kind", "valuing.screening")
    assert not {f"bondwright_plugins.bond.{name}" for name in rare_parts} & set(modules)


def test_a_calendar_is_filled_only_for_a_trade_that_needs_it():
    script = """import bondwright as bw
bw.price({"bond_type": "Gilt", "coupon": 4, "maturity_date": "2036-03-07", "quote": 99}, valuation_date="2026-06-15")
from bondwright.pricing.registry import installed_registry
print(*(each.name for each in installed_registry().conventions("calendar") if "_filled" in vars(each)))"""
    assert in_a_new_process(script) == ["London"]


@pytest.mark.parametrize(
    ("book", "market"), [("options", "options-market"), ("structured", "structured-market"), ("tarns", "tarn-market")]
)
def test_threads_may_need_a_model_at_the_same_time(book, market):
    priced = f"bw.price('{book}.csv', market='{market}.toml', threads=4)"
    assert in_a_new_process(f"import bondwright as bw; print({priced}['error'].count())") == ["0"]
