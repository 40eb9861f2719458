"""The frame that every panel is built on."""

from .panel import Panel
from .view import View

__all__ = ["Panel", "View"]
