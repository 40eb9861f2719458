"""The reactor on benchmark BM3, beside the same Newton step solved as a dense system.

python benchmarks/reactor.py
"""

import timeit
from functools import partial

import numpy as np

from workbench.core.units import day
from workbench.models import reactor
from workbench.models.reactor._equations import Reactor
from workbench.papers import iwa


def seconds(call):
    return min(timeit.repeat(call, number=1, repeat=3))


def dense_newton_step(model, state):
    nudges = 1e-7 * (np.abs(state) + model.floors)
    stack = state + np.eye(state.size).reshape(-1, *state.shape) * nudges
    residual = model.residual(state, state, 1, 1)[0]
    return np.linalg.solve(
        (model.residual(stack, state, 1, 1)[0] - residual).reshape(state.size, -1).T, residual.ravel()
    )


if __name__ == "__main__":
    for layers in (60, 240, 960):
        settings = iwa.bm3(layers=layers)
        steady, run = (
            seconds(partial(reactor.steady, settings)),
            seconds(partial(reactor.simulate, settings, duration=100 * day)),
        )
        print(
            f"{layers} layers: steady {steady:.2f} s, 100 days {run:.2f} s"
            + " (targets 0.5 and 2)" * (layers == 60)
        )
    model = Reactor(iwa.bm3())
    state = model.first_state(0)
    banded, dense = (
        seconds(partial(model._factorised, state, state, 1, 1)),
        seconds(partial(dense_newton_step, model, state)),
    )
    print(
        f"a Jacobian and its factors at 60 layers: banded {banded * 1e3:.1f} ms, dense {dense * 1e3:.1f} ms"
    )
