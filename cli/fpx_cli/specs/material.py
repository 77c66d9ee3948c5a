"""The `material` block."""

from typing import Literal

from fpx_cli.specs.blocks import Block, Positive


class SnCurveSpec(Block):
    """An S-N curve N s^slope = constant, with a second slope past `knee_cycles` if both of those are given."""

    slope: Positive | None = None
    constant: Positive | None = None
    stress: Literal["amplitude", "range"] | None = None
    second_slope: Positive | None = None
    knee_cycles: Positive | None = None


class MaterialSpec(Block):
    """Strengths in the unit of the load. An option on the command line overrides each."""

    name: str | None = None
    tension_limit: Positive | None = None
    torsion_limit: Positive | None = None
    ultimate_strength: Positive | None = None
    sn: SnCurveSpec | None = None
    damage_limit: Positive | None = None
