"""The `structure` of a transient: its modes or storeys, and what makes it nonlinear."""

from typing import TYPE_CHECKING, Annotated

from msgspec import Meta

from fpx.kernel.process import Process
from fpx_cli.specs.blocks import Block, Fraction
from fpx_cli.specs.modes import BoucWenSpec, ModalKeys

if TYPE_CHECKING:
    from fpx.models.transient.linear import Transient
    from fpx.models.transient.springs import BoucWen
    from fpx.models.transient.system import TransientSystem


class UncertaintySpec(Block):
    """Coefficients of variation of a lognormal frequency and damping, whose means are the structure's values."""

    frequency: Annotated[Fraction, Meta(ge=0, le=0.5)] = 0.0
    damping: Annotated[Fraction, Meta(ge=0, le=1)] = 0.0


class StructureSpec(ModalKeys, kw_only=True):
    """What the load shakes, from rest. With cubic, the restoring force is w^2 (x + cubic x^3). In a building, cubic and
    bouc_wen apply to each storey that has none of its own."""

    cubic: float = 0.0
    bouc_wen: BoucWenSpec | None = None
    uncertainty: UncertaintySpec | None = None

    @property
    def has_lengths(self) -> bool:
        """Whether a spring depends on the size of the displacement, and so on its unit."""
        return bool(self.cubic or self.bouc_wen) or any(one.cubic or one.bouc_wen for one in self.storeys or ())

    def with_nonlinearity(self, linear: "Transient | TransientSystem") -> Process:
        """The transient itself, if the structure is linear and certain."""
        scatter = self.uncertainty or UncertaintySpec()
        each = [
            (self.cubic if storey.cubic is None else storey.cubic, storey.bouc_wen or self.bouc_wen)
            for storey in self.storeys or ()
        ] or [(self.cubic, self.bouc_wen)]
        if not (any(cubic or loop for cubic, loop in each) or scatter.frequency or scatter.damping):
            return linear
        from fpx.models.transient.nonlinear import NonlinearTransient
        from fpx.models.transient.springs import Spring

        springs = [
            Spring(cubic, _hysteresis(loop) if loop else None, scatter.frequency, scatter.damping)
            for cubic, loop in each
        ]
        with self.located():
            return NonlinearTransient(linear, springs)


def _hysteresis(loop: BoucWenSpec) -> "BoucWen":
    from fpx.models.transient.springs import BoucWen

    with loop.located():
        return BoucWen(loop.yield_displacement, loop.stiffness_ratio, loop.exponent, loop.beta, loop.gamma)
