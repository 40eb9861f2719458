"""The library's own exceptions."""


class ConvergenceError(RuntimeError):
    """A solver could not reach its tolerance, so it has no result to give."""
