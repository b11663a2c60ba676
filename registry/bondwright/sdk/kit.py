"""What the built-in plugins share with the core, and the API does not promise. Markets may not use it."""

from bondwright.arrays import all_of, any_of
from bondwright.dates.coupon_days import OwnCouponDays
from bondwright.pricing.mixed import MixedField, by_name, trades_with, values_by_trade
from bondwright.pricing.own_names import is_our_class, own_attributes, seam
from bondwright.pricing.parts import batch_limit, early_figures, read_by_parts
from bondwright.pricing.positions import Cells, missing_market_data, position_rule
from bondwright.pricing.reader import ByTrade, read_as
from bondwright.pricing.stand_ins import standing_in
from bondwright.pricing.timetables import flat_timetables

__all__ = [
    "ByTrade",
    "Cells",
    "MixedField",
    "OwnCouponDays",
    "all_of",
    "any_of",
    "batch_limit",
    "by_name",
    "early_figures",
    "flat_timetables",
    "is_our_class",
    "missing_market_data",
    "own_attributes",
    "position_rule",
    "read_as",
    "read_by_parts",
    "seam",
    "standing_in",
    "trades_with",
    "values_by_trade",
]
