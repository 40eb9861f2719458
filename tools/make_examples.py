"""Write the synthetic data that the measurement lesson and panel open with.

python tools/make_examples.py
"""

from dataclasses import replace

import numpy as np

from workbench.core import film
from workbench.core.kinetics import Monod
from workbench.core.units import um
from workbench.measurements import example
from workbench.models import batch
from workbench.papers.monod_thesis import toluene

rng = np.random.default_rng(0)


def write(kind, *lines):
    example(kind).write_text("\n".join(lines) + "\n", encoding="utf-8", newline="\n")


depth, rows, fluxes = np.arange(0, 1001, 20) * um, [], []
for site, rate, surface in [("inlet", 600, 330 * um), ("middle", 300, 370 * um), ("outlet", 40, 350 * um)]:
    solved = film.solve(
        thickness=depth[-1] - surface, diffusivity=0.7 * 7.2e-6, density=1, rate_constant=rate, kinetics=Monod(0.1),
        bulk=8, mass_transfer=7.2e-6 / (150 * um),
    )  # fmt: skip
    below = depth - surface
    over = 8 - solved.flux / 7.2e-6 * np.maximum(below + 150 * um, 0)
    readings = np.where(below < 0, over, solved.at(np.maximum(below, 0))) / 0.031998 + rng.normal(
        0, 1.5, len(depth)
    )
    rows += [f"{site},{z / um:.0f},{c:.1f}" for z, c in zip(depth, readings, strict=True)]
    fluxes.append(f"{solved.flux:.4f}")
truth = f"fluxes {' '.join(fluxes)} g/m2/h / boundary layer 150 um / K_s 0.1 mg/L / film diffusivity 0.7 of 7.2e-6 m2/h"
write("oxygen", f"Synthetic data. True values: {truth}", "", "", "Site,Depth (µm),O2 (µmol/L)", *rows)

height = np.repeat(np.arange(25, 301, 25), 2)
rows = [f"{z},{0.3 + 0.001 * z + rng.normal(0, 0.03):.3f}" for z in height]
write(
    "diffusivity",
    "Synthetic data. True values: psi 1 / kappa 3.33",
    "Height (µm),Relative diffusivity",
    *rows,
)

run = batch.simulate(replace(toluene(), cells=1, boundary_layer=0), duration=9)
samples = [(t, f"{run.at(t).bulk + rng.normal(0, 0.4):.2f},") for t in np.arange(0, 9, 0.5)]
samples += [(t, f",{run.at(t).cells + rng.normal(0, 0.3):.2f}") for t in np.arange(0.25, 9, 0.75)]
rows = [f"{t:g},{cells}" for t, cells in sorted(samples, key=lambda sample: sample[0])]
write(
    "batch",
    "Synthetic data. True values: mu_max 0.86 per h / K_s 13.8 mg/L / yield 0.619",
    "Time (h),Toluene (mg/L),Biomass (mg/L)",
    *rows,
)
