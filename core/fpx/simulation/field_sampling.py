"""Weighted samples of whether a field passes one barrier, whose cost does not grow as that gets rarer.

A node is drawn in proportion to its chance of exceeding, the field is conditioned on exceeding there, and the sample
is weighted by one over the number of exceeding nodes. Here "exceeding" is blurred by a little noise, so that the same
weights are exact for an event that is judged between the nodes.
"""

from typing import NamedTuple

import numpy as np
import scipy

from fpx import normal
from fpx.arrays import Array
from fpx.processes.field.process import Field
from fpx.simulation.field_grid import Grid

_BLUR = 0.6  # of the spacing of the nodes
_REACH = 6.5  # blurs below its height, at which a node no longer counts
_NEVER = 1e4
_REFINED_AT_ONCE = 1000


class _Side(NamedTuple):
    """One side of the barrier. At a node, `of_field` W + `of_offset` Y is standard normal and has to pass `heights`.

    At a point of the lattice, W `sign` has to pass `needed` - `eased` Y `sign`.
    """

    sign: int
    heights: Array
    of_field: Array
    of_offset: Array
    needed: Array
    eased: Array


class Exceedances:
    """`draw` gives three weighted indicators: unsafe at the start, before node `split` of the last axis, only after.

    Times `exp(log_scale)`, their means are probabilities. A `plain` one counts unconditioned fields.
    """

    def __init__(self, field: Field, grid: Grid, lower: float, upper: float, split: int | None, *, plain: bool) -> None:
        self._field, self._grid, self._plain = field, grid, plain
        self._split = grid.shape[-1] if split is None else split
        self._sampler = field.structure.sampler([axis.nodes for axis in grid.axes])
        self._blur = _BLUR * grid.spacing
        lattice = [axis.points.ravel() for axis in grid.plan]
        self._inside = grid.by_node(field.domain.contains(*lattice))
        points = np.ix_(*lattice)
        local, gain = field.local(*points), field.profiles["std"].at(*points) * self._sampler.unit
        levels = ((1, upper), (-1, lower))
        self._sides = [self._side(sign, level, local, gain) for sign, level in levels if np.isfinite(level)]
        chances = np.stack([np.broadcast_to(side.heights, grid.shape) for side in self._sides])
        chances = normal.log_cdf(-chances.astype(float) / np.hypot(1, self._blur)).ravel()
        shares = np.exp(chances - chances.max())
        self._cumulative = np.cumsum(shares / shares.sum())
        self.log_scale = 0.0 if plain else float(chances.max() + np.log(shares.sum()))

    def _side(self, sign: int, level: float, local: tuple[Array, Array, Array], gain: Array) -> _Side:
        grid, offset = self._grid, self._field.offset
        mean, std, barrier = local
        gap, gain = sign * (level * barrier - mean), np.maximum(gain, 1e-9 * np.max(gain))
        within = tuple(range(len(grid.plan), 2 * len(grid.plan)))
        heights = np.min(grid.by_node(gap / np.hypot(std, offset)), axis=within, where=self._inside, initial=_NEVER)
        own = grid.by_node(gain).mean(axis=within)
        total = np.sqrt(own**2 * self._sampler.variance + offset**2)
        usable = total > 1e-6 * total.max()
        heights, total = np.where(usable, np.maximum(heights, -_NEVER), _NEVER), np.where(usable, total, total.max())
        last = (..., *[None] * (len(grid.axes) - len(grid.plan)))
        heights = heights[last]
        for index, axis in enumerate(grid.axes):
            if not axis.used.all():
                heights = np.where(np.expand_dims(axis.used, tuple(range(1, len(grid.axes) - index))), heights, _NEVER)
        by_node = (
            array.astype(np.float32) for array in (heights, (sign * own / total)[last], (sign * offset / total)[last])
        )
        return _Side(sign, *by_node, grid.by_node(gap / gain), grid.by_node(offset / gain))  # type: ignore[call-arg]

    def draw(self, size: int, rng: np.random.Generator) -> Array:
        fields = self._sampler.draw(size, rng)
        offsets = rng.standard_normal(size, dtype=np.float32) * bool(self._field.offset)
        if not self._plain:
            self._condition(fields, offsets, rng)
        exceeding, unsafe = np.zeros(size), np.zeros((size, 3), dtype=bool)
        for side in self._sides:
            excess = fields * side.of_field
            excess -= side.heights
            if self._field.offset:
                excess += offsets.reshape(-1, *[1] * (fields.ndim - 1)) * side.of_offset
            near = np.flatnonzero(excess > -_REACH * self._blur)
            (samples, *nodes), values = np.unravel_index(near, excess.shape), excess.ravel()[near]
            if not self._plain:
                exceeding += np.bincount(samples, scipy.special.ndtr(values / self._blur), size)
            self._judge(side, fields, offsets, np.array([samples, *nodes])[:, np.argsort(-values)], unsafe)
        unsafe[:, 2] &= ~unsafe[:, 1]
        return unsafe if self._plain else unsafe / np.maximum(exceeding, 1e-12)[:, None]

    def _condition(self, fields: Array, offsets: Array, rng: np.random.Generator) -> None:
        """Move each sample to one that exceeds, with the blur, at a node of its own."""
        size, shape = len(fields), self._grid.shape
        picks = np.minimum(np.searchsorted(self._cumulative, rng.random(size)), len(self._cumulative) - 1)
        which, *index = np.unravel_index(picks, (len(self._sides), *shape))
        nodes = tuple(index)
        heights, of_field, of_offset = np.array(
            [[np.broadcast_to(part, shape)[nodes] for part in side[1:4]] for side in self._sides], dtype=float
        )[which, :, np.arange(size)].T
        widened = np.hypot(1, self._blur)
        wanted = -widened * scipy.special.ndtri_exp(normal.log_cdf(-heights / widened) - rng.exponential(size=size))
        found = of_field * fields[(np.arange(size), *nodes)] + of_offset * offsets
        change = (wanted - found - self._blur * rng.standard_normal(size)) / widened**2
        pull = self._sampler.covariance(nodes)
        pull *= (change * of_field).astype(np.float32).reshape(-1, *[1] * len(shape))
        fields += pull
        offsets += change * of_offset

    def _judge(self, side: _Side, fields: Array, offsets: Array, candidates: Array, unsafe: Array) -> None:
        """Look around the candidate nodes, which come highest first, until each sample is decided."""
        timed = self._field.structure.timed
        slots = 3 * candidates[0] + 1 + (candidates[-1] >= self._split)
        if timed:
            opening = candidates[-1] == 0
            candidates = np.concatenate([candidates, candidates[:, opening]], axis=1)
            slots = np.append(slots, slots[opening] - 1)
        decided = unsafe.reshape(-1)
        tops = np.unique(slots, return_index=True)[1]
        for chosen in (tops, np.arange(len(slots))):
            chosen = chosen[~decided[slots[chosen]]]
            for block in np.array_split(chosen, 1 + len(chosen) // _REFINED_AT_ONCE):
                if (block := block[~decided[slots[block]]]).size:
                    passed = self._passes(side, fields, offsets, candidates[:, block], slots[block] % 3 == 0)
                    decided[slots[block[passed]]] = True

    def _passes(self, side: _Side, fields: Array, offsets: Array, candidates: Array, at_start: Array) -> Array:
        samples, *nodes = candidates
        values = side.sign * self._grid.interpolated(fields, samples, nodes)
        plan = tuple(nodes[: len(self._grid.plan)])
        expand = (slice(None), *[None] * len(plan))
        if len(nodes) > len(plan):
            values = np.where(at_start[expand], values[..., 0], np.moveaxis(values, -1, 0).copy().max(axis=0))
        needed = side.needed[plan]
        if self._field.offset:
            needed = needed - side.eased[plan] * (side.sign * offsets[samples])[expand]
        return ((values > needed) & self._inside[plan]).reshape(len(samples), -1).any(axis=1)
