"""Exercises that check themselves.

exercises.check("2.1", 0.27)    right or wrong, with a hint
exercises.solution("2.1")       the worked solution
"""

from ._checking import Feedback, check, hint, solution

__all__ = ["Feedback", "check", "hint", "solution"]
