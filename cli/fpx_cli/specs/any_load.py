"""The model in a file that no option says the kind of: a spec, a spectral density or a record."""

from contextlib import suppress

from fpx import notices
from fpx.errors import FpxError
from fpx_cli.readers.tables import Column, frequency_unit, read_table
from fpx_cli.specs.assembly import spec_with
from fpx_cli.specs.model import Model, build_model


def any_load(path: str) -> Model:
    """A table is a spectrum if it names a column of frequencies, and otherwise a record."""
    as_spectrum, as_record = spec_with("spectrum", path), spec_with("record", path)
    if as_spectrum.line is not None:  # Only YAML has lines.
        return build_model(as_spectrum, (path,))
    table = None
    with suppress(FpxError), notices.gather():
        table = read_table(path)
    if table is None:  # An instrument's file says for itself which it holds.
        with suppress(FpxError):
            return build_model(as_spectrum, (path,))
    elif not table.has_header:
        hint = "Head its columns, as in `frequency (Hz), PSD (g^2/Hz)` or `time (s), load (g)`, or name it in a spec."
        raise table.error("without a header this may be a spectrum or a record", hint)
    elif any(map(_is_frequency, table.columns[:2])):
        return build_model(as_spectrum, (path,))
    return build_model(as_record, (path,))


def _is_frequency(column: Column) -> bool:
    return column.name.lower().startswith("freq") or (
        (unit := frequency_unit(column)) is not None and not unit.is_period
    )
