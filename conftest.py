import subprocess
import sys


def pytest_configure(config):
    """Compile once, before any worker or lesson: the message about it is not in the lessons' stored outputs."""
    if not hasattr(config, "workerinput") and not config.option.help:
        subprocess.run([sys.executable, "-m", "workbench", "compile"], check=True)


def pytest_collectstart(collector):
    """A notebook's Markdown outputs only repeat its pictures or its text."""
    if hasattr(collector, "skip_compare"):
        collector.skip_compare += ("text/markdown",)
