"""stratified.solve beside scipy's solve_bvp, over the whole stated range.

python benchmarks/film_solver.py [cases]
"""

import sys
import timeit
from functools import partial
from pathlib import Path

import numpy as np

from workbench.models import stratified

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from references import collocation, layering, shooting


def random_groups(rng):
    def between(low, high):
        return float(np.exp(rng.uniform(np.log(low), np.log(high))))

    return {
        "phi": between(0.01, 300),
        "beta": between(0.001, 100),
        "psi": between(0.1, 100),
        "kappa": 1 + between(0.01, 100),
    }


def main(cases=120):
    rng = np.random.default_rng(0)
    rows = []
    for _ in range(cases):
        groups = random_groups(rng)
        exact = shooting(**groups)
        shapes = layering(groups["psi"], groups["kappa"])[:2]
        ours = partial(stratified.solve, **groups)
        baseline = partial(collocation, groups["phi"], groups["beta"], *shapes, tol=1e-4)
        seconds = [min(timeit.repeat(run, number=1, repeat=3)) for run in (ours, baseline)]
        rows.append([*seconds, abs(ours().eta / exact - 1), abs(baseline() / exact - 1)])
    table = np.array(rows)
    for column, name in enumerate(["stratified.solve", "solve_bvp"]):
        seconds, errors = table[:, column], table[:, column + 2]
        print(
            f"{name:17} median {np.median(seconds) * 1e3:.3f} ms, slowest {seconds.max() * 1e3:.1f} ms; "
            f"error median {np.nanmedian(errors):.1e}, worst {np.nanmax(errors):.1e}; "
            f"failed {np.isnan(errors).sum()} of {cases}"
        )
    print(f"median speed-up {np.median(table[:, 1] / table[:, 0]):.1f} (target 15)")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
