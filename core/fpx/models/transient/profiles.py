"""Known functions of time: an envelope, a mean or the shape of a barrier."""

import math
from abc import ABC, abstractmethod

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array, as_vector
from fpx.errors import FpxError, require_positive


class Profile(ABC):
    """A function of time that is smooth between its `breaks`."""

    breaks: Array = np.empty(0)
    """The times of its corners and jumps."""
    step: float = math.inf
    """A time step that resolves it between them."""
    span: tuple[float, float] = (-math.inf, math.inf)
    """The times for which it is known."""

    @abstractmethod
    def at(self, times: Array, before: Array | bool = False) -> Array:
        """Its values and its slopes, stacked. At a break they are those just after it, or just `before`."""

    def require_cover(self, duration: float, key: str) -> None:
        """Refuse a table that does not reach from zero to the duration."""
        first, last = self.span
        if first > 0 or last < duration * (1 - 1e-9):
            raise FpxError(
                f"the table runs from {first:g} s to {last:g} s, and the duration from 0 s to {duration:g} s",
                "Add rows, or shorten the duration.",
                key=key,
            )


class Constant(Profile):
    """The same value at all times."""

    def __init__(self, value: float) -> None:
        self.value = value

    def at(self, times: Array, before: Array | bool = False) -> Array:
        return np.stack([np.full(times.shape, float(self.value)), np.zeros(times.shape)])


class Exponential(Profile):
    """scale (exp(-decay s) - exp(-rise s)) at the time s after `start`, and zero before it: Farasyn, eq. 3.38.

    The rates are per second. An infinite `rise` is a sudden start.
    """

    def __init__(self, scale: float = 1.0, decay: float = 0.0, rise: float = math.inf, start: float = 0.0) -> None:
        if not decay >= 0:
            raise FpxError(f"must be zero or more, not {decay:g}", key="decay")
        if not rise > decay:
            raise FpxError(f"must be faster than the decay of {decay:g} per second, and is {rise:g}", key="rise")
        self.scale, self.decay, self.rise, self.start = scale, decay, rise, start
        self.breaks = np.array([start])
        fastest = decay if math.isinf(rise) else rise
        self.step = 0.25 / fastest if fastest else math.inf

    def at(self, times: Array, before: Array | bool = False) -> Array:
        since = np.maximum(times - self.start, 0.0)
        both = np.array([[1.0], [-self.decay]]) * np.exp(-self.decay * since)
        if math.isfinite(self.rise):
            both -= np.array([[1.0], [-self.rise]]) * np.exp(-self.rise * since)
        return self.scale * both * np.where(before, times > self.start, times >= self.start)


class Sinusoid(Profile):
    """amplitude cos(frequency t - phase), with the frequency in rad/s."""

    def __init__(self, frequency: float, amplitude: float = 1.0, phase: float = 0.0) -> None:
        require_positive(frequency=frequency)
        self.frequency, self.amplitude, self.phase = frequency, amplitude, phase
        self.step = math.tau / frequency / 48

    def at(self, times: Array, before: Array | bool = False) -> Array:
        angle = self.frequency * times - self.phase
        return self.amplitude * np.stack([np.cos(angle), -self.frequency * np.sin(angle)])


class Polyline(Profile):
    """Straight lines between points. A time given twice is a jump."""

    def __init__(self, times: ArrayLike, values: ArrayLike) -> None:
        self.times, self.values = as_vector(times), as_vector(values)
        check_rows(self.times, self.values)
        self.breaks = np.unique(self.times)
        self.span = float(self.times[0]), float(self.times[-1])

    def at(self, times: Array, before: Array | bool = False) -> Array:
        piece = piece_of(self.times, times, before)
        slope = np.diff(self.values)[piece] / np.diff(self.times)[piece]
        return np.stack([self.values[piece] + slope * (times - self.times[piece]), slope])


def piece_of(edges: Array, times: Array, before: Array | bool) -> Array:
    """Which interval between `edges` holds each time, with the outer ones extended."""
    after = np.where(before, np.searchsorted(edges, times, "left"), np.searchsorted(edges, times, "right"))
    return np.clip(after - 1, 0, len(edges) - 2)


def check_rows(times: Array, values: Array) -> None:
    """Refuse rows that are not a function of time with, at most, jumps between its ends."""
    if len(times) != len(values):
        raise FpxError(f"there are {len(times)} times but {len(values)} rows of values")
    if len(times) < 2:
        raise FpxError("a table over time needs at least two rows")
    if not (np.isfinite(times).all() and np.isfinite(values).all()):
        raise FpxError("a table over time must hold finite numbers")
    gaps = np.diff(times)
    if np.any(gaps < 0):
        raise FpxError(f"the time turns back at row {np.argmax(gaps < 0) + 2}")
    repeated = np.concatenate([[True], gaps == 0, [True]])
    if np.any(twice := repeated[1:] & repeated[:-1]):
        raise FpxError(
            f"the time {times[np.argmax(twice)]:g} s is repeated where it cannot be a jump",
            "A jump is two rows of one time, with other times before and after.",
        )
