"""Files of wave spectra as one sea or as a climate, with their directions if those are wanted."""

import math
from collections.abc import Callable

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.spectra.table import Interpolation, SpectrumTable
from fpx_cli.readers.ocean.wave_spectra import Bins, Spectra
from fpx_cli.specs.blocks import File
from fpx_cli.specs.context import Context
from fpx_cli.specs.document import Node


def one_sea(spectra: Spectra, time: str | None, interpolation: Interpolation, context: Context) -> SpectrumTable:
    """The spectrum at one time. Its directions are read only if a transfer function or a plot asks for them."""
    rows, densities = spectra.one_time(time)
    if not densities.any():
        raise FpxError("this sea is calm: the density is zero at every frequency", file=spectra.file)
    omega, values = math.tau * spectra.frequencies, densities / math.tau
    if (read := spectra.bins) is None:
        return SpectrumTable(omega, values, interpolation, sea_state=True)
    from fpx.spectra.directional_sea import DirectionalSea

    def bins() -> tuple[Array, Array]:
        bearings, shares = read_bins(read, rows, context)
        return bearings, shares[0]

    return DirectionalSea(omega, values, bins, interpolation)


def read_bins(read: Callable[[slice], Bins], rows: slice, context: Context) -> tuple[Array, Array]:
    """Bearings and their shares. Any further files that hold them join the inputs of the model."""
    bins = read(rows)
    for path in bins.files:
        context.decode(Node(path), File)
    return bins.bearings, bins.shares
