"""Where the lessons and the manual are."""

from pathlib import Path

PACKAGE = Path(__file__).parents[1]


def in_checkout() -> bool:
    return not (PACKAGE / "_content").is_dir()


def content_root() -> Path:
    """The folder with README.md, docs and notebooks. A wheel carries them inside the package."""
    return PACKAGE.parent if in_checkout() else PACKAGE / "_content"
