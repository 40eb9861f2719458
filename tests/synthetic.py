"""Synthetic measurements with known answers. The benchmarks use them too."""

import numpy as np
from scipy.integrate import solve_ivp

from workbench import measurements

DEPTH = np.arange(-400, 801, 20) * 1e-6
PROFILE = {
    "flux": 0.1152,
    "penetration_depth": 432e-6,
    "boundary_layer": 200e-6,
    "uptake_rate": 240,
    "diffusivity_ratio": 0.8,
}
LINE = {"base": 2.16e-6, "gradient": 7.2e-3, "psi": 1, "kappa": 1 / 0.3}
BATCH = {"mu_max": 0.5, "half_saturation": 10, "biomass_yield": 0.4}


def oxygen(depth=DEPTH):
    """Zero order, in closed form: 8 mg/L, a 200 µm layer down to 4.8, and a parabola 480 µm long."""
    return np.where(
        depth < 0, np.minimum(4.8 - 16_000 * depth, 8), 4.8 * np.clip(1 - depth / 480e-6, 0, 1) ** 2
    )


def profile_fit(rng):
    shift = rng.uniform(-1e-4, 1e-4)
    readings = oxygen(DEPTH - shift) + rng.normal(0, 0.03, len(DEPTH))
    return measurements.fit_profile(measurements.Profile(DEPTH, readings), diffusivity=7.2e-6)


def line_fit(rng):
    height = np.linspace(25e-6, 300e-6, 12)
    line = measurements.DiffusivityProfile(height, 2.16e-6 + 7.2e-3 * height + rng.normal(0, 1.5e-7, 12))
    return measurements.fit_diffusivity(line, diffusivity=7.2e-6)


def batch_fit(rng):
    def slopes(time, state):
        return 0.5 * state[0] / (10 + state[0]) * state[1] * np.array([-2.5, 1])

    exact = solve_ivp(slopes, (0, 10), [60, 1], dense_output=True, rtol=1e-9, atol=1e-9).sol
    first, second = np.linspace(0, 10, 21), np.linspace(0.3, 9.6, 12)
    food, cells = exact(first)[0] + rng.normal(0, 0.5, 21), exact(second)[1] + rng.normal(0, 0.2, 12)
    return measurements.fit_batch(measurements.BatchCurve(first, food, second, cells))


def coverage(make_fit, truth, trials):
    """For each quantity, the share of its intervals that hold the truth, of those that are given."""
    rng = np.random.default_rng(0)
    fits = [make_fit(rng).estimates for _ in range(trials)]
    return {
        n: np.mean([f[n].low <= v <= f[n].high for f in fits if f[n].determined]) for n, v in truth.items()
    }
