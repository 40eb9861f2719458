"""The cellular automaton (Skoneczny): diffusion, uptake, and growth with death and detachment."""

from ._settings import Settings
from ._simulation import Simulation, load, simulate, sweep
from ._snapshot import Snapshot

__all__ = ["Settings", "Simulation", "Snapshot", "load", "simulate", "sweep"]
