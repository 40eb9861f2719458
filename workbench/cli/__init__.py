"""The biofilm-workbench command. Each subcommand is a module, loaded only when it is asked for."""

import sys
from collections.abc import Sequence
from importlib import import_module

from . import _lab

__all__ = ["main"]

_COMMANDS = {
    "app": "serve all the panels as one page, with no code",
    "doctor": "find out why widgets are blank",
    "reproduce": "compare what the papers print with what we compute",
    "fit": "fit the microsensor profiles in a file",
    "site": "build the lessons and the manual as a static site",
    "compile": "compile the 2-D and 3-D models ahead of their first use",
}


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")  # a legacy code page has no Greek
    if arguments and arguments[0] in _COMMANDS:
        return import_module(f"{__name__}._{arguments[0]}").main(arguments[1:])
    return _lab.main(arguments, _COMMANDS)
