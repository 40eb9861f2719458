"""What a column's heading says: its quantity and its unit."""

import re
import unicodedata
from collections.abc import Mapping
from typing import NamedTuple

from ..core.units import cm, day, minute, mm, second, um


def _simple(text: str) -> str:
    """Lower case, without accents or superscripts, and with u for micro. Molar units become mol/l."""
    text = (
        unicodedata.normalize("NFKD", text.replace("Âµ", "µ"))
        .replace("μ", "u")
        .replace("Μ", "U")
        .replace("−", "-")
    )
    text = "".join(c for c in text if not unicodedata.combining(c)).replace("_", " ").replace("^", "")
    text = re.sub(r"(?<![A-Za-z])([um])M(?![A-Za-z])", r"\1mol/l", text).lower()
    text = re.sub(
        r"\s*(?:/|\bper\b)\s*", "/", re.sub(r"micro(?:n|met(?:er|re))s?", "um", text).replace("micro", "u")
    )
    text = re.sub(r"(?<=g|l)\s*(?:o2|n|cod)(?=/)", "", re.sub(r"[ .·*]+(l|m|s|h|d)-([13])", r"/\1\2", text))
    return re.sub(r"/(l|s|h|d)1\b", r"/\1", re.sub(r"\b(u?m?mol|[mu]?g) (l|m3)\b", r"\1/\2", text))


class Quantity(NamedTuple):
    name: str
    words: str  # a regular expression
    units: Mapping[str, float]  # in g, m and h; molar units in mol/m³
    aliases: Mapping[str, str]

    def named_in(self, heading: str) -> bool:
        return bool(re.search(rf"(?<![a-z])(?:{self.words})", _simple(heading)))

    def unit_in(self, heading: str) -> str | None:
        names = {unit: unit for unit in self.units} | dict(self.aliases)
        options = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
        # The last is the unit: a name may hold a letter such as "m" too. "Depth/µm" counts.
        found = re.findall(
            rf"(?:(?<![a-z/])|(?<=[a-z]{{4}}/)|(?<=o2/))({options})(?![a-z0-9/])", _simple(heading)
        )
        return names[found[-1]] if found else None


DOWNWARD, UPWARD = "depth|tiefe|profond|profund|diepte|dybde", "height|hohe|hoehe|hauteur|altura|hoogte"
OXYGEN = r"o2|oxyg|sauerstoff|zuurstof|oxigen|do\b"
_LENGTHS = {"um": um, "mm": mm, "cm": cm, "m": 1.0}
_AMOUNTS = {"mg/l": 1.0, "ug/l": 1e-3, "g/l": 1e3, "umol/l": 1e-3, "mmol/l": 1.0}
_SAME = {"g/m3": "mg/l", "ppm": "mg/l", "kg/m3": "g/l", "mmol/m3": "umol/l", "mol/m3": "mmol/l"}

# In capitals, µm and mm look like the molar units.
POSITION = Quantity(
    "depth", rf"{DOWNWARD}|{UPWARD}|dist|position|z\b", _LENGTHS, {"umol/l": "um", "mmol/l": "mm"}
)
# Where case has been lost, "um" over concentrations can only be µM.
CONCENTRATION = Quantity(
    "concentration", f"{OXYGEN}|conc|konz", _AMOUNTS | {"%": 0.01}, _SAME | {"um": "umol/l"}
)
DIFFUSIVITY = Quantity(
    "diffusivity",
    r"diff|d\b|deff",
    {
        "m2/h": 1.0,
        "m2/d": 1 / day,
        "m2/s": 1 / second,
        "cm2/s": cm**2 / second,
        "um2/s": um**2 / second,
        "relative": 1.0,
    },
    {"rel": "relative", "d/dw": "relative", "m2/day": "m2/d"},
)
TIME = Quantity(
    "time",
    r"time|zeit|temps|tiempo|t\b",
    {"h": 1.0, "min": minute, "s": second, "d": day},
    {
        "hr": "h",
        "hour": "h",
        "hours": "h",
        "minutes": "min",
        "sec": "s",
        "seconds": "s",
        "day": "d",
        "days": "d",
    },
)
_MASSES = {unit: size for unit, size in _AMOUNTS.items() if "mol" not in unit}
_SAME_MASSES = {alias: unit for alias, unit in _SAME.items() if unit in _MASSES}
BIOMASS = Quantity("biomass", r"biomass|cell|vss|tss|dry|x\b", _MASSES, _SAME_MASSES)
SUBSTRATE = Quantity("substrate", r"substrat|toluen|glucos|phenol|acetat|cod\b|s\b", _MASSES, _SAME_MASSES)

_SPREAD = re.compile(r"\b(sd|se|sem|std|stdev|dev|err|error|ci|uncertainty)\b|±")
_OTHER_SOLUTE = re.compile(r"\b(h2s|n2o|no[23x]|nh[34]|h2|co2|ch4)\b|sul[fp]h?id|nitr|ammon|methan|hydrogen")


def is_spread(heading: str) -> bool:
    return bool(_SPREAD.search(_simple(heading)))


def names_another_solute(heading: str) -> bool:
    return bool(_OTHER_SOLUTE.search(_simple(heading)))


def direction_in(heading: str) -> str | None:
    text = _simple(heading)
    return (
        "down"
        if re.search(DOWNWARD, text)
        else "up"
        if re.search(f"{UPWARD}|from (the )?(bottom|base|substrat)", text)
        else None
    )


def stem(heading: str) -> str:
    """What is left without the numbers and letters that tell replicates apart."""
    return " ".join(re.findall(r"h2s|n2o|n[oh]\d|[a-z%]{2,}", re.sub(OXYGEN, "oxy ", _simple(heading))))


def names_oxygen(heading: str) -> bool:
    return bool(re.search(rf"(?<![a-z])(?:{OXYGEN})", _simple(heading)))


def has_multiplier(heading: str) -> bool:
    """As in "x100 µm" or "10⁻⁹ m²/s"."""
    return bool(
        re.search(
            r"(?:\bx|[×*])\s*10|\b10(?:-\d|\d*\s+(?:[ucm]?m|[um]?g|[um]?mol)\d?\b)|\b1e-?\d", _simple(heading)
        )
    )
