"""The array type of the numerics."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]


def as_vector(values: ArrayLike) -> Array:
    """A number or a sequence as a one-dimensional array of floats."""
    return np.asarray(values, dtype=float).reshape(-1)


def trapezoid(values: Array, x: Array) -> Array:
    """The trapezoidal rule along the last axis, which NumPy 1 and NumPy 2 name differently."""
    return (values[..., 1:] + values[..., :-1]) @ np.diff(x) / 2
