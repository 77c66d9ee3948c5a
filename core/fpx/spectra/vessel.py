"""A rigid vessel in waves: its six modes round the circle, the motion of a point, and the wave relative to it.

x is forward, y to port and z up. Time goes as exp(+i w t), and a heading is the way the waves travel, anticlockwise
from x. Translations are in metres and rotations in radians, per metre of wave amplitude.

Modes are mirrored with their own signs, added at the nodes of the table, and only then interpolated.
"""

import math
from collections.abc import Mapping
from typing import Literal, TypeAlias

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.numerics.dispersion import wave_number
from fpx.spectra.directional import Course, ResponseOperator, Wave
from fpx.spectra.headings import SAME_HEADING, first_alike, listing, on_one_side, spans_half_circle

Hull: TypeAlias = Literal["none", "half", "fore-aft", "quarter", "circular"]
Point: TypeAlias = tuple[float, float, float]

MODES = ("surge", "sway", "heave", "roll", "pitch", "yaw")
CONVENTION = "a heading is the way the waves travel, anticlockwise from the x axis (180 deg is a head sea)"
LONG_PERIOD = 20.0  # s

_SIDE_TO_SIDE = dict(zip(MODES, (1, -1, 1, -1, 1, -1), strict=True))
_FORE_AND_AFT = dict(zip(MODES, (-1, 1, 1, 1, -1, -1), strict=True))
_WRONG_SIZE = 15.0  # degrees for radians make 57, and shallow water a few


class Vessel:
    """`modes` holds those that are known, by rising frequency (rows) and heading, as motions of the point `origin`.

    Phases are from the crest at `wave_origin`. The planes of `symmetry` pass through the origin; by default a table
    of just half the circle is mirrored.
    """

    def __init__(
        self,
        omega: Array,
        headings: Array,
        modes: Mapping[str, Array],
        *,
        origin: Point = (0.0, 0.0, 0.0),
        wave_origin: tuple[float, float] = (0.0, 0.0),
        symmetry: Hull | None = None,
        course: Course | None = None,
    ) -> None:
        self.omega, self.origin, self.wave_origin, self.course = omega, origin, wave_origin, course or Course()
        distinct = first_alike(headings) == np.arange(headings.size)
        self.headings = headings[distinct]
        at_origin = self._wave(origin).at(omega, self.headings, self.course.depth)
        self._modes = {name: values[:, distinct] / at_origin for name, values in modes.items()}
        self._phased = any(np.angle(values).any() for values in modes.values())
        if self._phased:
            self._check_long_waves()
        self._complete(symmetry or ("half" if spans_half_circle(self.headings) else "none"))

    def needs(self, response: str, point: Point | None) -> dict[str, float]:
        """The modes that make up a response, each with its lever: translation + rotation x (point - origin)."""
        if response in MODES:
            return {response: 1.0}
        x, y, z = np.subtract(point or self.origin, self.origin).tolist()
        levers = {"x": {"surge": 1.0, "pitch": z, "yaw": -y}, "y": {"sway": 1.0, "yaw": x, "roll": -z}}
        chosen = levers.get(response, {"heave": 1.0, "roll": y, "pitch": -x})
        return {mode: lever for mode, lever in chosen.items() if abs(lever) > 1e-9}

    def operator(self, response: str, point: Point | None = None, wave_factor: float = 1.0) -> ResponseOperator:
        """Of a mode, of x, y or z at a point, or of the `relative-wave` there."""
        if not self._phased and (len(self.needs(response, point)) > 1 or response == "relative-wave"):
            raise FpxError("the modes have no phases, so they cannot be added at a point", "Give the table its phases.")
        values = np.sum([lever * self._modes[mode] for mode, lever in self.needs(response, point).items()], axis=0)
        values = values * self._wave(self.origin).at(self.omega, self.headings, self.course.depth)
        wave = None
        if response == "relative-wave":
            if (moving := np.abs(values[-1]).max()) > 0.5:
                notices.warn(
                    "transfer-range",
                    f"The vessel is taken as still in waves shorter than its table, which ends at "
                    f"{math.tau / self.omega[-1]:.3g} s. There the point still moves {moving:.2g} times the wave. "
                    "Extend the table.",
                )
            wave = self._wave(point or self.origin, wave_factor)
            values = wave.at(self.omega, self.headings, self.course.depth) - values
        return ResponseOperator(
            self.omega,
            self.headings,
            values,
            symmetry="none",
            convention=CONVENTION,
            course=self.course,
            above=wave,
            wave_origin=self.wave_origin,
            phased=self._phased,
        )

    def _wave(self, point: Point, factor: float = 1.0) -> Wave:
        return Wave(factor, point[0] - self.wave_origin[0], point[1] - self.wave_origin[1])

    def _complete(self, symmetry: Hull) -> None:
        if symmetry in ("fore-aft", "quarter", "circular") and self.course.speed:
            raise FpxError("a vessel under way is not the same fore and aft", key="symmetry")
        if symmetry == "circular":
            self._turn()
        if symmetry in ("half", "quarter"):
            self._check_centreline()
            self._mirror(np.sin(self.headings), -self.headings, _SIDE_TO_SIDE, "port and starboard")
        if symmetry in ("fore-aft", "quarter"):
            self._mirror(np.cos(self.headings), math.pi - self.headings, _FORE_AND_AFT, "fore and aft")

    def _mirror(self, sides: Array, images: Array, signs: Mapping[str, int], words: str) -> None:
        if not on_one_side(sides):
            raise FpxError(f"the headings ({listing(self.headings)}) already lie both {words}", key="symmetry")
        headings = np.append(self.headings, images) % math.tau
        kept = first_alike(headings) == np.arange(headings.size)
        self._modes = {name: np.hstack([one, signs[name] * one])[:, kept] for name, one in self._modes.items()}
        self.headings = headings[kept]
        notices.assume(f"the hull is the same {words} of its origin, so each mode is mirrored with its own sign")

    def _turn(self) -> None:
        """A body of revolution moves alike from every side, so its motions turn with the waves."""
        turns = np.radians(np.arange(0, 360, 5.0))
        first = {name: values[:, :1] for name, values in self._modes.items()}
        self._modes = {name: first[name] * np.ones(turns.size) for name in ("heave", "yaw") if name in first}
        for along, across in (("surge", "sway"), ("roll", "pitch")):
            if (along in first) != (across in first):
                raise FpxError(f"a body of revolution needs both {along} and {across}", key="symmetry")
            if along in first:
                self._modes[along] = first[along] * np.cos(turns) - first[across] * np.sin(turns)
                self._modes[across] = first[along] * np.sin(turns) + first[across] * np.cos(turns)
        self.headings = (self.headings[0] + turns) % math.tau
        notices.assume("the hull is a body of revolution about its origin")

    def _check_centreline(self) -> None:
        """A hull that is the same on both sides neither sways nor rolls in waves along its centreline."""
        along = np.abs(np.sin(self.headings)) < SAME_HEADING
        for odd, even in (("sway", "surge"), ("roll", "pitch")):
            if along.any() and odd in self._modes and even in self._modes:
                size = max(np.abs(self._modes[name]).max() for name in (odd, even))
                if np.abs(self._modes[odd][:, along]).max() > 0.1 * size:
                    notices.warn(
                        "asymmetric-hull",
                        f"The table was mirrored, but the vessel has {odd} in waves along its x axis, so it is not "
                        "the same to port and starboard. Give the whole circle, or check that 180 deg is a head sea.",
                    )

    def _check_long_waves(self) -> None:
        """In long waves a free body follows the water, and a wrong convention shows as a wrong sign or size."""
        row = int(np.argmax(self.omega > 0))
        omega, period = self.omega[row : row + 1], math.tau / self.omega[row]
        follows = "heave" in self._modes and bool(np.all(np.abs(np.abs(self._modes["heave"][row]) - 1) < 0.1))
        if period < LONG_PERIOD and not follows:
            notices.assume(f"the signs of the modes were not checked: the longest wave is only {period:.3g} s")
            return
        slope, cos, sin = wave_number(omega, self.course.depth), np.cos(self.headings), np.sin(self.headings)
        limits = {"surge": -1j * cos, "sway": -1j * sin, "heave": np.ones(cos.size)}
        limits |= {"roll": -1j * slope * sin, "pitch": 1j * slope * cos}
        faults = []
        for name, limit in limits.items():
            is_rotation = name in MODES[3:]
            if name in self._modes and np.abs(limit).max() > 0.2 * (slope[0] if is_rotation else 1):
                ratio = complex(np.vdot(limit, self._modes[name][row]) / np.vdot(limit, limit))
                size, angle = abs(ratio), abs(math.degrees(np.angle(ratio)))
                if (is_rotation or name == "heave") and (size > _WRONG_SIZE or (follows and size < 1 / _WRONG_SIZE)):
                    faults.append(f"{name} is {size:.2g} times that of the water")
                elif size > 0.3 and angle > 60:
                    faults.append(f"{name} has the wrong sign" if angle > 135 else f"{name} is {angle:.0f} deg off")
        if faults:
            notices.warn(
                "long-wave-signs",
                f"In long waves a free body follows the water, but at {period:.3g} s {', '.join(faults)}. Unless a "
                "mooring or a longer natural period explains that, the phase, the headings, the axes or the unit of "
                "rotation is not as fpx read it, which can double the motion at a point.",
            )
        else:
            notices.assume(f"at {period:.3g} s no mode has the wrong sign for a body that follows the water")
