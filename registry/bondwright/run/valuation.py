"""A run: the registry, environment, market and date under which books are priced."""

import datetime as dt
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache, partial
from operator import attrgetter
from pathlib import Path
from typing import Any

import attrs
import numpy as np
import polars as pl

from bondwright.arrays import Dates, Floats, Objects
from bondwright.books.assumptions import announce_assumptions
from bondwright.books.filling import (
    Securities,
    parse_defaults,
    with_defaults,
    with_layout_defaults,
    with_market_quotes,
    with_securities,
    with_signed_notionals,
    with_valuation_dates,
)
from bondwright.books.loading import load_book
from bondwright.books.shorthand import spelt_out
from bondwright.books.slips import with_slips
from bondwright.dates.calendars import Calendar
from bondwright.dates.days import to_day
from bondwright.errors import InputError, MissingMarketData, notices
from bondwright.files.cells import parse_date, shown
from bondwright.files.layout import DETECTED, Layout
from bondwright.files.tables import TableSource
from bondwright.market.building.curve_set import CurveSet
from bondwright.market.curve import Curve
from bondwright.market.market import Market, MarketSource, load_market
from bondwright.pricing.batch import Batch, Presets, section_keys
from bondwright.pricing.book import Book, Coded, Column, Numbers
from bondwright.pricing.declarations import Input, Measure
from bondwright.pricing.declared import with_declared
from bondwright.pricing.environment import Environment, EnvironmentSource, read_environment
from bondwright.pricing.kinds import Date
from bondwright.pricing.presets import presets_of
from bondwright.pricing.pricer import Pricer
from bondwright.pricing.registry import Registry, installed_registry
from bondwright.pricing.rules import Rules, parse_parameter, rules_of
from bondwright.run.curves import curves_of, with_bonds_listed
from bondwright.run.evaluation import Outcome, evaluate
from bondwright.run.idle import announce_blank_measures, announce_idle_settings
from bondwright.run.planning import Plan, in_running_order, plan_batches
from bondwright.run.requests import Request, parse_requests
from bondwright.run.results import result_table
from bondwright.run.threads import run_in_threads

Progress = Callable[[int, int], None]
"""Told the trades done so far and the trades in all."""

_LONGEST_BENCHMARK_CHAIN = 10
_MEASURE = attrgetter("measure")


@attrs.frozen(eq=False, kw_only=True, slots=False)
class Valuation:
    """Everything but the book. It is frozen, so any number of threads may price with it."""

    registry: Registry
    environment: Environment
    rules: Rules
    overrides: Mapping[str, Any]
    market: Market
    securities: Securities | None
    date: int | None
    layout: Layout
    defaults: Mapping[str, Column]
    debug: bool = False
    benchmark_depth: int = 0
    _curves: dict[int, CurveSet] = attrs.field(factory=dict, init=False)

    @classmethod
    def prepare(
        cls,
        *,
        valuation_date: dt.date | str | None = None,
        market: MarketSource = None,
        environment: EnvironmentSource = None,
        parameters: Mapping[str, Any] | None = None,
        securities: TableSource = None,
        registry: Registry | None = None,
        layout: Layout | None = None,
        debug: bool = False,
    ) -> "Valuation":
        """Read and check the inputs. Anything unusable raises a `BondwrightError`."""
        registry = registry or installed_registry()
        registry.require_sound()
        notices.recall(registry.notices)
        layout = layout or DETECTED
        if securities is not None:
            layout = attrs.evolve(layout, is_shared=True)
        loaded = read_environment(environment, registry.environments)
        bare, own_market = _settled_by(loaded, registry)
        is_bare = market is None and securities is None and valuation_date is None and parameters is None
        if is_bare and own_market is None and layout is DETECTED and cls is Valuation and not debug:
            return bare
        registry, rules = bare.registry, bare.rules
        market = load_market(own_market if market is None else market)
        date = market.valuation_date if valuation_date is None else _parse_valuation_date(valuation_date, layout)
        table = None if securities is None else Securities.load(securities, registry, layout)
        overrides = (
            [parse_parameter(*item, registry, "parameters") for item in parameters.items()] if parameters else ()
        )
        return cls(
            registry=registry,
            environment=loaded,
            rules=rules,
            overrides=dict(overrides),
            market=with_bonds_listed(market, registry, layout, table),
            securities=table,
            date=None if date is None else to_day(date),
            layout=layout,
            defaults=parse_defaults(layout, registry),
            debug=debug,
        )

    def load(self, source: TableSource) -> Book:
        """Read and check a book, and fill its empty cells."""
        book = self.complete(load_book(source, self.registry, self.layout))
        announce_assumptions(book, self.stated_date)
        return book

    @property
    def stated_date(self) -> int | None:
        """The run's date, unless it is only the market's."""
        is_markets = self.market.valuation_date is not None and to_day(self.market.valuation_date) == self.date
        return None if is_markets else self.date

    def complete(self, book: Book) -> Book:
        if "security" in self.defaults:
            book = with_defaults(book, {"security": self.defaults["security"]})
        book = with_market_quotes(with_securities(book, self.securities), self.market, self.registry)
        if self.defaults or book.layout:
            book = with_layout_defaults(with_defaults(book, self.defaults), self.registry, self._is_set)
        date_source = "the market" if self.stated_date is None else "set for this run"
        book = with_valuation_dates(with_signed_notionals(book), self.date, date_source)
        return with_slips(spelt_out(book, self.registry), self.registry)

    def _is_set(self, parameter: str) -> bool:
        return parameter in self.overrides or any(parameter in each for each in self.rules.parameters.values())

    def plan(self, book: Book) -> Plan:
        return plan_batches(book, self, self.registry, self.rules)

    def requests(self, measures: Iterable[str] | str | None, plan: Plan) -> list[Request]:
        """Those measures, or else the default ones of every pricer in the plan."""
        if measures is None:
            first_rows = sorted(plan.batches, key=lambda batch: batch.rows[0])
            pricers = dict.fromkeys(batch.resolution.pricer for batch in first_rows) or [self._usual_pricer()]
            measures = [name for pricer in pricers for name in pricer.default_measures]
        return parse_requests(measures, self.registry)

    def price(
        self,
        book: Book,
        measures: Iterable[str] | str | None = None,
        *,
        threads: int | None = None,
        scheduler: Any = None,
        progress: Progress | None = None,
    ) -> pl.DataFrame:
        plan = self.plan(book)
        requests = self.requests(measures, plan)
        finished = self.outcomes(plan, requests, threads=threads, scheduler=scheduler, progress=progress)
        if len(plan.batches) > 1:  # A notice names the first pricer of the book, and not the first to finish.
            finished = iter(sorted(finished, key=lambda pair: pair[0].rows[0]))
        outcomes = [outcome for _, outcome in finished]
        results = result_table(book, plan, outcomes, requests, self.registry)
        if not self.benchmark_depth:
            announce_idle_settings(outcomes)
            if measures is not None:
                announce_blank_measures(results, requests, plan, self.registry)
        return results

    def outcomes(
        self,
        plan: Plan,
        requests: list[Request],
        *,
        threads: int | None = None,
        scheduler: Any = None,
        progress: Progress | None = None,
    ) -> Iterator[tuple[Batch, Outcome]]:
        """Each batch with what it came to, as they finish."""
        if threads is not None and (not isinstance(threads, int) or threads < 1):
            raise InputError(f"threads {shown(threads)} is not a whole number from 1 up")
        order = in_running_order(plan, map(_MEASURE, requests))
        finished: Iterator[tuple[Batch, Outcome]]
        if scheduler is None and len(order.heavy) == 1 and not order.light:
            finished = iter([(order.heavy[0], evaluate(order.heavy[0], requests, debug=self.debug))])
        elif scheduler is None:
            finished = run_in_threads(partial(evaluate, requests=requests, debug=self.debug), order, threads)
        else:
            from bondwright.run.cluster import run_on_cluster

            finished = run_on_cluster(self, [*order.heavy, *order.light], requests, scheduler)
        done = len(plan.refused)
        said: set[str] = set()
        for batch, outcome in finished:
            for notice in outcome.notices:
                if notice not in said:
                    said.add(notice)
                    notices.warning("%s", notice)
            yield batch, outcome
            done += len(batch.rows)
            if progress:
                progress(done, batch.book.size)

    def _usual_pricer(self) -> type[Pricer]:
        """The pricer of a plain bond, so that a book with no sound row still has the usual columns."""
        return next((pricer for route, pricer in self.registry.routes.get("Bond", ()) if not route.when), Pricer)

    # The rest is the `Setting` that pricers see.

    @property
    def curve_date(self) -> int | None:
        """The day from which the market's curves run. If nothing dates them, they run from each row's day."""
        return to_day(self.market.valuation_date) if self.market.valuation_date else self.date

    def curve(self, section: str, name: str, origin: int) -> Curve:
        return self.curves(origin).built((section, name)).curve

    def curves(self, origin: int) -> CurveSet:
        if origin not in self._curves:
            self._curves[origin] = curves_of(self, origin)
        return self._curves[origin]

    def calendar(self, calendar: Calendar) -> Calendar:
        return self.rules.calendars.get(calendar.name, calendar)

    def parameter(self, name: str, sections: tuple[str, ...]) -> tuple[Any, str] | None:
        if name in self.overrides:
            return self.overrides[name], "set for this run"
        return self.rules.parameter(name, sections)

    def presets(self, pricer: type, batch: Batch) -> Presets:
        chosen: Any = batch.resolution
        stated = (*batch.book.columns, *self.overrides)
        return presets_of(
            pricer, chosen.pricer, chosen.product, batch.bond_type, batch.sections, stated, self.rules, self.registry
        )

    def parse(self, declared: Input[Any], value: Any) -> Any:
        return self.registry.parse(declared, value)

    def measures_of(self, pricer: type[Pricer], chosen: type[Pricer] | None = None) -> Mapping[str, Measure[Any]]:
        return self.registry.measures_of(pricer, chosen)

    def conventions(self, kind: str) -> Sequence[Any]:
        return _conventions_of(self.registry, kind)

    @property
    def given_up(self) -> set[Input[Any]]:
        return self.registry.given_up

    def pricers_for(self, product: str, bond_type: str) -> list[type[Pricer]]:
        """Those that would take such a trade whatever its other fields, the first choice first."""
        keys = section_keys(product, bond_type)
        chosen = [self.rules.pricers[key][0] for key in keys if key in self.rules.pricers]
        return chosen + [
            pricer for key in keys for route, pricer in self.registry.routes.get(key, ()) if not route.when
        ]

    def price_securities(
        self, names: Objects, dates: Dates, measure: str, parameters: Mapping[str, Any]
    ) -> tuple[Floats, dict[int, str]]:
        """A measure of each named security on each date under those parameters, and the reasons where there is none."""
        if self.securities is None:
            raise MissingMarketData("a benchmark is a row of the securities table, and no such table is given")
        if self.benchmark_depth >= _LONGEST_BENCHMARK_CHAIN:
            raise MissingMarketData("the benchmarks refer to one another in a circle")
        positions: dict[tuple[str, int], int] = {}
        codes = [positions.setdefault(pair, len(positions)) for pair in zip(names, dates.tolist(), strict=True)]
        securities = [name for name, _ in positions]
        columns = {
            "security": Coded.distinct(np.arange(len(securities)), securities),
            "valuation_date": Numbers(np.array([date for _, date in positions]), Date()),
        }
        book = self.complete(Book(pl.Series("id", securities), columns))  # type: ignore[arg-type]
        book = book.without("settle_date")
        inner = attrs.evolve(self, overrides={**self.overrides, **parameters}, benchmark_depth=self.benchmark_depth + 1)
        table = inner.price(book, [measure], threads=1)[codes]
        reasons = {row: text.partition(": ")[2] for row, text in enumerate(table["error"]) if text}
        return table[measure].to_numpy(), reasons


@lru_cache(maxsize=64)
def _settled_by(environment: Environment, registry: Registry) -> tuple[Valuation, Path | None]:
    """The run that is given nothing else, and the market that the environment names."""
    extended = with_declared(registry, environment)
    bare = Valuation(
        registry=extended,
        environment=environment,
        rules=rules_of(environment, extended),
        overrides={},
        market=load_market(None),
        securities=None,
        date=None,
        layout=DETECTED,
        defaults={},
    )
    return bare, environment.market


@lru_cache(maxsize=256)
def _conventions_of(registry: Registry, kind: str) -> tuple[Any, ...]:
    return tuple(registry.conventions(kind))


def _parse_valuation_date(value: object, layout: Layout) -> dt.date:
    if isinstance(value, str) and value.lower() == "today":
        return dt.date.today()
    try:
        return parse_date(value, layout.date_format)
    except ValueError as error:
        raise InputError(f"the valuation date {shown(value)} {error}") from error
