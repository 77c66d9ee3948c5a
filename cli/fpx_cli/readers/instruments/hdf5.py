"""HDF5, by h5py. MATLAB v7.3 and NetCDF-4 files are HDF5 too."""

import math
from functools import partial
from typing import IO, Any

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.readers.instruments.channels import Channel
from fpx_cli.readers.instruments.containers import Notes, Path, Stored, channels_of, note

_LONGEST_TEXT = 200


def channels(stream: IO[bytes]) -> list[Channel]:
    import h5py

    root = h5py.File(stream, "r")
    arrays: list[Stored] = []
    notes: Notes = {}

    def visit(name: str, item: Any) -> None:  # Links to other files are not followed.
        path = tuple(name.split("/"))
        if not path[0].startswith("#"):  # MATLAB's own heap.
            note(notes, path, _attributes(item))
            if isinstance(item, h5py.Dataset) and item.shape is not None:
                arrays.extend(_arrays(path, item, notes))

    note(notes, (), _attributes(root))
    root.visititems(visit)
    return channels_of(arrays, notes)


def _attributes(item: Any) -> dict[str, Any]:
    single = (key for key in item.attrs if item.attrs.get_id(key).shape in ((), (1,), (1, 1)))
    return {key: item.attrs[key] for key in single if item.attrs.get_id(key).dtype.kind in "iufSO"}


def _arrays(path: Path, dataset: Any, notes: Notes) -> list[Stored]:
    """The series in a dataset. A single value or a short text is noted instead."""
    own, fields = notes.get(path, {}), dataset.dtype.names
    matlab_class = str(own.get("MATLAB_class", "double"))
    if "MATLAB_empty" in own or "MATLAB_object_decode" in own or str(own.get("NAME", "")).startswith("This is a net"):
        return []
    if matlab_class == "char":
        if dataset.size <= _LONGEST_TEXT and not _is_elsewhere(dataset):
            note(notes, path[:-1], {path[-1]: "".join(map(chr, _stored(dataset, ()).ravel()))})
        return []
    if dataset.size == 1 and not fields:
        if dataset.dtype.kind in "iufSO" and dataset.dtype.itemsize <= _LONGEST_TEXT and not _is_elsewhere(dataset):
            note(notes, path[:-1], {path[-1]: _stored(dataset, ())})
        return []
    if fields and fields != ("real", "imag"):
        numeric = (field for field in fields if dataset.dtype[field].kind in "iuf")
        return [Stored((*path, field), dataset.shape, partial(_stored, dataset, field=field)) for field in numeric]
    if matlab_class == "logical" or not (fields or dataset.dtype.kind in "iufc"):
        return []
    return [Stored(path, dataset.shape, partial(_unpacked, dataset, own))]


def _is_elsewhere(dataset: Any) -> bool:
    return bool(dataset.external or dataset.is_virtual)


def _stored(dataset: Any, index: tuple[int | slice, ...], field: str | None = None) -> Array:
    if _is_elsewhere(dataset):
        raise FpxError(f"the values of '{dataset.name}' are kept in other files", "Name the file that holds them.")
    if math.prod(dataset.chunks or ()) * dataset.dtype.itemsize > files.SIZE_LIMIT:
        raise files.too_large("", files.SIZE_LIMIT)
    return np.asarray((dataset.fields(field) if field else dataset)[index])


def _unpacked(dataset: Any, own: dict[str, float | str], index: tuple[int | slice, ...]) -> Array:
    """With the fill value, the scale and the offset of the CF conventions, which NetCDF files follow."""
    values = _stored(dataset, index)
    if values.dtype.names:
        return values["real"] + 1j * values["imag"]
    if marks := [own[key] for key in ("_FillValue", "missing_value") if isinstance(own.get(key), float)]:
        values = np.where(np.isin(values, marks), np.nan, values)
    if "scale_factor" in own or "add_offset" in own:
        values = values.astype(float) * float(own.get("scale_factor", 1.0)) + float(own.get("add_offset", 0.0))
    return values
