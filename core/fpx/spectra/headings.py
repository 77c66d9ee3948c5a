"""Headings on the circle, in radians: which are one direction, and how a part of the circle is mirrored."""

import math
from typing import Literal, TypeAlias

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError

Symmetry: TypeAlias = Literal["none", "half", "quarter"]

SAME_HEADING = 0.005  # rad: tables round pi to 3.14


def heading_of(source: Array, bow: float) -> Array:
    """The way waves travel, anticlockwise from the bow, from the compass bearing that they come from; and back."""
    return (math.pi + bow - source) % math.tau


def listing(headings: Array) -> str:
    """The headings, for a hint."""
    shown = [f"{math.degrees(heading):.4g}" for heading in headings]
    return ", ".join(shown if len(shown) <= 13 else [*shown[:3], "...", shown[-1]]) + " deg"


def degrees(angle: float) -> str:
    """An angle in radians, written for a message."""
    return f"{math.degrees(angle):.4g} deg"


def _apart(first: Array | float, second: Array | float) -> Array:
    return np.abs((np.subtract(first, second) + math.pi) % math.tau - math.pi)


def first_alike(angles: Array) -> Array:
    """For each angle, the index of the first that points the same way."""
    return np.argmax(_apart(angles[:, None], angles) < SAME_HEADING, axis=1)


def without_repeats(headings: Array, values: Array) -> tuple[Array, Array]:
    """The columns by rising heading. One that is given twice, as at 0 and 360 degrees, must agree with itself."""
    order = np.argsort(headings, kind="stable")
    headings, values = headings[order], values[:, order]
    first, modulus = first_alike(headings), np.abs(values)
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


def on_one_side(sines: Array) -> bool:
    return bool(np.all(sines > -SAME_HEADING) or np.all(sines < SAME_HEADING))


def spans_half_circle(headings: Array) -> bool:
    has_ends = all(_apart(headings, end).min() < SAME_HEADING for end in (0.0, math.pi))
    return has_ends and headings.size > 2 and on_one_side(np.sin(headings))


def around_the_circle(headings: Array, symmetry: Symmetry) -> tuple[Array, Array, Array]:
    """Rising angles from 0 to 2 pi, the column of each, and its mirror: 1 side to side, 2 fore and aft, 3 both."""
    fits = symmetry == "none" or on_one_side(np.sin(headings))
    if not fits or (symmetry == "quarter" and not on_one_side(np.cos(headings))):
        raise FpxError(f"the table's headings span more than a {symmetry} circle from 0 or 180 deg", key="symmetry")
    copies = {"none": 1, "half": 2, "quarter": 4}[symmetry]
    angles = np.concatenate([headings, -headings, math.pi - headings, math.pi + headings][:copies]) % math.tau
    kept = np.flatnonzero(first_alike(angles) == np.arange(angles.size))
    kept = kept[np.argsort(angles[kept])]
    mirrors, columns = np.divmod(kept, headings.size)
    return angles[kept], columns, mirrors
