"""Loops that are compiled by numba, but only once there is enough work to repay loading it."""

import threading
from collections.abc import Callable
from contextlib import AbstractContextManager
from contextvars import ContextVar
from functools import update_wrapper
from typing import Any, Generic, ParamSpec, TypeVar

import numpy as np

P = ParamSpec("P")
R = TypeVar("R")
F = TypeVar("F", bound=Callable[..., Any])

# About as many inner-loop steps as the interpreter takes in a tenth of the time that numba needs to start.
_INTERPRETED_STEPS = 30_000
_LONG_STEPS = 50_000

around_long_kernels: ContextVar[Callable[[], AbstractContextManager[None]] | None] = ContextVar("around", default=None)
"""What a thread enters for each call that lasts long enough for another thread to make use of the time."""

_compiling = threading.Lock()
_unregistered_helpers: list[Callable[..., Any]] = []


def kernel_helper(function: F) -> F:
    """Mark a function that kernels call. Keep it in the kernel's file: numba's cache watches no other."""
    _unregistered_helpers.append(function)
    return function


class Kernel(Generic[P, R]):
    def __init__(self, function: Callable[P, R], steps: Callable[..., int] | None, allocates: bool = True) -> None:
        update_wrapper(self, function)
        self.interpreted = function
        self._steps = steps
        self._allocates = allocates
        self._steps_left = _INTERPRETED_STEPS
        self._compiled: Callable[P, R] | None = None
        self._uncached: Callable[P, R] | None = None

    def __call__(self, *args: P.args, **kwargs: P.kwargs) -> R:
        if (compiled := self._compiled) is None:
            if self._steps is not None:
                self._steps_left -= self._steps(*args, **kwargs)
                if self._steps_left > 0:
                    with np.errstate(all="ignore"):
                        return self.interpreted(*args, **kwargs)
            compiled = self._compile()
        try:
            around = around_long_kernels.get()
            if around and (self._steps is None or self._steps(*args, **kwargs) > _LONG_STEPS):
                with around():
                    return compiled(*args, **kwargs)
            return compiled(*args, **kwargs)
        except Exception:
            # numba reads and writes its cache inside a call. A damaged one or a full disk may raise any exception.
            if self._uncached is None or compiled is self._uncached:
                raise
        self._compiled = self._uncached
        return self._uncached(*args, **kwargs)

    def _compile(self) -> Callable[P, R]:
        import numba
        from numba.extending import register_jitable

        with _compiling:
            if self._compiled is None:
                while _unregistered_helpers:
                    register_jitable(error_model="numpy")(_unregistered_helpers.pop())
                options: dict[str, Any] = {"nogil": True, "error_model": "numpy", "_nrt": self._allocates}
                self._uncached = uncached = numba.njit(self.interpreted, **options)
                try:
                    self._compiled = numba.njit(self.interpreted, cache=True, **options)
                except (RuntimeError, OSError):  # Neither the installation nor the home folder can hold a cache.
                    self._compiled = uncached
            return self._compiled


def kernel(
    steps: Callable[..., int] | None = None, *, allocates: bool = True
) -> Callable[[Callable[P, R]], Kernel[P, R]]:
    """Compile a function on first use, cached and free of the GIL.

    `steps` estimates a call's inner-loop steps from its arguments. If it is given, the first small calls
    are interpreted, so that a short run never loads numba. Such a kernel must use `math`, not numpy's
    functions, and stay inside their domains: then both ways give the same bits.

    One that creates no array, and returns none, may say `allocates=False`. numba then counts no references to its
    slices, which can cost more than the arithmetic on them.
    """
    return lambda function: Kernel(function, steps, allocates)
