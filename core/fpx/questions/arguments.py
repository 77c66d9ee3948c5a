"""Checking the arguments of a question, and laying out the rows that they ask for."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array, as_vector
from fpx.errors import FpxError
from fpx.kernel.process import Process
from fpx.report import Column

MAX_ROWS = 1_000_000


def require_process(process: object) -> None:
    """A caller of the library may well pass the spectrum itself."""
    if not isinstance(process, Process):
        raise FpxError(f"a {type(process).__name__} is not a process", "Pass fpx.Gaussian(spectrum).")


def finite(values: ArrayLike, name: str) -> Array:
    """A number or a list of them, each finite."""
    try:
        vector = as_vector(values)
    except (TypeError, ValueError):
        vector = np.empty(0)
    if not vector.size or not np.isfinite(vector).all():
        raise FpxError(f"the {name} must be a finite number, or a list of them")
    return vector


def positive(values: ArrayLike, name: str) -> Array:
    vector = finite(values, name)
    if np.any(vector <= 0):
        raise FpxError(f"the {name} must be above zero, not {vector.min():g}")
    return vector


def probabilities(values: ArrayLike, name: str) -> Array:
    vector = positive(values, name)
    if np.any(vector >= 1):
        raise FpxError(f"the {name} must be below 1, not {vector.max():g}", "Write one per cent as 0.01 or 1%.")
    return vector


def combinations(slow: Array, fast: Array) -> tuple[Array, Array]:
    """Every pair of values as two columns, in which `fast` runs through its values first."""
    if slow.size * fast.size > MAX_ROWS:
        raise FpxError(f"these lists make {slow.size * fast.size} rows, past the limit of {MAX_ROWS}")
    return np.repeat(slow, fast.size), np.tile(fast, slow.size)


def per_duration(
    durations: Array, compute: Callable[[float], tuple[Array, Array | None]]
) -> tuple[Array, Array | None]:
    """Values and standard errors for each duration in turn, stacked on a first axis."""
    values, errors = zip(*(compute(duration) for duration in durations.tolist()), strict=True)
    if all(error is None for error in errors):
        return np.stack(values), None
    return np.stack(values), np.stack([np.zeros(values[0].shape) if error is None else error for error in errors])


def standard_error(errors: Array | None, unit: str = "") -> list[Column]:
    """The column that a simulated answer carries."""
    return [] if errors is None else [Column("standard_error", errors, unit)]


def shown(durations: Array) -> Array:
    """Durations for the rows: a model without time has none."""
    return np.where(durations > 0, durations, np.nan)
