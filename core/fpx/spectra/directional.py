"""A response by frequency and wave heading. Headings are in radians, in whichever convention the table has."""

import math
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array, as_vector
from fpx.errors import FpxError
from fpx.spectra.spreading import Spreading
from fpx.spectra.transfer import Transfer, TransferTable, rising_rows

Symmetry: TypeAlias = Literal["none", "half", "quarter"]

SAME_HEADING = 0.005  # rad: tables round pi to 3.14
WIDEST_STEP = math.pi / 2 + SAME_HEADING  # a wider one is a gap in the table
COARSE_STEP = math.pi / 4 + SAME_HEADING
OWN_CONVENTION = "headings are in the transfer table's own convention, and are not converted"

_SPREADING_POINTS = 1440
_NEGLIGIBLE_SHARE = 1e-3


class ResponseOperator:
    """Complex `values` with a row for each frequency in rad/s and a column for each heading.

    `half` symmetry mirrors the columns about the axis from 0 to pi, and is the default for a table that spans just
    that half circle. `quarter` also mirrors them fore and aft. An `odd` response, such as roll, changes sign when it
    is mirrored from side to side; if that is not known, neither is the phase of a mirrored column.
    The table wraps around the circle, but not across a gap wider than a right angle.
    """

    def __init__(
        self,
        omega: ArrayLike,
        headings: ArrayLike,
        values: ArrayLike,
        *,
        symmetry: Symmetry | None = None,
        odd: bool | None = None,
        convention: str = OWN_CONVENTION,
    ) -> None:
        omega, headings, values = as_vector(omega), as_vector(headings), np.array(values, dtype=complex)
        if values.shape != (omega.size, headings.size) or not headings.size:
            raise FpxError(f"{omega.size} frequencies and {headings.size} headings do not fit {values.shape} values")
        if not (np.isfinite(values).all() and np.isfinite(headings).all()):
            raise FpxError("a heading or a value is not a finite number")
        if not values.any():
            raise FpxError("the transfer function is zero at every frequency and heading")
        self.omega, rows = rising_rows(omega, np.arange(omega.size))
        self.headings, self.values = _without_repeats(headings, values[rows])
        self.modulus = np.abs(self.values)
        self.symmetry = symmetry or ("half" if _spans_half_circle(self.headings) else "none")
        self.convention = convention
        self._circle, self._columns, mirrors = _around_the_circle(self.headings, self.symmetry)
        self._signs = np.where((mirrors % 2 == 1) & bool(odd), -1.0, 1.0)
        self._is_signed = mirrors <= (0 if odd is None else 1)
        self._steps = np.diff(self._circle, append=self._circle[0] + math.tau)

    @property
    def covers_circle(self) -> bool:
        return bool(self._steps.max() <= WIDEST_STEP)

    def equally_likely(self) -> Array:
        """The share of the circle that each column stands for; equal shares if the table has a gap."""
        if not self.covers_circle:
            return np.full(self.headings.size, 1 / self.headings.size)
        return np.bincount(self._columns, (self._steps + np.roll(self._steps, 1)) / (2 * math.tau))

    def column_weights(self, headings: Array, spreading: Spreading | None) -> Array:
        """How much each column (rows) counts at each mean heading (columns), linearly between neighbours."""
        offsets, shares = np.zeros(1), np.ones(1)
        if spreading is not None:
            offsets = spreading.reach * ((np.arange(_SPREADING_POINTS) + 0.5) * 2 / _SPREADING_POINTS - 1)
            shares = spreading.density(offsets) / spreading.density(offsets).sum()
        weights = np.zeros((self.headings.size, headings.size))
        for index, heading in enumerate(headings.tolist()):
            before, after, along = self._neighbours(heading + offsets, shares, heading)
            for side, part in ((before, 1 - along), (after, along)):
                weights[:, index] += np.bincount(self._columns[side], shares * part, self.headings.size)
        return weights

    def power(self, omega: Array, weights: Array, *, spread: bool) -> Array:
        """|H|^2 at each frequency (rows), for each column of `column_weights`.

        Long-crested waves interpolate the modulus between headings. Spread waves add up energy, so they interpolate
        its square, which makes the mean over all directions the trapezoidal rule.
        """
        moduli = np.stack([np.interp(omega, self.omega, column, 0.0, 0.0) for column in self.modulus.T], axis=-1)
        return moduli**2 @ weights if spread else (moduli @ weights) ** 2

    def at(self, heading: float, spreading: Spreading | None = None) -> Transfer:
        """The transfer function for a sea of this mean heading."""
        return _AtHeading(self, heading, spreading)

    def long_crested(self, heading: float) -> Array:
        """The complex values at one heading: modulus and phase are each linear between the neighbouring columns."""
        (before,), (after,), (along,) = self._neighbours(np.array([heading]), np.ones(1), heading)
        first, second = (self._signs[side] * self.values[:, self._columns[side]] for side in (before, after))
        phase = np.angle(np.where(first == 0, second, first)) + along * np.angle(second * np.conj(first))
        return ((1 - along) * np.abs(first) + along * np.abs(second)) * np.exp(1j * phase)

    def has_phase(self, heading: float) -> bool:
        """Whether the table has phases, and a mirror leaves their sign known at this heading."""
        (before,), (after,), (along,) = self._neighbours(np.array([heading]), np.ones(1), heading)
        unsigned = (1 - along) * ~self._is_signed[before] + along * ~self._is_signed[after]
        return bool(np.angle(self.values).any() and unsigned < _NEGLIGIBLE_SHARE)

    def advise(self, spreading: Spreading | None) -> None:
        notices.assume(self.convention)
        notices.assume("the transfer function's modulus is linear between rows and zero outside its table")
        notices.assume("long-crested waves" if spreading is None else spreading.label)
        if self.symmetry != "none":
            axes = "port and starboard" if self.symmetry == "half" else "port and starboard, and fore and aft"
            notices.assume(f"the transfer table is mirrored: the response is the same {axes}")
        if spreading is not None and self.covers_circle and self._steps.max() > COARSE_STEP:
            notices.warn(
                "coarse-headings",
                f"The transfer table's headings are up to {degrees(self._steps.max())} apart, which is coarse for a "
                "spread sea. Tabulate it every 30 deg or closer.",
            )

    def listing(self) -> str:
        """The headings, for a hint."""
        shown = [f"{math.degrees(heading):.4g}" for heading in self.headings]
        return ", ".join(shown if len(shown) <= 13 else [*shown[:3], "...", shown[-1]]) + " deg"

    def _neighbours(self, angles: Array, shares: Array, heading: float) -> tuple[Array, Array, Array]:
        """The places on the circle before and after each angle, and how far along it lies between them."""
        angles = (angles - self._circle[0]) % math.tau + self._circle[0]
        before = np.searchsorted(self._circle, angles, side="right") - 1
        past, steps = angles - self._circle[before], self._steps[before]
        in_gap = steps > WIDEST_STEP
        if shares[in_gap & (np.minimum(past, steps - past) > SAME_HEADING)].sum() > _NEGLIGIBLE_SHARE:
            waves = "the spread of waves about" if angles.size > 1 else "the heading"
            raise FpxError(
                f"the transfer table does not cover {waves} {degrees(heading)}",
                f"It has {self.listing()}. Extend it, or mirror it with `symmetry: half` or `quarter`.",
            )
        return before, (before + 1) % self._circle.size, np.where(in_gap, np.round(past / steps), past / steps)


class _AtHeading(Transfer):
    """In a spread sea the response has no one phase, and this is its root mean square modulus."""

    tail_exponent = -math.inf

    def __init__(self, operator: ResponseOperator, heading: float, spreading: Spreading | None) -> None:
        self.operator, self.heading, self.spreading = operator, heading, spreading
        self._weights = operator.column_weights(np.array([heading]), spreading)
        if not (operator.modulus @ self._weights).any():
            raise FpxError(f"the transfer function is zero at every frequency for the heading {degrees(heading)}")
        self._table = None if spreading else TransferTable(operator.omega, operator.long_crested(heading))
        self.has_phase = spreading is None and operator.has_phase(heading)
        self.knots = operator.omega if self._table is None else self._table.knots
        self.support = float(operator.omega[0]), float(operator.omega[-1])

    def response(self, omega: ArrayLike) -> Array:
        if self._table is not None:
            return self._table.response(omega)
        return np.sqrt(self.operator.power(np.asarray(omega, dtype=float), self._weights, spread=True)[..., 0]) + 0j

    def advise(self) -> None:
        self.operator.advise(self.spreading)
        if self.spreading is not None:
            notices.assume("the response to a spread sea has a modulus but no phase")


def degrees(angle: float) -> str:
    """An angle in radians, written for a message."""
    return f"{math.degrees(angle):.4g} deg"


def _apart(first: Array | float, second: Array | float) -> Array:
    return np.abs((np.subtract(first, second) + math.pi) % math.tau - math.pi)


def _first_alike(angles: Array) -> Array:
    """For each angle, the index of the first that points the same way."""
    return np.argmax(_apart(angles[:, None], angles) < SAME_HEADING, axis=1)


def _without_repeats(headings: Array, values: Array) -> tuple[Array, Array]:
    """The columns by rising heading. One that is given twice, as at 0 and 360 degrees, must agree with itself."""
    order = np.argsort(headings, kind="stable")
    headings, values = headings[order], values[:, order]
    first, modulus = _first_alike(headings), np.abs(values)
    differing = np.abs(modulus - modulus[:, first]).max(axis=0) > 0.02 * modulus.max()
    if differing.any():
        column = int(np.argmax(differing))
        raise FpxError(
            f"the headings {degrees(headings[first[column]])} and {degrees(headings[column])} are one direction, "
            "and their values differ",
            "Check the unit of the headings, and keep one of the two.",
        )
    kept = first == np.arange(headings.size)
    return headings[kept], values[:, kept]


def _on_one_side(sines: Array) -> bool:
    return bool(np.all(sines > -SAME_HEADING) or np.all(sines < SAME_HEADING))


def _spans_half_circle(headings: Array) -> bool:
    has_ends = all(_apart(headings, end).min() < SAME_HEADING for end in (0.0, math.pi))
    return has_ends and headings.size > 2 and _on_one_side(np.sin(headings))


def _around_the_circle(headings: Array, symmetry: Symmetry) -> tuple[Array, Array, Array]:
    """Rising angles from 0 to 2 pi, the column of each, and its mirror: 1 side to side, 2 fore and aft, 3 both."""
    fits = symmetry == "none" or _on_one_side(np.sin(headings))
    if not fits or (symmetry == "quarter" and not _on_one_side(np.cos(headings))):
        raise FpxError(f"the table's headings span more than a {symmetry} circle from 0 or 180 deg", key="symmetry")
    copies = {"none": 1, "half": 2, "quarter": 4}[symmetry]
    angles = np.concatenate([headings, -headings, math.pi - headings, math.pi + headings][:copies]) % math.tau
    kept = np.flatnonzero(_first_alike(angles) == np.arange(angles.size))
    kept = kept[np.argsort(angles[kept])]
    mirrors, columns = np.divmod(kept, headings.size)
    return angles[kept], columns, mirrors
