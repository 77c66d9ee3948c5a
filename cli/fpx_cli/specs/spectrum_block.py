"""What the blocks of all spectra and covariances share."""

from typing import TYPE_CHECKING

from fpx.spectra.base import Spectrum
from fpx_cli.specs.blocks import Block, Frequency
from fpx_cli.specs.context import Context

if TYPE_CHECKING:
    pass


class SpectrumBlock(Block, tag_field="type", kw_only=True):
    """A spectrum, with nothing above its `cutoff` if it has one."""

    cutoff: Frequency | None = None

    def build(self, context: Context) -> Spectrum:
        return self.whole(context).truncated(self.cutoff)

    def whole(self, context: Context) -> Spectrum:
        """The spectrum before its cut-off."""
        raise NotImplementedError
