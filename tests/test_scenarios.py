"""A panel's state, saved and opened again."""

import contextlib
import json
import time
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from synthetic import DEPTH, oxygen

from workbench import panels
from workbench.app import App
from workbench.app._tour import TOUR
from workbench.panels._frame import scenario

SAMPLES = Path(__file__).parent / "data" / "scenarios_v1"
STRATIFIED = (SAMPLES / "StratifiedPanel.json").read_bytes()


def replayed(panel):
    deadline = time.monotonic() + 120
    while getattr(panel, "running", False):
        assert time.monotonic() < deadline
        time.sleep(0.01)
    with panel._lock:  # until the last frame is drawn
        return panel


def moved(name):
    panel = getattr(panels, name)()
    step = getattr(panel, "step", lambda: None)
    step()
    panel.pin()
    next(c for c in panel.controls.values() if hasattr(c, "slider")).slider.value += 7
    step()
    step()
    return panel


def edited(**changes):
    return json.dumps(json.loads(STRATIFIED) | changes).encode()


@pytest.mark.parametrize("name", panels._MODULES)
def test_every_panel_comes_back_as_it_was(name, tmp_path):
    panel = moved(name)
    panel.save(tmp_path / "state.json")
    assert (tmp_path / "state.json").stat().st_size < 60_000
    again = replayed(panels.load(tmp_path / "state.json"))
    assert (type(again), again.error) == (type(panel), "")
    assert (again.parameters, again.code()) == (panel.parameters, panel.code())
    assert again._view.readouts == panel._view.readouts
    (pin,), (pinned,) = again._pins, panel._pins
    assert np.allclose(pin.charts[-1].curves[0].y, pinned.charts[-1].curves[0].y, rtol=1e-4)
    assert again._scenario() == panel._scenario()


@pytest.mark.parametrize("name", panels._MODULES)
def test_files_of_version_1_open_whole(name):
    saved = json.loads((SAMPLES / f"{name}.json").read_bytes())
    panel = replayed(panels.load(SAMPLES / f"{name}.json"))
    assert panel.error == ""
    assert {key: getattr(panel.parameters, key) for key in saved["parameters"]} == pytest.approx(
        saved["parameters"]
    )
    assert len(panel._pins) == len(saved["pins"]) == 1
    assert getattr(panel.result, "time", None) == saved.get("time")


def test_a_run_is_grown_again_with_the_changes_made_on_the_way():
    panel = panels.ParticlePanel()
    for oxygen_level in (2, 1, 8):
        panel.controls["oxygen"].value = oxygen_level
        for _ in range(5):
            panel.step()
    panel.controls["k_det"].value = 50
    again = replayed(panels.load(panel._scenario()))
    for each in (panel, again):
        each.step()
    assert again.result.history.equals(panel.result.history)
    assert set(again.result.history.oxygen_bulk) == {1, 2, 8}


def test_a_measurement_travels_with_its_file_and_columns_but_not_its_folder(tmp_path):
    rows = "".join(f"{z * 1e6:.0f},{c:.3f},{c / 2:.3f}\n" for z, c in zip(DEPTH, oxygen(), strict=True))
    (tmp_path / "mine.csv").write_text(f"Depth (µm),O2 (mg/L),O2 again (mg/L)\n{rows}", "utf-8")
    panel = panels.MeasurementPanel()
    panel.load(tmp_path / "mine.csv")
    panel.columns["concentration"].value = 3
    assert panel.error == ""
    data = panel._scenario()
    assert tmp_path.name.encode() not in data
    assert panels.load(data).result.flux == panel.result.flux


def test_reset_returns_to_the_scenario():
    panel = panels.load(STRATIFIED)
    opened = panel.parameters
    panel.controls["phi"].value = 1
    panel.reset()
    assert panel.parameters == opened != panels.StratifiedPanel().parameters


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_that_an_editor_only_saved_again_opens(encoding):
    text = json.dumps(json.loads(STRATIFIED), indent=4, sort_keys=True).replace("\n", "\r\n")
    assert panels.load(text.encode(encoding)).parameters == panels.load(STRATIFIED).parameters


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "not valid JSON"),
        (STRATIFIED[:200], r"not valid JSON \(see line 6"),
        (b"\x89PNG\r\n\x1a\n\xff", "not valid JSON"),
        (b"[" * 200_000, "not valid JSON"),
        (b" " * (scenario.MOST_BYTES + 1), "limit of 5 MB"),
        (b'{"cells": []}', "no scenario"),
        (edited(version=2), "version 2.*upgrade"),
        (edited(version="one"), "version must be"),
        (edited(panel="load"), "its panel must be one of"),
        (edited(parameters={"phi": -3}), "phi must be a finite number"),
        (edited(parameters={"phi": "5"}), "phi must be a finite number"),
        (edited(parameters={"thiele": 5}), "name must be one of.*thiele"),
        (edited(parameters=[5]), "names with values"),
        (edited(pins=[[]]), "a pin does not have"),
        (edited(parameters={"phi": 6}), "edited or damaged"),
        (edited(checksum=None), "edited or damaged"),
        (STRATIFIED.replace(b'"pins"', b'"pans"'), "'pins' is missing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_by_name_and_cause(data, message):
    with pytest.raises(ValueError, match=f"Cannot open week3.json: .*{message}"):
        panels.load(data, "week3.json")


@pytest.fixture(scope="module")
def untouched():
    return panels.StratifiedPanel(phi=3)


@given(place=st.integers(0, len(STRATIFIED) - 1), byte=st.integers(0, 255))
def test_one_wrong_byte_is_either_harmless_or_refused_and_changes_nothing(untouched, place, byte):
    before = untouched._scenario()
    with contextlib.suppress(ValueError):
        untouched.restore(STRATIFIED[:place] + bytes([byte]) + STRATIFIED[place + 1 :])
    assert untouched._state() in [
        {key: json.loads(data)[key] for key in ("parameters", "pins")} for data in (before, STRATIFIED)
    ]


def test_the_open_button_shows_an_error_as_text_and_keeps_the_state():
    panel = panels.BatchPanel(cells=1)
    panel._uploaded(STRATIFIED, "<b>x.json")
    assert "it is for StratifiedPanel, and this is BatchPanel" in panel.error
    assert "<b>" not in panel._messages.value
    assert panel.parameters.cells == 1


def test_a_run_goes_on_after_a_bad_file():
    panel = panels.AutomatonPanel(duration=10)
    panel._uploaded(b"{", "bad.json")
    assert "bad.json" in panel.error
    panel.run()
    assert (replayed(panel).error, panel.result.time) == ("", 10)


def test_a_scenario_too_large_to_save_leaves_the_old_file_and_the_other_downloads(tmp_path, monkeypatch):
    panel, path = panels.StratifiedPanel(), tmp_path / "state.json"
    path.write_text("old")
    monkeypatch.setattr(scenario, "MOST_BYTES", 10)
    with pytest.raises(ValueError, match="over the limit"):
        panel.save(path)
    panel._open("download")
    assert path.read_text() == "old"
    assert "Save CSV" in panel._drawer.value
    assert "No scenario" in panel._drawer.value


def test_the_app_builds_a_panel_when_it_is_opened_and_keeps_it():
    assert set(TOUR) == set(panels._MODULES)
    app = App()
    assert list(app.panels) == ["StratifiedPanel"]
    app.panels["StratifiedPanel"].controls["phi"].value = 2
    app.show("ParticlePanel")
    app.panels["ParticlePanel"].run()
    app.show("StratifiedPanel")
    assert not app.panels["ParticlePanel"].running
    assert app.panels["StratifiedPanel"].parameters.phi == 2
    app.close()


def test_the_app_opens_at_a_scenario_or_says_why_not():
    assert list(App(SAMPLES / "FilmPanel.json").panels) == ["FilmPanel"]
    app = App(b"{")
    assert "not valid JSON" in app.error
    assert "not valid JSON" in app._message.value
    assert app.panels
