"""The paper's cycle: grow, shove, detach, and solve the solutes again."""

from collections.abc import Iterable, Mapping
from concurrent.futures import Executor
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from ...core._spatial import simulation
from ...core._spatial.rates import specific_rates
from ...core._spatial.storage import PathLike
from ...core._spatial.sweep import Sweep, run_all
from ...core.kinetics import Array
from ._detachment import Losses, detach
from ._gridding import cell_of
from ._growth import Particles, inoculate, react, reproduce
from ._measures import Snapshot, measure
from ._settings import Settings, Tank
from ._shoving import shove
from ._supply import supply


class _State(NamedTuple):
    position: Array
    mass: Array
    settled: Array
    concentration: Array
    leaving: Array


class Simulation(simulation.Simulation):
    """A run of the particle model. Its history's columns are listed in docs/particles.md."""

    _kind = "particle run"
    _types = (Settings, Tank)
    _state_type = _State
    _fixed = ("dimensions", "width", "cell_size", "division_radius", "spacing")

    def _start(self, rng: np.random.Generator) -> simulation.Step:
        return self._finish(inoculate(self.parameters, rng), 0.0, None, 0, 0, Losses(0, [], np.empty((0, 4))))

    def _advance(self, rng: np.random.Generator) -> simulation.Step:
        settings, (position, mass, settled, concentration, _) = self.parameters, self._state
        matrix, time = settings.processes._arrays, self.time + settings.time_step
        rates = specific_rates(matrix, concentration.reshape(len(concentration), -1))
        cells = cell_of(position, settings._solute_grid)
        mass, grown, decayed = react(matrix, rates, cells, mass, float(settings.time_step))
        particles = shove(reproduce(Particles(position, mass, settled), settings, rng), settings)
        particles, losses = detach(particles, settings, concentration, self.time)
        return self._finish(particles, time, concentration, grown, decayed, losses)

    def _finish(
        self,
        particles: Particles,
        time: float,
        before: Array | None,
        grown: float,
        decayed: float,
        losses: Losses,
    ) -> simulation.Step:
        settings = self.parameters
        radius = particles.radius(settings)
        bulk, fields = supply(particles, radius, settings, time, before)
        sloughed = sum(mass for _, mass in losses.clusters)
        amounts = {
            "production": grown,
            "decay": decayed,
            "erosion": losses.eroded,
            "sloughing": sloughed,
            "detachment": losses.eroded + sloughed,
        }
        rates = {name: amount / (settings._area * settings.time_step) for name, amount in amounts.items()}
        return simulation.Step(
            _State(*particles, fields.concentration, losses.sloughed),
            measure(particles, radius, settings, bulk, fields) | rates,
            [(diameter, mass / settings._area) for diameter, mass in losses.clusters],
        )

    def _check_state(self) -> None:
        settings, state = self.parameters, self._state
        grid, count, rows = settings._solute_grid, len(state.position), state.concentration.shape[1]
        fields = (len(settings.processes.solutes), max(rows, 1), grid.depth, grid.width)
        expected = [(count, 3), (count, len(settings._densities)), (count,), fields, (len(state.leaving), 4)]
        for name, array, shape in zip(state._fields, state, expected, strict=True):
            if array.shape != shape or array.min(initial=0) < 0:
                raise ValueError(f"{name} does not fit the parameters")
        if (state.position > [settings.width, settings.width, (rows - 0.25) * grid.size]).any():
            raise ValueError("a particle lies outside the grid")

    def snapshot(self) -> Snapshot:
        """The particles and fields as they are now."""
        state = self._state
        arrays = [array.copy() for array in (state.position, state.mass, state.concentration, state.leaving)]
        return Snapshot(self.parameters, self.time, *arrays)

    def averages(self, since: float = 0.0) -> pd.Series:
        """Time averages of the history from ``since`` on (Eqs. 10 and 13), and what follows from them.

        That is ``sloughed_share`` of the detached mass, ``retention_time`` (Eq. 17) and, for each solute,
        the ``_limited`` thickness that it does not reach (Eqs. 14-15). Where the solutes include
        "substrate" and "oxygen" there is also ``observed_yield`` (Eq. 16).
        """
        simulation.DURATION.check("since", since)
        history = self.history
        steps = history.time.diff()[history.time > since]
        if steps.empty:
            raise ValueError(f"since must be before the end of the run at {self.time:g} h, not {since:g}")
        late = history.loc[steps.index].drop(columns="time")
        # pandas gives infinity or NaN for a division by zero, which is right: no detachment, no end.
        late["retention_time"] = late.biomass / late.detachment
        for name in self.parameters.processes.solutes:
            late[f"{name}_limited"] = late.thickness - late[f"{name}_penetration"]
        if {"substrate", "oxygen"} <= set(self.parameters.processes.solutes):
            late["observed_yield"] = late.substrate_uptake / late.oxygen_uptake
        means = late.mul(steps / steps.sum(), axis=0).sum(min_count=1)
        means["sloughed_share"] = means.sloughing / means.detachment if means.detachment else 0.0
        return means


def simulate(parameters: Settings, *, duration: float, seed: int = 0, progress: bool = True) -> Simulation:
    """Grow a film for ``duration`` hours. The result can be run further, changed and saved."""
    simulation.DURATION.check("duration", duration)
    return Simulation(parameters, seed=seed).run(duration, progress=progress)


def load(path: PathLike, parameters: Settings | None = None) -> Simulation:
    """Open a saved run. If its parameters held functions, give the parameters again."""
    return Simulation.load(path, parameters)


def sweep(
    cases: Mapping[Any, Settings],
    *,
    duration: float,
    seeds: Iterable[int] = (0,),
    executor: Executor | None = None,
    progress: bool = True,
) -> Sweep:
    """Run each case with each seed, in local processes or on any ``concurrent.futures`` executor."""
    return run_all(simulate, cases, duration, seeds, executor, progress)
