"""Compiled kernels: cached on disk, and free of the interpreter's lock so that panels stay responsive."""

import sys
from collections.abc import Callable
from typing import Any

import numba
from numba.core import event


def kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    return numba.njit(cache=True, nogil=True, error_model="numpy")(function)


class _Announcer(event.Listener):
    """Explains the wait, once, if a kernel is not in the cache."""

    announced = False

    def on_start(self, compiling: Any) -> None:
        if not self.announced and compiling.data["dispatcher"].py_func.__module__.startswith("workbench."):
            self.announced = True
            print(
                "Compiling the simulation. This takes about half a minute, the first time only.",
                file=sys.stderr,
            )

    def on_end(self, compiling: Any) -> None:
        pass


event.register("numba:compile", _Announcer())
