"""The individual-based model with detachment (Xavier, Picioreanu and van Loosdrecht 2005)."""

from ._detachment import Site
from ._marching import detachment_time
from ._measures import Snapshot
from ._settings import Settings, Tank
from ._simulation import Simulation, load, simulate, sweep

__all__ = [
    "Settings",
    "Simulation",
    "Site",
    "Snapshot",
    "Tank",
    "detachment_time",
    "load",
    "simulate",
    "sweep",
]
