"""The `spreading` block of a directional sea."""

from typing import Annotated

from msgspec import Meta

from fpx.spectra.spreading import Cos2s, CosN, Spreading
from fpx_cli.specs.blocks import Block

Exponent = Annotated[float, Meta(gt=0, le=1e6)]


class Cos2sSpec(Block, tag="cos-2s"):
    """cos^(2s) of half the angle from the mean direction, over the full circle."""

    s: Exponent

    def build(self) -> Spreading:
        return Cos2s(self.s)


class CosNSpec(Block, tag="cos-n"):
    """cos^n of the angle from the mean direction, over the half circle."""

    n: Exponent

    def build(self) -> Spreading:
        return CosN(self.n)


SpreadingSpec = Cos2sSpec | CosNSpec
