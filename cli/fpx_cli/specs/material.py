"""The `material` block."""

from typing import Annotated, Literal

from msgspec import Meta

from fpx.errors import FpxError
from fpx_cli import quantities, units
from fpx_cli.specs.blocks import Block, Fraction, NonNegative, Positive, Reader


def metres(text: str) -> float:
    """A length above zero, which always has a unit."""
    value, unit = quantities.split(text)
    if (scale := units.factor(unit, "m")) is None or value <= 0:
        raise FpxError(f"{quantities.quoted(text)} is not a thickness", "Give it with its unit, such as 40mm or 1.5in.")
    return value * scale


_WITH_UNIT = {"pattern": rf"^\s*{quantities.NUMBER}\s*[a-zA-Z]+\s*$"}
Thickness = Annotated[float, Reader(metres), Meta(description="With mm, cm, m or in", extra_json_schema=_WITH_UNIT)]


class SnCurveSpec(Block):
    """An S-N curve: the `curve` of a code, or N s^slope = constant with a second slope past `knee_cycles` if given.

    `scf` and `thickness` raise the stress. `scatter`, the standard deviation of log10 N, gives the risk of failure.
    """

    curve: str | None = None
    slope: Positive | None = None
    constant: Positive | None = None
    stress: Literal["amplitude", "range"] | None = None
    second_slope: Positive | None = None
    knee_cycles: Positive | None = None
    cutoff: Positive | None = None
    cutoff_cycles: Positive | None = None
    scf: Positive | None = None
    thickness: Thickness | None = None
    reference_thickness: Thickness | None = None
    thickness_exponent: NonNegative | None = None
    scatter: Positive | None = None
    below_median: NonNegative | None = None
    stress_uncertainty: Fraction | None = None


class MaterialSpec(Block):
    """Strengths in the unit of the load. An option on the command line overrides each."""

    name: str | None = None
    tension_limit: Positive | None = None
    torsion_limit: Positive | None = None
    ultimate_strength: Positive | None = None
    sn: SnCurveSpec | None = None
    damage_limit: Positive | None = None
