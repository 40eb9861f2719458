"""Answers found without the library's solvers. The benchmarks use them too."""

import numpy as np
from scipy import sparse
from scipy.integrate import quad, solve_bvp, solve_ivp
from scipy.optimize import brentq
from scipy.sparse.linalg import spsolve


def layering(psi=None, kappa=None):
    """Eqs. 17 and 22 written out afresh: diffusivity, density and the height where biomass ends."""
    if psi is None:
        return (lambda z: 1 + 0 * z), (lambda z: 1 + 0 * z), 1.0

    def fan(z):
        return -38.856 + 38.976 * ((1 + z / psi) / kappa) ** -0.7782

    top = 1.0 if fan(1) >= 0 else brentq(fan, 0, 1, xtol=1e-15)
    mean = quad(fan, 0, top, epsabs=0, epsrel=1e-11)[0]
    return (lambda z: 2 * (psi + z) / (2 * psi + 1)), (lambda z: np.maximum(fan(z), 0) / mean), top


def collocation(phi, beta, diffusivity, density, tol):
    """scipy's solve_bvp from a flat guess; returns eta, or NaN where it fails."""

    def slopes(z, y):
        concentration = np.maximum(y[0], 0)
        return np.array([y[1] / diffusivity(z), phi**2 * density(z) * y[0] / (beta + concentration)])

    z = np.linspace(0, 1, 50)
    guess = np.array([np.ones_like(z), np.zeros_like(z)])
    with np.errstate(all="ignore"):
        found = solve_bvp(
            slopes, lambda a, b: np.array([a[1], b[0] - 1]), z, guess, tol=tol, max_nodes=20_000
        )
    return found.y[1, -1] * (1 + beta) / phi**2 if found.success else np.nan


def shooting(phi, beta, psi=None, kappa=None):
    """Eta by shooting on ln C from the base, which stays well scaled however little is left there."""
    diffusivity, density, top = layering(psi, kappa)
    crust = quad(lambda z: 1 / diffusivity(z), top, 1)[0]

    def slopes(z, y):
        log_c, ratio = y  # ratio is flux over concentration
        uptake = phi**2 * density(z) / (beta + np.exp(min(log_c, 50)))
        return ratio / diffusivity(z), uptake - ratio**2 / diffusivity(z)

    def shoot(start):
        atol = [1e-11, 1e-14]
        return solve_ivp(slopes, (0, top), [start, 0], method="LSODA", rtol=1e-12, atol=atol).y[:, -1]

    def miss(start):
        log_c, ratio = shoot(start)
        return log_c + np.log1p(ratio * crust)

    deepest = -1.0
    while miss(deepest) > 0:
        deepest *= 4
    ratio = shoot(brentq(miss, deepest, 0, xtol=1e-11, rtol=1e-15))[1]
    return ratio / (1 + ratio * crust) * (1 + beta) / phi**2


def direct_field(strength, half_saturation, bulk, start=None, tolerance=1e-9):
    """∇²C = strength · C/(K + C) on unit cells [z, x], with the bulk one cell above the top row.

    Newton's method with scipy's sparse direct solver, until the imbalance is this share of the uptake.
    """
    rows, width = strength.shape
    around = sparse.diags([2.0, -1, -1, -1, -1], [0, 1, -1, width - 1, 1 - width], (width, width))
    upward = sparse.diags([[1.0] + [2.0] * (rows - 1), -1, -1], [0, 1, -1], (rows, rows))
    laplacian, weight = sparse.kronsum(around, upward).tocsc(), strength.ravel()
    feed = np.zeros(strength.size)
    feed[-width:] = bulk
    field = np.zeros(strength.size) if start is None else start.ravel()
    while True:
        uptake = weight * field / (half_saturation + field)
        residual = feed - laplacian @ field - uptake
        if np.abs(residual).sum() <= tolerance * uptake.sum():
            return field.reshape(rows, width)
        slope = sparse.diags(weight * half_saturation / (half_saturation + field) ** 2)
        field = np.maximum(field + spsolve(laplacian + slope, residual), 0)
