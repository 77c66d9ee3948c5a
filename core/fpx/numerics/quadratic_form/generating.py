"""The joint moment generating function of a quadratic form and its rate of change: Rychlik's Theorem 1.

With G the squares, b the linear terms, A the drift and V the diffusion, and no constant,

    ln E exp(s X + i t X') = (c^T Q^-1 c - ln det Q - t^2 b^T V b) / 2,
    Q = I - 2 s G - 2 i t (G A + A^T G) + 4 t^2 G V G,        c = s b + i t A^T b - 2 t^2 G V b.

Q is complex symmetric with a positive definite real part, which fixes the branch of its logarithm.
"""

from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.numerics.quadratic_form.form import QuadraticForm, transposed

FEW_PROCESSES = 8


class _Modes(NamedTuple):
    """At one t: ln M = constant + sum((a s^2 + b s + c) / (1 - 2 s poles) - ln(1 - 2 s poles)) / 2."""

    constant: complex
    poles: Array
    a: Array
    b: Array
    c: Array


class Generating:
    """The function for a flat batch of forms without a constant."""

    def __init__(self, forms: QuadraticForm) -> None:
        self._forms = forms
        turning = forms.squares[:, :, None] * forms.drift
        self._turning = -2 * (turning + transposed(turning))
        self._spreading = 4 * forms.squares[:, :, None] * forms.diffusion * forms.squares[:, None, :]
        diffused = np.einsum("fij,fj->fi", forms.diffusion, forms.linear)
        self._pull = np.einsum("fji,fj->fi", forms.drift, forms.linear)
        self._push = -2 * forms.squares * diffused
        self._speed_variance = np.sum(forms.linear * diffused, axis=1)
        self._known: dict[float, _Modes] = {}
        self.reversible = not (self._turning.any() or self._pull.any())
        """Whether the values are even in t because the speed has no drift."""

    def __call__(self, members: Array, levels: Array, s: Array, t: Array) -> Array:
        """ln E exp(s (X - level) + i t X') less its value at t = 0 and the real part of s, by row, t and s.

        Each row has its own member of the batch, level, values of `t`, and values of `s` on one vertical line.
        """
        tilt = s[:, 0].real
        if len(self._forms.linear) > 1 or self._forms.size <= FEW_PROCESSES:
            return self._by_elimination(members, levels, tilt, s[:, None, :], t[:, :, None])
        means, variances = self._forms.tilted(tilt)
        at_tilt = np.sum(tilt[:, None] * self._forms.linear * means + np.log(variances), axis=1) / 2
        return self._by_modes(s, t) - (1j * s.imag * levels[:, None] + at_tilt[:, None])[:, None]

    def _by_elimination(self, members: Array, levels: Array, tilt: Array, s: Array, t: Array) -> Array:
        """Gaussian elimination at every node at once. Each pivot has a positive real part.

        Z is measured from its mean under the tilt, so that nothing large cancels near an edge of the support.
        """

        def entries(field: Array) -> Array:
            return np.moveaxis(field, 0, -1)[..., None, None]

        forms, n = self._forms[members], self._forms.size
        fixed = 1j * t * entries(self._turning[members]) + t**2 * entries(self._spreading[members])
        matrix = [[fixed[i, j] for j in range(i + 1)] for i in range(n)]
        for i, square in enumerate(entries(forms.squares)):
            matrix[i][i] = matrix[i][i] + (1 - 2 * s * square)
        means, variances = forms.tilted(tilt)
        total = entries(-np.log(variances).sum(axis=1)) + 2j * s.imag * entries(forms.value(means) - levels)
        vector = []
        if forms.linear.any():
            slope = forms.linear * variances
            moved, diffused = (
                np.einsum("rij,rj->ri", forms.drift, means),
                np.einsum("rij,rj->ri", forms.diffusion, slope),
            )
            pull = np.einsum("rji,rj->ri", forms.drift, slope) + 2 * forms.squares * moved
            offsets = 1j * t * entries(pull) - 2 * t**2 * entries(forms.squares * diffused)
            vector = list(1j * s.imag * entries(slope) + offsets)
            total = total - t**2 * entries(np.sum(slope * diffused, axis=1))
        for j in range(n):
            inverse = 1 / matrix[j][j]
            if vector:
                total = total + vector[j] ** 2 * inverse
            for i in range(j + 1, n):
                ratio = matrix[i][j] * inverse
                for k in range(j + 1, i + 1):
                    matrix[i][k] = matrix[i][k] - ratio * matrix[k][j]
                if vector:
                    vector[i] = vector[i] - ratio * vector[j]
        for j in range(0, n, 2):
            total = total - _log(matrix[j][j] * matrix[j + 1][j + 1] if j + 1 < n else matrix[j][j])
        return total / 2

    def _by_modes(self, s: Array, t: Array) -> Array:
        """One eigendecomposition for each t, kept for all levels, after which a node costs one sum."""
        values = np.empty((*t.shape, s.shape[1]), dtype=complex)
        for one in np.unique(t).tolist():
            if one not in self._known:
                self._known[one] = self._modes(one)
            constant, poles, a, b, c = self._known[one]
            rows, columns = np.nonzero(t == one)
            nodes = s[rows]
            rest = 1 - poles[:, None] * (2 * nodes.ravel())
            second, first, zeroth = (np.array([a, b, c]) @ np.reciprocal(rest)).reshape(3, *nodes.shape)
            quotients = (second * nodes + first) * nodes + zeroth
            values[rows, columns] = constant + (quotients - _sum_of_logs(rest).reshape(nodes.shape)) / 2
        return values

    def _modes(self, t: float) -> _Modes:
        linear, squares = self._forms.linear[0], self._forms.squares[0]
        real, imaginary = np.eye(len(linear)) + t**2 * self._spreading[0], t * self._turning[0]
        # A congruence turns Q at s = 0 into the identity, and G into the complex symmetric matrix that is decomposed.
        lower = np.linalg.cholesky(real)
        whitening = np.linalg.inv(lower)
        angles, rotation = np.linalg.eigh(whitening @ imaginary @ whitening.T)
        congruence = (rotation.T @ whitening) / np.sqrt(1 + 1j * angles)[:, None]
        poles, vectors = np.linalg.eig((congruence * squares) @ congruence.T)
        sides = congruence @ np.stack([linear, 1j * t * self._pull[0] + t**2 * self._push[0]], axis=1)
        left, right = (vectors.T @ sides).T, np.linalg.solve(vectors, sides).T
        log_determinant = 2 * np.log(np.diagonal(lower)).sum() + np.log(1 + 1j * angles).sum()
        constant = -(log_determinant + t**2 * self._speed_variance[0]) / 2
        return _Modes(constant, poles, left[0] * right[0], left[0] * right[1] + left[1] * right[0], left[1] * right[1])


def _sum_of_logs(values: Array) -> Array:
    """Of the rows, which it overwrites. Two factors with positive real parts share one principal logarithm."""
    for _ in range(2):
        if not values.real.min() > 0:
            break
        half = len(values) // 2
        values[:half] *= values[len(values) - half :]
        values = values[: len(values) - half]
    return _log(values).sum(axis=0)


def _log(values: Array) -> Array:
    """The principal logarithm, several times quicker than NumPy's."""
    logs = np.empty(values.shape, dtype=complex)
    logs.real = 0.5 * np.log(values.real**2 + values.imag**2)
    logs.imag = np.arctan2(values.imag, values.real)
    return logs
