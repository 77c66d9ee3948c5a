"""A stress at every node of a finite-element model."""

from typing import TYPE_CHECKING

from fpx.processes.base import Process
from fpx_cli.inputs.specs.blocks import Block
from fpx_cli.inputs.specs.context import Context

if TYPE_CHECKING:
    from fpx_cli.inputs.specs.stress import StressSpec


class ModalSpec(Block):
    """Modal stresses of a finite-element model."""


def build_stress_field(spec: "StressSpec", context: Context) -> Process:
    raise spec.error("a stress at many nodes cannot be read")
