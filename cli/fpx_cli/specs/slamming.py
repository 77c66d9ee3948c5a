"""The `slamming` source: the total stress each time a bow falls back into the water."""

from fpx.models.slamming.process import Slamming
from fpx_cli.specs.blocks import Block, NonNegative, Positive
from fpx_cli.specs.context import Context
from fpx_cli.specs.spectrum import SpectrumSpec, build_spectrum
from fpx_cli.specs.transfer import TransferSpec, build_transfer


class SlammingSpec(Block):
    """The wave stress plus coefficient x speed^2, when the relative motion falls through the draught."""

    spectrum: SpectrumSpec
    draught: Positive
    coefficient: float
    motion: TransferSpec | None = None
    stress: TransferSpec | None = None
    min_speed: NonNegative = 0.0


def build_slamming(spec: SlammingSpec, context: Context) -> Slamming:
    """Without a `motion`, the spectrum is that of the relative motion itself. `mean` is the still-water stress."""
    unit = context.unit
    sea = build_spectrum(spec.spectrum, context)
    context.unit = unit  # The load is a stress, whatever unit the spectrum implies.
    motion, stress = (None if part is None else build_transfer(part) for part in (spec.motion, spec.stress))
    mean = context.take_mean()
    with spec.located():
        return Slamming(
            sea, spec.draught, spec.coefficient, motion=motion, stress=stress, min_speed=spec.min_speed, mean=mean
        )
