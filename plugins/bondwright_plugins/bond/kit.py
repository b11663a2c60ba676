"""What the other built-in products share with the bond, and the API does not promise. Markets may not use it."""

from bondwright_plugins.bond.credit.defaults import Credit, IssuerCredit
from bondwright_plugins.bond.credit.survival import by_entry
from bondwright_plugins.bond.dates.business_days import rolled
from bondwright_plugins.bond.dates.by_bond import sort_keys
from bondwright_plugins.bond.features.distress import DEFAULT_DATE, as_promised, require_performing
from bondwright_plugins.bond.features.key_dates import longest_delay
from bondwright_plugins.bond.features.rights import CALL_SCHEDULE, PUT_SCHEDULE, RIGHTS_TERMS, Redemptions, Rights
from bondwright_plugins.bond.fields.stated import has
from bondwright_plugins.bond.fields.structure import PAYMENT_ROLL, RESET_DATE, refuse_structure
from bondwright_plugins.bond.flows import accrued_in_kind, expected_growth, indexed_flows, on_face_left, paid_at
from bondwright_plugins.bond.measures.back_office import BACK_OFFICE_MEASURES
from bondwright_plugins.bond.measures.cap_floor import CAP_FLOOR_VALUE
from bondwright_plugins.bond.measures.market_value import market_value
from bondwright_plugins.bond.measures.repayment import REPAYMENT_MEASURES
from bondwright_plugins.bond.measures.spreads import option_adjusted_spread
from bondwright_plugins.bond.measures.to_worst import TO_WORST_MEASURES
from bondwright_plugins.bond.parts import credit, credit_of, issuer_credit, names_floater, projected, rights
from bondwright_plugins.bond.position import BOND_RULE, BondRule, OnBondRule, settled_late
from bondwright_plugins.bond.pricer import has_model, npv_parts
from bondwright_plugins.bond.products.in_market import market_pricer
from bondwright_plugins.bond.terms import due_dates, spot_date
from bondwright_plugins.bond.valuing.ahead import looking_ahead
from bondwright_plugins.bond.valuing.amounts import cash_owed, held_since, is_open, trade_settle_date
from bondwright_plugins.bond.valuing.carry import funding, growth, income_owed, income_until, may_be_owed
from bondwright_plugins.bond.valuing.curves import (
    DISCOUNTED_FLOWS,
    CurveModel,
    RightsModel,
    by_default_periods,
    curve_flows,
    curve_model,
    period_defaults,
    present_values,
    riskless_flows,
    riskless_spread_at,
    riskless_value,
    spread_at,
    spread_factors,
    years_to_payments,
)
from bondwright_plugins.bond.valuing.honoured import refused_terms
from bondwright_plugins.bond.valuing.prices import present_dirty, prices, to_today
from bondwright_plugins.bond.valuing.quotes import at_price, dirty_in_scenario, held_spread, in_scenario
from bondwright_plugins.bond.valuing.risk import risk_at
from bondwright_plugins.bond.valuing.workouts import has_known_life, repaid_on

__all__ = [
    "BACK_OFFICE_MEASURES",
    "BOND_RULE",
    "CALL_SCHEDULE",
    "CAP_FLOOR_VALUE",
    "DEFAULT_DATE",
    "DISCOUNTED_FLOWS",
    "PAYMENT_ROLL",
    "PUT_SCHEDULE",
    "REPAYMENT_MEASURES",
    "RESET_DATE",
    "RIGHTS_TERMS",
    "TO_WORST_MEASURES",
    "BondRule",
    "Credit",
    "CurveModel",
    "IssuerCredit",
    "OnBondRule",
    "Redemptions",
    "Rights",
    "RightsModel",
    "accrued_in_kind",
    "as_promised",
    "at_price",
    "by_default_periods",
    "by_entry",
    "cash_owed",
    "credit",
    "credit_of",
    "curve_flows",
    "curve_model",
    "dirty_in_scenario",
    "due_dates",
    "expected_growth",
    "funding",
    "growth",
    "has",
    "has_known_life",
    "has_model",
    "held_since",
    "held_spread",
    "in_scenario",
    "income_owed",
    "income_until",
    "indexed_flows",
    "is_open",
    "issuer_credit",
    "longest_delay",
    "looking_ahead",
    "market_pricer",
    "market_value",
    "may_be_owed",
    "names_floater",
    "npv_parts",
    "on_face_left",
    "option_adjusted_spread",
    "paid_at",
    "period_defaults",
    "present_dirty",
    "present_values",
    "prices",
    "projected",
    "refuse_structure",
    "refused_terms",
    "repaid_on",
    "require_performing",
    "rights",
    "risk_at",
    "riskless_flows",
    "riskless_spread_at",
    "riskless_value",
    "rolled",
    "settled_late",
    "sort_keys",
    "spot_date",
    "spread_at",
    "spread_factors",
    "to_today",
    "trade_settle_date",
    "years_to_payments",
]
