"""The one loop of every simulation: draw batches until each answer has the accuracy asked for.

Each batch has its own random stream, and batches are added up in order, so a seed gives one result however many
threads there are and whichever finishes first. A run that would take too long is refused in the first seconds of a
question. After those it stops at the accuracy that it has reached, and says so.
"""

import math
import os
import time
from collections import deque
from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.durations import readable, roughly
from fpx.errors import FpxError
from fpx.kernel.settings import DEFAULT_ACCURACY, Settings

Draw = Callable[[int, "np.random.Generator"], Array]  # Quoted, so that a sweep does not load numpy.random.
"""Gives that many independent samples along a first axis. It runs in threads: no notices, no shared state."""

LONGEST_RUN = 900.0  # seconds, for an accuracy finer than the default: whoever asks for one expects to wait
LONGEST_USUAL_RUN = 120.0
BATCH_POINTS = 1 << 17
MOST_POINTS = 1 << 23  # in one sample
_BYTES_A_POINT = 48
_MOST_THREADS = 4
_GROWTH = 4
_PATIENCE = 64
_ROUGH = 0.25  # an accuracy at which a tenth is close enough for the standard error itself, so fewer samples do
_LEAST_WHEN_ROUGH = 100
_FIRST_LOOK = 64  # samples
_QUICK = 2.0  # seconds
_FIRST_SECONDS = 5.0
_GRACE = 1 / 6  # of the limit: how long a run goes on that cannot reach its accuracy
_FEWEST_SAMPLES = 32


class OutOfReachError(FpxError):
    """The simulation would take too long or need too much memory."""


class Result(NamedTuple):
    """Estimates and their standard errors, from `count` samples."""

    value: Array
    error: Array
    count: int  # type: ignore[assignment]


class Tally(NamedTuple):
    """The mean of samples, and the summed products of their deviations along the last axis."""

    count: int  # type: ignore[assignment]
    mean: Array
    scatter: Array

    @staticmethod
    def of(samples: Array) -> "Tally":
        mean = samples.mean(axis=0)
        deviations = samples - mean
        return Tally(len(samples), mean, np.einsum("s...i,s...j->...ij", deviations, deviations))

    def merged(self, other: "Tally") -> "Tally":
        """Chan, Golub and LeVeque (1979)."""
        count, gap = self.count + other.count, other.mean - self.mean
        between = gap[..., :, None] * gap[..., None, :] * (self.count * other.count / count)
        return Tally(count, self.mean + gap * (other.count / count), self.scatter + other.scatter + between)

    def estimate(self, function: Callable[[Array], Array]) -> Result:
        """A smooth function of the means, which uses up their last axis, with its error by the delta method."""
        covariance = self.scatter / (self.count * max(self.count - 1, 1))
        nudges = 1e-6 * np.maximum(np.abs(self.mean), np.sqrt(np.einsum("...ii->...i", covariance)))
        with np.errstate(all="ignore"):
            value = function(self.mean)
            units = np.eye(self.mean.shape[-1])
            changes = np.stack([function(self.mean + nudges * unit) - value for unit in units], axis=-1)
            gradient = np.where(nudges > 0, changes / nudges, 0.0)
            variance = np.einsum("...i,...ij,...j->...", gradient, covariance, gradient)
            return Result(value, np.sqrt(np.maximum(variance, 0.0)), self.count)


def run(
    draw: Draw,
    relative_error: Callable[[Tally], Array],
    settings: Settings,
    *,
    points: float,
    least: int = 400,
    stream: int = 0,
    label: str = "Simulating",
    refuse: bool = True,
) -> Tally:
    """Draw samples of shape (..., k) until every `relative_error` is at most `settings.accuracy`.

    `points` is how many numbers one sample works on, which sets the size of a batch. At least `least` samples are
    drawn. An error of NaN is ignored. An infinite one, of something not seen yet, is pursued for 64 times `least`
    samples and then left to the caller. Runs that must be independent under one seed take different `stream`s.
    Without `refuse`, a run that is too long always ends with a rougher answer.
    """
    require_memory(points)
    size = int(np.clip(BATCH_POINTS // max(points, 1), 1, max(least // 2, 4096 if points < 64 else 1)))
    if settings.accuracy >= _ROUGH:
        least = min(least, _LEAST_WHEN_ROUGH)
    threads = max(1, min(usable_cores(), _MOST_THREADS, int(MOST_POINTS // max(points, 1))))

    def batch(index: int) -> tuple[Tally, float]:
        started = time.thread_time()
        rng = np.random.Generator(np.random.SFC64(np.random.SeedSequence(settings.seed, spawn_key=(stream, index))))
        return Tally.of(np.asarray(draw(size, rng), dtype=float)), time.thread_time() - started

    def excess(tally: Tally) -> Array:
        return relative_error(tally) / settings.accuracy

    def overrun(batches: int, fixed: bool) -> bool:
        """Whether so many batches are past the limit, and it is too late to refuse them."""
        seconds = batches * min(times[-2:]) / threads
        if seconds <= _limit(settings, fixed):
            return False
        if refuse and notices.seconds_at_work() < _FIRST_SECONDS:
            raise _refusal(batches * size, seconds, settings, fixed)
        return True

    def out_of_time() -> bool:
        limit = _limit(settings, fixed=False)
        spent = sum(times) / threads > _GRACE * limit or notices.seconds_at_work() / threads > limit / 2
        return spent and tally.count >= _FEWEST_SAMPLES

    with notices.progress(label) as show, ThreadPoolExecutor(threads) as pool:
        tally, first = batch(0)
        times = [first]
        fewest = needed = max(2, math.ceil(least / size))
        planned, too_long = min(max(2, math.ceil(_FIRST_LOOK / size)), fewest), False
        while planned > len(times):
            for part, seconds in _in_order(pool, batch, range(len(times), planned), threads):
                tally = tally.merged(part)
                times.append(seconds)
                too_long = too_long or overrun(needed, fixed=needed <= fewest + 1)
                if too_long and out_of_time():
                    _warn_short(tally, excess(tally), settings)
                    return tally
                show(len(times) / needed)
            if len(times) < fewest:
                # A costly run is refused before its least samples are drawn, if the first show it out of reach.
                rough = _batches_needed(excess(tally), len(times), False) if fewest * min(times) > _QUICK else 0
                if rough > fewest:
                    overrun(rough, fixed=False)
                planned = fewest
            else:
                needed = _batches_needed(excess(tally), len(times), tally.count < _PATIENCE * least)
                planned = min(needed, _GROWTH * len(times))
    return tally


def mean(
    draw: Draw, settings: Settings, *, points: float, least: int = 400, stream: int = 0, refuse: bool = True
) -> Result:
    """The mean of samples of any shape, each entry to the relative accuracy of the settings."""
    how = partial(run, settings=settings, points=points, least=least, stream=stream, refuse=refuse)
    return _until_accurate(how, lambda size, rng: draw(size, rng)[..., None], lambda means: means[..., 0])


def ratio(draw: Draw, settings: Settings, *, points: float, least: int = 400, stream: int = 0) -> Result:
    """The mean of `samples[..., 0]` over the mean of `samples[..., 1]`, each to the accuracy of the settings."""
    how = partial(run, settings=settings, points=points, least=least, stream=stream)
    return _until_accurate(how, draw, lambda means: means[..., 0] / means[..., 1])


def relative(result: Result) -> Array:
    """The relative standard error, which is infinite where the estimate is zero or undefined."""
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.nan_to_num(result.error / np.abs(result.value), nan=np.inf, posinf=np.inf)


def require_memory(points: float) -> None:
    """Refuse a simulation in which one sample works on too many numbers."""
    if points > MOST_POINTS:
        raise OutOfReachError(
            f"the simulation is out of reach: one sample has {points:.3g} points and would take about "
            f"{points * _BYTES_A_POINT / 1e9:.2g} GB",
            "Shorten the duration, relax the --accuracy, give the spectrum a lower `cutoff`, or use another method.",
        )


def _until_accurate(how: Callable[..., Tally], draw: Draw, function: Callable[[Array], Array]) -> Result:
    return how(draw, lambda so_far: relative(so_far.estimate(function))).estimate(function)


def _batches_needed(excess: Array, done: int, patient: bool) -> int:
    """How many batches in all would meet the accuracy, from each error as a multiple of it."""
    excess = np.asarray(excess)
    worst = min(float(np.max(excess[np.isfinite(excess)], initial=0.0)), 1e100)
    needed = math.ceil(1.05 * done * worst**2) if worst > 1 else done
    return max(needed, 2 * done) if patient and np.isinf(excess).any() else needed


def _limit(settings: Settings, fixed: bool) -> float:
    """The seconds that a run may take. No accuracy shortens a `fixed` one."""
    return LONGEST_RUN if fixed or settings.accuracy < DEFAULT_ACCURACY else LONGEST_USUAL_RUN


def _warn_short(tally: Tally, excess: Array, settings: Settings) -> None:
    worst = float(np.max(np.asarray(excess)[np.isfinite(excess)], initial=0.0))
    if worst > 1:
        notices.warn(
            "accuracy-not-reached",
            f"An accuracy of {settings.accuracy:g} would take too long, so the simulation stopped after {tally.count} "
            f"samples, at a relative standard error of about {worst * settings.accuracy:.2g}. Where it stops depends "
            "on the machine. For an answer that repeats, give a larger --accuracy.",
        )


def _refusal(samples: int, seconds: float, settings: Settings, fixed: bool) -> OutOfReachError:
    limit, cost = _limit(settings, fixed), f"about {float(samples):.2g} samples and {roughly(seconds)}"
    if fixed:
        return OutOfReachError(
            f"the simulation is out of reach: even a rough answer needs {cost}",
            "Ask for fewer levels or a shorter duration, or use another method.",
        )
    reachable = settings.accuracy * math.sqrt(seconds / 60)
    hint = f"--accuracy {reachable:.2g} would take about a minute." if reachable < 0.5 else "Use another method."
    if seconds * (settings.accuracy / (finer := 0.95 * DEFAULT_ACCURACY)) ** 2 < LONGEST_RUN > limit:
        hint += f" To wait instead, give --accuracy {finer:g}: one finer than the default has {readable(LONGEST_RUN)}."
    return OutOfReachError(
        f"an accuracy of {settings.accuracy:g} is out of reach: it needs {cost}, and the limit is {readable(limit)}",
        hint,
    )


def _in_order(
    pool: ThreadPoolExecutor, batch: Callable[[int], tuple[Tally, float]], indices: range, threads: int
) -> Iterator[tuple[Tally, float]]:
    """The batches in order, with few enough under way that an error or Ctrl-C ends the run at once."""
    pending: deque[Future[tuple[Tally, float]]] = deque()
    for index in indices:
        pending.append(pool.submit(batch, index))
        if len(pending) > threads:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()


def usable_cores() -> int:
    """How many cores this process may run on."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
