"""The `structure` of a transient: an oscillator or several modes, and what makes an oscillator nonlinear."""

from typing import Annotated, Literal

from msgspec import Meta

from fpx.kernel.process import Process
from fpx.models.transient.linear import Transient
from fpx.models.transient.structure import OUTPUTS, Mode, Structure
from fpx_cli.specs.blocks import Block, Fraction, Frequency, Positive


class ModeSpec(Block):
    """An oscillator whose response, times its participation, is a term of the output."""

    frequency: Frequency
    damping: Fraction
    participation: float = 1.0

    def build(self) -> Mode:
        with self.located():
            return Mode(self.frequency, self.damping, self.participation)


class BoucWenSpec(Block):
    """Hysteresis. The stiffness after yield is stiffness_ratio times that before it."""

    yield_displacement: Positive
    stiffness_ratio: Fraction = 0.0
    exponent: float = 1.0
    beta: float = 0.5
    gamma: float = 0.5


class UncertaintySpec(Block):
    """Coefficients of variation of a lognormal frequency and damping, whose means are the structure's values."""

    frequency: Annotated[Fraction, Meta(ge=0, le=0.5)] = 0.0
    damping: Annotated[Fraction, Meta(ge=0, le=1)] = 0.0


class StructureSpec(Block):
    """What the load shakes, from rest. With cubic, the restoring force is w^2 (x + cubic x^3)."""

    frequency: Frequency | None = None
    damping: Fraction | None = None
    modes: Annotated[list[ModeSpec], Meta(min_length=1, max_length=100)] | None = None
    excitation: Literal["force", "base"] | None = None
    output: (
        Literal[
            "displacement",
            "velocity",
            "relative-displacement",
            "relative-velocity",
            "pseudo-acceleration",
            "absolute-acceleration",
        ]
        | None
    ) = None
    cubic: float = 0.0
    bouc_wen: BoucWenSpec | None = None
    uncertainty: UncertaintySpec | None = None

    def build(self, usual_excitation: str) -> Structure:
        """The linear structure, or the linear part of a nonlinear one."""
        excitation = self.excitation or ("base" if self.output in OUTPUTS["base"] else usual_excitation)
        output = f"relative-{self.output}" if excitation == "base" and self.output in OUTPUTS["force"] else self.output
        with self.located():
            return Structure(self._modes(), excitation, output)

    def _modes(self) -> list[Mode]:
        if self.modes is not None and self.frequency is None and self.damping is None:
            return [mode.build() for mode in self.modes]
        if self.modes is None and self.frequency is not None and self.damping is not None:
            return [Mode(self.frequency, self.damping)]
        raise self.error("give either frequency and damping, or modes")

    def with_nonlinearity(self, linear: Transient) -> Process:
        """The transient itself, if the structure is linear and certain."""
        scatter = self.uncertainty or UncertaintySpec()
        if not (self.cubic or self.bouc_wen or scatter.frequency or scatter.damping):
            return linear
        from fpx.models.transient.dynamics import BoucWen, Spring
        from fpx.models.transient.nonlinear import NonlinearTransient

        hysteresis = None
        if (loop := self.bouc_wen) is not None:
            with loop.located():
                hysteresis = BoucWen(
                    loop.yield_displacement, loop.stiffness_ratio, loop.exponent, loop.beta, loop.gamma
                )
        with self.located():
            return NonlinearTransient(linear, Spring(self.cubic, hysteresis, scatter.frequency, scatter.damping))
