"""The four files that give the directions of an NDBC spectrum, when they lie beside its densities.

D(A) = (1/2 + r1 cos(A - alpha1) + r2 cos 2(A - alpha2)) / pi, where A is the bearing that the waves come from
(https://www.ndbc.noaa.gov/measdes.shtml). The files have one header, so only their names tell them apart. The
series has negative lobes, which are kept: without them it would not have the moments that were measured.
"""

import os
import re
from collections.abc import Callable

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.readers.ocean.wave_spectra import Bins

BEARINGS = np.radians(np.arange(0, 360, 10.0))

_NAMES = (
    (re.compile(r"(?<=^\w{5})w(?=[\db])", re.IGNORECASE), ("d", "i", "j", "k")),
    (re.compile("data_spec|swden", re.IGNORECASE), ("swdir", "swdir2", "swr1", "swr2")),
)
_ROWS_AT_ONCE = 2048

Rows = tuple[Array, Array, Array]
"""Frequencies, times, and the values at each, which are NaN where they are missing."""


def companions(path: str) -> list[str]:
    """The names of the files of alpha1, alpha2, r1 and r2, if any of them is there."""
    folder, name = os.path.split(path)
    for pattern, parts in _NAMES:
        if match := pattern.search(name):
            names = [pattern.sub(part.upper() if match[0].isupper() else part, name, count=1) for part in parts]
            paths = [_as_stored(os.path.join(folder, name)) for name in names]
            if any(map(os.path.isfile, paths)):
                return paths
    return []


def _as_stored(path: str) -> str:
    """Some of the five may have been unpacked, and others not."""
    return next(filter(os.path.isfile, (path, path.removesuffix(".gz"), f"{path}.gz")), path)


def read_bins(paths: list[str], own: Rows, parse: Callable[[str, str], Rows]) -> Bins:
    """The directions at the frequencies and times of the densities `own`. Where they are missing, all are alike."""
    if lacking := [os.path.basename(path) for path in paths if not os.path.isfile(path)]:
        raise FpxError(f"the directions need four files beside the densities, and {', '.join(lacking)} is not there")
    tables = [
        _aligned(parse(files.read_text(path), path), own, path, 360 if index < 2 else 1)
        for index, path in enumerate(paths)
    ]
    known = np.isfinite(tables).all(axis=0)
    energy = np.nan_to_num(own[2])
    if (share := energy[~known].sum() / (energy.sum() or 1.0)) > 0.5:
        raise FpxError(f"the directions are missing for {100 * share:.0f} % of the wave energy", file=paths[0])
    if share > 0.01:
        notices.warn(
            "missing-directions",
            f"{100 * share:.0f} % of the wave energy has no direction in {paths[0]} or its companions, and is spread "
            "evenly round the compass.",
        )
    alpha1, alpha2, r1, r2 = (np.where(known, table, 0.0)[..., None] for table in tables)
    shares = np.empty((*known.shape, BEARINGS.size), dtype=np.float32)
    for start in range(0, len(shares), _ROWS_AT_ONCE):
        some = slice(start, start + _ROWS_AT_ONCE)
        first, second = (BEARINGS - np.radians(alpha[some]) for alpha in (alpha1, alpha2))
        shares[some] = (1 + 2 * r1[some] * np.cos(first) + 2 * r2[some] * np.cos(2 * second)) / BEARINGS.size
    notices.assume(f"directions are NDBC's Fourier series, from {', '.join(map(os.path.basename, paths))}")
    return Bins(BEARINGS, shares, tuple(paths))


def _aligned(rows: Rows, own: Rows, file: str, largest: float) -> Array:
    """Historical files give r1 and r2 in hundredths."""
    frequencies, times, values = rows
    if frequencies.shape != own[0].shape or not np.allclose(frequencies, own[0], atol=6e-4):
        raise FpxError("the frequencies are not those of the densities", file=file)
    values = values / 100 if largest == 1 and np.any(values > 1.5) else values
    if np.any((values < 0) | (values > 1.01 * largest)):
        raise FpxError(f"a value is not {'a bearing' if largest > 1 else 'an r1 or r2 from 0 to 1'}", file=file)
    order = np.argsort(times)
    found = order[np.minimum(np.searchsorted(times[order], own[1]), times.size - 1)]
    return np.where((times[found] == own[1])[:, None], values[found], np.nan)
