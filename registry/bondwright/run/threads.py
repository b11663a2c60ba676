"""Running batches in this process."""

import os
import threading
import time
from collections import deque
from collections.abc import Callable, Generator, Iterator
from contextlib import closing, suppress
from functools import cache, partial

import numpy as np

from bondwright.pricing.batch import Batch
from bondwright.run import turns
from bondwright.run.evaluation import Outcome
from bondwright.run.planning import RunningOrder

_SLOW_SECONDS = 0.03
_SECONDS_BETWEEN_LOOKS = 0.1


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_in_threads(
    work: Callable[[Batch], Outcome], order: RunningOrder, threads: int | None
) -> Iterator[tuple[Batch, Outcome]]:
    """Each batch with its outcome, as they finish.

    numpy and the kernels release the GIL. On short arrays, handing it over takes longer than the work, so light batches
    run alone, or in the time of the heavy ones' kernels, unless one proves to be slow.
    """
    heavy, light = order
    if len(heavy) + len(light) > 1:
        _keep_freed_memory()
    if order.is_mostly_light and (threads or available_cores()) > 1:
        waiting = deque(heavy + light)
        yield from _side_by_side(work, waiting, turns.THREADS, turns.Turns(waiting, _SLOW_SECONDS).jobs_of)
        heavy, light = list(waiting), []
    for done, batch in enumerate(light, 1):
        started = time.perf_counter()
        outcome = work(batch)
        is_slow = time.perf_counter() - started > _SLOW_SECONDS
        yield batch, outcome
        if is_slow:
            heavy = heavy + light[done:]
            break
    if len(heavy) > 1 and threads != 1:
        waiting = deque(heavy)
        count = min(threads or available_cores(), len(heavy))
        yield from _side_by_side(work, waiting, count, partial(_as_they_come, waiting))
    else:
        for batch in heavy:
            yield batch, work(batch)


def _side_by_side(
    work: Callable[[Batch], Outcome],
    waiting: deque[Batch],
    threads: int,
    batches_of: Callable[[int], Generator[Batch, None, None]],
) -> Iterator[tuple[Batch, Outcome]]:
    """`batches_of` takes those of each thread from `waiting`, which is emptied if the run is given up."""
    finished: deque[tuple[Batch, Outcome] | BaseException] = deque()

    def serve(number: int) -> None:
        try:
            with closing(batches_of(number)) as batches:
                for batch in batches:
                    finished.append((batch, work(batch)))
        except BaseException as error:
            finished.append(error)
            waiting.clear()

    # Unlike an executor's threads, these hold up neither Ctrl-C nor the end of the process.
    workers = [threading.Thread(target=serve, args=(number,), daemon=True) for number in range(threads)]
    try:
        for worker in workers:
            worker.start()
        while workers:
            # polars has the system resume a wait after Ctrl-C, so only a wait that ends lets Python see the signal.
            workers[0].join(_SECONDS_BETWEEN_LOOKS)
            workers = [worker for worker in workers if worker.is_alive()]
            while finished:
                if isinstance(result := finished.popleft(), BaseException):
                    raise result
                yield result
    except BaseException:
        waiting.clear()
        raise


def _as_they_come(waiting: deque[Batch], number: int) -> Generator[Batch, None, None]:
    _start_on_own_core(number)
    with suppress(IndexError):  # Nothing is waiting.
        while True:
            yield waiting.popleft()


def _start_on_own_core(number: int) -> None:
    """Linux may keep threads that wake each other on one core throughout a short run. This one stays free to move."""
    if hasattr(os, "sched_setaffinity"):
        with suppress(OSError):
            allowed = sorted(os.sched_getaffinity(0))
            os.sched_setaffinity(0, [allowed[(os.getpid() + number) % len(allowed)]])
            os.sched_setaffinity(0, allowed)


@cache
def _keep_freed_memory() -> None:
    """glibc keeps twice the largest block (up to 32 MB) that it has seen freed, and returns the rest to the system.

    Without this, each batch faults its flat tables in afresh, which can take longer than pricing them.
    """
    np.empty(31 << 20, dtype=np.uint8)
