"""The public questions about peaks, visits, seas and shaking. Each argument is the command's option of that name."""

from __future__ import annotations  # So that `help` shows ArrayLike, and not the page that it stands for.

from typing import Literal

from numpy.typing import ArrayLike

from fpx.facade.asking import ask
from fpx.facade.model import Model
from fpx.facade.report import Report
from fpx.kernel.barrier import Side
from fpx.kernel.process import Process
from fpx.kernel.settings import DEFAULTS, Settings


def peaks(
    model: Model | Process,
    /,
    level: ArrayLike | None = None,
    *,
    probability: ArrayLike | None = None,
    kind: str | None = None,
    water_depth: float | None = None,
    sea: str | None = None,
    crest_periods: bool = False,
    side: Literal["upper", "lower"] = "upper",
    method: str | None = None,
    settings: Settings = DEFAULTS,
) -> Report:
    """The share of crests or local maxima beyond each level, or the level that each share of them exceeds."""
    return ask("peaks", **locals())


def excursions(
    model: Model | Process,
    /,
    level: ArrayLike,
    duration: ArrayLike | None = None,
    *,
    up_to: ArrayLike | None = None,
    longer_than: ArrayLike | None = None,
    at: ArrayLike | None = None,
    given_at: float | str | None = None,
    given_level: float | str | None = None,
    side: Side = "upper",
    method: str | None = None,
    settings: Settings = DEFAULTS,
) -> Report:
    """The rate and the length of visits beyond each level, and the total time there within each duration."""
    return ask("excursions", **locals())


def operability(
    model: Model, /, level: ArrayLike, duration: ArrayLike, *, window: ArrayLike | None = None, side: Side = "upper"
) -> Report:
    """The share of the time in which a climate's most probable maximum within each duration is within each level."""
    return ask("operability", **locals())


def contour(
    model: Model,
    /,
    return_period: ArrayLike,
    *,
    state_duration: float | str | None = None,
    points: int | None = None,
    side: Side = "upper",
    method: str | None = None,
) -> Report:
    """The `hs_max` and `period_at_hs_max` of the contour of each return period, or its `points`."""
    return ask("contour", **locals())


def response_spectrum(
    model: Model | Process,
    /,
    frequencies: ArrayLike,
    duration: float | str | None = None,
    *,
    q: float | None = None,
    damping: float | str | None = None,
    sn_slope: float | None = None,
    against: Model | Process | None = None,
    against_duration: float | str | None = None,
    rest: float | str | None = None,
    settled: bool = False,
) -> Report:
    """The `rms`, `extreme`, `shock` and `damage` of an oscillator of each natural frequency, on a base with this load.

    Frequencies are in rad/s, or text such as `20Hz:2kHz:1/3oct`. `against` is another model, such as a mission.
    """
    return ask("response-spectrum", **locals())
