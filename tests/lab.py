"""JupyterLab, started by the product's own command, in the system's Chromium. The benchmarks use it too."""

import contextlib
import json
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path

import nbformat
from playwright.sync_api import sync_playwright

_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
CHROMIUM = os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, _NAMES)), None)
_QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-quic", "--disable-sync"]
_SETTINGS = {
    "@jupyterlab/apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "@jupyterlab/notebook-extension/tracker": {"windowingMode": "none"},
}


class Lab:
    def __init__(self, browser, server, folder):
        self.browser, self.server, self.folder = browser, server, folder

    def write(self, name, *cells):
        kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
        cells = [nbformat.v4.new_code_cell(cell) for cell in cells]
        nbformat.write(
            nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel}), self.folder / name
        )

    @contextlib.contextmanager
    def running(self, name, size=(1366, 768)):
        """A page on which every cell of the notebook has run."""
        page = self.browser.new_page(viewport={"width": size[0], "height": size[1]})
        page.goto(f"{self.server['url']}lab/tree/{name}?reset&token={self.server['token']}")
        page.wait_for_function(
            "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'",
            timeout=90_000,
        )
        page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        try:
            yield page
        finally:
            page.evaluate("jupyterapp.serviceManager.sessions.shutdownAll()")
            page.close()


def _wait_for_server(runtime, process):
    for _ in range(600):
        for record in runtime.glob("jpserver-*.json"):
            with contextlib.suppress(ValueError):
                return json.loads(record.read_text())
        if process.poll() is not None:
            break
        time.sleep(0.1)
    raise RuntimeError(f"JupyterLab did not start:\n{(runtime.parent / 'lab.log').read_text()}")


@contextlib.contextmanager
def launched(home: Path):
    for plugin, values in _SETTINGS.items():
        path = home / "settings" / f"{plugin}.jupyterlab-settings"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(json.dumps(values))
    places = {
        "JUPYTER_RUNTIME_DIR": "runtime",
        "JUPYTER_CONFIG_DIR": "config",
        "JUPYTER_DATA_DIR": "data",
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
    }
    environment = os.environ | {name: str(home / place) for name, place in places.items()}
    command = [sys.executable, "-m", "workbench", "--folder", str(home / "lessons"), "--no-browser"]
    command += ["--allow-root", "--expose-app-in-browser", "--LabApp.extension_manager=readonly"]
    with (home / "lab.log").open("w") as log, sync_playwright() as playwright:
        process = subprocess.Popen(command, env=environment, stdout=log, stderr=log)
        try:
            server = _wait_for_server(home / "runtime", process)
            yield Lab(
                playwright.chromium.launch(executable_path=CHROMIUM, args=_QUIET), server, home / "lessons"
            )
        finally:
            process.terminate()
            process.wait(30)
