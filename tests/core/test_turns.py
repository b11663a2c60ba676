"""A large book of many kinds is priced by two threads that take turns. No batch is lost, and no figure changes."""

import datetime as dt
import os
import threading
import time
from types import SimpleNamespace

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

import bondwright as bw
from bondwright.analytics.kernels import Kernel
from bondwright.run import threads, turns
from bondwright.run.planning import RunningOrder


def as_long_kernel(function):
    kernel = Kernel(function, steps=None)
    kernel._compiled = function
    return kernel


def finished(work, count=2):
    heavy = [SimpleNamespace(number=number, rows=range(5_000)) for number in range(2)]
    light = [SimpleNamespace(number=number, rows=range(10)) for number in range(2, 12)]
    return {batch.number: result for batch, result in threads.run_in_threads(work, RunningOrder(heavy, light), count)}


def test_threads_overlap_in_a_long_kernel_and_nowhere_else(monkeypatch):
    monkeypatch.setattr(turns, "_PATIENCE_SECONDS", 20)
    monkeypatch.setattr(threads, "_SLOW_SECONDS", float("inf"))
    in_python, last_is_done = threading.Lock(), threading.Event()

    def work(batch):
        if batch.number == 0:
            return as_long_kernel(last_is_done.wait)(20)
        is_alone = in_python.acquire(blocking=False)
        time.sleep(0.001)
        in_python.release()
        if batch.number == 11:
            last_is_done.set()
        return is_alone

    assert finished(work) == dict.fromkeys(range(12), True)


def test_a_lock_that_is_held_across_a_kernel_does_not_stop_the_run():
    shared, is_wanted = threading.Lock(), threading.Event()

    def work(batch):
        if batch.number:
            is_wanted.set()
        assert shared.acquire(timeout=20)
        as_long_kernel(is_wanted.wait)(20)
        shared.release()
        return batch.number

    assert finished(work) == {number: number for number in range(12)}


def test_after_a_slow_batch_the_rest_run_side_by_side(monkeypatch):
    monkeypatch.setattr(threads, "_SLOW_SECONDS", -1)
    together = threading.Barrier(4)
    done = finished(lambda batch: together.wait(20) if batch.number >= 8 else None, 4)
    assert sorted(done[number] for number in range(8, 12)) == [0, 1, 2, 3]


def test_a_bug_in_one_thread_reaches_the_caller():
    with pytest.raises(ZeroDivisionError):
        finished(lambda batch: 1 / (batch.number - 3))


def test_one_thread_is_the_callers():
    assert set(finished(lambda batch: threading.get_ident(), 1).values()) == {threading.get_ident()}


def test_a_mixed_book_has_the_figures_of_one_thread(monkeypatch):
    random, size, taken, jobs_of = np.random.default_rng(3), 8_000, [], turns.Turns.jobs_of
    markets = ["USCorporate"] * 8 + ["UST", "Gilt", "Bund", "OAT", "JGB", "BTPS", "CGS", "Canadas"]
    terms = {"bond_type": random.choice(markets, size), "coupon": random.integers(1, 50, size) / 8, "quote": 98.0}
    book = pl.DataFrame(terms | {"maturity_date": np.datetime64("2028-01-01") + random.integers(0, 9_000, size)})
    monkeypatch.setattr(turns.Turns, "jobs_of", lambda own, number: taken.append(number) or jobs_of(own, number))
    cores = getattr(os, "sched_getaffinity", lambda _: None)
    before, today = cores(0), dt.date(2026, 6, 15)
    one, two = (bw.price(book, valuation_date=today, threads=count) for count in (1, 2))
    assert (sorted(taken), cores(0), one["error"].count()) == ([0, 1], before, 0)
    assert_frame_equal(one, two, check_exact=True)
