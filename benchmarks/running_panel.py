"""The particle panel in Chromium, and the memory of each lesson's kernel.

python benchmarks/running_panel.py
"""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nbformat
from nbclient import NotebookClient

ROOT = Path(__file__).parents[1]
sys.path.insert(0, str(ROOT / "tests"))
from lab import chromium, launched  # noqa: E402

WATCH = """() => {
  window.frames_ = [];
  document.querySelector('.bw-picture img').addEventListener('load', () => frames_.push(performance.now()));
  document.addEventListener('click', event => window.clicked = event.timeStamp, true);
}"""
# Runs every long-running panel to its end, as a student would, and then reads the peak (Unix only).
PEAK = """
import gc, resource, sys, time
for panel in [o for o in gc.get_objects() if type(o).__name__ in ("ParticlePanel", "AutomatonPanel")]:
    panel.run()
    while panel.running:
        time.sleep(0.1)
    panel.gif()
print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3 / 1.024))
"""


def panel():
    with tempfile.TemporaryDirectory() as home, chromium() as browser, launched(Path(home), browser) as lab:
        lab.write("panel.ipynb", "from workbench import panels\npanels.ParticlePanel(duration=365 * 24)")
        with lab.running("panel.ipynb") as page:
            play = page.locator(".bw-transport button").first
            play.wait_for()
            page.wait_for_timeout(2000)
            page.evaluate(WATCH)
            start = time.perf_counter()
            play.click()
            page.locator(".bw-regime", has_text="slough off whole").wait_for()
            print(f"fingers have grown and sloughed after {time.perf_counter() - start:.1f} s (target 15)")
            page.wait_for_timeout(10_000)
            frames = page.evaluate("frames_")
            print(f"{1000 * (len(frames) - 1) / (frames[-1] - frames[0]):.1f} frames a second (target 10)")
            pauses = []
            for _ in range(11):
                play.click()
                page.wait_for_timeout(700)
                pauses.append(page.evaluate("Math.max(0, frames_.at(-1) - clicked)"))
                play.click()
                page.wait_for_timeout(1030)
            print(
                f"Pause to last frame: median {statistics.median(pauses):.0f} ms, worst {max(pauses):.0f} (target 150)"
            )


def lessons():
    for path in sorted((ROOT / "notebooks").glob("*.ipynb")):
        notebook = nbformat.read(path, as_version=4)
        notebook.cells.append(nbformat.v4.new_code_cell(PEAK))
        NotebookClient(notebook, store_widget_state=False).execute()
        print(
            f"{path.stem}: peak {float(notebook.cells[-1].outputs[-1].text):.0f} MB (target 450)", flush=True
        )


if __name__ == "__main__":
    # Not in this process, whose peak memory the kernels would inherit.
    subprocess.run([sys.executable, "-m", "workbench", "compile"], check=True)
    panel()
    lessons()
