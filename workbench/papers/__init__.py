"""The papers: their parameter sets, the values they print, and how ours compare."""

from ._claims import Finding, Report, reproduce

__all__ = ["Finding", "Report", "reproduce"]
