"""The fit command."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from .. import measurements
from ..core.units import um

_LENGTHS = ("surface", "boundary_layer", "thickness")


def _parser() -> argparse.ArgumentParser:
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
    for name in _LENGTHS:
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
    return parser


def main(arguments: Sequence[str]) -> int:
    parser = _parser()
    options = vars(parser.parse_args(arguments))
    path, settings = (
        options.pop("file"),
        {name: options.pop(name) for name in ("diffusivity", "model", *_LENGTHS)},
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
