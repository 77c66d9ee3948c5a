"""Weighted samples of whether a field passes one barrier, whose cost does not grow as that gets rarer.

A node is drawn in proportion to its chance of exceeding, the field is conditioned on exceeding there, and the sample
is weighted by one over the number of exceeding nodes. Here "exceeding" is blurred by a little noise, so that the same
weights are exact for an event that is judged between the nodes.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import scipy

from fpx.arrays import Array
from fpx.models.field.grid import Grid
from fpx.models.field.process import Field
from fpx.numerics import normal

_BLUR = 0.6  # of the spacing of the nodes
_REACH = 6.5  # blurs below its height, at which a node no longer counts
_NEVER = 1e4
_REFINED_AT_ONCE = 400


class _Limit(NamedTuple):
    """At some points, the sampled field W and the offset Y exceed where sign W > `needed` - `eased` sign Y."""

    needed: Array
    eased: Array


class _Side(NamedTuple):
    """One side of the barrier. At a node, `of_field` W + `of_offset` Y is standard normal and has to pass `heights`."""

    sign: int
    heights: Array
    of_field: Array
    of_offset: Array
    lattice: _Limit
    extras: _Limit | None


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
        levels = ((1, upper), (-1, lower))
        self._sides = [self._side(sign, level, np.ix_(*lattice)) for sign, level in levels if np.isfinite(level)]
        chances = np.stack([np.broadcast_to(side.heights, grid.shape) for side in self._sides])
        chances = normal.log_cdf(-chances.astype(float) / np.hypot(1, self._blur)).ravel()
        shares = np.exp(chances - chances.max())
        self._cumulative = np.cumsum(shares / shares.sum())
        self.log_scale = 0.0 if plain else float(chances.max() + np.log(shares.sum()))

    def _local(self, sign: int, level: float, points: Sequence[Array]) -> tuple[Array, Array, _Limit]:
        """The standardised level at points, the multiple of the sampled field there, and its limit."""
        field = self._field
        mean, std, barrier = field.local(*points)
        profile = field.profiles["std"]
        gain = np.maximum(profile.at(*points), 1e-9 * profile.values.max()) * self._sampler.unit
        gap = sign * (level * barrier - mean)
        return gap / np.hypot(std, field.offset), gain, _Limit(gap / gain, field.offset / gain)

    def _side(self, sign: int, level: float, lattice: Sequence[Array]) -> _Side:
        grid, offset = self._grid, self._field.offset
        heights, gain, limit = self._local(sign, level, lattice)
        within = tuple(range(len(grid.plan), 2 * len(grid.plan)))
        heights = np.min(grid.by_node(heights), axis=within, where=self._inside, initial=_NEVER)
        extras = None
        if grid.extras is not None:
            more, _, extras = self._local(sign, level, tuple(grid.extras.points.T))
            np.minimum.at(heights, grid.extras.nodes, more)
            extras = _Limit(*(np.broadcast_to(part, len(grid.extras.points)) for part in extras))
        gain = grid.by_node(gain).mean(axis=within)
        total = np.sqrt(gain**2 * self._sampler.variance + offset**2)
        usable = total > 1e-6 * total.max()
        heights, total = np.where(usable, np.maximum(heights, -_NEVER), _NEVER), np.where(usable, total, total.max())
        last = (..., *[None] * (len(grid.axes) - len(grid.plan)))
        heights = heights[last]
        for index, axis in enumerate(grid.axes):
            if not axis.used.all():
                heights = np.where(np.expand_dims(axis.used, tuple(range(1, len(grid.axes) - index))), heights, _NEVER)
        of_field, of_offset = ((sign * part / total)[last].astype(np.float32) for part in (gain, offset))
        return _Side(sign, heights.astype(np.float32), of_field, of_offset, _Limit(*map(grid.by_node, limit)), extras)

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
        grid, (samples, *nodes) = self._grid, candidates
        stencils, plan = side.sign * grid.stencils(fields, samples, nodes), tuple(nodes[: len(grid.plan)])
        stencils[at_start] = stencils[at_start, :, :1]
        lift = side.sign * offsets[samples]
        needed = side.lattice.needed[plan]
        if self._field.offset:
            needed = needed - side.lattice.eased[plan] * lift.reshape(-1, *[1] * len(plan))
        beyond = (grid.interpolated(stencils, nodes).max(axis=1) > needed) & self._inside[plan]
        passed = beyond.reshape(len(samples), -1).any(axis=1)
        if grid.extras is not None and side.extras is not None:
            owners, points = grid.extras.around(plan)
            values = (grid.extras.weights[points] @ stencils[owners]).max(axis=(1, 2))
            passed[owners[values > side.extras.needed[points] - side.extras.eased[points] * lift[owners]]] = True
        return passed
