"""Pairs of features against plain calculations in time: python benchmarks/pairs_accuracy.py [WORDS of names].

The tests run the cases marked quick. The pairs that are not here are refused, as REFUSED lists.
"""

import contextlib
import io
import json
import math
import shlex
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import yaml

import time_domain as td
from fpx_cli.main import run
from pair_loads import (
    COUNT,
    DRAG,
    DRIFT,
    DT,
    EVENT,
    EXCEED,
    FITTED,
    FLIP,
    ORDERED,
    RECORD,
    SHAKER,
    SKEW,
    SN,
    TENSOR,
    TIDE,
    TWO_SCALES,
    UNIT,
    band,
    by_crossings,
    drag,
    drift_and_waves,
    event,
    exceeds,
    four_scales,
    longer,
    measured,
    mission,
    on_the_tide,
    oscillator,
    ramped,
    rate,
    shaken,
    shear,
    skew,
    standard,
    states,
    tide_damage,
    two_scales,
    unit,
)


class Case(NamedTuple):
    """`record` is saved as r.npy. The answer under `key` must be within `tolerance` of what `counted` gives."""

    name: str
    spec: dict
    line: str
    key: str
    counted: Callable[[], float]
    tolerance: float
    quick: bool = False
    record: Callable[[], np.ndarray] | None = None


CASES = [
    Case(
        "record, transfer: damage",
        {**RECORD, **SHAKER},
        f"fatigue {SN}",
        "damage_rate",
        lambda: td.damage_rate(shaken(measured() - 3), DT, 5),
        0.02,
        True,
        measured,
    ),
    Case(
        "record, transfer, side",
        {**RECORD, "transfer": [oscillator(1, 0.1), FLIP]},
        "crossing-rate --level -15 --side lower",
        "counted_rate",
        lambda: rate(2 * shaken(measured()), 15),
        0.02,
        True,
        measured,
    ),
    Case(
        "record, transform, side",
        {**RECORD, **FITTED},
        "crossing-rate --level 1.2 --side lower",
        "rate",
        lambda: rate(-measured(), -1.2),
        0.05,
        True,
        measured,
    ),
    Case(
        "record, transform, mean",
        {**RECORD, **FITTED, "mean": 10},
        "crossing-rate --level 14",
        "rate",
        lambda: rate(measured() + 7, 14),
        0.07,
        True,
        measured,
    ),
    Case(
        "record, mean: Goodman",
        {**RECORD, "mean": 10},
        f"fatigue {SN} --goodman --ultimate-strength 60",
        "damage_rate",
        lambda: td.damage_rate(measured() + 7, DT, 5, 60),
        0.06,
        True,
        measured,
    ),
    Case(
        "record, side: acer",
        {**RECORD, "mean": -1},
        "exceedance --duration 20s --level 6 --side both --method acer",
        "probability",
        lambda: exceeds(abs(skew(unit()) - 4), 6),
        0.2,
        False,
        measured,
    ),
    Case(
        "record, transform, climate",
        states(({**RECORD, **SKEW}, 1), ({**UNIT, "mean": 3}, 3)),
        COUNT,
        "damage_rate",
        lambda: (td.damage_rate(skew(unit()), DT, 5) + 3 * td.damage_rate(unit(), DT, 5)) / 4,
        0.15,
        False,
        measured,
    ),
    Case(
        "transfer, transform, side",
        {**UNIT, "transfer": [oscillator(1, 0.1), FLIP], **SKEW},
        f"{EXCEED} --level 0.8 --side lower",
        "probability",
        lambda: exceeds(-skew(standard(shaken(unit()))), -0.8),
        0.15,
    ),
    Case(
        "transfer, mean, side",
        {**UNIT, "transfer": [oscillator(1, 0.1), FLIP], "mean": -3},
        "crossing-rate --level 10 --side both",
        "rate",
        lambda: rate(abs(-2 * shaken(unit()) - 3), 10),
        0.03,
        True,
    ),
    Case(
        "transfer, climate",
        {**states((UNIT, 1), ({"spectrum": band(0.2, 0.6, 1)}, 3)), **SHAKER},
        "crossing-rate --level 2",
        "rate",
        lambda: (rate(shaken(unit()), 2) + 3 * rate(shaken(shear()), 2)) / 4,
        0.03,
        True,
    ),
    Case(
        "transfer, stress, mean",
        {"stress": {**TENSOR, "mean": {"sxx": -4}}, **SHAKER},
        "crossing-rate --level 14",
        "rate",
        lambda: rate(td.von_mises(2 * shaken(unit()) - 4, shaken(shear())), 14),
        0.04,
    ),
    Case(
        "transfer, quadratic, mean, side",
        {**DRAG, "transfer": [oscillator(1, 0.1), FLIP], "mean": 5},
        "crossing-rate --level -110 --side lower",
        "rate",
        lambda: rate(2 * shaken(drag()) - 5, 110),
        0.05,
    ),
    Case(
        "transfer, quadratic: damage",
        {**DRAG, **SHAKER},
        COUNT,
        "damage_rate",
        lambda: td.damage_rate(shaken(drag()), DT, 5),
        0.1,
    ),
    Case(
        "transfer, transient",
        event({**UNIT, **SHAKER}),
        f"{EVENT} --level 6",
        "probability",
        lambda: np.mean(ramped(shaken(unit())).max(axis=1) > 6),
        0.12,
    ),
    Case(
        "transform, mean, side",
        {**UNIT, "mean": 3, "transform": {"type": "marginal", "distribution": "lognormal", "std": 1.5}},
        f"{EXCEED} --level 10 --side both",
        "probability",
        lambda: exceeds(skew(unit()), 10),
        0.15,
    ),
    Case(
        "transform, climate, side",
        states(({**UNIT, **SKEW}, 1), ({**UNIT, "mean": 3}, 3)),
        "crossing-rate --level 1.2 --side lower",
        "rate",
        lambda: (rate(-skew(unit()), -1.2) + 3 * rate(unit(), 1.8)) / 4,
        0.03,
        True,
    ),
    Case(
        "transform, transient",
        event({**UNIT, **SKEW}),
        "exceedance --level 8",
        "probability",
        lambda: by_crossings(ramped(skew(unit())), 8),
        0.12,
    ),
    Case(
        "mean, side, climate",
        states(({**UNIT, "mean": -2}, 1), ({**UNIT, "mean": 1}, 3)),
        "crossing-rate --level 3.5 --side both",
        "rate",
        lambda: (rate(abs(unit() - 2), 3.5) + 3 * rate(abs(unit() + 1), 3.5)) / 4,
        0.04,
        True,
    ),
    Case(
        "mean, climate: damage",
        states(({**UNIT, "mean": -10}, 60), ({**UNIT, "mean": 15}, 180), **ORDERED),
        COUNT,
        "damage_rate",
        lambda: mission(unit(1) - 10, unit(2) + 15),
        0.06,
        True,
    ),
    Case(
        "mean, climate: close means",
        states((UNIT, 60), ({**UNIT, "mean": 3}, 180), **ORDERED),
        COUNT,
        "damage_rate",
        lambda: mission(unit(1), unit(2) + 3),
        0.08,
    ),
    Case(
        "mean, side, transient",
        event({**UNIT, "mean": -1}, mean=0.5),
        f"{EVENT} --level 2.8 --side both",
        "probability",
        lambda: np.mean(abs(ramped(unit() - 1) + 0.5).max(axis=1) > 2.8),
        0.12,
    ),
    Case(
        "side, stress",
        {"stress": {**TENSOR, "mean": {"sxx": 5}}},
        "crossing-rate --level 3 --side lower",
        "rate",
        lambda: rate(-td.von_mises(2 * unit() + 5, shear()), -3),
        0.04,
    ),
    Case(
        "side, quadratic",
        {**DRAG, "mean": -20},
        f"{EXCEED} --level 19 --side both",
        "probability",
        lambda: exceeds(abs(drag() - 20), 19),
        0.1,
    ),
    Case(
        "climate, stress",
        states(({"stress": TENSOR}, 1), ({"stress": {**TENSOR, "mean": {"sxy": 1}}}, 3)),
        "crossing-rate --level 6",
        "rate",
        lambda: (rate(td.von_mises(2 * unit(), shear()), 6) + 3 * rate(td.von_mises(2 * unit(), shear() + 1), 6)) / 4,
        0.06,
    ),
    Case(
        "climate, stress, mean: damage",
        states(
            *[
                ({"stress": {"sources": [{**UNIT, "stress": {"sxx": 1}}], "mean": {"sxx": mean}}}, time)
                for mean, time in ((-12, 60), (12, 180))
            ],
            **ORDERED,
        ),
        COUNT,
        "damage_rate",
        lambda: mission(unit(1) - 12, unit(2) + 12),
        0.06,
    ),
    Case(
        "climate, quadratic: damage",
        states((UNIT, 60), (DRAG, 180), **ORDERED),
        COUNT,
        "damage_rate",
        lambda: mission(unit(2), drag()),
        0.08,
    ),
    Case(
        "stress, transient",
        event({"stress": TENSOR}),
        "exceedance --level 5.5",
        "probability",
        lambda: by_crossings(ramped(td.von_mises(2 * unit(), shear())), 5.5),
        0.12,
    ),
    Case(
        "quadratic, transient",
        event(DRAG),
        "exceedance --level 38",
        "probability",
        lambda: by_crossings(ramped(drag()), 38),
        0.12,
    ),
    Case(
        "scales 500 apart: damage", TWO_SCALES, COUNT, "damage_rate", lambda: td.damage_rate(two_scales(), 0.1, 5), 0.1
    ),
    Case(
        "scales 500 apart, mean: Goodman",
        {**TWO_SCALES, "mean": 5},
        f"{COUNT} --goodman --ultimate-strength 40",
        "damage_rate",
        lambda: td.damage_rate(two_scales() + 5, 0.1, 5, 40),
        0.1,
    ),
    Case(
        "scales 500 apart, transform: damage",
        {**TWO_SCALES, **SKEW},
        COUNT.replace("slope 5", "slope 3"),
        "damage_rate",
        lambda: td.damage_rate(skew(standard(two_scales())), 0.1, 3),
        0.1,
    ),
    Case(
        "scales 500 apart: passages",
        TWO_SCALES,
        "cycles --level -4 --up-to 4",
        "rate",
        lambda: sum(abs(m) < r / 2 - 4 for r, m in zip(*td.rainflow(two_scales()), strict=True)) / (0.1 * 2**23),
        0.08,
    ),
    Case(
        "four scales over 1000: damage",
        {"spectrum": [band(0.5 / 10**k, 1.5 / 10**k, 1) for k in range(4)]},
        COUNT,
        "damage_rate",
        lambda: td.damage_rate(four_scales(), 0.1, 5),
        0.1,
    ),
    Case(
        "scales 1e5 apart: damage",
        {"spectrum": [band(1e-5, 2.4e-5, 40), band(0.9, 1.1, 2)]},
        COUNT,
        "damage_rate",
        tide_damage,
        0.1,
    ),
    Case(
        "scales 500 apart: exceedance",
        TWO_SCALES,
        "exceedance --duration 1000s --level 10 --method simulation --accuracy 0.05",
        "probability",
        lambda: td.share_exceeding(two_scales(), 0.1, 1000, 10),
        0.2,
    ),
    Case(
        "scales 500 apart: long visits",
        TWO_SCALES,
        "excursions --level 4 --longer-than 20s",
        "probability",
        lambda: longer(two_scales(), 4, 20),
        0.2,
    ),
    Case(
        "scales 1e6 apart: exceedance",
        TIDE,
        "exceedance --duration 60s --level 80 --method simulation --accuracy 0.05",
        "probability",
        lambda: on_the_tide(80),
        0.15,
    ),
    Case(
        "scales 500 apart: simulated visits",
        TWO_SCALES,
        "excursions --level 4 --longer-than 20s --method simulation --accuracy 0.1",
        "probability",
        lambda: longer(two_scales(), 4, 20),
        0.25,
    ),
    Case(
        "drift and waves: long visits",
        DRIFT,
        "excursions --level 2 --longer-than 11s",
        "probability",
        lambda: longer(drift_and_waves(), 2, 11),
        0.25,
    ),
    Case(
        "drift and waves, transform, side: long visits",
        {**DRIFT, **SKEW},
        "excursions --level 2 --side lower --longer-than 12s",
        "probability",
        lambda: longer(-skew(standard(drift_and_waves())), -2, 12),
        0.25,
    ),
]

REFUSED = {
    "record, stress": {**RECORD, "stress": TENSOR},
    "transform, stress": {"stress": TENSOR, **SKEW},
    "transform, quadratic": {**DRAG, **SKEW},
    "transform, climate": {**states((UNIT, 1)), **SKEW},
    "climate, transient": states((event(UNIT), 1)),
}


def answer(case: Case, folder: Path) -> tuple[float, list[str]]:
    """What fpx says, and the codes of its warnings."""
    if case.record:
        np.save(folder / "r.npy", case.record())
    (folder / "m.yaml").write_text(yaml.safe_dump(json.loads(json.dumps(case.spec))))
    command, *options = shlex.split(case.line)
    with contextlib.redirect_stdout(io.StringIO()) as out, contextlib.redirect_stderr(io.StringIO()):
        status = run([command, str(folder / "m.yaml"), *options, "--json"])
    if status:
        return math.nan, ["refused"]
    report = json.loads(out.getvalue())
    return report["results"][0][case.key], [warning["code"] for warning in report["warnings"]]


def main(*words: str) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for case in CASES:
            if not words or any(word in case.name for word in words):
                (value, codes), counted = answer(case, Path(folder)), case.counted()
                verdict = "met" if abs(value / counted - 1) <= case.tolerance else "MISSED"
                print(
                    f"{case.name:<46} {value:>10.4g} {counted:>10.4g} {value / counted - 1:>+7.1%}  "
                    f"within {case.tolerance:.0%}: {verdict}  {' '.join(codes)}",
                    flush=True,
                )


if __name__ == "__main__":
    main(*sys.argv[1:])
