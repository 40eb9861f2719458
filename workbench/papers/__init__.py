"""The papers: their parameter sets, the values they print, and how ours compare."""

from ._claims import reproduce
from ._claims.judging import Finding, Report

__all__ = ["Finding", "Report", "reproduce"]
