"""A spectrum that an instrument has stored, as a table of its frequencies and densities."""

from dataclasses import replace

import numpy as np

from fpx import notices
from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.readers.instruments import recognition
from fpx_cli.readers.instruments.channels import Channel, choose
from fpx_cli.readers.tables import Table


def stored_spectrum(path: str, choice: str | int | None) -> Table | None:
    """The frequencies and the chosen channel, or None if this is no instrument's file."""
    if (form := recognition.format_unless_netcdf(path)) is None:
        return None
    file = files.display_name(path)
    with recognition.opened(path, form) as channels:
        if all(channel.axis is None and channel.step is None for channel in channels) and len(channels) > 1:
            channels = _along_the_first(channels)
        channel = choose(channels, choice, "spectrum", file)
        if (axis := channel.axis) is None:
            raise FpxError("the file holds no frequencies for this channel", file=file)
        columns = tuple(part.column(part.values(file), number, file) for number, part in enumerate((axis, channel), 1))
    stated = [other.name for other in channels if other.kind == "spectrum" and _says_density(other)]
    if stated and not _says_density(channel):
        notices.warn(
            "not-a-density",
            f"'{channel.name}' was read as a power spectral density, but the file gives that name to "
            f"'{stated[0]}'. Amplitudes, band powers and coherences give a wrong answer.",
        )
    return Table(file, columns, np.arange(1, channel.size + 1), header_line=0)


def _along_the_first(channels: list[Channel]) -> list[Channel]:
    """Where nothing is named as an axis, the first series is taken for the frequencies, as in a table."""
    axis = replace(channels[0], kind="axis")
    return [axis] + [replace(c, kind="spectrum", axis=axis) if c.size == axis.size else c for c in channels[1:]]


def _says_density(channel: Channel) -> bool:
    return any(word in channel.label.lower() for word in ("psd", "density", "hz"))
