"""The speed of a profile's fit, and how often the 95% intervals hold the truth, on synthetic data.

python benchmarks/fitting.py
"""

import sys
import time
from pathlib import Path

import numpy as np
from scipy.optimize import curve_fit

from workbench import measurements

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
import synthetic


def zero_order(depth, bulk, surface, layer, slope, reach):
    inside = np.clip(depth - surface, 0, reach)
    return bulk - slope * (
        np.clip(depth - surface + layer, 0, layer) + (inside - inside**2 / (2 * reach)) / 0.8
    )


if __name__ == "__main__":
    rng, depth = np.random.default_rng(0), synthetic.DEPTH
    profiles = [
        measurements.Profile(depth, synthetic.oxygen() + rng.normal(0, 0.03, len(depth))) for _ in range(60)
    ]
    start = time.process_time()
    measurements.fit_profiles(profiles, diffusivity=7.2e-6)
    middle = time.process_time()
    for profile in profiles:
        curve_fit(zero_order, depth * 1e6, profile.concentration, [8, 20, 150, 0.02, 400])
    ours, baseline = (middle - start) / 60, (time.process_time() - middle) / 60
    print(
        f"both films: {ours:.2f} s a profile (target 0.5); a closed-form parabola by curve_fit: {baseline:.3f} s"
    )
    for make, truth, trials in [
        (synthetic.profile_fit, synthetic.PROFILE, 300),
        (synthetic.line_fit, synthetic.LINE, 1000),
        (synthetic.batch_fit, synthetic.BATCH, 100),
    ]:
        shares = synthetic.coverage(make, truth, trials)
        print(
            f"{trials} trials:",
            ", ".join(f"{name} {share:.0%}" for name, share in shares.items()),
            flush=True,
        )
