"""What a plugin may import from the core, and rely on in later releases."""

from bondwright import limits
from bondwright.analytics.kernels import kernel, kernel_helper
from bondwright.analytics.ragged import Ragged
from bondwright.analytics.roots import find_roots
from bondwright.analytics.rounding import rounded, truncated
from bondwright.analytics.yields import (
    BASIS_POINT,
    Discounting,
    PriceFunction,
    YieldFormula,
    YieldRisk,
    central_differences,
)
from bondwright.arrays import Dates, Floats, Ints, Mask, Objects
from bondwright.dates import days
from bondwright.dates.calendars import Calendar
from bondwright.dates.coupon_days import parse_coupon_days
from bondwright.dates.cycle import Cycle, Place
from bondwright.dates.day_counts import ICMA, DayCount, DayCountContext
from bondwright.dates.days import NO_DATE, PERPETUAL
from bondwright.dates.frequency import Frequency, parse_frequency
from bondwright.dates.schedule import Schedule, ScheduleTerms
from bondwright.errors import ErrorCode, InputError, MissingMarketData, NoFigure, TradeError
from bondwright.lazy import lazy
from bondwright.market.bond_volatilities import BondVolatilities
from bondwright.market.curve import Curve, Interpolation
from bondwright.market.doubts import RateLevels
from bondwright.market.fixings import Fixings
from bondwright.market.instruments import CurveQuote, CurveSetting, Instruments, InstrumentType, SwapConvention
from bondwright.market.rate_volatilities import RateVolatilities
from bondwright.market.shifts import Shift
from bondwright.names import Convention, suggestion
from bondwright.pricing.declarations import Input, Measure, field, measure, parameter, row_parameter
from bondwright.pricing.hooks import hookimpl
from bondwright.pricing.ignored import Ignored
from bondwright.pricing.kinds import (
    Choice,
    Count,
    Date,
    Flag,
    Named,
    Number,
    Parsed,
    RowText,
    Text,
    Timetable,
)
from bondwright.pricing.once import once
from bondwright.pricing.one_at_a_time import one_at_a_time
from bondwright.pricing.positions import FixedFlows, PositionRule
from bondwright.pricing.pricer import Pricer, Reporter
from bondwright.pricing.routes import BondType, Route, Routes, Trades
from bondwright.pricing.table import Table
from bondwright.pricing.type_words import TypeWord

__all__ = [
    "BASIS_POINT",
    "ICMA",
    "NO_DATE",
    "PERPETUAL",
    "BondType",
    "BondVolatilities",
    "Calendar",
    "Choice",
    "Convention",
    "Count",
    "Curve",
    "CurveQuote",
    "CurveSetting",
    "Cycle",
    "Date",
    "Dates",
    "DayCount",
    "DayCountContext",
    "Discounting",
    "ErrorCode",
    "FixedFlows",
    "Fixings",
    "Flag",
    "Floats",
    "Frequency",
    "Ignored",
    "Input",
    "InputError",
    "InstrumentType",
    "Instruments",
    "Interpolation",
    "Ints",
    "Mask",
    "Measure",
    "MissingMarketData",
    "Named",
    "NoFigure",
    "Number",
    "Objects",
    "Parsed",
    "Place",
    "PositionRule",
    "PriceFunction",
    "Pricer",
    "Ragged",
    "RateLevels",
    "RateVolatilities",
    "Reporter",
    "Route",
    "Routes",
    "RowText",
    "Schedule",
    "ScheduleTerms",
    "Shift",
    "SwapConvention",
    "Table",
    "Text",
    "Timetable",
    "TradeError",
    "Trades",
    "TypeWord",
    "YieldFormula",
    "YieldRisk",
    "central_differences",
    "days",
    "field",
    "find_roots",
    "hookimpl",
    "kernel",
    "kernel_helper",
    "lazy",
    "limits",
    "measure",
    "once",
    "one_at_a_time",
    "parameter",
    "parse_coupon_days",
    "parse_frequency",
    "rounded",
    "row_parameter",
    "suggestion",
    "truncated",
]
