"""A growing film of several species in a stirred tank (the model of Wanner and Gujer)."""

from ._results import Run, State
from ._settings import Aeration, Settings
from ._solve import simulate, steady

__all__ = ["Aeration", "Run", "Settings", "State", "simulate", "steady"]
