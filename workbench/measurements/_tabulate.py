"""Many profiles, one table."""

import math
from collections.abc import Iterable
from typing import Any

import pandas as pd
from tqdm.auto import tqdm

from ..core.errors import ConvergenceError
from ._profile_fit import DIFFUSIVITY, QUANTITIES, fit_profile
from ._read import Profile

ENDS = {"": "value", "_low": "low", "_high": "high"}


def fit_profiles(
    profiles: Iterable[Profile], *, diffusivity: float, progress: bool = True, **options: Any
) -> pd.DataFrame:
    """A row for each profile: its name, each quantity with its ``_low`` and ``_high``, and notices.

    Values are in g, m and h. A profile that cannot be fitted has NaN and the reason, and stops nothing.
    """
    DIFFUSIVITY.check("diffusivity", diffusivity)
    rows = []
    for profile in tqdm(list(profiles), unit="profile", delay=2, leave=False, disable=not progress):
        try:
            fit = fit_profile(profile, diffusivity=diffusivity, **options)
            values = {
                name + suffix: getattr(fit.estimates[name], end)
                for name in QUANTITIES
                for suffix, end in ENDS.items()
            }
            notices = " ".join(fit.notices)
        except (ValueError, ConvergenceError) as error:
            values, notices = (
                {name + suffix: math.nan for name in QUANTITIES for suffix in ENDS},
                f"Not fitted: {error}.",
            )
        rows.append({"name": profile.name, **values, "notices": notices})
    return pd.DataFrame(rows)


def to_csv(table: pd.DataFrame) -> str:
    """A table of fits as CSV, with units in its header. No text in it can run as a spreadsheet's formula."""

    def inert(cell: Any) -> Any:
        return (
            f"'{cell}" if isinstance(cell, str) and cell.lstrip().startswith(("=", "+", "-", "@")) else cell
        )

    shown, headings = table.map(inert), {}
    for name, (unit, size, _) in QUANTITIES.items():
        for column in (name + suffix for suffix in ENDS if name + suffix in table):
            shown[column], headings[column] = table[column] / size, f"{column} ({unit})" if unit else column
    return (
        shown.rename(columns=headings)
        .rename(columns=inert)
        .to_csv(index=False, float_format="%.6g", lineterminator="\n")
    )
