import re
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def examples(page):
    return re.findall(r"```python\n(.*?)```", page.read_text("utf-8"), re.S)


@pytest.mark.parametrize("page", list(filter(examples, PAGES)), ids=lambda page: page.name)
def test_the_examples_run_and_give_something(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(examples(page)), {})
    assert capsys.readouterr().out


def test_links_in_the_manual_and_the_lessons_lead_somewhere():
    for page in [*PAGES, *(ROOT / "notebooks").glob("*.ipynb")]:
        for target in re.findall(r"\]\(([\w/.-]+\.(?:md|png|gif|ipynb))", page.read_text("utf-8")):
            assert (page.parent / target).exists(), (page.name, target)
