"""Rare values of any function of standard normal numbers, by subset simulation with fixed thresholds.

A pilot run picks thresholds, each passed by a quarter of the samples beyond the one before. In the runs proper, each
sample beyond a threshold has four descendants along a Markov chain that stays beyond it. The descendants of one plain
sample then give an unbiased estimate, independent of every other's, so the standard error is an ordinary one.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.kernel.settings import Settings
from fpx.simulation import runner

SPLIT = 4
MOST_STAGES = 21
_PILOT = 1024
_ACCEPTANCE = 0.35
_NUMBERS_AT_ONCE = 2**24
_NARROWEST, _WIDEST = 200, 8000


class Stage(NamedTuple):
    """The heights and the labels of the samples of one stage, and which plain sample each descends from."""

    heights: Array
    labels: Array
    roots: Array


class Splitting:
    """The tail of `heights`, which gives a height and a label for each row of `size` standard normal numbers."""

    def __init__(self, heights: Callable[[Array], Array], size: int, settings: Settings) -> None:
        self.heights, self.size, self.settings = heights, size, settings
        wanted = np.clip(40 / settings.accuracy**2, _PILOT, _WIDEST)  # A narrower batch takes no less time.
        self.batch = int(max(min(_NUMBERS_AT_ONCE // size, wanted), _NARROWEST))
        self._rng = np.random.default_rng(np.random.SeedSequence(settings.seed, spawn_key=(1,)))
        self._noise = self._rng.standard_normal((min(_PILOT, 4 * self.batch), size), np.float32)
        self._marked = heights(self._noise)
        self.plain = np.sort(self._pilot)
        self.thresholds: list[float] = []
        self._moves = [0.8]
        self._batches: dict[tuple[int, ...], list[Stage]] = {}
        self._next = self._quartile()

    @property
    def _pilot(self) -> Array:
        return self._marked[:, 0]

    def _quartile(self) -> float:
        return float(np.sort(self._pilot)[-len(self._pilot) // SPLIT - 1])

    def deepen(self, height: float = math.inf, stages: int = MOST_STAGES) -> None:
        """Run the pilot on until its samples reach the height, or it has this many thresholds."""
        while self._next < height and len(self.thresholds) < stages and np.any(self._pilot > self._next):
            beyond = np.resize(np.flatnonzero(self._pilot > self._next), len(self._pilot) // SPLIT)
            self._noise, self._marked, accepted = self._chains(
                self._noise[beyond], self._marked[beyond], self._next, self._moves[-1], self._rng
            )
            self.thresholds.append(self._next)
            self._moves.append(min(self._moves[-1] * math.exp(1.5 * (accepted - _ACCEPTANCE) - 0.1), 1.0))
            self._next = self._quartile()

    def reaches(self, heights: Array) -> Array:
        """Whether the pilot, as it stands, has samples beyond each height."""
        return heights < self._pilot.max()

    def _chains(
        self, noise: Array, heights: Array, threshold: float, move: float, rng: np.random.Generator
    ) -> tuple[Array, Array, float]:
        """The next states of each sample, and the share of moves accepted. A move keeps the normal distribution."""
        states = rng.standard_normal((SPLIT, *noise.shape), np.float32)
        values, accepted = np.empty((SPLIT, *heights.shape)), 0.0
        for tried, found in zip(states, values, strict=True):
            tried *= move
            tried += math.sqrt(1 - move**2) * noise
            found[:] = self.heights(tried)
            failed = found[:, 0] <= threshold
            tried[failed], found[failed] = noise[failed], heights[failed]
            noise, heights = tried, found
            accepted += (1 - failed.mean()) / SPLIT
        return states.reshape(-1, self.size), values.reshape(-1, 2), accepted

    def _stages(self, count: int, depth: int, rng: np.random.Generator) -> list[Stage]:
        """One batch. A search asks again at nearby levels, so each is kept under the name of its random stream."""
        key = rng.bit_generator.seed_seq.spawn_key  # type: ignore[attr-defined]
        if len(self._batches.get(key, ())) > depth:
            return self._batches[key]
        noise = rng.standard_normal((count, self.size), np.float32)
        marked, roots, stages = self.heights(noise), np.arange(count, dtype=np.int16), []
        for threshold, move in zip(self.thresholds[:depth], self._moves, strict=False):
            stages.append(Stage(marked[:, 0].copy(), marked[:, 1].astype(np.uint8), roots))
            beyond = marked[:, 0] > threshold
            noise, marked, roots = noise[beyond], marked[beyond], np.tile(roots[beyond], SPLIT)
            if beyond.any():
                noise, marked, _ = self._chains(noise, marked, threshold, move, rng)
        stages.append(Stage(marked[:, 0].copy(), marked[:, 1].astype(np.uint8), roots))
        self._batches[key] = stages
        return stages

    def probability(self, heights: Array) -> runner.Result:
        """Of passing each height, which the pilot must reach."""
        depths = np.searchsorted(self.thresholds, heights, side="right")

        def draw(count: int, rng: np.random.Generator) -> Array:
            stages = self._stages(count, int(depths.max()), rng)
            shares = [
                np.bincount(stages[depth].roots[stages[depth].heights > height], minlength=count)
                / float(SPLIT) ** depth
                for height, depth in zip(heights.tolist(), depths.tolist(), strict=True)
            ]
            return np.column_stack(shares)

        # Time is stepped for a whole batch at once, so a batch must be far wider than the runner would make it.
        points = runner.BATCH_POINTS / self.batch
        return runner.mean(draw, self.settings, points=points, least=2 * self.batch, refuse=False)

    def by_label(self, height: float, labels: int) -> Array:
        """For each plain sample so far, how many of its descendants pass the height with each label."""
        deepest = max(map(len, self._batches.values()), default=1) - 1
        depth = min(int(np.searchsorted(self.thresholds, height, side="right")), deepest)
        found = [np.zeros((0, labels))]
        for _, stages in sorted(self._batches.items()):
            if len(stages) > depth:
                heights, marks, roots = stages[depth]
                found.append(np.zeros((len(stages[0].roots), labels)))
                np.add.at(found[-1], (roots[heights > height], marks[heights > height]), 1.0)
        return np.vstack(found)
