"""The part of the fatigue question that the scatter of the S-N curve adds."""

import math
from functools import cache

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError, InapplicableError
from fpx.fatigue.damage import Damage, Estimator
from fpx.fatigue.rainflow import Residue
from fpx.fatigue.reliability import Reliability, Scatter
from fpx.fatigue.sn_curve import SnCurve
from fpx.kernel import methods
from fpx.kernel.process import Process
from fpx.kernel.settings import DEFAULTS
from fpx.numerics import normal
from fpx.report import Column


def reliability_by(
    process: Process, method: str, damage: Damage, curve: SnCurve, scatter: Scatter, residue: Residue | None
) -> Reliability:
    """After a time in seconds; or, for a record without times, after so many repeats of it."""

    def amount(damage: Damage) -> float:
        return damage.counted if math.isnan(damage.rate) and damage.counted is not None else damage.rate

    @cache
    def estimator() -> Estimator:
        built: Estimator = methods.build(
            "fatigue", "narrow-band" if method == "simulation" else method, process, DEFAULTS
        )
        return built

    @cache
    def estimate(other: SnCurve) -> float:
        with notices.gather():
            return amount(estimator()(other, residue or "half"))

    def under(other: SnCurve) -> float:
        if method != "simulation":
            return estimate(other)
        notices.assume("the simulated damage changes with an uncertain stress as that of narrow-band does")
        return damage.rate * estimate(other) / estimate(curve)

    return Reliability(scatter, curve, amount(damage), under)


def with_risk(
    columns: list[Column],
    damages: dict[str, Damage],
    risks: dict[str, Reliability],
    durations: Array,
    asked: ArrayLike | None,
) -> list[Column]:
    """The columns with the probability of failure, and with each risk that is asked about on a new first axis."""
    untimed = any(math.isnan(damage.rate) for damage in damages.values())
    exposures = np.ones(1) if untimed else durations
    errors = np.array([(damage.error or 0.0) / (damage.rate or 1.0) for damage in damages.values()])
    index, worse = (
        np.column_stack(
            [risk.index(exposures * (1 + share)) for risk, share in zip(risks.values(), shares, strict=True)]
        )
        for shares in (np.zeros(len(risks)), np.nan_to_num(errors))
    )
    chance, simulated = np.exp(normal.log_cdf(-index)), "simulation" in damages
    with np.errstate(invalid="ignore"):
        added = [
            Column("probability", chance, error=np.exp(normal.log_cdf(-worse)) - chance if simulated else None),
            Column("reliability_index", index, error=np.nan_to_num(index - worse) if simulated else None),
        ]
    life, damage, *rest = columns
    if asked is None:
        if np.isnan(exposures).all():
            notices.assume("the probability of failure needs --duration")
        return [life, damage, *added, *rest]
    wanted = np.atleast_1d(np.asarray(asked, dtype=float))
    if not np.all((wanted > 0) & (wanted < 1)):
        raise FpxError("must be above 0 and below 1", key="probability")
    if untimed:
        raise InapplicableError("the record has no times, so it has no life", "Give its time step, such as --dt 0.25s.")
    lives = np.column_stack([risk.exposure(wanted) for risk in risks.values()])[:, None]
    rest = [
        c._replace(values=errors * np.where(np.isnan(c.values), np.nan, lives)) if c.key == "standard_error" else c
        for c in rest
    ]
    at_risk = [life._replace(values=lives), Column("risk", wanted[:, None, None]), life._replace(key="nominal_life")]
    return [*at_risk, damage, *added, *rest]
