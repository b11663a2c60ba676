"""The one place where a trade's fields choose its parts, once a batch.

A rare part is imported when it is first built, which spares a short run.
"""

from collections.abc import Callable
from functools import cache, partial
from typing import Any, ClassVar, Self, TypeVar

import attrs
import numpy as np

from bondwright.sdk import (
    NO_DATE,
    Convention,
    Curve,
    Dates,
    ErrorCode,
    Floats,
    Input,
    Ints,
    Mask,
    Objects,
    Schedule,
    TradeError,
    Trades,
    days,
    once,
)
from bondwright.sdk.kit import ByTrade, flat_timetables
from bondwright_plugins.bond.coupons.daily import DAILY, DailyFloater
from bondwright_plugins.bond.coupons.fixed import FixedCoupon, SteppedCoupon
from bondwright_plugins.bond.coupons.index import Index
from bondwright_plugins.bond.coupons.rule import CouponRule
from bondwright_plugins.bond.coupons.term import TermFloater
from bondwright_plugins.bond.credit.defaults import EVERY_ISSUER, Credit, IssuerCredit
from bondwright_plugins.bond.credit.survival import issuers_of, survival_of
from bondwright_plugins.bond.dates.by_bond import sort_keys
from bondwright_plugins.bond.dates.cycles import as_moved
from bondwright_plugins.bond.dates.periods import Periods
from bondwright_plugins.bond.features.floating import (
    caplets,
    index_day_count,
    is_overnight_rate,
    overnight_floater,
    overnight_method,
    steps_of,
)
from bondwright_plugins.bond.features.legs import accrual_years_of_leg, after_reset, is_after_reset
from bondwright_plugins.bond.features.rights import NO_RIGHTS, Rights, names_rights, remaining_rights
from bondwright_plugins.bond.fields import structure
from bondwright_plugins.bond.fields.stated import choice, has, has_field, stated
from bondwright_plugins.bond.principal.indexation import Indexation, MonthlyIndexation, UnknownIndexation
from bondwright_plugins.bond.principal.rule import BULLET, PrincipalRule
from bondwright_plugins.bond.terms import BondTerms, first_pricing_date, spot_date
from bondwright_plugins.bond.year_fractions import fractions

Bond = TypeVar("Bond", bound=BondTerms)

_UNNAMED_INDEX = "an unnamed price index"


@attrs.frozen(eq=False, slots=False)
class _PartKind(Convention):
    chosen_by: Any  # An `Input`, which a type checker would read as a descriptor.
    build: Callable[[Any], Any]

    @classmethod
    def chosen_for(cls, bond: BondTerms) -> Self | None:
        kinds = [each for each in bond.batch.setting.conventions(cls.kind) if each.is_chosen(bond)]
        if len(kinds) > 1:
            fields = " and ".join(each.chosen_by.name for each in kinds)
            raise TradeError(f"{fields} each choose a {cls.kind}, and a bond has only one")
        return kinds[0] if kinds else None

    def is_chosen(self, bond: BondTerms) -> bool:
        return has_field(bond, self.chosen_by)


@attrs.frozen(eq=False, slots=False)
class CouponKind(_PartKind):
    """A trade that gives the field `chosen_by` has the `CouponRule` that `build(bond)` returns."""

    kind: ClassVar[str] = "coupon rule"


@attrs.frozen(eq=False, slots=False)
class PrincipalKind(_PartKind):
    """A trade that gives the field `chosen_by` has the `PrincipalRule` that `build(bond)` returns."""

    kind: ClassVar[str] = "principal rule"


def _instalments(bond: BondTerms) -> PrincipalRule:
    from bondwright_plugins.bond.principal.instalments import Instalments

    timetables = flat_timetables(bond, BondTerms.principal_schedule)
    return Instalments.checked(timetables, bond.schedule, bond.maturity_date, bond)


class _InKind(PrincipalKind):
    def is_chosen(self, bond: BondTerms) -> bool:
        """A rate of 0 is how a file says that there is none."""
        return has(bond, self.chosen_by) and bond.same(bond.read(self.chosen_by) > 0)


def _paid_in_kind(bond: BondTerms) -> PrincipalRule:
    from bondwright_plugins.bond.principal.in_kind import PaidInKind

    schedule, end = bond.schedule, bond.read(structure.PIK_END_DATE)
    bond.require(not bond.is_perpetual or end != NO_DATE, "pik_end_date is missing, and a perpetual needs it")
    last = schedule.period_on(as_moved(schedule, days.date_or(end, schedule.maturity_date)) - 1)
    years = partial(bond.years, bond.day_count)
    return PaidInKind(bond.read(structure.PIK_RATE), schedule, last, partial(fractions, bond), years)


def _reset_coupon(bond: BondTerms) -> CouponRule:
    from bondwright_plugins.bond.coupons.reset import RefixedCoupon, ResetCoupon

    first = bond.schedule.period_on(bond.read(structure.RESET_DATE))

    def after(rows: Ints) -> CouponRule:
        leg = after_reset(bond, rows)
        if not (tenor := bond.read(structure.RESET_TENOR)):
            return plain_coupon(leg)
        span = days.parse_tenor(tenor)[0] // bond.frequency.months
        return RefixedCoupon(floating_index(leg), first[rows], span, leg.fixing_dates, bond.per_year)

    return ResetCoupon(plain_coupon(bond), first, after, cache(lambda: floating_index(after_reset(bond))))


INSTALMENTS = PrincipalKind("Instalments", BondTerms.principal_schedule, _instalments)
IN_KIND = _InKind("PaidInKind", structure.PIK_RATE, _paid_in_kind)
RESET = CouponKind("Reset", structure.RESET_DATE, _reset_coupon)
KINDS = (INSTALMENTS, IN_KIND, RESET)


@once
def coupon_kind(bond: BondTerms) -> CouponKind | None:
    return None if is_after_reset(bond) else CouponKind.chosen_for(bond)


@once
def coupon_rule(bond: BondTerms) -> CouponRule:
    kind = coupon_kind(bond)
    rule = kind.build(_uncut(bond)) if kind else plain_coupon(bond)
    if not is_exponential(bond):
        return rule
    from bondwright_plugins.bond.coupons.exponential import ExponentialCoupon

    return ExponentialCoupon(rule, partial(fractions, bond), partial(accrual_years_of_leg, bond))


def is_exponential(bond: BondTerms) -> bool:
    return choice(bond, structure.COUPON_COMPOUNDING) == "Exponential"


@once
def plain_coupon(bond: BondTerms) -> CouponRule:
    """The rule that `coupon` and `index` give, on which other kinds may build."""
    if not names_floater(bond):
        return fixed_coupon(bond, _fixed_rate(bond))
    if overnight_method(bond):
        return overnight_floater(bond, floating_index(bond))
    if bond.reset_frequency == DAILY:
        return DailyFloater(floating_index(bond), index_day_count(bond).basis)
    return TermFloater(floating_index(bond), bond.fixing_dates, choice(bond, structure.FIXING) == "Arrears")


def fixed_coupon(bond: BondTerms, rate: Floats) -> CouponRule:
    """That rate, until any step of `coupon_schedule`."""
    steps = steps_of(bond, structure.COUPON_SCHEDULE, rate)
    return SteppedCoupon(steps) if steps else FixedCoupon(rate)


@once
def floating_index(bond: BondTerms) -> Index:
    def forward(growth: Floats, start: Dates, periods: Periods) -> Floats:
        return 100 * (growth - 1) / bond.years(index_day_count(bond), start, periods.end, periods)

    now = bond.quote_date if bond.BOND_FROM_QUOTE else np.minimum(first_pricing_date(bond), spot_date(bond))
    is_running = now >= bond.read(structure.RESET_DATE) if is_after_reset(bond) else True
    return Index(
        trades=bond,
        name=bond.index,
        fixings=bond.market.fixings.get(bond.index),
        projection=partial(projection_curve, bond, bond.index) if projects(bond) else None,
        today=bond.valuation_date,
        held_date=bond.valuation_date,
        current_date=now,
        current_coupon=np.where(is_running, bond.current_coupon, np.nan),
        spread=bond.spread,
        floor=bond.floor,
        cap=bond.cap,
        all_in=bond.all_in_rates,
        forward=forward,
        is_overnight=is_overnight_rate(bond),
        is_running=is_running,
        spread_steps=steps_of(bond, structure.SPREAD_SCHEDULE, bond.spread),
        caplets=caplets(bond) if projects(bond) else None,
    )


@once
def principal_rule(bond: BondTerms) -> PrincipalRule:
    kind = PrincipalKind.chosen_for(bond)
    return kind.build(_uncut(bond)) if kind else BULLET


@once
def indexation(bond: BondTerms) -> Indexation:
    index, unstated = price_index(bond), np.isnan(bond.index_ratio)
    inflation = partial(_inflation_curve, bond, index) if index else None
    if index and not bond.index and bond.same(unstated):
        return UnknownIndexation(stated=bond.index_ratio, inflation=inflation, trades=bond)
    if not (index and bond.same(unstated)):
        return Indexation(stated=np.where(unstated, 1.0, bond.index_ratio), inflation=inflation)
    return MonthlyIndexation(
        stated=bond.base_index,
        inflation=inflation if index in bond.market.curves else None,
        trades=bond,
        fixings=bond.market.fixings.get(index),
        gives_ratio=bond.ratio_from_fixings,
        today=bond.valuation_date,
        issue_date=bond.issue_date,
        lag=bond.index_lag,
        day=bond.index_day,
        index_decimals=bond.index_decimals,
    )


@once
def rights(bond: BondTerms) -> Rights:
    return remaining_rights(bond, _changes_of_coupon(bond)) if names_rights(bond) else NO_RIGHTS


def _changes_of_coupon(bond: BondTerms) -> tuple[Ints, Dates]:
    """The days on which bonds start to pay in another way, with those bonds."""
    changes = [(np.empty(0, np.int64), np.empty(0, np.int64))]
    for declared in (structure.COUPON_SCHEDULE, structure.SPREAD_SCHEDULE):
        if steps := steps_of(bond, declared, bond.spread):
            changes.append((steps.layout.owner, steps.dates))
    for day in (structure.PIK_END_DATE, structure.RESET_DATE):
        if len(rows := np.flatnonzero(stated(bond, day))):
            changes.append((rows, as_moved(bond.schedule, bond.read(day)[rows], rows)))
    rows, dates = map(np.concatenate, zip(*changes, strict=True))
    distinct = np.unique(sort_keys(rows, dates), return_index=True)[1] if len(rows) else rows
    return rows[distinct], dates[distinct]


@once
def issuer_credit(bond: BondTerms) -> IssuerCredit | None:
    """None unless the market has a credit curve for each bond's issuer."""
    return credit_of(bond, BondTerms.issuer)


def credit_of(bond: BondTerms, names: Input[Objects] | Objects) -> IssuerCredit | None:
    """That of a name for each bond, or of a field that holds them. None unless the market has all their curves."""
    if not bond.market.credit:
        return None
    numbers, recovery = issuers_of(bond, names)
    if bond.same(numbers < 0):
        return None
    issuers = getattr(bond, names.name) if isinstance(names, Input) else names
    curves = cache(partial(survival_of, bond, issuers, numbers, recovery))
    return IssuerCredit((issuers,), curves, recovery, bond.curve_changes.get(EVERY_ISSUER))


@once
def credit(bond: BondTerms) -> Credit | None:
    """The defaults that end the bond's payments."""
    return issuer_credit(bond)


def divide_by_parts(bond: BondTerms) -> None:
    """Bonds with other parts are priced apart. That costs least before any of their dates are worked out."""
    if bond.size > 1 and (structure.is_structured(bond) or "principal_schedule" in bond.batch.book.columns):
        has(bond, structure.RESET_DATE)
        has(bond, structure.COUPON_SCHEDULE)
        INSTALMENTS.is_chosen(bond)
        IN_KIND.is_chosen(bond)


def check_parts(bond: BondTerms) -> None:
    if structure.is_structured(bond):
        from bondwright_plugins.bond.features.structure_checks import check_dates_are_coupon_dates, check_fields_agree

        check_fields_agree(bond, names_floater(bond))
        check_dates_are_coupon_dates(bond)
    if has(bond, structure.RESET_DATE) and (differs := np.abs(bond.current_coupon - bond.coupon) > 0).any():
        is_fixed = np.logical_not(floating_index(after_reset(bond)).is_running)
        bond.warn(differs & is_fixed, "current_coupon {current_coupon} is ignored: the rate is fixed until reset_date")
    if names_floater(bond) or has(bond, structure.RESET_DATE):
        bond.require(~(bond.floor > bond.cap), "floor {floor} is above cap {cap}")
    if names_floater(bond):
        bond.warn(np.abs(bond.coupon) > 0, "coupon {coupon} is ignored: a floater's rate is current_coupon")
        bond.require(
            bond.reset_frequency in (None, DAILY, bond.frequency),
            "reset_frequency {reset_frequency} is neither DLY nor the coupon frequency {frequency}",
        )
    principal_rule(bond)  # Building it checks its terms.
    if price_index(bond):
        bond.require(
            (bond.spread == 0) & np.isnan(bond.current_coupon),
            "index {index} beside a coupon means an inflation-linked bond, which has no spread or "
            "current_coupon; for a floater use product BondFRN",
        )


def names_index_but_no_coupon(trades: Trades) -> Mask:
    return trades.given("index") & ~trades.given("coupon")


@once
def names_floater(bond: BondTerms) -> bool:
    """A market's pricer serves both products, so it is the row that says which this is."""
    if bond.product.name == "BondFRN" or is_after_reset(bond):
        return True
    return bool(bond.index) and not bond.is_zero_coupon and bond.same(np.isnan(bond.coupon))


@once
def price_index(bond: BondTerms) -> str | None:
    """`index`, if that is the price index of an inflation-linked bond."""
    if not bond.index:
        return _UNNAMED_INDEX if choice(bond, structure.INFLATION_LINKED) else None
    return None if names_floater(bond) else bond.index


@once
def projects(bond: BondTerms) -> bool:
    """Whether coupons that are not yet fixed come from the index's curve."""
    return not bond.BOND_FROM_QUOTE


def projected(bond: Bond) -> Bond:
    """This bond with its floating coupons taken from the index's curve."""
    return bond.derive(**projects.pinned(True)) if coupon_rule(bond).floats_on and not projects(bond) else bond


def projection_curve(bond: BondTerms, name: str | None, needed: Mask) -> Curve:
    """If there is none, only the trades that need it fail."""

    def found(some: BondTerms) -> Floats:
        if not name:
            raise TradeError("index is missing, so the floater's coupons cannot be projected")
        return some.curve(name).factor(some.valuation_date)

    bond.where(needed, found)
    return bond.curve(name)


@attrs.frozen(eq=False)
class _WholeLife(ByTrade):
    maturity_date: Dates
    redemption: Floats
    schedule: Schedule

    def take(self, rows: Ints) -> "_WholeLife":
        return _WholeLife(self.maturity_date[rows], self.redemption[rows], self.schedule.take(rows))


@once
def _whole_life(bond: BondTerms) -> _WholeLife | None:
    return None


def _whole_life_kept(bond: Bond) -> dict[str, Any]:
    """For a copy with a shorter life. A bond that is cut twice keeps the life it had before the first cut."""
    return _whole_life.pinned(_whole_life(bond) or _WholeLife(bond.maturity_date, bond.redemption, bond.schedule))


def cut_short(bond: Bond, dates: Dates, redemption: Floats) -> Bond:
    """The bond with the same parts, but repaid on those dates at that price."""
    schedule = attrs.evolve(bond.schedule, maturity_date=dates, last=bond.schedule.period_on(dates - 1))
    ends: dict[str, Any] = {"maturity_date": dates, "redemption": redemption, "schedule": schedule}
    return bond.on(bond.pricing_date, **ends, **_whole_life_kept(bond))


def as_floater(bond: Bond) -> Bond:
    """A bond that is past its `reset_date`, with its own principal, as the plain floater that it now is."""
    return after_reset(bond, **_whole_life_kept(bond))


def _uncut(bond: BondTerms) -> BondTerms:
    """A rule may depend on the day of maturity, which a call does not move."""
    whole = _whole_life(bond)
    return bond.derive(**attrs.asdict(whole, recurse=False), **_whole_life.pinned(None)) if whole else bond


def _fixed_rate(bond: BondTerms) -> Floats:
    if not bond.is_zero_coupon:
        bond.require(~np.isnan(bond.coupon), "coupon is missing; for a zero-coupon bond give 0 or frequency ZC")
        return bond.coupon
    bond.require(
        ~(np.abs(bond.coupon) > 0),
        "coupon {coupon} contradicts frequency ZC; for interest paid at maturity use product BondMMInterest",
    )
    return np.zeros(bond.size)


def _inflation_curve(bond: BondTerms, index: str) -> Curve:
    """A scenario for all rates leaves expected inflation alone, unless it names the index."""
    if index == _UNNAMED_INDEX:
        raise TradeError("index is missing, so the bond's inflation cannot be projected", ErrorCode.MISSING_MARKET_DATA)
    return (bond if bond.SHIFTED_CURVES else bond.derive(CURVE_SHIFT=None)).curve(index)
