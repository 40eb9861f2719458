"""Steady diffusion and reaction across a flat film."""

from ._profile import Profile
from ._single import solve

__all__ = ["Profile", "solve"]
