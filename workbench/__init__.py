"""Biofilm solvers, live panels and lessons."""

__version__ = "0.1.0"
