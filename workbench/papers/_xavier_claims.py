"""What Xavier et al. report, against the recorded runs (means of three seeds).

The runs are random and the paper leaves some rules open, so every number is given the same 20%.
"""

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from ..core.units import day, um
from . import xavier
from ._claims import Claim, at_least, at_most
from ._xavier_recording import SEEDS, Recording

_number = partial(Claim, within=0.2)
_NONE = at_most(0.01)  # a share that counts as none


def _mean(
    runs: Recording, name: str, quantity: str, unit: float = 1.0, reading: str = "printed"
) -> Callable[[], float]:
    return lambda: runs.averages(name, reading).to_frame().T.eval(quantity).item() / unit


def _least_rise(
    runs: Recording, names: list[str], quantity: str, unit: float = 1.0, reading: str = "printed"
) -> Callable[[], float]:
    return lambda: np.diff([_mean(runs, name, quantity, unit, reading)() for name in names]).min()


def claims(runs: Recording, *, recorded: bool) -> Iterator[Claim]:
    for claim in [
        *_table_2(runs),
        *_case_one(runs),
        *_case_two(runs, "printed"),
        *_case_two(runs, "program"),
    ]:
        yield replace(claim, recorded=recorded)


def _table_2(runs: Recording) -> Iterator[Claim]:
    corrected = "Table I lists k_det backwards, and its oxygen yield is for each gram of substrate."
    steady = "Ours is at or just below zero. Over 335 days, each 0.001 g/m²/h would add 8 g/m² to films of 15 to 35."
    for name, (production, detachment, accumulation) in xavier._TABLE_II.items():
        yield _number(
            f"Table II: production, {name}", production, _mean(runs, name, "production"), correction=corrected
        )
        yield _number(
            f"Table II: detachment, {name}", detachment, _mean(runs, name, "detachment"), correction=corrected
        )
        yield Claim(
            f"Table II: accumulation, {name}",
            accumulation,
            _mean(runs, name, "production - detachment"),
            differs=steady,
        )


def _case_one(runs: Recording) -> Iterator[Claim]:
    for reading, label in [("printed", "Eq. 8"), ("program", "speed over density")]:
        yield _number(
            f"Fig. 3: IA thickness (µm), {label}", "114", _mean(runs, "IA", "thickness", um, reading)
        )
        yield _number(
            f"Fig. 3: IE least thickness (µm), {label}",
            "430",
            _mean(runs, "IE", "least_thickness", um, reading),
        )
        yield _number(
            f"Fig. 3: IE greatest thickness (µm), {label}",
            "950",
            _mean(runs, "IE", "most_thickness", um, reading),
        )
    bumps = "A few bumps, two or three particles high, stand on an otherwise flat film, and set its highest point."
    yield _number(
        "Fig. 3: IA's range of thickness (µm)",
        "12",
        _mean(runs, "IA", "most_thickness - least_thickness", um),
        differs=bumps,
    )
    yield Claim(
        "Fig. 3: IA's porosity", "very low", _mean(runs, "IA", "porosity"), accept=at_most(0.1), differs=bumps
    )
    yield Claim("Fig. 3: IA's roughness", "smooth", _mean(runs, "IA", "roughness"), accept=at_most(0.1))
    yield Claim("Fig. 3: IA's sloughed share", "none", _mean(runs, "IA", "sloughed_share"), accept=_NONE)
    yield Claim("Fig. 3: IE's roughness", "fingers", _mean(runs, "IE", "roughness"), accept=at_least(0.3))

    def drift() -> float:
        """Of IE's production, between the two halves of its steady period."""
        daily = np.mean([runs.read("IE", seed=seed).history.production[31:] for seed in SEEDS], axis=0)
        return daily[len(daily) // 2 :].mean() / daily[: len(daily) // 2].mean()

    yield Claim(
        "Fig. 3: IE", "a noisy steady state", drift, accept=(0.9, 1.1), note="Late over early production."
    )
    falling = list(xavier.CASE_ONE)
    for quantity, unit in [("thickness", um), ("porosity", 1), ("sloughed_share", 1), ("-production", 1)]:
        yield Claim(
            f"Fig. 4: {quantity.strip('-').replace('_', ' ')}",
            f"{'falls' if '-' in quantity else 'rises'} as k_det falls",
            _least_rise(runs, falling, quantity, unit),
            accept=at_least(0),
            note="Least change from one run to the next.",
        )

    def count(name: str) -> float:
        return float(np.mean([len(runs.read(name, seed=seed).sloughed) for seed in SEEDS]))

    def largest(name: str) -> float:
        return float(np.mean([runs.read(name, seed=seed).sloughed.diameter.max() / um for seed in SEEDS]))

    yield _number("Fig. 5: IE's largest cluster (µm)", "250", partial(largest, "IE"))
    yield Claim("Fig. 5: IB's largest cluster (µm)", "under 100", partial(largest, "IB"), accept=at_most(100))
    yield Claim(
        "Fig. 5: IC's largest cluster (µm)",
        "under 100",
        partial(largest, "IC"),
        accept=at_most(100),
        differs="Our clusters are a little larger.",
    )
    yield Claim(
        "Fig. 5: IC",
        "sloughs the most clusters",
        lambda: count("IC") / max(count(name) for name in falling if name != "IC"),
        accept=at_least(1),
        note="Its count over the next highest.",
    )
    yield _number(
        "Fig. 5: IC's clusters in a year",
        "5935",
        partial(count, "IC"),
        differs="That many, even at 50 µm, would be two thirds of all that IC detaches. Ours sloughs 14%.",
    )
    yield Claim(
        "Fig. 6: in 3-D",
        "lower k_det is rougher",
        lambda: runs.read("ID-3D").averages.roughness / runs.read("IA-3D").averages.roughness,
        accept=at_least(1),
        note="Roughness of ID over IA.",
    )


_ZONE = "It grows as a share of the film, to all of it, but the film itself gets thinner."
_FAST = (
    "Table IV's k_det is 8 times the program's in effect, and gives thin, flat films that turn over quickly."
)
_ROUGH = "With the program's values our IIC goes on roughening, where the paper's fills in."
_SLOW = "Detachment is a small difference between growth and decay here, and ours is 30% lower."
# Where we expect to differ, by reading: the first pattern that an item matches gives the reason.
_DIFFERING = {
    "printed": {
        "^substrate-limited": _ZONE,
        "IIC porosity": "The film is flat from the start; it consolidates by packing more tightly instead.",
        "II[ABC] thickness|II[AB] sloughed|retention|fraction": _FAST,
    },
    "program": {
        "^substrate-limited": _ZONE,
        "IIC (thickness|retention|biomass|porosity)": _ROUGH,
        "II[EF] retention": _SLOW,
    },
}


def _case_two(runs: Recording, reading: str) -> Iterator[Claim]:
    source = {"printed": "Table IV's values", "program": "program's values"}[reading]
    for claim in _case_two_claims(runs, reading):
        subject = claim.item.split(": ")[1]
        differs = next(
            (why for pattern, why in _DIFFERING[reading].items() if re.search(pattern, subject)), ""
        )
        correction = "The authors' program does not use Table IV's values." * (
            reading == "program" and not differs
        )
        yield replace(
            claim, item=claim.item.replace(":", f" ({source}):", 1), differs=differs, correction=correction
        )


def _case_two_claims(runs: Recording, reading: str) -> Iterator[Claim]:
    mean, lean = partial(_mean, runs, reading=reading), ["IIC", "IID", "IIE", "IIF"]
    for name, sloughed in [("IIA", "0.30"), ("IIB", "0.25")]:
        yield _number(f"Fig. 10: {name} thickness (µm)", "400", mean(name, "thickness", um))
        yield _number(f"Fig. 10: {name} sloughed share", sloughed, mean(name, "sloughed_share"))
        yield Claim(
            f"Fig. 10: {name} oxygen-limited zone (µm)",
            "present",
            mean(name, "oxygen_limited", um),
            accept=at_least(1),
        )
        yield Claim(
            f"Fig. 10: {name} substrate-limited zone (µm)",
            "none",
            mean(name, "substrate_limited", um),
            accept=at_most(1),
        )
        yield Claim(
            f"Fig. 8: {name} EPS fraction",
            "0.20 to 0.30",
            mean(name, "eps_mass / biomass"),
            accept=(0.2, 0.3),
        )
        yield Claim(
            f"Fig. 8: {name} inert fraction",
            "0.30 to 0.45",
            mean(name, "inert_mass / biomass"),
            accept=(0.3, 0.45),
        )
    yield _number("Fig. 10: IIC thickness (µm)", "280", mean("IIC", "thickness", um))
    for name, retention in zip(lean, ("22", "38", "89", "180"), strict=True):
        yield _number(f"Fig. 10: {name} retention time (d)", retention, mean(name, "retention_time", day))
        yield Claim(f"Fig. 10: {name} sloughed share", "none", mean(name, "sloughed_share"), accept=_NONE)
        yield Claim(
            f"Fig. 10: {name} oxygen-limited zone (µm)",
            "none",
            mean(name, "oxygen_limited", um),
            accept=at_most(1),
        )
        yield Claim(
            f"Fig. 8: {name} EPS fraction",
            "0.10 to 0.15",
            mean(name, "eps_mass / biomass"),
            accept=(0.1, 0.15),
        )
    for name, printed in [("IIC", "1.39"), ("IIF", "1.17")]:
        yield _number(f"Fig. 10: {name} observed yield", printed, mean(name, "observed_yield"))
    for item, statement, quantity, unit in [
        ("observed yield", "falls", "-observed_yield", 1),
        ("substrate-limited zone (µm)", "grows", "substrate_limited", um),
    ]:
        rise = _least_rise(runs, lean, quantity, unit, reading)
        yield Claim(
            f"Fig. 10: {item}", f"{statement} from IIC to IIF", rise, accept=at_least(0), note="Least change."
        )

    def on_day(name: str, when: int, quantity: str) -> float:
        return float(np.mean([runs.read(name, reading, seed).history.eval(quantity)[when] for seed in SEEDS]))

    def growth(name: str, quantity: str) -> float:
        return on_day(name, 100, quantity) / on_day(name, 30, quantity)

    def inert_base() -> float:
        base = runs.read("IIA", reading).snapshots[94].profiles().query(f"height < {50 * um}").sum()
        return base.inert / (base.inert + base.cells + base.eps)

    yield _number(
        "Fig. 8: IIF final inert fraction", "0.68", partial(on_day, "IIF", 100, "inert_mass / biomass")
    )
    yield _number(
        "Fig. 9: IIA inert fraction at the base", "0.75", inert_base, note="In the lowest 50 µm on day 94."
    )
    later = "Day 100 over day 30."
    for name in ("IIC", "IID"):
        packing = partial(growth, name, "biomass / thickness")
        yield Claim(
            f"Fig. 8: {name} biomass over thickness",
            "consolidates",
            packing,
            accept=at_least(1.05),
            note=later,
        )
    yield Claim(
        "Fig. 8: IIC porosity", "falls", partial(growth, "IIC", "porosity"), accept=at_most(0.95), note=later
    )
