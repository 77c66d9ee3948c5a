"""The outputs of a nonlinear structure as they are compared with a level: their largest value on each path."""

from collections.abc import Iterator, Sequence

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Side
from fpx.models.transient.dynamics import BLOCK, Dynamics
from fpx.models.transient.event import per_barrier
from fpx.models.transient.grid import Grid
from fpx.models.transient.thinning import Limit

_NUMBERS_AT_ONCE = 2**22


class Response:
    """Each output, which is its row of `reading` in multiples of its `unit`, plus its mean, over its limit."""

    def __init__(self, grid: Grid, dynamics: Dynamics, reading: Array, units: Array, limits: Sequence[Limit]) -> None:
        self.grid, self.dynamics, self.reading, self.units = grid, dynamics, reading, units
        self.offset = np.column_stack([grid.read(one.mean)[0] for one in limits])
        self.gain = np.column_stack([per_barrier(one.barrier, grid)[0] / one.limit for one in limits])
        self._two_sided = np.array([one.side == "both" for one in limits])
        self._scale = float(np.abs(self.gain * units).max())
        self._at_an_end = grid.before | grid.after

    def at_rest(self, side: Side) -> float:
        """The height at the start."""
        return float(self._sided((self.offset[0] * self.gain[0])[None, :, None], side).max())

    def outputs(self, noise: Array) -> tuple[Array, Array]:
        """Without their means, by step, output and row of `noise`; and whether the structure collapses in each row."""
        blocks = list(self._blocks(noise))
        return np.concatenate([block for block, _ in blocks]) * self.units[:, None], blocks[-1][1]

    def path(self, noise: Array) -> tuple[Array, bool]:
        """The largest of the outputs over their limits at each node, for one row; and whether it collapses."""
        outputs, collapsed = self.outputs(noise[None])
        values = (outputs[self.grid.index] + self.offset[:, :, None]) * self.gain[:, :, None]
        return self._sided(values, "upper").max(axis=1)[:, 0], bool(collapsed[0])

    def heights(self, noise: Array, side: Side) -> Array:
        """For each row of `noise`: the largest value on that side, and the number of the output that has it."""
        parts = -(-len(noise) * self.grid.steps // _NUMBERS_AT_ONCE)
        return np.concatenate([self._heights(part, side) for part in np.array_split(noise, min(parts, len(noise)))])

    def _blocks(self, noise: Array) -> Iterator[tuple[Array, Array]]:
        return self.dynamics.blocks(self.dynamics.loads(noise), self.dynamics.coefficients(noise), self.reading)

    def _sided(self, values: Array, side: Side) -> Array:
        if side == "both" or self._two_sided.all():
            return np.abs(values, out=values)
        if self._two_sided.any():
            values[:, self._two_sided] = np.abs(values[:, self._two_sided])
        return values if side == "upper" else np.negative(values, out=values)

    def _heights(self, noise: Array, side: Side) -> Array:
        """A height is at the top of the parabola through the peak. That of a collapse is infinite."""
        gain, offset = (
            (part * self.gain / self._scale).astype(noise.dtype)[:, :, None] for part in (self.units, self.offset)
        )
        paths, index, done = np.arange(len(noise)), self.grid.index, 0
        values = np.empty((len(index), len(noise)), noise.dtype)
        peaks = np.full((len(self.units), len(noise)), -np.inf, noise.dtype)
        best, start = np.full(len(noise), -np.inf, noise.dtype), np.zeros(len(noise), int)
        for block, collapsed in self._blocks(noise):  # noqa: B007 (the last one counts)
            nodes = slice(*np.searchsorted(index, [done, done + len(block)]))
            sided = self._sided(block[index[nodes] - done] * gain[nodes] + offset[nodes], side)
            done += len(block)
            sided.max(axis=1, out=values[nodes])
            np.maximum(peaks, sided.max(axis=0), out=peaks)
            start[peaks.max(axis=0) > best], best = nodes.start, peaks.max(axis=0)
        near = np.minimum(start + np.arange(2 * BLOCK)[:, None], len(values) - 1)
        top = np.minimum(start + values[near, paths].argmax(axis=0), len(values) - 1)
        before, peak, after = (values[np.clip(top + shift, 0, len(values) - 1), paths] for shift in (-1, 0, 1))
        bend = np.where(self._at_an_end[top], 0.0, 2 * peak - before - after).astype(float)
        lifted = peak + np.divide((after - before) ** 2, 8 * bend, out=np.zeros(len(noise)), where=bend > 0)
        return np.column_stack([np.where(collapsed, np.inf, self._scale * lifted), peaks.argmax(axis=0)])
