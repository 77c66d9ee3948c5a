"""The array type of the numerics."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[Any]


def as_vector(values: ArrayLike) -> Array:
    """A number or a sequence as a one-dimensional array of floats."""
    return np.asarray(values, dtype=float).reshape(-1)
