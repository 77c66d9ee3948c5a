"""An array or a pandas object as the bytes of a file, so that the readers treat and check it as they do any other."""

import io
import re
from typing import Any

import msgspec
import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError

_YEARS = (1800, 2200)


def as_file(data: Any, key: str, in_time: bool) -> bytes:
    """A .npy of an array, or a CSV of a Series or a DataFrame. The index of data `in_time` holds their times."""
    if hasattr(data, "to_series") and hasattr(data, "dims"):  # An xarray would lose its times as an array.
        data = data.to_series()
    if hasattr(data, "index") and hasattr(data, "to_csv"):
        return _csv(data, key, in_time)
    try:
        array = np.ma.asarray(data)
        if array.dtype.kind not in "fiucO":
            raise TypeError
        values = np.ma.filled(array.astype(complex if array.dtype.kind == "c" else float), np.nan)
    except (TypeError, ValueError):
        hint = "For values with dates, give a pandas Series with a time index."
        raise FpxError("these data are not an array of numbers", hint, key=key) from None
    if not values.size:
        raise FpxError("there are no values", key=key)
    stream = io.BytesIO()
    np.save(stream, values)
    return stream.getvalue()


def _csv(data: Any, key: str, in_time: bool) -> bytes:
    if not data.size:
        raise FpxError("there are no values", key=key)
    if data.ndim == 1:
        columns = [("value" if data.name is None else _header(data.name), data)]
    else:
        columns = [(_header(name), values) for name, values in data.items()]
    levels = [data.index.get_level_values(level) for level in range(data.index.nlevels)]
    axes = [(name, level) for level in levels if (name := _axis_name(level, key, in_time)) is not None]
    cells = [_cells(name, values) for name, values in (*axes, *columns)]
    return "\n".join([*map(",".join, zip(*cells, strict=True)), ""]).encode(errors="replace")


def _header(name: object) -> str:
    """A name that cannot be taken for a row of data, or for a comment."""
    text = str(name).strip()
    return text if re.match(r"(?!(?:nan|inf|infinity|na|n/a|null|none)$)[^\W\d]", text, re.I) else f"column {text}"


def _axis_name(index: Any, key: str, in_time: bool) -> str | None:
    """The header of an index, or None if it only numbers the rows."""
    if isinstance(index.name, str) and index.name.strip():
        return _header(index.name)
    if index.dtype.kind not in "iu":
        return "time" if in_time else "index"
    if key.startswith("extremes") and _YEARS[0] < index.min() and index.max() < _YEARS[1]:
        return "year"
    if not in_time or np.unique(np.diff(index.to_numpy())).size <= 1:
        return None
    raise FpxError(
        "the index has no name and skips numbers, so rows may have been dropped or reordered",
        "Keep missing rows as NaN. If the index is the time, name it, as in .rename_axis('time (s)'). If it means "
        "nothing, give .to_numpy().",
        key=key,
    )


def _cells(name: str, values: Any) -> list[str]:
    """A column under its header."""
    if str(values.dtype).startswith("period"):
        values = getattr(values, "dt", values).to_timestamp()
    kind = values.dtype.kind
    if kind == "M":
        stamps = getattr(values, "dt", values)
        return [_quoted(name), *_dates((values if stamps.tz is None else stamps.tz_convert(None)).to_numpy())]
    if kind == "m":
        return ["time (s)", *_numbers(values.to_numpy() / np.timedelta64(1, "s"))]
    if kind in "fiu":
        return [_quoted(name), *_numbers(values.to_numpy(dtype=float, na_value=np.nan))]
    return [_quoted(name), *("nan" if gone else _quoted(str(v)) for v, gone in zip(values, values.isna(), strict=True))]


def _dates(stamps: Array) -> list[str]:
    """In UTC, to the second where that is exact."""
    whole = stamps.astype("datetime64[s]")
    return list(np.datetime_as_string(whole if (whole == stamps).all() else stamps).tolist())


def _numbers(values: Array) -> list[str]:
    """The JSON encoder writes the digits of `repr` several times as fast, but null for what is not finite."""
    cells = msgspec.json.encode(values.tolist()).decode()[1:-1].split(",")
    for row in np.flatnonzero(~np.isfinite(values)):
        cells[row] = str(values[row])
    return cells


def _quoted(text: str) -> str:
    text = " ".join(text.split())
    return '"' + text.replace('"', '""') + '"' if any(mark in text for mark in ',;"#|') else text
