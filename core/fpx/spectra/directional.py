"""A response by wave frequency and heading. Headings are in radians, in whichever convention the table has.

A speed or a bow needs the usual one: the way the waves travel, anticlockwise from the bow.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array, as_vector
from fpx.errors import FpxError
from fpx.numerics.dispersion import wave_number
from fpx.spectra.headings import (
    SAME_HEADING,
    Symmetry,
    around_the_circle,
    degrees,
    listing,
    spans_half_circle,
    without_repeats,
)
from fpx.spectra.limits import require_sizes
from fpx.spectra.spreading import Spreading, directions_of
from fpx.spectra.transfer import rising_rows

WIDEST_STEP = math.pi / 2 + SAME_HEADING  # a wider one is a gap in the table
COARSE_STEP = math.pi / 4 + SAME_HEADING
OWN_CONVENTION = "headings are in the transfer table's own convention, and are not converted"

_NEGLIGIBLE_SHARE = 1e-3
_NO_PHASE = 1e-4  # of its neighbour: the phase of so small a value is rounding


class Course(NamedTuple):
    """The speed ahead in m/s, the compass bearing of the bow, and the depth of the water in metres if it is finite."""

    speed: float = 0.0
    bow: float | None = None
    depth: float | None = None

    def encounter(self, omega: Array, headings: Array) -> Array:
        """By wave frequency (rows) and heading. It is negative where the vessel overtakes the waves."""
        return omega[:, None] - np.outer(wave_number(omega, self.depth), self.speed * np.cos(headings))

    def shifts(self, headings: Array) -> bool:
        """Whether waves from any of these headings are met at another frequency than their own."""
        return bool(self.speed and np.abs(np.cos(headings)).max() > 1e-9)


class Wave(NamedTuple):
    """`factor` times the undisturbed wave at x, y from the point to which phases refer."""

    factor: float
    x: float
    y: float

    def at(self, omega: Array, headings: Array, depth: float | None) -> Array:
        path = self.x * np.cos(headings) + self.y * np.sin(headings)
        return self.factor * np.exp(-1j * np.outer(wave_number(omega, depth), path))


class ResponseOperator:
    """Complex `values` with a row for each frequency in rad/s and a column for each heading.

    `half` symmetry mirrors the columns about the axis from 0 to pi, and is the default for a table that spans just
    that half circle. `quarter` also mirrors them fore and aft. An `odd` response, such as roll, changes sign when it
    is mirrored from side to side; if that is not known, neither is the phase of a mirrored column.
    The table wraps around the circle, but not across a gap wider than a right angle. Above its last row the response
    is zero, or the wave `above`. Phases are from the crest at `wave_origin`, if that is known. Values that are
    all positive are taken as moduli alone, unless they are `phased`.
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
        course: Course | None = None,
        above: Wave | None = None,
        wave_origin: tuple[float, float] | None = None,
        phased: bool = False,
    ) -> None:
        omega, headings, values = as_vector(omega), as_vector(headings), np.array(values, dtype=complex)
        if values.shape != (omega.size, headings.size) or not headings.size:
            raise FpxError(f"{omega.size} frequencies and {headings.size} headings do not fit {values.shape} values")
        if not (np.isfinite(values).all() and np.isfinite(headings).all()):
            raise FpxError("a heading or a value is not a finite number")
        if not values.any():
            raise FpxError("the transfer function is zero at every frequency and heading")
        self.omega, rows = rising_rows(omega, np.arange(omega.size))
        self.headings, self.values = without_repeats(headings, values[rows])
        self.modulus = np.abs(self.values)
        require_sizes(modulus=float(self.modulus.max()))
        self.symmetry = symmetry or ("half" if spans_half_circle(self.headings) else "none")
        self.convention, self.course, self.above, self.wave_origin = convention, course or Course(), above, wave_origin
        if self.symmetry == "quarter" and self.course.speed:
            raise FpxError("a vessel under way is not the same fore and aft", key="symmetry")
        self.support = float(self.omega[0]), math.inf if above else float(self.omega[-1])
        self.knots, self.tail_exponent = self.omega, 0.0 if above else -math.inf
        self._circle, self._columns, self._mirrors = around_the_circle(self.headings, self.symmetry)
        self._signs = np.where((self._mirrors % 2 == 1) & bool(odd), -1.0, 1.0)
        self._is_signed = self._mirrors <= (0 if odd is None else 1)
        self._phased = phased or bool(np.angle(self.values).any())
        self._mirror_is_guess = symmetry is None and odd is None
        self._steps = np.diff(self._circle, append=self._circle[0] + math.tau)

    @property
    def covers_circle(self) -> bool:
        return bool(self._steps.max() <= WIDEST_STEP)

    def equally_likely(self) -> Array:
        """The share of the circle that each column stands for; equal shares if the table has a gap."""
        if not self.covers_circle:
            return np.full(self.headings.size, 1 / self.headings.size)
        return np.bincount(self._columns, (self._steps + np.roll(self._steps, 1)) / (2 * math.tau))

    def require_cover(self, angles: Array, shares: Array, waves: str | None = None) -> None:
        """Refuse directions, with these shares of the waves, of which more than a trace lie in a gap of the table."""
        before, _, along = self._places(angles)
        steps = self._steps[before]
        outside = shares * ((steps > WIDEST_STEP) & (np.minimum(along, 1 - along) * steps > SAME_HEADING))
        if outside.sum() > _NEGLIGIBLE_SHARE * shares.sum():
            worst, share = degrees(angles[np.argmax(outside)]), outside.sum() / shares.sum()
            waves = waves or f"{100 * share:.3g} % of the waves, such as those at the heading {worst}"
            raise FpxError(
                f"the transfer table does not cover {waves}",
                f"It has {listing(self.headings)}. Extend it, or mirror it with `symmetry: half` or `quarter`.",
            )

    def column_weights(self, headings: Array, spreading: Spreading | None) -> Array:
        """How much each column (rows) counts at each mean heading (columns), linearly between neighbours."""
        offsets, shares = directions_of(spreading)
        before, after, along = self._neighbours(headings[:, None] + offsets)
        size, starts = self.headings.size, np.arange(headings.size)[:, None] * self.headings.size
        parts = (
            np.bincount((starts + self._columns[side]).ravel(), (shares * part).ravel(), size * headings.size)
            for side, part in ((before, 1 - along), (after, along))
        )
        return np.add(*parts).reshape(-1, size).T

    def require_headings(self, headings: Array, spreading: Spreading | None) -> None:
        """Refuse a mean heading whose waves the table does not cover."""
        offsets, shares = directions_of(spreading)
        for heading in () if self.covers_circle else headings.tolist():
            waves = "the spread of waves about" if spreading else "the heading"
            self.require_cover(heading + offsets, shares, f"{waves} {degrees(heading)}")

    def power(self, omega: Array, weights: Array, *, spread: bool) -> Array:
        """|H|^2 at each frequency (rows), for each column of `column_weights`.

        Long-crested waves interpolate the modulus between headings. Spread waves add up energy, so they interpolate
        its square, which makes the mean over all directions the trapezoidal rule.
        """
        above = self.above.factor if self.above else 0.0
        moduli = np.stack([np.interp(omega, self.omega, column, 0.0, above) for column in self.modulus.T], axis=-1)
        return moduli**2 @ weights if spread else (moduli @ weights) ** 2

    def long_crested(self, headings: Array) -> Array:
        """The complex values by row and heading: modulus and phase are each linear between the neighbouring columns."""
        before, after, along = self._neighbours(headings)
        first, second = (self._signs[side] * self.values[:, self._columns[side]] for side in (before, after))
        moduli = np.abs(first), np.abs(second)
        start = np.where((moduli[0] <= _NO_PHASE * moduli[1]) & (along > 0), second, first)
        end = np.where(moduli[1] <= _NO_PHASE * moduli[0], first, second)
        phase = np.angle(start) + along * np.angle(end * np.conj(start))
        return ((1 - along) * moduli[0] + along * moduli[1]) * np.exp(1j * phase)

    def phasors(self, omega: Array, headings: Array) -> Array:
        """exp(i phase) by frequency and heading, with the unwrapped phase linear between rows."""
        phases = np.zeros((omega.size, headings.size))
        for index, column in enumerate(self.long_crested(headings).T):
            if (known := column != 0).any():
                phases[:, index] = np.interp(omega, self.omega[known], np.unwrap(np.angle(column[known])))
        phasors, high = np.exp(1j * phases), omega > self.omega[-1]
        if self.above:
            phasors[high] = self.above.at(omega[high], headings, self.course.depth) / self.above.factor
        return phasors

    def has_phase(self, angles: Array, shares: Array) -> bool:
        """Whether the table has phases, and a mirror leaves their sign known in these directions."""
        return self._phased and self._share_of(~self._is_signed, angles, shares) < _NEGLIGIBLE_SHARE

    def advise(self, angles: Array, shares: Array, spreading: Spreading | None, *, binned: bool = False) -> None:
        """For waves in these directions, which are those of a `spreading`, or the bins of a directional spectrum."""
        notices.assume(self.convention)
        outside = "below its table, and that of the wave alone above" if self.above else "outside its table"
        notices.assume(f"the transfer function's modulus is linear between rows and zero {outside}")
        unspread = "each direction of the sea is long-crested, at the centre of its bin" if binned else None
        notices.assume(spreading.label if spreading else unspread or "long-crested waves")
        self._advise_on_course()
        if self.symmetry != "none":
            axes = "port and starboard" if self.symmetry == "half" else "port and starboard, and fore and aft"
            notices.assume(f"the transfer table is mirrored: the response is the same {axes}")
        if self._mirror_is_guess and self._share_of(self._mirrors > 0, angles, shares) > _NEGLIGIBLE_SHARE:
            notices.warn(
                "mirrored-table",
                "The transfer table covers half the circle, and was mirrored for the other half. That is wrong for a "
                "point off the centreline, such as a crane tip: build that with `type: vessel`. If the response is "
                "the same to port and starboard, say so with `symmetry: half`.",
            )
        if (spreading or binned) and self.covers_circle and self._steps.max() > COARSE_STEP:
            notices.warn(
                "coarse-headings",
                f"The transfer table's headings are up to {degrees(self._steps.max())} apart, which is coarse for a "
                "spread sea. Tabulate it every 30 deg or closer.",
            )

    def _advise_on_course(self) -> None:
        speed, bow, depth = self.course
        if self.convention == OWN_CONVENTION and (speed or bow is not None):
            notices.assume("the table's headings are the way the waves travel, anticlockwise: 180 deg is a head sea")
        if bow is not None:
            notices.assume(f"the bow points to {degrees(bow % math.tau)} by the compass")
        if speed:
            water = "deep water" if depth is None else f"water {depth:g} m deep"
            notices.assume(
                f"the speed is {speed:.4g} m/s in {water}: the table is by wave frequency, while periods, "
                "derivatives and other transfer functions go by the encounter frequency"
            )

    def _share_of(self, marked: Array, angles: Array, shares: Array) -> float:
        """The share of the waves that falls on the marked places of the circle."""
        before, after, along = self._neighbours(angles)
        return float(shares @ ((1 - along) * marked[before] + along * marked[after]) / shares.sum())

    def _places(self, angles: Array) -> tuple[Array, Array, Array]:
        angles = (angles - self._circle[0]) % math.tau + self._circle[0]
        before = np.searchsorted(self._circle, angles, side="right") - 1
        return before, (before + 1) % self._circle.size, (angles - self._circle[before]) / self._steps[before]

    def _neighbours(self, angles: Array) -> tuple[Array, Array, Array]:
        """The places on the circle before and after each angle, and how far along it lies. A gap takes the nearer."""
        before, after, along = self._places(angles)
        return before, after, np.where(self._steps[before] > WIDEST_STEP, np.round(along), along)
