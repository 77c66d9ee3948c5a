"""The operable share of each sea state of a site."""

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.models.climate.occurrence import History, Scatter
from fpx.models.climate.seas import HIGHEST_HS, ParametricSeas
from fpx.models.climate.wave_site import WaveClimate
from fpx.operability.criterion import Criterion

_MOST_CLASSES = 150
_ROUNDING = 1e-3


class Site:
    """Each row of a series stands for itself. In a class of heights, Hs is uniform between the edges."""

    def __init__(self, climate: WaveClimate) -> None:
        self.climate, seas = climate, climate.seas
        self._edges: list[WaveClimate] = []
        heights, classes = np.unique(seas.hs, return_inverse=True)
        if isinstance(climate.occurrence, History) or not isinstance(seas, ParametricSeas):
            return
        if not 1 < heights.size <= _MOST_CLASSES:
            notices.assume("the heights form no classes, so each sea state counts at its own Hs")
            return
        limits = _halfway(heights)
        if isinstance(climate.occurrence, Scatter):
            limits = class_limits(heights)
            widths = " to ".join(dict.fromkeys(f"{pick(limits[1] - limits[0]):.3g}" for pick in (np.min, np.max)))
            notices.assume(f"Hs is uniform within each class, {widths} m wide, and the period is at its centre")
        with notices.gather():
            for edge in limits:
                hs = np.where(seas.hs > 0, np.clip(edge[classes], 1e-3 * seas.hs, HIGHEST_HS), 0.0)
                self._edges.append(climate.over(ParametricSeas(hs, seas.period, seas.period_kind, seas.shape)))

    def operable(self, criterion: Criterion) -> Array:
        """The operable share of each sea (rows) at each heading."""
        centre = criterion.by_sea(self.climate)
        if not self._edges:
            return centre <= 1
        (low, high), hs = (edge.seas.hs[:, None] for edge in self._edges), self.climate.seas.hs[:, None]
        below, above = (_share_within(criterion.by_sea(edge), centre) for edge in self._edges)
        lower_part = np.divide(hs - low, high - low, out=np.full(hs.shape, 0.5), where=high > low)
        return lower_part * below + (1 - lower_part) * above

    def share(self, operable: Array) -> float:
        return min(float(self.climate.occurrence.shares @ (operable @ self.climate.response.shares)), 1.0)


def class_limits(centres: Array) -> tuple[Array, Array]:
    """The lower and upper edges of classes with these rising centres, of which some may be missing."""
    gaps = np.diff(centres)
    steps = gaps / gaps.min()
    if np.abs(steps - np.rint(steps)).max() < _ROUNDING:
        half = np.minimum(gaps.min() / 2, centres)
        return centres - half, centres + half
    for first in (
        0.0,
        centres[0] - gaps[0] / 2,
    ):  # Classes of several widths, each of which begins where the last ends.
        edges = [first]
        for centre in centres.tolist():
            edges.append(2 * centre - edges[-1])
        widths = np.diff(edges)
        if first >= 0 and widths.min() > 0 and np.all(np.diff(widths) > -_ROUNDING * widths[1:]):
            return np.array(edges[:-1]), np.array(edges[1:])
    return _halfway(centres)


def _halfway(centres: Array) -> tuple[Array, Array]:
    gaps = np.diff(centres)
    middles = centres[:-1] + gaps / 2
    return np.append(max(centres[0] - gaps[0] / 2, 0.0), middles), np.append(middles, centres[-1] + gaps[-1] / 2)


def _share_within(one: Array, other: Array) -> Array:
    """The share of a straight line between two utilisations that is at most 1."""
    low, high = np.minimum(one, other), np.maximum(one, other)
    with np.errstate(divide="ignore", invalid="ignore"):
        return np.where(high <= 1, 1.0, np.where(low >= 1, 0.0, (1 - low) / (high - low)))
