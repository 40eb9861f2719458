"""``python -m workbench``, for systems where pip's scripts are not on the PATH."""

from .cli import main

raise SystemExit(main())
