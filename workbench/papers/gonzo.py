"""Gonzo, Wuertz and Rajal (2014), Biotechnology and Bioengineering 111, 2252-2264: several substrates."""

from collections.abc import Iterator
from functools import cache, partial
from typing import Any

import numpy as np
from scipy.optimize import brentq

from ..core._parameters import POSITIVE
from ..core.kinetics import Array
from ..core.units import day
from ..models import multisubstrate
from . import _gonzo_claims, _gonzo_tables
from ._claims import Claim, at_least, at_most
from .films import nitrifiers

__all__ = ["figure", "nitrifiers", "table_column"]

_EXHIBITS: tuple[str, ...] = (
    *(f"Fig. {n}" for n in range(1, 6)),
    "Table I",
    "Table II",
    "Table III",
    "Table IV",
)
_WITHOUT_CLAIMS: tuple[tuple[str, str], ...] = (("Fig. 1", "a schematic"),)

_PHI = np.geomspace(0.1, 30, 41)
_HOMOGENEOUS: dict[str, Any] = {"psi": None, "kappa": None}


def figure(name: str, **changes: Any) -> dict[str, Any]:
    """The groups of Fig. "2", "3a", "3b" or "3c", with φ = 2 and middle values, unless changed."""
    figures = {"2": (2, 0.5), "3a": (0.7, 0.25), "3b": (0.7, 0.25), "3c": (0.8, 0.5)}
    if str(name) not in figures:
        raise ValueError(f"name must be one of {', '.join(map(repr, figures))}, not {name!r}")
    beta, gamma = figures[str(name)]
    return {"phi": 2, "beta": (0.4, beta), "gamma": (1, gamma), "psi": 0.5, "kappa": 4} | changes


@cache
def _column(ammonium: float, oxygen: float, basis: str) -> dict[str, float]:
    film = nitrifiers(ammonium=ammonium, oxygen=oxygen)
    beta = (film.half_saturation / ammonium, film.oxygen_half_saturation / oxygen)
    growth = film.mu_max * film.density / (1 + beta[0]) / (1 + beta[1])
    uptake = np.array([1, 1 - film.biomass_yield]) * growth / film.biomass_yield
    squares = film.thickness**2 * uptake / [film.diffusivity * ammonium, film.oxygen_diffusivity * oxygen]
    own = ("ammonium", "oxygen").index(basis)
    gamma = squares / squares[own]
    found = multisubstrate.estimate(phi=squares[own] ** 0.5, beta=beta, gamma=tuple(gamma), psi=0.5, kappa=4)
    return {
        "β_N": beta[0],
        "Γ": gamma[1 - own],
        "r*'(1)": found.slope,
        "surface_rate": uptake[own] * day,
        "I": found.integral,
        "φ²": squares[own],
        "ρ": found.rho,
        "φ*": found.phi / found.rho,
        "d": found.d,
        "η": found.eta,
        "net_rate": found.eta * uptake[own] * day,
        "growth": found.eta * growth,
    }


def table_column(*, ammonium: float, oxygen: float, basis: str = "oxygen") -> dict[str, float]:
    """A column of Tables II-IV by the closed form, with φ and the rates worked out for ``basis``.

    As in the tables, the two rates are in g/m³/d, and growth is in g/m³/h.
    """
    if basis not in ("ammonium", "oxygen"):
        raise ValueError(f"basis must be 'ammonium' or 'oxygen', not {basis!r}")
    for name, value in (("ammonium", ammonium), ("oxygen", oxygen)):
        POSITIVE.check(name, value)
    return dict(_column(ammonium, oxygen, basis))


def _curves(groups: dict[str, Any], phi: Array = _PHI) -> tuple[Array, Array]:
    """η against φ: numerical, and by the closed form."""
    numerical = np.array([multisubstrate.solve(**groups | {"phi": value}).eta for value in phi])
    return numerical, multisubstrate.estimate(**groups).at(phi)


def _claims() -> Iterator[Claim]:
    yield from _figure_claims()
    yield from _case_study_claims()
    yield from _gonzo_claims.claims(_column)
    yield from _gonzo_tables.claims(_column)


def _figure_claims() -> Iterator[Claim]:
    layered, flat = figure("2"), figure("2") | _HOMOGENEOUS

    def estimate(groups: dict[str, Any], name: str) -> float:
        return getattr(multisubstrate.estimate(**groups), name)

    def error(groups: dict[str, Any], phi: Array = _PHI) -> float:
        numerical, estimated = _curves(groups, phi)
        return 100 * np.abs(estimated / numerical - 1).max()

    def eta(name: str, **changes: Any) -> float:
        return multisubstrate.estimate(**figure(name) | changes).eta

    steep = (
        "The closed form takes the surface's density for the whole active layer, but density climbs below it."
    )
    yield Claim("Fig. 2: ρ heterogeneous", "0.7386", partial(estimate, layered, "rho"))
    yield Claim("Fig. 2: ρ homogeneous", "1.0919", partial(estimate, flat, "rho"))
    yield Claim("Fig. 2: d homogeneous", "0.5080", partial(estimate, flat, "d"))
    yield Claim(
        "Fig. 2: d heterogeneous", "0.4211", partial(estimate, layered, "d"), differs=_gonzo_tables.D_DIFFERS
    )
    yield Claim(
        "Fig. 2: homogeneous film's greatest lead (%)",
        "42",
        lambda: 100 * (_curves(flat)[0] / _curves(layered)[0] - 1).max(),
        note="Numerical, for φ up to 30.",
        differs="The lead grows with φ, towards the ratio of the two ρ, 48%; the paper gives no φ for it.",
    )
    yield Claim("Fig. 2: worst error, heterogeneous (%)", "2.03", partial(error, layered), differs=steep)
    yield Claim(
        "Fig. 2: worst error, homogeneous (%)", "at most 2.03", partial(error, flat), accept=at_most(2.03)
    )
    yield Claim(
        "Fig. 2: error for φ < 0.3 (%)",
        "under 0.5",
        partial(error, layered, _PHI[_PHI < 0.3]),
        accept=at_most(0.5),
    )
    yield Claim(
        "Fig. 2: error for φ > 1.4 (%)",
        "under 0.5",
        partial(error, layered, _PHI[_PHI > 1.4]),
        accept=at_most(0.5),
        differs=steep,
    )
    yield Claim(
        "Fig. 2: φ of the worst error",
        "0.7",
        lambda: _PHI[np.abs(np.divide(*_curves(layered)[::-1]) - 1).argmax()],
        differs=steep,
    )
    yield Claim("Fig. 2: φ where φ* = 1", "0.7", partial(estimate, layered, "rho"))
    for name, group, values in [("3a", "psi", (0.5, 1, 5, 25)), ("3b", "kappa", (4, 6, 10, 30))]:
        homogeneous = eta(name, **_HOMOGENEOUS)
        yield Claim(
            f"Fig. {name}: larger {'Ψ' if group == 'psi' else 'κ'}",
            "nearer homogeneous",
            partial(
                lambda n, g, vs, h: -np.diff([abs(eta(n, **{g: v}) - h) for v in vs]).max(),
                name,
                group,
                values,
                homogeneous,
            ),
            accept=at_least(0),
            note=f"Least narrowing of the gap in η over {values}.",
        )
    for end, pair in [("low", (1e-4, 1e-3)), ("high", (1e3, 1e4))]:
        yield Claim(
            f"Fig. 3c: {end} β_A",
            "η levels off",
            partial(lambda a, b: abs(eta("3c", beta=(a, 0.8)) / eta("3c", beta=(b, 0.8)) - 1), *pair),
            accept=at_most(0.01),
            note=f"Relative change in η from β_A = {pair[0]:g} to {pair[1]:g}.",
        )
        yield Claim(
            f"Fig. 3c, text: {end} β_B",
            "η levels off",
            partial(lambda a, b: abs(eta("3c", beta=(0.4, a)) / eta("3c", beta=(0.4, b)) - 1), *pair),
            accept=at_most(0.01),
            note=f"Relative change in η from β_B = {pair[0]:g} to {pair[1]:g}.",
        )


def _case_study_claims() -> Iterator[Claim]:
    def switch(oxygen: float) -> float:
        """Found from the solved profiles, not from Eq. 22."""

        def lead(ammonium: float) -> float:
            film = multisubstrate.calculate(nitrifiers(ammonium=ammonium, oxygen=oxygen)).substrates
            return film["substrate"].concentration[0] / ammonium - film["oxygen"].concentration[0] / oxygen

        return brentq(lead, 1, 30, xtol=1e-4)

    yield Claim("Fig. 4: slope (Eq. 42)", "0.7225", lambda: nitrifiers().switch_ratio)
    yield Claim("Fig. 4: switch at 2 mg/L oxygen (g N/m³)", "2.77", partial(switch, 2))
    yield Claim("Fig. 4: switch at 10 mg/L oxygen (g N/m³)", "13.84", partial(switch, 10))
    yield Claim(
        "Fig. 5: growth at the switch (g/m³/h)",
        "272.6",
        lambda: _column(13.84, 10, "oxygen")["growth"],
        within=0.001 / 0.397,
        correction="The text has 268.4 and the caption 268.5; Tables III and IV both have 272.6.",
    )
    yield Claim(
        "Fig. 5: at the switch",
        "either basis gives the same growth",
        lambda: _column(13.84, 10, "oxygen")["growth"] / _column(13.84, 10, "ammonium")["growth"],
        accept=(0.999, 1.001),
        note="Their ratio.",
    )
    yield Claim(
        "Tables II-IV: accuracy of η (%)",
        "at most 2.03",
        lambda: max(
            100
            * abs(
                _column(n, o, "oxygen")["η"] / multisubstrate.calculate(nitrifiers(ammonium=n, oxygen=o)).eta
                - 1
            )
            for n, o in _gonzo_tables.conditions()
        ),
        accept=at_most(2.03),
        differs="The tables follow the closed form, which lies well below the numerical solution in every column.",
    )
