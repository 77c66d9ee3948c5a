"""Whether matrices can be those of a real stress: rounding noise is mended, and anything more is refused."""

from collections.abc import Callable, Sequence

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.spectra.limits import LARGEST

ROUNDING = 0.01
"""How far a coherence may be off: about what three significant digits leave."""
FLOOR = 1e-5
"""Of the largest diagonal entry: what a fixed number of decimals may leave in the small entries."""
_WORTH_SAYING = 1e-6

Place = Callable[[int], str]
"""Words where in the input the matrix of an index is, as in ` at 40 Hz`."""


def coherent(matrices: Array, names: Sequence[str], place: Place) -> Array:
    """Cross-spectral matrices, made exactly Hermitian and positive semidefinite with their diagonals kept."""
    scaled, scale = _scaled(matrices, names, place)
    scaled = require_hermitian(scaled, names, place)
    values, vectors = np.linalg.eigh(scaled)
    _require_semidefinite(scaled, values, vectors, names, place)
    mended = (vectors * np.maximum(values, 0.0)[:, None, :]) @ vectors.conj().swapaxes(1, 2)
    gains = np.sqrt(np.maximum(_diagonal(scaled), 0.0) / np.maximum(_diagonal(mended), 1e-300))
    mended = np.where(values[:, :1, None] < 0, mended * gains[:, :, None] * gains[:, None, :], scaled)
    if values.min() < -_WORTH_SAYING:
        notices.assume(f"rounding of up to {-values.min():.1g} in the coherences was removed")
    return mended * scale


def lifted(matrix: Array, names: Sequence[str]) -> Array:
    """A covariance matrix, made positive semidefinite by the least rise of its variances."""
    scaled, scale = _scaled(matrix[None], names, lambda _: "")
    scaled = require_hermitian(scaled, names, lambda _: "")
    values, vectors = np.linalg.eigh(scaled)
    _require_semidefinite(scaled, values, vectors, names, lambda _: "")
    lift = max(-float(values.min()), 0.0)
    if lift > _WORTH_SAYING:
        notices.assume(f"the variances were raised by {100 * lift:.1g} % to cover rounding in the covariances")
    return (scaled[0] + lift * np.diag(scaled[0].any(axis=0))) * scale[0]


def require_hermitian(scaled: Array, names: Sequence[str], place: Place) -> Array:
    """The Hermitian part of matrices whose entries are at most about 1."""
    mirror = scaled.conj().swapaxes(1, 2)
    if (faults := np.abs(scaled - mirror) > ROUNDING).any():
        k, i, j = position_of_largest(faults)
        if np.isrealobj(scaled):
            message = f"the matrix is not symmetric{place(k)}: the terms of {names[i]} and {names[j]} differ"
        elif i == j:
            message = f"the matrix is not Hermitian{place(k)}: the auto-spectrum of {names[i]} is not real"
        else:
            message = (
                f"the matrix is not Hermitian{place(k)}: the term of {names[i]} and {names[j]} is not the "
                f"complex conjugate of that of {names[j]} and {names[i]}"
            )
        raise FpxError(message, "If only one triangle is filled, mirror it, with the imaginary parts changing sign.")
    return (scaled + mirror) / 2


def position_of_largest(values: Array) -> list[int]:
    """The indices of the first of the largest entries."""
    return [int(index) for index in np.unravel_index(np.argmax(values), values.shape)]


def _diagonal(matrices: Array) -> Array:
    return np.diagonal(matrices, axis1=1, axis2=2).real


def _scaled(matrices: Array, names: Sequence[str], place: Place) -> tuple[Array, Array]:
    """The matrices with diagonals of about 1, and what they were divided by."""
    if (faults := ~np.isfinite(matrices)).any():
        k, i, j = position_of_largest(faults)
        raise FpxError(f"the term of {names[i]} and {names[j]}{place(k)} is not a finite number")
    if not matrices.any():
        raise FpxError("the stress has no variance: every entry is zero")
    if (size := np.abs(matrices).max()) > LARGEST**3:
        raise FpxError(f"a term of {size:.3g} is past the limit of {LARGEST**3:g}", "Change the unit of the stress.")
    sizes = np.abs(_diagonal(matrices))
    roots = np.sqrt(sizes + FLOOR / ROUNDING * (sizes.max() or np.abs(matrices).max()))
    scale = roots[:, :, None] * roots[:, None, :]
    return matrices / scale, scale


def _require_semidefinite(scaled: Array, values: Array, vectors: Array, names: Sequence[str], place: Place) -> None:
    if not (faults := values[:, 0] < -ROUNDING).any():
        return
    k = int(np.argmax(faults))
    autos, start = _diagonal(scaled)[k], f"the matrix is not positive semidefinite{place(k)}"
    if autos.min() < -ROUNDING:
        raise FpxError(f"{start}: the diagonal term of {names[int(np.argmin(autos))]} is negative")
    excess = np.abs(scaled[k]) - np.sqrt(np.abs(np.outer(autos, autos)))
    hint = "Check the order and the units of the components, and write at least four significant digits."
    if excess.max() > ROUNDING:
        i, j = position_of_largest(excess)
        raise FpxError(
            f"{start}: the cross term of {names[i]} and {names[j]} is larger than their own terms allow", hint
        )
    involved = ", ".join(name for name, share in zip(names, vectors[k, :, 0], strict=True) if abs(share) > 0.15)
    raise FpxError(f"{start}: the cross terms of {involved} contradict each other", hint)
