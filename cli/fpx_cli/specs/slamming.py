"""The `slamming` source: the total stress each time a bow falls back into the water."""

import math

from fpx import notices
from fpx.models.slamming.process import Slamming
from fpx_cli.specs.blocks import Block, NonNegative, Positive
from fpx_cli.specs.context import Context
from fpx_cli.specs.spectrum import SpectrumSpec, build_spectrum
from fpx_cli.specs.transfer import GainSpec, OneTransfer, TransferSpec
from fpx_cli.specs.vessel import VesselSpec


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
    motion, stress = (None if part is None else context.inner_transfer(part) for part in (spec.motion, spec.stress))
    context.unit = unit  # The load is a stress, whatever unit the spectrum implies.
    if spec.motion is not None and spec.stress is not None:
        _advise_on_sense(spec.motion if isinstance(spec.motion, list) else [spec.motion])
    mean = context.take_mean()
    with spec.located():
        return Slamming(
            sea, spec.draught, spec.coefficient, motion=motion, stress=stress, min_speed=spec.min_speed, mean=mean
        )


def _advise_on_sense(links: list[OneTransfer]) -> None:
    """Only the sign of the motion ties the wave stress to the instant of a slam."""
    is_wave = any(isinstance(link, VesselSpec) and link.response == "relative-wave" for link in links)
    if is_wave and math.prod(link.value for link in links if isinstance(link, GainSpec)) > 0:
        notices.warn(
            "motion-sign",
            "`motion` is the height of the bow above the water, and the relative wave is its opposite, so the wave "
            "stress at a slam has the wrong sign. Add `{type: gain, value: -1}` to the motion.",
        )
