"""Live panels for Jupyter. Each loads on first use, so a lesson pays only for its own."""

from importlib import import_module
from typing import Any

_MODULES = {
    "AutomatonPanel": "_automaton",
    "BatchPanel": "_batch",
    "ErosionPanel": "_erosion",
    "FilmPanel": "_film",
    "MeasurementPanel": "_measurement",
    "MultisubstratePanel": "_multisubstrate",
    "ParticlePanel": "_particles",
    "ReactorPanel": "_reactor",
    "StratifiedPanel": "_stratified",
}
__all__ = list(_MODULES)


def __getattr__(name: str) -> Any:
    if name not in _MODULES:
        raise AttributeError(f"there is no panel {name!r}; choose from {', '.join(_MODULES)}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
