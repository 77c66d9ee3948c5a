"""A sample field with its excursion set, and the velocity of its contours."""

import math
from typing import Any

import numpy as np

from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series, Surface
from fpx.errors import FpxError
from fpx.kernel.process import AnsweredLevels
from fpx.models.field.correlation import Correlation
from fpx.models.field.definition import FieldDefinition
from fpx.models.field.description import contour_motion
from fpx.models.field.geometry import ContourMotion
from fpx.report import LOAD

_PIXELS = (80, 500)
_STEP = 0.15


def charts(field: FieldDefinition, answered: AnsweredLevels | None) -> list[Chart]:
    motion = contour_motion(field) if answered is None else None
    found = [_velocity_chart(motion, field.length_unit)] if motion else []
    try:
        return [_sample_chart(field, answered), *found]
    except FpxError:  # A gradient covariance has no samples, and a vast domain is out of reach.
        return found or [_outline_chart(field)]


def _sample_chart(field: FieldDefinition, answered: AnsweredLevels | None) -> Chart:
    """A sample that is made to pass the level, if it does not already, at a point where that is likeliest."""
    sign, level = 1, field.mean + field.std
    if answered is not None:
        sign = -1 if answered.side == "lower" else 1
        level = float((answered.barrier.lower if sign < 0 else answered.barrier.upper)[0])
    axes, values, limit = _sample(field, level, sign)
    unit = field.length_unit
    title = f"A sample field that passes {level:.4g}"
    if len(axes) == 1:
        beyond = np.where(sign * (values - limit) > 0, values, np.nan)
        lines = [Series("field", axes[0], values), Series("limit", axes[0], limit, "dashed")]
        return Chart(title, Axis("x", unit), Axis("Field", LOAD), [*lines, Series("beyond", axes[0], beyond, "points")])
    scale, contour = Axis("Field", LOAD), level
    if not np.all(limit == level):
        scale, contour, values = Axis("Field minus its limit", LOAD), 0.0, values - limit
    values = np.where(field.domain.contains(*axes), values, np.nan)
    even = bool(field.domain.extent.max() < 6 * field.domain.extent.min())
    surface = Surface(scale, axes[0], axes[1], values.T, contour, equal_axes=even)
    return Chart(
        title + (" (one section)" if field.domain.height else ""), Axis("x", unit), Axis("y", unit), [], surface
    )


def _sample(field: FieldDefinition, level: float, sign: int) -> tuple[list[Array], Array, Array]:
    """The axes of the plan, the field over them, and its limit."""
    domain, structure = field.domain, field.structure
    scales = np.diag(structure.gradient).clip(1e-300) ** -0.5
    size = len(domain.low)
    counts = np.clip(domain.extent / scales[:size] / _STEP, *_PIXELS).astype(int)
    if isinstance(structure, Correlation):  # Its sampler pads the grid by several scales, however small the domain is.
        counts = np.clip(domain.extent / scales[:size] * (16 if len(scales) > size else 50), 3, counts).astype(int)
    axes = [np.linspace(*line) for line in zip(domain.low, domain.high, counts, strict=True)]
    sampler = structure.sampler([*axes, *(np.array([0.0, scale]) for scale in scales[size:])])
    section: tuple[Any, ...] = (0, *[slice(None)] * size, *[0] * (len(scales) - size))
    rng = np.random.default_rng(0)
    mean, std, barrier = (np.broadcast_to(part, counts) for part in field.local(*np.ix_(*axes)))
    gain = field.profiles["std"].at(*np.ix_(*axes)) * sampler.unit + np.zeros(counts)
    values = mean + gain * sampler.draw(1, rng)[section] + field.offset * rng.standard_normal()
    limit = level * barrier
    total = np.hypot(std, field.offset)
    heights = np.where(domain.contains(*axes), sign * (limit - mean) / total, np.inf)
    likeliest = heights <= heights.min() + 1e-9
    node = np.unravel_index(np.argmax(np.where(likeliest, sign * values, -np.inf)), heights.shape)
    shortfall = sign * (limit - values)[node] + total[node] / max(heights[node], 1.0)
    nodes = tuple(np.array([index]) for index in (*node, *section[1 + size :]))
    pull = gain * gain[node] * sampler.covariance(nodes)[section] + field.offset**2
    values = values + sign * max(shortfall, 0.0) * pull / total[node] ** 2
    return axes, values, limit


def _outline_chart(field: FieldDefinition) -> Chart:
    rings = getattr(field.domain, "rings", [np.column_stack([field.domain.corners(0), [0, 0]])])
    x, y = np.concatenate([np.vstack([ring, ring[:1], [np.nan, np.nan]]) for ring in rings]).T
    return Chart("The domain", Axis("x", field.length_unit), Axis("y", field.length_unit), [Series("boundary", x, y)])


def _velocity_chart(motion: ContourMotion, unit: str) -> Chart:
    degrees = np.linspace(-90, 270, 241)
    speeds = np.linspace(-1, 1, 201) * motion.speed_quantiles(np.array([0.95]))[0]
    density = motion.density(degrees * math.pi / 180, speeds[:, None])
    return Chart(
        "Velocity of a contour",
        Axis("Uphill direction", "deg"),
        Axis("Speed uphill", f"{unit}/s"),
        surface=Surface(Axis("Density", f"s/({unit} rad)"), degrees, speeds, density),
    )
