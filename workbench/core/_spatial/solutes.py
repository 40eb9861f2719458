"""Steady diffusion and reaction of any number of solutes, on a grid that follows the film upward."""

import math
from typing import NamedTuple

import numpy as np

from ..errors import ConvergenceError
from ..kinetics import Array
from ..processes import Arrays, ProcessMatrix
from .diffusion import Operator, assemble, conjugate_gradients, outflow
from .jit import kernel
from .rates import solute_source

TOLERANCE = 2e-3  # the cells' imbalances, summed without sign, over the turnover


class Fields(NamedTuple):
    concentration: Array  # [solute, z, y, x]
    flux: Array  # in through the boundary layer, for each area of substratum
    uptake: Array


@kernel
def following(surface: Array, thickness: float) -> Array:
    """The heights that lie ``thickness`` from a surface, sideways as well as up. Both are in cells."""
    depth, width = surface.shape
    ceiling, reach = np.zeros(surface.shape), int(thickness)
    reach_y, reach_x = min(reach, depth // 2), min(reach, width // 2)
    for dy in range(-reach_y, reach_y + 1):
        for dx in range(-reach_x, reach_x + 1):
            if dx * dx + dy * dy <= thickness**2:
                lift = math.sqrt(thickness**2 - dx * dx - dy * dy)
                for y, x in np.ndindex(depth, width):
                    ceiling[y, x] = max(ceiling[y, x], surface[(y + dy) % depth, (x + dx) % width] + lift)
    return ceiling


def rows_under(ceilings: Array) -> int:
    """Enough rows for the top one to lie in the bulk."""
    return math.ceil(ceilings.max() + 0.5)


def resized(concentration: Array, rows: int, bulk: Array) -> Array:
    """A copy with rows dropped from the top, or with bulk liquid added there."""
    grown = np.empty((len(bulk), rows, *concentration.shape[2:]))
    grown[:] = bulk[:, None, None, None]
    kept = min(rows, concentration.shape[1])
    grown[:, :kept] = concentration[:, :kept]
    return grown


@kernel
def _improve(
    operator: Operator,
    matrix: Arrays,
    concentration: Array,
    biomass: Array,
    solute: int,
    bulk: float,
    area: float,
    tolerance: float,
) -> tuple[bool, float, float]:
    """One Newton step for one solute unless it is in balance. Returns that, its inflow and its uptake."""
    own, residual = concentration[solute], np.empty(concentration.shape[1])
    for cell in range(len(own)):
        if operator.total[cell] == 0:
            own[cell] = bulk
    source, diagonal, turnover = solute_source(matrix, concentration, biomass, solute)
    outflow(operator, operator.total, own, residual)
    imbalance = inflow = uptake = supply = 0.0
    for cell in range(len(own)):
        uptake -= area * source[cell]
        if operator.total[cell] == 0:
            inflow -= area * source[cell]  # biomass that stands in the bulk
            continue
        residual[cell] = operator.feed[cell] * bulk + area * source[cell] - residual[cell]
        diagonal[cell] = operator.total[cell] + area * diagonal[cell]
        imbalance += abs(residual[cell])
        inflow += operator.feed[cell] * (bulk - own[cell])
        supply += operator.feed[cell]
    allowed = tolerance * area * turnover + 1e-9 * supply * (bulk + 1e-6)
    if imbalance <= allowed:
        return True, inflow, uptake
    correction = conjugate_gradients(operator, diagonal, residual, max(0.1 * imbalance, 0.5 * allowed))
    for cell in range(len(own)):
        level = max(own[cell] + correction[cell], 0.05 * own[cell])
        own[cell] = level if level > 1e-40 else 0.0  # denormal numbers are slow
    return False, inflow, uptake


def diffusivities(processes: ProcessMatrix, filled: Array) -> list[Array]:
    """Each solute's diffusivity in cells of which the fraction ``filled`` is film."""
    return [
        s.diffusivity + ((s.film_diffusivity or s.diffusivity) - s.diffusivity) * filled
        for s in processes.solutes.values()
    ]


def steady(
    processes: ProcessMatrix,
    *,
    biomass: Array,
    filled: Array,
    ceilings: Array,
    bulk: Array,
    start: Array,
    cell_size: float,
    tolerance: float = TOLERANCE,
) -> Fields:
    """Solve from the concentrations ``start``. ``biomass`` is [particulate, z, y, x] in g/m³, and
    ``ceilings`` is [solute, y, x], the height in cells where each boundary layer ends.
    """
    operators = [assemble(*pair) for pair in zip(diffusivities(processes, filled), ceilings, strict=True)]
    concentration = resized(start, len(filled), bulk)
    flat, flat_biomass = concentration.reshape(len(bulk), -1), biomass.reshape(len(biomass), -1)
    for _ in range(3000):
        outcomes = [
            _improve(
                operator, processes._arrays, flat, flat_biomass, solute, bulk[solute], cell_size**2, tolerance
            )
            for solute, operator in enumerate(operators)
        ]
        if all(balanced for balanced, _, _ in outcomes):
            _, flux, uptake = np.array(outcomes).T / (filled[0].size * cell_size)
            return Fields(concentration, flux, uptake)
    raise ConvergenceError("the concentration fields did not settle")
