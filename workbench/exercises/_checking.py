"""An exercise is its worked solution: running it gives the expected answer, and its source is shown."""

import inspect
import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from numbers import Real
from pkgutil import iter_modules
from typing import Any

import numpy as np

Solution = Callable[..., float]


@dataclass(frozen=True)
class Exercise:
    """With ``inputs`` the answer is a function, tried on each; otherwise it is a number."""

    solve: Solution
    hint: str
    within: float
    inputs: Sequence[tuple[float, ...]]


_EXERCISES: dict[str, Exercise] = {}


def exercise(
    number: str, *, hint: str, within: float = 0.02, inputs: Sequence[tuple[float, ...]] = ()
) -> Callable[[Solution], Solution]:
    """Register a worked solution. Its docstring is the explanation."""

    def register(solve: Solution) -> Solution:
        _EXERCISES[number] = Exercise(solve, hint, within, inputs)
        return solve

    return register


@cache
def everything() -> dict[str, Exercise]:
    for module in iter_modules(import_module(str(__package__)).__path__):
        import_module(f"{__package__}.{module.name}")
    return _EXERCISES


def _find(number: str) -> Exercise:
    if str(number) not in everything():
        raise ValueError(f"there is no exercise {number!r}; choose from {', '.join(sorted(everything()))}")
    return everything()[str(number)]


@dataclass(frozen=True)
class Feedback:
    """What the student is told. ``correct`` is None unless an answer was judged."""

    text: str
    correct: bool | None = None

    def __repr__(self) -> str:
        return self.text

    def _repr_markdown_(self) -> str:
        return self.text


def _is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool)


def _mistake(task: Exercise, answer: Any, *arguments: float) -> str:
    """What is wrong with one value; empty if nothing is."""
    if isinstance(answer, np.ndarray) and answer.size == 1:
        answer = answer.item()
    if not _is_number(answer) or math.isnan(answer):
        return "The answer should be one number."
    expected = task.solve(*arguments)
    if math.isclose(answer, expected, rel_tol=task.within, abs_tol=1e-12):
        return ""
    return f"{float(answer):.4g} is too {'high' if answer > expected else 'low'}."


def _mistake_in_function(task: Exercise, answer: Any) -> str | None:
    """The same for a function; None if it is still the blank one from the lesson."""
    if not callable(answer):
        return "The answer should be a function: pass its name, without brackets."
    for arguments in task.inputs:
        given = ", ".join(f"{value:g}" for value in arguments)
        try:
            value = answer(*arguments)
        except Exception as error:  # the student's error is feedback, and must not stop the notebook
            return f"Called with ({given}), it raised `{type(error).__name__}: {error}`."
        if value is ...:
            return None
        if mistake := _mistake(task, value, *arguments):
            return f"Called with ({given}): {mistake}"
    return ""


def check(number: str, answer: Any = ...) -> Feedback:
    """Judge a number or a function. ``...`` or None means not answered yet."""
    task = _find(number)
    mistake = None
    if answer is not ... and answer is not None:
        mistake = _mistake_in_function(task, answer) if task.inputs else _mistake(task, answer)
    ask = f'`exercises.solution("{number}")`'
    if mistake is None:
        return Feedback(f'Not answered yet. For help, run `exercises.hint("{number}")` or {ask}.')
    if mistake:
        return Feedback(f"✗ **Not yet.** {mistake}\n\n*Hint:* {task.hint} Still stuck? Run {ask}.", False)
    return Feedback(f"✓ **Right.** Compare your reasoning with {ask}.", True)


def hint(number: str) -> Feedback:
    """A nudge, without the answer."""
    return Feedback(f"*Hint:* {_find(number).hint}")


def solution(number: str) -> Feedback:
    """The reasoning, code that can be pasted into a cell, and the answer."""
    task = _find(number)
    before, _, after = inspect.getsource(task.solve).split('"""', 2)
    if task.inputs:
        code = before[before.index("\ndef ") + 1 :].rstrip() + after
        answer = ""
    else:
        code = textwrap.dedent(after).strip("\n").replace("\nreturn ", "\nanswer = ")
        code = code.replace("return ", "answer = ", 1) if code.startswith("return ") else code
        answer = f"\n\nAnswer: **{task.solve():.3g}**"
    return Feedback(f"{inspect.getdoc(task.solve)}\n\n```python\n{code.rstrip()}\n```{answer}")
