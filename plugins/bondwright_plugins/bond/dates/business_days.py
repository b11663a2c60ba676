"""The calendars that a bond counts days on, and how it moves a date off a holiday."""

import numpy as np

from bondwright.sdk import Calendar, Dates, Ints, Pricer, days
from bondwright.sdk.kit import all_of

CALENDARS_OF_OVERNIGHT_RATES = {"SOFR": "SOFR", "SONIA": "London", "ESTR": "TARGET", "€STR": "TARGET"}


def known_calendar(trades: Pricer, calendar: Calendar, dates: Dates, rows: Ints | None = None) -> Calendar:
    """As the valuation date knew it, with a warning if it lacks those dates. `rows` are the dates' trades."""
    calendar = trades.as_known_today(calendar)
    if not all_of(known := calendar.covers(dates)):
        unknown = ~known
        trades.warn(
            unknown if rows is None else np.bincount(rows[unknown], minlength=trades.size) > 0,
            "calendar {name} has holidays only for {first} to {last}; other years have weekends alone",
            name=calendar.name,
            first=calendar.years[0],
            last=calendar.years[-1],
        )
    return calendar


def calendar_of_index(trades: Pricer, index: str | None) -> Calendar | None:
    """That of an overnight rate which is known by name."""
    if not (name := CALENDARS_OF_OVERNIGHT_RATES.get((index or "").upper())):
        return None
    return next((each for each in trades.batch.setting.conventions(Calendar.kind) if each.name == name), None)


def rolled(dates: Dates, calendar: Calendar, rule: str) -> Dates:
    """By Following, or by ModifiedFollowing, which goes back rather than into the next month."""
    moved = calendar.following(dates)
    if rule == "ModifiedFollowing":
        crossed = days.month_number(moved) != days.month_number(dates)
        if crossed.any():
            moved[crossed] = calendar.preceding(dates[crossed])
    return moved
