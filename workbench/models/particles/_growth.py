"""Step A: particles grow, decay, shed their capsules and divide."""

from typing import NamedTuple

import numpy as np

from ...core._spatial.jit import kernel
from ...core._spatial.simulation import LimitError
from ...core.kinetics import Array
from ...core.processes import Arrays
from ._gridding import Indices, volumes
from ._settings import MOST_PARTICLES, Settings


class Particles(NamedTuple):
    position: Array
    mass: Array  # [particle, particulate]
    settled: Array  # the radius at which each was last found clear of its neighbours; 0 if never

    def take(self, which: Indices) -> "Particles":
        return Particles(*(np.take(values, which, axis=0) for values in self))

    def volume(self, settings: Settings) -> Array:
        return volumes(self.mass, 1 / settings._densities)

    def radius(self, settings: Settings) -> Array:
        return settings._radius(self.volume(settings))


def inoculate(settings: Settings, rng: np.random.Generator) -> Particles:
    """One layer of full-sized particles over the whole substratum."""
    count = int(settings.width / (2 * settings._reach) + 1e-9)
    line = (np.arange(count) + 0.5) * settings.width / count
    x, y = np.meshgrid(line, line if settings.dimensions == 3 else [0.0])
    position = np.column_stack([x.ravel(), y.ravel(), np.full(x.size, settings.division_radius)])
    shares = np.array([settings.inoculum.get(name, 0) for name in settings.processes.particulates])
    kinds = rng.permutation(
        np.searchsorted(shares.cumsum() / shares.sum(), (np.arange(x.size) + 0.5) / x.size)
    )
    mass = np.diag(settings._densities * settings._volume(settings.division_radius))[kinds]
    return Particles(position, mass, np.zeros(x.size))


@kernel
def react(
    matrix: Arrays, rates: Array, cells: Indices, mass: Array, time_step: float
) -> tuple[Array, float, float]:
    """One Euler step at the rates that the solutes were solved with, so that the two balance.

    Returns the new masses, and the totals made by reactions that add biomass and lost to the others.
    """
    after, grown, decayed = mass.copy(), 0.0, 0.0
    for reaction in range(len(rates)):
        yields, catalyst, total = matrix.particulate_yields[reaction], matrix.catalyst[reaction], 0.0
        for i in range(len(mass)):
            extent = time_step * rates[reaction, cells[i]] * mass[i, catalyst]
            for k in range(len(yields)):
                if yields[k] < 0:  # a particle cannot lose more than it has
                    extent = min(extent, after[i, k] / -yields[k])
            for k in range(len(yields)):
                after[i, k] = max(after[i, k] + extent * yields[k], 0.0)
            total += extent
        grown += total * max(yields.sum(), 0.0)
        decayed += total * max(-yields.sum(), 0.0)
    return after, grown, decayed


def _split(
    particles: Particles, parents: Indices, shares: Array, settings: Settings, rng: np.random.Generator
) -> Particles:
    """Move ``shares`` of the parents' masses into new particles beside them, in random directions."""
    if len(particles.mass) + len(parents) > MOST_PARTICLES:
        raise LimitError(f"the film has more than the limit of {MOST_PARTICLES:,} particles")
    old = particles.take(parents)
    given = old.mass * shares
    kept = old.mass - given
    radii = [settings._radius(volumes(mass, 1 / settings._densities))[:, None] for mass in (kept, given)]
    direction = rng.normal(size=(len(parents), 3)) * [1, settings.dimensions == 3, 1]
    direction /= np.linalg.norm(direction, axis=1, keepdims=True)
    # The two lie within the parent's outline; shoving then parts them.
    outline = old.radius(settings)[:, None]
    children = Particles(old.position + direction * (outline - radii[1]), given, np.zeros(len(parents)))
    joined = Particles(*map(np.concatenate, zip(particles, children, strict=True)))
    joined.position[parents] -= direction * (outline - radii[0])
    joined.mass[parents], joined.settled[parents] = kept, 0
    return joined


def reproduce(particles: Particles, settings: Settings, rng: np.random.Generator) -> Particles:
    capsule = np.array([float(p.capsule) for p in settings.processes.particulates.values()])
    if capsule.any():
        coat, core = (volumes(particles.mass, part / settings._densities) for part in (capsule, 1 - capsule))
        shedding = np.flatnonzero((coat > settings.capsule_limit * (coat + core)) & (core > 0))
        particles = _split(particles, shedding, capsule, settings, rng)
    largest = settings._volume(settings.division_radius) * (1 + 1e-9)
    while len(dividing := np.flatnonzero(particles.volume(settings) > largest)):
        # Unequal halves keep neighbours from dividing in step.
        particles = _split(particles, dividing, rng.uniform(0.4, 0.6, (len(dividing), 1)), settings, rng)
    return particles
