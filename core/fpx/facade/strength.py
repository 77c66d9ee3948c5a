"""The public questions about strength and life. Each argument is the command's option of that name."""

from __future__ import annotations  # So that `help` shows ArrayLike, and not the page that it stands for.

from typing import Any, Literal, TypedDict, Unpack

from numpy.typing import ArrayLike

from fpx.facade.asking import ask
from fpx.facade.model import Model
from fpx.facade.report import Report
from fpx.kernel.process import Process
from fpx.kernel.settings import DEFAULTS, Settings


class Curve(TypedDict, total=False):
    """The S-N curve, over the `material` of the spec. A thickness is in metres, or text such as `40mm`."""

    sn_curve: str
    sn_slope: float
    sn_constant: float
    sn_stress: Literal["amplitude", "range"]
    sn_second_slope: float
    sn_knee_cycles: float
    sn_cutoff: float
    sn_cutoff_cycles: float
    scf: float
    thickness: float | str
    goodman: bool
    ultimate_strength: float


def crossland(
    model: Model | Process,
    /,
    duration: ArrayLike | None = None,
    *,
    tension_limit: float | None = None,
    torsion_limit: float | None = None,
    method: str | None = None,
    settings: Settings = DEFAULTS,
) -> Report:
    """The `utilisation` of Crossland's criterion over each duration. It has `passed` if that is at most 1."""
    return ask("crossland", **locals())


def fatigue(
    model: Model | Process,
    /,
    duration: ArrayLike | None = None,
    *,
    damage_limit: float | None = None,
    sn_scatter: float | None = None,
    stress_uncertainty: float | str | None = None,
    probability: ArrayLike | None = None,
    equivalent_load: bool = False,
    equivalent_cycles: float | None = None,
    residue: str | None = None,
    method: str | None = None,
    settings: Settings = DEFAULTS,
    **curve: Unpack[Curve],
) -> Report:
    """The `life` in seconds, and the Palmgren-Miner `damage` within each duration.

    The S-N curve is the spec's, as changed by `sn_curve`, `sn_slope`, `sn_constant`, `sn_stress`, `sn_second_slope`,
    `sn_knee_cycles`, `sn_cutoff`, `sn_cutoff_cycles`, `scf`, `thickness`, `goodman` and `ultimate_strength`.
    """
    return _ask_with_curve("fatigue", **locals())


def cycles(
    model: Model | Process,
    /,
    *,
    residue: str | None = None,
    matrix: bool = False,
    bins: int | None = None,
    level: ArrayLike | None = None,
    up_to: ArrayLike | None = None,
    settings: Settings = DEFAULTS,
) -> Report:
    """The `range`, `mean` and `count` of a record's rainflow cycles, or the `rate` of passages from `level` `up_to`."""
    return ask("cycles", **locals())


def map(
    model: Model,
    /,
    duration: float | str | None = None,
    *,
    return_period: float | str | None = None,
    probability: float | str | None = None,
    top: int = 10,
    tension_limit: float | None = None,
    torsion_limit: float | None = None,
    damage_limit: float | None = None,
    method: str | None = None,
    jobs: int | None = None,
    scheduler: str | None = None,
    **curve: Unpack[Curve],
) -> Report:
    """The `top` worst nodes of a structure. `to_pandas("nodes")` has them all. The S-N curve is as for `fatigue`."""
    return _ask_with_curve("map", **locals())


def _ask_with_curve(command: str, model: Model | Process, curve: Curve, **given: Any) -> Report:
    if unknown := sorted(curve.keys() - Curve.__optional_keys__):
        raise TypeError(f"{command}() got an unexpected keyword argument '{unknown[0]}'")
    return ask(command, model, **given, **curve)
