import json

import pytest

from workbench import cli
from workbench.papers import _claims, beyenal


@pytest.fixture
def jupyter_arguments(monkeypatch):
    seen = []
    monkeypatch.setattr("jupyterlab.labapp.main", seen.extend)
    return seen


def test_an_installed_package_copies_lessons_and_keeps_edits(tmp_path, monkeypatch, jupyter_arguments):
    packaged = tmp_path / "site" / "workbench" / "notebooks"
    packaged.mkdir(parents=True)
    for name in ("00_start_here.ipynb", "02.ipynb"):
        (packaged / name).write_text("original")
    monkeypatch.setattr(cli, "_PACKAGE", packaged.parent)
    monkeypatch.chdir(tmp_path)
    cli.main([])
    folder = tmp_path / "biofilm-lessons"
    (folder / "00_start_here.ipynb").write_text("edited")
    (folder / "02.ipynb").unlink()
    monkeypatch.chdir(folder)
    cli.main([])
    assert [path.read_text() for path in sorted(folder.iterdir())] == ["edited", "original"]
    assert f"--ServerApp.root_dir={folder.resolve()}" in jupyter_arguments


def test_flags_go_to_jupyter_and_replace_our_defaults(jupyter_arguments):
    cli.main(["--port", "9000", "--ip=localhost"])
    assert jupyter_arguments[-3:] == ["--port", "9000", "--ip=localhost"]
    assert not any("127.0.0.1" in flag or "token" in flag for flag in jupyter_arguments)
    assert "--LabApp.default_url=/lab/tree/00_start_here.ipynb" in jupyter_arguments


def test_a_misspelt_command_is_refused(capsys):
    with pytest.raises(SystemExit):
        cli.main(["reproduse"])
    assert "unknown command 'reproduse'" in capsys.readouterr().err


def test_reproduce_prints_a_table_or_json(capsys):
    assert cli.main(["reproduce", "beyenal"]) == 0
    assert "The printed Φ = 20.62 is Φ²." in capsys.readouterr().out
    cli.main(["reproduce", "beyenal", "--json"])
    first = json.loads(capsys.readouterr().out)[0]
    assert list(first) == ["paper", "item", "printed", "computed", "verdict", "reason"]
    assert first["printed"] == 0.298


def test_reproduce_fails_when_a_verdict_changes(monkeypatch):
    monkeypatch.setattr(beyenal, "_claims", lambda: [_claims.Claim("item", "1.0", lambda: 2)])
    assert cli.main(["reproduce", "beyenal"]) == 1
