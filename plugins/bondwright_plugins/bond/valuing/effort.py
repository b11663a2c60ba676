"""When bonds want small batches: on the model of calls and puts, which is slow, and with very many flows."""

from collections.abc import Collection

from bondwright.sdk import Frequency
from bondwright_plugins.bond.features.rights import names_rights
from bondwright_plugins.bond.flows import BondFlows

_ON_A_TREE = 192
# The flat tables of more bonds that pay monthly would outgrow the processor's cache many times over.
_WITH_MANY_FLOWS = 1_024
_FROM_THE_QUOTE_ALONE = frozenset(
    """CLEAN_PRICE DIRTY_PRICE PRICE ACCRUAL NEXT_COUPON PRICING_DATE YIELD DURATION MODIFIED_DURATION CONVEXITY PV01
    DISCOUNT_RATE DISCOUNT_MARGIN NPV NPV_NET PV FEES_NPV MARKET_VALUE SETTLEMENT_AMOUNT ACCRUAL_AMOUNT ACCRUAL_BO
    INDEXED_NOTIONAL CASHFLOWS Z_SPREAD ASSET_SWAP_SPREAD BENCHMARK_SPREAD WEIGHTED_AVERAGE_LIFE MAKE_WHOLE_PRICE
    YIELD_TO_CALL YIELD_TO_PUT YIELD_TO_WORST WORKOUT_DATE WORKOUT_PRICE MODIFIED_DURATION_TO_WORST CONVEXITY_TO_WORST
    PV01_TO_WORST Z_SPREAD_TO_WORST DISCOUNT_MARGIN_TO_WORST SPREAD_TO_WORST TAXABLE_EQUIVALENT_YIELD""".split()  # noqa: SIM905
)


def largest_batch(bond: BondFlows, measures: Collection[str]) -> int:
    has_many_flows = bond.size > 4 * _WITH_MANY_FLOWS and _pays_often(bond)
    usual = min(bond.batch_size, _WITH_MANY_FLOWS) if has_many_flows else bond.batch_size
    if not names_rights(bond):
        return usual
    is_shifted = bond.CURVE_SHIFT or bond.CREDIT_SHIFT or bond.VOLATILITY_SHIFT
    if bond.BOND_FROM_QUOTE and not is_shifted and _FROM_THE_QUOTE_ALONE.issuperset(measures):
        return usual
    return min(bond.batch_size, _ON_A_TREE)


def _pays_often(bond: BondFlows) -> bool:
    stated = bond.batch.book.shared("frequency", bond.batch.rows)
    return isinstance(stated, Frequency) and not stated.is_zero_coupon and stated.per_year >= 12
