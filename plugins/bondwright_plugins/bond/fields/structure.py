"""The fields that give a bond more than a plain coupon."""

from typing import Any, TypeVar

from bondwright.sdk import (
    Calendar,
    Choice,
    Count,
    Date,
    DayCount,
    Flag,
    Input,
    Named,
    Number,
    Parsed,
    Pricer,
    Text,
    Timetable,
    days,
    field,
    parameter,
    parse_frequency,
)
from bondwright.sdk.kit import MixedField
from bondwright_plugins.bond.fields.stated import mentioned, refuse, term

T = TypeVar("T")

_ROLLS = Choice(
    *("Unadjusted", "Following", "ModifiedFollowing"),
    F="Following",
    MF="ModifiedFollowing",
    ModFollowing="ModifiedFollowing",
)
_STRUCTURE: list[Input[Any]] = []


def _term(name: str, declared: Input[T]) -> Input[T]:
    _STRUCTURE.append(declared)
    return term(name, declared)


def _parse_reset_tenor(value: object) -> str:
    if not days.parse_tenor(label := str(value).strip().upper())[0]:
        raise ValueError("is not a number of months or years, such as 5Y")
    return label


COUPON_SCHEDULE = _term(
    "coupon_schedule",
    field(Timetable(signed=True), "The dates on which the coupon steps, each with its new rate.", essential=True),
)
SPREAD_SCHEDULE = _term(
    "spread_schedule",
    field(
        Timetable(signed=True), "The dates on which a floater's margin steps, each with its new margin.", essential=True
    ),
)
COUPON_COMPOUNDING = _term(
    "coupon_compounding",
    field(Choice("Simple", "Exponential"), "Exponential pays (1 + rate)^years - 1 in a period.", "Simple"),
)
INFLATION_LINKED = _term(
    "inflation_linked", field(Flag(), "Says that a bond is linked to a price index, even if index is empty.", False)
)

PIK_RATE = _term("pik_rate", field(Number(rate=True, minimum=0), "The annual rate that is added to the face.", 0))
PIK_END_DATE = _term("pik_end_date", field(Date(), "The last coupon date that pays in kind; maturity if empty."))

RESET_DATE = _term(
    "reset_date", field(Date(), "The coupon date from which a fixed bond pays reset_index.", essential=True)
)
RESET_INDEX = _term("reset_index", field(Text(), "The index that sets the coupons from reset_date."))
RESET_SPREAD = _term("reset_spread", field(Number(rate=True), "The margin over reset_index.", 0))
RESET_TENOR = _term(
    "reset_tenor",
    field(Parsed(_parse_reset_tenor, "tenor, such as 5Y"), "How long each reset holds; if empty, the bond floats."),
)
FLOAT_FREQUENCY = _term(
    "float_frequency",
    field(Parsed(parse_frequency, "PA, SA, QTR, MTH or days, as 182D"), "The coupon frequency from reset_date."),
)
FLOAT_DAY_COUNT = _term("float_day_count", field(Named(DayCount), "The day count of coupons from reset_date."))

DATE_ROLL = _term(
    "date_roll", field(_ROLLS, "How a floater's period ends and maturity move off holidays.", "Unadjusted")
)
PAYMENT_ROLL = _term(
    "payment_roll", field(_ROLLS, "How payments move off holidays. Accrual does not move.", "Unadjusted")
)

FIXING = _term(
    "fixing", field(Choice("Advance", "Arrears"), "Whether a rate is fixed at a period's start or its end.", "Advance")
)
FIXING_DAYS = _term("fixing_days", field(Count(maximum=365), "Business days by which a rate is fixed earlier.", 0))
FIXING_ROLL = _term(
    "fixing_roll",
    field(
        Choice("Preceding", "Following"),
        "Whether a period that starts on a holiday is fixed on the business day before or after.",
        "Preceding",
    ),
)
FIXING_CALENDAR = _term(
    "fixing_calendar",
    field(
        Named(Calendar), "The calendar of fixings. If empty, it is that of a known overnight index, or else the bond's."
    ),
)
INDEX_DAY_COUNT = _term("index_day_count", field(Named(DayCount), "The day count of the index, if not the bond's."))

OVERNIGHT_METHOD = _term(
    "overnight_method",
    field(
        Choice("Compounded", "Averaged", compound="Compounded", compounding="Compounded", average="Averaged"),
        "How the fixings of an overnight index make a period's rate.",
        essential=True,
    ),
)
LOOKBACK_DAYS = _term(
    "lookback_days", field(Count(maximum=60), "Business days by which overnight rates are observed earlier.", 0)
)
OBSERVATION_SHIFT = _term(
    "observation_shift",
    MixedField[bool](
        Flag(),
        "Whether overnight rates are weighted by the days of the lookback period, not of the coupon period.",
        False,
    ),
)
LOCKOUT_DAYS = _term(
    "lockout_days",
    field(
        Count(maximum=60),
        "The number of business days at a period's end that repeat the overnight rate before them.",
        0,
    ),
)
FINAL_LOCKOUT_DAYS = _term(
    "final_lockout_days", field(Count(maximum=60), "The lockout of the last period, which then has no payment_lag.")
)
COMPOUND_SPREAD = _term("compound_spread", field(Flag(), "Whether the spread is added to each day's rate.", False))
DAILY_FLOOR = _term("daily_floor", field(Number(rate=True), "The lowest rate of each day, without the spread."))
RATE_DECIMALS = _term(
    "rate_decimals", field(Count(maximum=12), "Decimals of a period's overnight rate in percent; unrounded if empty.")
)

CAP_FLOOR_TIME_VALUE = parameter(Flag(), "From curves, value a floater's cap and floor as options.", False)
MONEY_MARKET_LAST_YEAR = parameter(Flag(), "Give a bond within a year of maturity a money-market yield.", False)

OF_RESETS = (RESET_INDEX, RESET_SPREAD, RESET_TENOR, FLOAT_FREQUENCY, FLOAT_DAY_COUNT)
OF_OVERNIGHT_RATES = (
    LOOKBACK_DAYS,
    OBSERVATION_SHIFT,
    LOCKOUT_DAYS,
    FINAL_LOCKOUT_DAYS,
    COMPOUND_SPREAD,
    DAILY_FLOOR,
    RATE_DECIMALS,
)
OF_TERM_RATES = (FIXING, FIXING_DAYS, FIXING_ROLL)


def is_structured(bond: Pricer) -> bool:
    """Whether the batch mentions any of these fields."""
    terms = mentioned(bond)
    return bool(terms) and not terms.isdisjoint(_STRUCTURE)


def refuse_structure(bond: Pricer, what: str, *honoured: Input[Any]) -> None:
    """For a pricer that inherits these fields, and has flows of its own. `what` is such as "a TARN"."""
    if is_structured(bond):
        others = tuple(each for each in _STRUCTURE if each not in honoured)
        refuse(bond, others, f"is given, but {what} would be priced as if it were not")
