"""The library's own exceptions."""

__all__ = ["ConvergenceError"]


class ConvergenceError(RuntimeError):
    """A solver could not reach its tolerance, so it has no result to give."""
