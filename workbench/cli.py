"""The biofilm-workbench command."""

import argparse
import json
import os
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path

from . import __version__

__all__ = ["main"]

_PACKAGE = Path(__file__).parent
_START = "00_start_here.ipynb"


def _lesson_folder(wanted: Path | None) -> Path:
    """A checkout's own notebooks, or a working copy to which only missing files are added."""
    checkout = _PACKAGE.parent / "notebooks"
    in_checkout = (checkout / _START).exists() and (_PACKAGE.parent / "pyproject.toml").exists()
    if in_checkout and wanted is None:
        return checkout
    here = Path.cwd()
    folder = wanted or (here if (here / _START).exists() else here / "biofilm-lessons")
    folder.mkdir(parents=True, exist_ok=True)
    for lesson in (checkout if in_checkout else _PACKAGE / "notebooks").iterdir():
        copy = folder / lesson.name
        if lesson.is_file() and not os.path.lexists(copy):
            copy.write_bytes(lesson.read_bytes())
    return folder.resolve()


def _lab_arguments(folder: Path, flags: Sequence[str]) -> list[str]:
    """Our defaults, less any that the user sets: Jupyter refuses an option given twice."""
    given = {flag.lstrip("-").split("=")[0].split(".")[-1] for flag in flags if flag.startswith("-")}
    defaults = [
        ({"ip"}, "--ServerApp.ip=127.0.0.1"),
        ({"root_dir", "notebook-dir", "notebook_dir"}, f"--ServerApp.root_dir={folder}"),
        ({"default_url"}, f"--LabApp.default_url=/lab/tree/{_START}"),
    ]
    return [default for names, default in defaults if not names & given] + list(flags)


def _open_lab(arguments: Sequence[str]) -> int:
    parser = argparse.ArgumentParser(
        prog="biofilm-workbench",
        description="Open the lessons in JupyterLab. Flags not listed here go to Jupyter.",
        epilog="Other commands, each with its own --help: " + ", ".join(_COMMANDS),
        allow_abbrev=False,
    )
    parser.add_argument("--folder", type=Path, help="where to keep your lessons (default: ./biofilm-lessons)")
    parser.add_argument("--version", action="version", version=__version__)
    if arguments and not arguments[0].startswith("-"):
        parser.error(f"unknown command {arguments[0]!r}; choose from: {', '.join(_COMMANDS)}")
    options, flags = parser.parse_known_args(arguments)
    try:
        folder = _lesson_folder(options.folder)
    except OSError as error:
        parser.error(f"cannot copy the lessons ({error}); choose another place with --folder")
    print(f"Your lessons are in {folder}", flush=True)
    from jupyterlab.labapp import main as lab  # in this process, so that Ctrl-C reaches it on every system

    return lab(_lab_arguments(folder, flags)) or 0


def _reproduce(arguments: Sequence[str]) -> int:
    from .papers import _claims

    parser = argparse.ArgumentParser(
        prog="biofilm-workbench reproduce",
        description="Compare what the papers print with what we compute. Exits with 1 if a verdict has changed.",
    )
    parser.add_argument("paper", nargs="?", choices=_claims.PAPERS, help="default: all")
    parser.add_argument("--json", action="store_true", help="print a list of objects")
    options = parser.parse_args(arguments)
    report = _claims.reproduce(options.paper)
    if options.json:
        keys = ("paper", "item", "printed", "computed", "verdict", "reason")
        print(json.dumps([{key: getattr(finding, key) for key in keys} for finding in report], indent=1))
    else:
        rows: list[tuple[str, ...]] = [("paper", "item", "printed", "ours", "verdict", "reason")]
        rows += [(finding.paper, *finding._cells()) for finding in report]
        widths = [max(len(row[column]) for row in rows) for column in range(5)]
        for *cells, reason in rows:
            print("  ".join(map(str.ljust, cells, widths)).rstrip())
            if reason:
                print(textwrap.indent(textwrap.fill(reason, 100), " " * (widths[0] + 6)))
        print(f"\n{report}")
    return int(any(finding.changed for finding in report))


def _compile(arguments: Sequence[str]) -> int:
    argparse.ArgumentParser(
        prog="biofilm-workbench compile",
        description="Compile the 2-D and 3-D models now, so that no lesson has to wait.",
    ).parse_args(arguments)
    from .models import automaton, particles
    from .papers import skoneczny, xavier
    from .plots.particles import _picture

    _picture(
        particles.simulate(xavier.case_two(boundary_shape="following"), duration=3, progress=False).snapshot()
    )
    automaton.simulate(skoneczny.phenol(diffusion="random_walk"), duration=5, progress=False)
    return 0


def _fit(arguments: Sequence[str]) -> int:
    from . import measurements
    from .core.units import um

    parser = argparse.ArgumentParser(
        prog="biofilm-workbench fit",
        description="Fit the microsensor profiles in a file, and print the results as CSV.",
    )
    parser.add_argument("file", type=Path)
    fitting = parser.add_argument_group("fitting")
    fitting.add_argument(
        "--diffusivity",
        type=float,
        default=7.2e-6,
        help="in water, m²/h (default: oxygen's at 20 °C, 7.2e-6)",
    )
    fitting.add_argument("--model", choices=("homogeneous", "stratified"), default="homogeneous")
    lengths = ("surface", "boundary_layer", "thickness")
    for name in lengths:
        fitting.add_argument(
            f"--{name.replace('_', '-')}", type=lambda text: float(text) * um, metavar="MICRONS"
        )
    reading = parser.add_argument_group("reading, where the file leaves it in doubt")
    for name in ("depth", "concentration"):
        reading.add_argument(
            f"--{name}", type=lambda text: int(text) if text.isdecimal() else text, metavar="COLUMN"
        )
        reading.add_argument(f"--{name}-unit", metavar="UNIT")
    reading.add_argument("--direction", choices=("down", "up"))
    reading.add_argument("--saturation", type=float, metavar="MG/L")
    reading.add_argument("--molar-mass", type=float, metavar="G/MOL")
    reading.add_argument("--keys", nargs="*", metavar="COLUMN")
    for name in ("sheet", "decimal", "encoding"):
        reading.add_argument(f"--{name}")
    options = vars(parser.parse_args(arguments))
    path, settings = (
        options.pop("file"),
        {name: options.pop(name) for name in ("diffusivity", "model", *lengths)},
    )
    try:
        profiles = measurements.read_profiles(path, **options)
        table = measurements.fit_profiles(profiles, **settings)
    except (OSError, ValueError) as error:
        parser.exit(2, f"{path}: {error}\n")
    for profile in profiles:
        print(f"{profile.name}: {profile.report}", file=sys.stderr)
    print(f"Diffusivity in water: {settings['diffusivity']:g} m²/h", file=sys.stderr)
    print(measurements.to_csv(table), end="")
    return 0


_COMMANDS = {"compile": _compile, "fit": _fit, "reproduce": _reproduce}


def main(arguments: Sequence[str] | None = None) -> int:
    arguments = sys.argv[1:] if arguments is None else arguments
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # a legacy code page has no Greek
    if arguments and arguments[0] in _COMMANDS:
        return _COMMANDS[arguments[0]](arguments[1:])
    return _open_lab(arguments)
