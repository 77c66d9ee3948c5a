"""The six components of a stress tensor, and the linear combinations of them that matter."""

import math
from collections.abc import Mapping, Sequence
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array
from fpx.errors import FpxError, suggest
from fpx.spectra.limits import LARGEST

NAMES = ("sxx", "syy", "szz", "sxy", "syz", "szx")
PLANE = ("sxx", "syy", "sxy")
_MIRRORED = {"syx": "sxy", "szy": "syz", "sxz": "szx"}

_ROOT3 = math.sqrt(3)
DEVIATOR = np.array(
    [
        [1, -0.5, -0.5, 0, 0, 0],
        [0, _ROOT3 / 2, -_ROOT3 / 2, 0, 0, 0],
        [0, 0, 0, _ROOT3, 0, 0],
        [0, 0, 0, 0, _ROOT3, 0],
        [0, 0, 0, 0, 0, _ROOT3],
    ]
)
"""The von Mises stress is the length of DEVIATOR @ stress."""
HYDROSTATIC = np.array([1, 1, 1, 0, 0, 0]) / 3

Tensor: TypeAlias = Mapping[str, complex] | ArrayLike
"""Components by name, or all six in the order of `NAMES`."""


def largest_principal(stresses: Array) -> Array:
    """The greatest normal stress on any plane, of real tensors whose components lie on the last axis."""
    return np.linalg.eigvalsh(stresses[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]])[..., -1]


def index_of(name: str) -> int:
    """The place of a component in `NAMES`. `sxz` is the same as `szx`."""
    plain = _MIRRORED.get(name.lower(), name.lower())
    if plain not in NAMES:
        raise FpxError(f"'{name}' is not a component of stress", suggest(name, NAMES))
    return NAMES.index(plain)


def places(names: Sequence[str]) -> list[int]:
    """The place in `NAMES` of each of these components, which must all differ."""
    found = [index_of(name) for name in names]
    for count, place in enumerate(found):
        if place in found[:count]:
            raise FpxError(f"{names[found.index(place)]} and {names[count]} are the same component")
    return found


def default_order(size: int) -> tuple[str, ...]:
    """The components of a matrix of this size that does not name them."""
    if size not in (3, 6):
        raise FpxError(
            f"a stress has 3 components (plane stress) or 6, and this has {size}",
            "For another number, name them in `components`.",
        )
    return PLANE if size == 3 else NAMES


def as_vector(tensor: Tensor) -> Array:
    """All six components, as complex numbers. Those left out are zero."""
    if isinstance(tensor, Mapping):
        vector = np.zeros(6, dtype=complex)
        vector[places(list(tensor))] = list(tensor.values())
    else:
        vector = np.asarray(tensor, dtype=complex)
    if vector.shape != (6,) or not np.isfinite(vector).all():
        raise FpxError(f"a stress is six finite numbers: {', '.join(NAMES)}")
    if (size := np.abs(vector).max()) > LARGEST:
        raise FpxError(f"a stress of {size:.3g} is past the limit of {LARGEST:g}", "Change its unit.")
    return vector


def widened(matrices: Array, names: Sequence[str]) -> Array:
    """Matrices over the named components, on the last two axes, as 6 x 6 ones."""
    rows = np.array(places(names))
    whole = np.zeros((*matrices.shape[:-2], 6, 6), dtype=matrices.dtype)
    whole[..., rows[:, None], rows] = matrices
    return whole
