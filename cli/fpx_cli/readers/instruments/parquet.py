"""Parquet, by pyarrow."""

from functools import partial
from typing import IO, Any

from fpx.arrays import Array
from fpx_cli.readers import files
from fpx_cli.readers.instruments.channels import Channel, text_of
from fpx_cli.readers.instruments.containers import Notes, Stored, channels_of, note


def channels(stream: IO[bytes]) -> list[Channel]:
    from pyarrow import types
    from pyarrow.parquet import ParquetFile

    file = ParquetFile(stream)
    arrays: list[Stored] = []
    notes: Notes = {}
    note(notes, (), _metadata(file.schema_arrow))
    for field in file.schema_arrow:
        dated = types.is_timestamp(field.type) or types.is_date(field.type) or types.is_duration(field.type)
        numeric = types.is_integer(field.type) or types.is_floating(field.type) or types.is_decimal(field.type)
        if dated or (numeric and not field.name.startswith("__index_level_")):  # Row numbers, as pandas writes them.
            note(notes, (field.name,), _metadata(field))
            arrays.append(Stored((field.name,), (file.metadata.num_rows,), partial(_read, file, field.name), dated))
    return channels_of(arrays, notes)


def _metadata(owner: Any) -> dict[str, float | bytes]:
    """Every value is stored as text."""
    values: dict[str, float | bytes] = {}
    for key, text in (owner.metadata or {}).items():
        try:
            values[text_of(key)] = float(text)
        except ValueError:
            values[text_of(key)] = text[:200]
    return values


def _read(file: Any, name: str, index: tuple[int | slice, ...]) -> Array:
    """A null becomes NaN."""
    from pyarrow import types

    groups = (file.metadata.row_group(number) for number in range(file.num_row_groups))
    place = [column.path for column in file.schema].index(name)
    if sum(group.column(place).total_uncompressed_size for group in groups) > files.SIZE_LIMIT:
        raise files.too_large("", files.SIZE_LIMIT)
    column = file.read([name], use_threads=False).column(name)
    return (column.cast("float64") if types.is_decimal(column.type) else column).to_numpy()
