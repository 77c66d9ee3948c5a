"""The `spectrum` block of type `table`."""

import math
from typing import TYPE_CHECKING, Literal

from fpx import notices
from fpx.spectra.base import Spectrum
from fpx_cli.specs.blocks import AxisUnit, File
from fpx_cli.specs.context import Context

if TYPE_CHECKING:
    from fpx_cli.readers.ocean.wave_spectra import Spectra

from fpx_cli.specs.spectrum_block import SpectrumBlock

INTERPOLATION_MATTERS = 0.02  # change of the standard deviation
_NAMES = {"linear": "linear", "loglog": "log-log"}


class SpectrumTableSpec(SpectrumBlock, tag="table"):
    """Rows of frequency and density, in a file or as points. A frequency_unit of s means that they are periods.

    Of a file of NDBC, SWAN, WAVEWATCH III or ERA5 it takes the spectrum at one time and location.
    """

    file: File | None = None
    points: list[tuple[float, float]] | None = None
    frequency_unit: AxisUnit | None = None
    frequency_column: str | int | None = None
    interpolation: Literal["linear", "loglog"] | None = None
    column: str | int | None = None
    two_sided: bool | None = None
    time: str | None = None
    location: str | None = None

    def whole(self, context: Context) -> Spectrum:
        from fpx.spectra.table import Interpolation, SpectrumTable
        from fpx_cli.readers.instruments.spectra import stored_spectrum
        from fpx_cli.readers.ocean.formats import read_spectra
        from fpx_cli.readers.spectra.density_table import density_of
        from fpx_cli.specs.points import table_of

        path = self.file if self.points is None else None
        stored = None if path is None else stored_spectrum(path, self.column)
        if spectra := read_spectra(path, self.location) if path is not None and stored is None else None:
            return self._sea(spectra, context)
        self.refuse_keys(("time", "location"), "applies to a buoy's or a wave model's file, and this table is neither")
        table, column = (stored, None) if stored else (table_of(self, self.file, self.points), self.column)
        rows = density_of(table.with_axis(self.frequency_column), column, self.frequency_unit, self.two_sided)
        context.offer_unit(rows.unit, self.file or "the table")
        if rows.has_slopes and self.interpolation == "linear":
            raise self.error("a table of ranges and slopes in dB is log-log", key="interpolation")
        used = self.interpolation or ("loglog" if rows.is_test_specification else "linear")
        spectrum = SpectrumTable(rows.omega, rows.values, used, sea_state=rows.is_sea_state)
        notices.assume(f"the density is {_NAMES[used]} between rows and zero outside the table")
        if rows.overall:
            rows.overall.compare(math.sqrt(spectrum.moment(0)))
        if self.interpolation is None and not rows.has_slopes:
            other: Interpolation = "linear" if used == "loglog" else "loglog"
            change = math.sqrt(SpectrumTable(spectrum.omega, spectrum.values, other).moment(0) / spectrum.moment(0)) - 1
            if abs(change) > INTERPOLATION_MATTERS:
                notices.warn(
                    "interpolation",
                    f"The density was taken as {_NAMES[used]} between rows. Taken as {_NAMES[other]}, its standard "
                    f"deviation would be {abs(100 * change):.1f} % {'higher' if change > 0 else 'lower'}. "
                    "Choose with --interpolation or `interpolation`.",
                )
        return spectrum

    def _sea(self, spectra: "Spectra", context: Context) -> Spectrum:
        from fpx_cli.specs.sea_files import one_sea

        for key in ("column", "frequency_column", "frequency_unit", "two_sided"):
            if getattr(self, key) and self.node.mapping()[key].file != "--frequency-unit":  # May be the transfer's.
                raise self.error("does not apply to a file of wave spectra, whose layout is fixed", key=key)
        context.offer_unit("m", spectra.file)
        sea = one_sea(spectra, self.time, self.interpolation or "linear", context)
        notices.assume(f"the density is {_NAMES[sea.interpolation]} between rows and zero outside the table")
        return sea
