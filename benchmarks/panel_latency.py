"""Key press to redrawn curve in Chromium, beside the same plots through interact and matplotlib.

python benchmarks/panel_latency.py
"""

import statistics
import sys
import tempfile
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from lab import chromium, launched

PRESSES = 30
SLIDERS = [
    ("StratifiedPanel", 0, "Φ"),
    ("StratifiedPanel", 1, "Ψ"),
    ("MultisubstratePanel", 1, "Γ"),
    ("FilmPanel", 0, "thickness"),
    ("BatchPanel", 3, "cell radius"),
]
BASELINE = """
from dataclasses import replace
import ipywidgets, matplotlib.pyplot as plt
from workbench import panels
from workbench.plots._print import draw

panel = panels.StratifiedPanel()

@ipywidgets.interact(phi=ipywidgets.FloatLogSlider(5, min=-1, max=2, step=0.025))
def plot(phi):
    settings = replace(panel.parameters, phi=phi)
    charts = panel._present(settings, panel._compute(settings)).charts
    _, cells = plt.subplots(2, 3, figsize=(9, 5))
    for axes, chart in zip(cells.flat, charts):
        draw(axes, chart, inches=3)
    plt.show()
"""
# The clock runs from the key event to the frame after the last change that the press causes to a plot.
WATCH = """() => {
  const plots = () => [...document.querySelectorAll('.jp-OutputArea path.line, .jp-OutputArea img')]
    .map(node => node.getAttribute('d') ?? node.src).join();
  window.timing = new Promise(resolve => document.addEventListener('keydown', event => {
    let seen = plots(), timer;
    const observer = new MutationObserver(() => requestAnimationFrame(() => {
      const now = plots(), elapsed = performance.now() - event.timeStamp;
      if (now === seen || !now) return;
      seen = now;
      clearTimeout(timer);
      timer = setTimeout(() => { observer.disconnect(); resolve(elapsed); }, 250);
    }));
    observer.observe(document.querySelector('.jp-OutputArea'), {subtree: true, attributes: true, childList: true});
  }, {once: true, capture: true}));
}"""


def median_latency(lab, name, code, slider):
    lab.write(name, code)
    with lab.running(name) as page:
        page.wait_for_selector(".jp-OutputArea path.line, .jp-OutputArea img", state="attached")
        page.wait_for_timeout(2000)
        times = []
        for press in range(PRESSES):
            page.locator(".noUi-handle").nth(slider).focus()
            page.evaluate(WATCH)
            page.keyboard.press("ArrowRight" if press < PRESSES / 2 else "ArrowLeft")
            times.append(page.evaluate("Promise.race([timing, new Promise((_, no) => setTimeout(no, 2e4))])"))
    return statistics.median(times)


def main():
    with tempfile.TemporaryDirectory() as home, chromium() as browser, launched(Path(home), browser) as lab:
        baseline = median_latency(lab, "baseline.ipynb", BASELINE, 0)
        print(f"interact and matplotlib, Φ: {baseline:.0f} ms")
        for panel, slider, symbol in SLIDERS:
            code = f"from workbench import panels\npanels.{panel}()"
            latency = median_latency(lab, f"{panel}{slider}.ipynb", code, slider)
            print(f"{panel}, {symbol}: {latency:.0f} ms (target 80), {baseline / latency:.1f} times faster")


if __name__ == "__main__":
    main()
