"""Two threads that run Python by turns, and overlap only while one of them is in a long kernel.

numpy releases the GIL in every operation on more than 500 numbers. If another thread is waiting for it, waking that
thread takes longer than most such operations. A thread that is waiting for its turn is not woken.
"""

import os
import threading
import time
from collections import deque
from collections.abc import Generator, Iterator
from contextlib import contextmanager, suppress
from typing import Generic, TypeVar

from bondwright.analytics.kernels import around_long_kernels

T = TypeVar("T")

THREADS = 2
"""The kernels are a quarter of such a book's work, so a third thread would only wait."""

# A thread that waits for longer goes on out of turn, since the other may be waiting for a lock that it holds.
_PATIENCE_SECONDS = 0.1


class Turns(Generic[T]):
    """They end once a job has worked for more than `slow_seconds`, and leave the other jobs in `waiting`."""

    def __init__(self, waiting: deque[T], slow_seconds: float) -> None:
        self._waiting, self._slow_seconds = waiting, slow_seconds
        self._lock = threading.Lock()
        self._have_ended = False

    def jobs_of(self, number: int) -> Generator[T, None, None]:
        """Run in that thread, it gives the jobs that the thread is to do. Each is done before the next is asked for."""
        _keep_to_own_cores(number)
        has_turn = self._lock.acquire()

        @contextmanager
        def out_of_turn() -> Iterator[None]:
            nonlocal has_turn
            if not has_turn:
                yield
                return
            self._lock.release()
            try:
                yield
            finally:
                has_turn = self._lock.acquire(timeout=_PATIENCE_SECONDS)

        around_long_kernels.set(out_of_turn)
        try:
            with suppress(IndexError):  # Nothing is waiting.
                while has_turn and not self._have_ended:
                    started = time.thread_time()
                    yield self._waiting.popleft()
                    self._have_ended |= time.thread_time() - started > self._slow_seconds
        finally:
            if has_turn:
                self._lock.release()


def _keep_to_own_cores(number: int) -> None:
    """Linux would otherwise wake a thread on the core of the one that wakes it, and they would not overlap."""
    if hasattr(os, "sched_setaffinity"):
        with suppress(OSError):
            allowed = sorted(os.sched_getaffinity(0))
            os.sched_setaffinity(0, allowed[number::THREADS] or allowed)
