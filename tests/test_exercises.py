import re
from pathlib import Path

import pytest

from workbench import exercises
from workbench.exercises._checking import everything


@pytest.mark.parametrize("number", everything())
def test_the_solution_on_show_runs_and_is_accepted(number):
    task, names = everything()[number], {}
    exec(re.search(r"```python\n(.*)```", exercises.solution(number).text, re.S)[1], names)
    answer = names[task.solve.__name__ if task.inputs else "answer"]
    assert exercises.check(number, answer).correct is True
    wrong = (lambda *given: 2 * answer(*given) + 1) if task.inputs else 2 * answer + 1
    feedback = exercises.check(number, wrong)
    assert feedback.correct is False
    assert task.hint in feedback.text


def test_each_exercise_is_set_in_a_lesson():
    text = "".join(
        path.read_text("utf-8") for path in (Path(__file__).parents[1] / "notebooks").glob("*.ipynb")
    )
    assert set(re.findall(r'exercises\.check\(\\"([\d.]+)', text)) == set(everything())


def test_no_answer_is_neither_right_nor_wrong():
    for number, answer in [("2.1", ...), ("2.1", None), ("2.3", lambda phi, beta: ...)]:
        assert exercises.check(number, answer).correct is None


@pytest.mark.parametrize(
    ("number", "answer", "message"),
    [
        ("2.1", "one", "one number"),
        ("2.3", 1, "a function"),
        ("2.3", lambda phi, beta: 1 / 0, "ZeroDivision"),
    ],
)
def test_a_muddled_answer_gets_feedback(number, answer, message):
    assert message in exercises.check(number, answer).text
