"""Outside results for the reactor: the IWA benchmark BM3, and the test cases of Biofilm.jl.

BM3 is from Rittmann et al. (2004), Water Science and Technology 49(11-12), 163-168. We have it at second
hand: the parameters from iDynoMiCS 2's protocol files, and the results from the supplement to Cockx et al.
(2024), PLOS Computational Biology.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

from ..core._parameters import Spec
from ..core.kinetics import Monod
from ..core.processes import Particulate, ProcessMatrix, Reaction, Solute
from ..core.units import day, um
from ..models import reactor
from ._claims import Claim

__all__ = ["biofilm_jl", "bm3"]

_EXHIBITS: tuple[str, ...] = ("BM3, N = 6", "BM3, N = 30", "Biofilm.jl, case 1", "Biofilm.jl, case 2")
_WITHOUT_CLAIMS: tuple[tuple[str, str], ...] = ()


def _reactions(
    cells: str,
    food: str,
    *,
    rates: tuple[float, ...],
    constants: tuple[float, float],
    cell_yield: float,
    oxygen: float,
) -> dict[str, Reaction]:
    """``rates`` are those of growth, respiration and inactivation, each day."""
    air = {"oxygen": Monod(constants[1])}
    used = {food: -1 / cell_yield, "oxygen": -(oxygen - cell_yield) / cell_yield}
    return {
        f"growth of {cells}": Reaction(
            rate=rates[0] / day,
            catalyst=cells,
            factors={food: Monod(constants[0]), **air},
            yields={cells: 1, **used},
        ),
        f"respiration of {cells}": Reaction(
            rate=rates[1] / day, catalyst=cells, factors=air, yields={cells: -1, "oxygen": -1}
        ),
        f"inactivation of {cells}": Reaction(
            rate=rates[2] / day, catalyst=cells, yields={cells: -1, "inert": 1}
        ),
    }


def bm3(
    *, influent_nitrogen: float = 6, influent_cod: float = 30, oxygen: float = 10, **changes: Any
) -> reactor.Settings:
    """Heterotrophs, nitrifiers and inerts in a film held at 500 µm. ``changes`` replace any other setting."""
    processes = ProcessMatrix(
        solutes={
            n: Solute(diffusivity=d / day) for n, d in [("cod", 1e-4), ("ammonium", 1.7e-4), ("oxygen", 2e-4)]
        },
        particulates=dict.fromkeys(("heterotrophs", "nitrifiers", "inert"), Particulate(density=10_000)),
        reactions=_reactions(
            "heterotrophs", "cod", rates=(6, 0.32, 0.08), constants=(4, 0.2), cell_yield=0.63, oxygen=1
        )
        | _reactions(
            "nitrifiers", "ammonium", rates=(1, 0.12, 0.03), constants=(1, 0.5), cell_yield=0.24, oxygen=4.57
        ),
    )
    settings = reactor.Settings(
        processes=processes,
        inoculum={"heterotrophs": 1, "nitrifiers": 1},
        inflow={"cod": influent_cod, "ammonium": influent_nitrogen},
        held={"oxygen": oxygen},
        area=0.1,
        volume=1.25e-3,
        flow=0.02 / day,
        thickness=500 * um,
        detachment="fixed",
    )
    return replace(settings, **changes)


def biofilm_jl(case: int) -> reactor.Settings:
    """Case 1 or 2 of Biofilm.jl's tests: one species, which also grows in the tank."""
    Spec(label="", choices=(1, 2)).check("case", case)
    cell_yield, density, k_det, feed, start, in_film, layer, thickness = {
        1: (2.646, 1600, 20_000, 100, 10, 6.9e-5, 1e-7, 1e-5),
        2: (0.5, 20_000, 1900, 25, 25, 1e-5, 1e-4, 5e-6),
    }[case]
    growth = Reaction(
        rate=20 / day,
        catalyst="cells",
        factors={"substrate": Monod(3)},
        yields={"cells": 1, "substrate": -1 / cell_yield},
    )
    return reactor.Settings(
        processes=ProcessMatrix(
            solutes={"substrate": Solute(diffusivity=4e-5 / day, film_diffusivity=in_film / day)},
            particulates={"cells": Particulate(density=density)},
            reactions={"growth": growth},
        ),
        inoculum={"cells": 1},
        inflow={"substrate": feed},
        start={"substrate": start, "cells": 10},
        area=1,
        volume=0.1,
        flow=1 / day,
        thickness=thickness,
        k_det=k_det / day,
        boundary_layer=layer,
        suspended_growth=True,
    )


@cache
def _bm3(nitrogen: float) -> dict[str, float]:
    state = reactor.steady(bm3(influent_nitrogen=nitrogen))
    return state.bulk | state.biomass


@cache
def _after_a_day(case: int) -> dict[str, float]:
    run = reactor.simulate(biofilm_jl(case), duration=1 * day, steps=10)
    return run.bulk | run.suspended | {"thickness": run.thickness / um}


def _claims() -> Iterator[Claim]:
    def value(results: Any, case: float, name: str) -> float:
        return results(case)[name]

    for nitrogen, name, printed in [
        (6, "cod", "4.84"),
        (6, "ammonium", "1.45"),
        (30, "cod", "5.35"),
        (30, "ammonium", "17.03"),
    ]:
        yield Claim(
            f"BM3, N = {nitrogen}: bulk {name} (g/m³)",
            printed,
            partial(value, _bm3, nitrogen, name),
            within=0.02,
            note="Model M1.",
        )
    for name, printed in [("heterotrophs", "2.02"), ("nitrifiers", "0.83"), ("inert", "2.15")]:
        yield Claim(
            f"BM3, N = 6: {name} (g/m²)",
            printed,
            partial(value, _bm3, 6, name),
            within=0.05,
            note="Model M1.",
        )
    apart = "Model M1, which we match, lies outside their range too."
    for nitrogen, name, unit, others, differs in [
        (6, "cod", "g/m³", (5.39, 5.14, 5.14), apart),
        (6, "ammonium", "g/m³", (1.59, 1.50, 1.74), apart),
        (30, "cod", "g/m³", (5.86, 5.45, 5.56), apart),
        (30, "ammonium", "g/m³", (18.93, 18.15, 20.26), apart),
        (6, "heterotrophs", "g/m²", (1.88, 1.81, 2.88), ""),
        (6, "nitrifiers", "g/m²", (0.79, 0.72, 0.68), apart),
        (6, "inert", "g/m²", (2.33, 2.60, 1.44), ""),
    ]:
        yield Claim(
            f"BM3, N = {nitrogen}: {name} ({unit}), other models",
            f"{min(others):.2f} to {max(others):.2f}",
            partial(value, _bm3, nitrogen, name),
            accept=(min(others) - 0.01, max(others) + 0.01),
            note="The range of models W (1-D), CP and DN (2-D).",
            differs=differs,
        )
    for case, name, unit, printed in [
        (1, "cells", "g/m³", "256.87"),
        (1, "substrate", "g/m³", "2.92"),
        (1, "thickness", "µm", "309"),
        (2, "substrate", "g/m³", "2.9814"),
        (2, "thickness", "µm", "29.98"),
    ]:
        yield Claim(
            f"Biofilm.jl, case {case}: {name} ({unit})",
            printed,
            partial(value, _after_a_day, case, name),
            within=0.01,
        )
