"""Sample records of any model, side by side, in blocks of bounded size."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.durations import readable
from fpx.errors import FpxError, InapplicableError, require_positive
from fpx.kernel.process import Process
from fpx.kernel.settings import Settings

MOST_RECORDS = 10_000
MOST_VALUES = 1_000_000_000
_FEWEST_POINTS_A_CYCLE = 8


@dataclass(frozen=True)
class Records:
    """`count` independent records of `length` values each, `step` seconds apart and starting at time zero."""

    process: Process
    count: int
    length: int
    step: float
    seed: int

    def blocks(self, index: int) -> Iterator[Array]:
        """One record in consecutive blocks. It depends on the seed and its index, not on how many others there are."""
        rng = np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=(index,)))
        return self.process.sample(self.length, self.step, rng)

    def times(self, start: int, stop: int) -> Array:
        """The times of these rows, without the noise of binary fractions."""
        times = np.arange(start, stop) * self.step
        digits = 14 - math.floor(math.log10(self.length * self.step))
        return times.round(digits) if abs(digits) <= 22 else times


def plan_records(
    process: Process, duration: float | None = None, step: float | None = None, count: int = 1, seed: int = 0
) -> Records:
    """Records over `duration` seconds, which a transient has of its own. The default step resolves the peaks."""
    Settings(seed=seed)
    require_positive(**{key: value for key, value in (("duration", duration), ("dt", step)) if value is not None})
    if not 1 <= count <= MOST_RECORDS:
        raise FpxError(f"must be from 1 to {MOST_RECORDS}, not {count}", key="count")
    resolving = process.sampling_step()
    span = float(process.exposure(None if duration is None else np.array([duration]))[0])
    if step is None:
        step = _rounded_down(min(resolving, span / 2))
        notices.assume(f"time step {readable(step)}, which resolves the load")
    if (values := span / step * count) > MOST_VALUES:
        raise FpxError(
            f"that is {values:.3g} values, about {values * 30 / 1e9:.2g} GB; the limit is {MOST_VALUES:.0e}",
            "Shorten the --duration, or lengthen --dt.",
        )
    length = math.ceil(span / step * (1 - 1e-12))
    if length < 2:
        raise FpxError(f"a step of {readable(step)} leaves only one value in {readable(span)}", key="dt")
    process.advise(None)
    notices.assume(f"seed {seed}")
    if step > max(resolving, _coarsest_step(process, resolving)):
        notices.warn(
            "coarse-step",
            f"Values {readable(step)} apart have the right distribution but miss peaks and cycles between them. "
            f"--dt {readable(_rounded_down(resolving)).replace(' ', '')} resolves the load.",
        )
    return Records(process, count, length, step, seed)


def _coarsest_step(process: Process, resolving: float) -> float:
    try:
        return process.zero_crossing_period / _FEWEST_POINTS_A_CYCLE
    except InapplicableError:
        return 4 * resolving


def _rounded_down(step: float) -> float:
    power = math.floor(math.log10(step) + 1e-12)
    return max(value for lead in (1, 2, 2.5, 4, 5) if (value := float(f"{lead}e{power}")) <= step * (1 + 1e-11))
