"""Every panel on one page, for lectures and for students who do not code."""

from ._page import App

__all__ = ["App"]
