"""National Instruments' TDMS, by npTDMS, which applies each channel's scaling."""

import logging
import os
from typing import IO

from fpx_cli.readers.instruments.channels import Channel, cut_off
from fpx_cli.readers.instruments.containers import Notes, Stored, channels_of, note

_LEAD_IN = 28
_BIG_ENDIAN = 1 << 6


def channels(stream: IO[bytes]) -> list[Channel]:
    from nptdms import TdmsFile
    from nptdms.log import log_manager

    log_manager.set_level(logging.CRITICAL)
    _require_whole_segments(stream)
    file = TdmsFile.open(stream)
    if file.file_status.incomplete_final_segment or file.file_status.channel_statuses:
        raise cut_off("its last segment is not complete")
    arrays: list[Stored] = []
    notes: Notes = {}
    note(notes, (), file.properties)
    for group in file.groups():
        note(notes, (group.name,), group.properties)
        for channel in group.channels():
            path = (group.name, channel.name)
            note(notes, path, channel.properties)
            if len(channel) and channel.dtype.kind in "iufcM":
                arrays.append(Stored(path, (len(channel),), lambda _, c=channel: c[:], channel.dtype.kind == "M"))  # type: ignore[misc]
    return channels_of(arrays, notes)


def _require_whole_segments(stream: IO[bytes]) -> None:
    """npTDMS reads what there is of a cut-off file. Each segment starts with its own length."""
    position, end = 0, stream.seek(0, os.SEEK_END)
    while position < end:
        stream.seek(position)
        lead_in = stream.read(_LEAD_IN)
        if len(lead_in) < _LEAD_IN or not lead_in.startswith(b"TDSm"):
            raise cut_off(f"no segment starts at byte {position}")
        position += _LEAD_IN + int.from_bytes(lead_in[12:20], "big" if lead_in[4] & _BIG_ENDIAN else "little")
    if position > end:
        raise cut_off("its last segment is not complete")
    stream.seek(0)
