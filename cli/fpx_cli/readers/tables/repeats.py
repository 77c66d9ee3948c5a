"""An axis that gives a value more than once: an even grid printed with too few digits, or a step."""

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx_cli.readers.tables.column import Column

_STEP_WIDTH = 1e-10
_FEWEST_ROUNDED = 8


def distinct(axis: Column, written: Array, rows: Array, values: Array | None = None) -> Array:
    """The rising numbers `written` in these `rows` of an axis, made to differ. `values` are those beside them."""
    repeats = np.flatnonzero(np.diff(written) == 0)
    if not repeats.size:
        return written
    levels, runs = np.unique(written, return_counts=True)
    is_staircase = values is not None and runs.max() == 2 and not np.diff(values)[np.diff(written) > 0].any()
    is_stacked = runs.min() == runs.max() and not is_staircase  # As when each channel or heading has its own row.
    if not (is_staircase or is_stacked) and (grid := _unrounded(written)) is not None:
        notices.assume(
            f"{axis.file}: {axis.title} repeats as rounded numbers do, and is taken as an even grid "
            f"from {grid[0]:.6g} to {grid[-1]:.6g}"
        )
        return grid
    if levels.size < 2 or runs.max() > 2 or is_stacked or (repeats.size > max(2, runs.size / 2) and not is_staircase):
        at = int(np.searchsorted(written, levels[np.argmax(runs)]))
        first, second = sorted(rows[at : at + 2].tolist())
        raise axis.error(
            f"{written[at]:g} repeats the value on line {axis.line(first)}",
            "Keep one series a file. If the numbers were rounded, save them with more digits.",
            row=second,
        )
    places = ", ".join(f"{value:g}" for value in written[repeats[:5]]) + ", ..." * (repeats.size > 5)
    notices.assume(f"{axis.file}: {axis.title} gives {places} twice, which is a step")
    spread = written.copy()
    spread[repeats] -= _STEP_WIDTH * np.abs(written[repeats])
    spread[repeats + 1] += _STEP_WIDTH * np.where(written[repeats] == 0, np.diff(levels).min(), abs(written[repeats]))
    return spread


def _unrounded(written: Array) -> Array | None:
    """The grid, even on a linear or a logarithmic scale, that these numbers are the rounding of."""
    if written.size < _FEWEST_ROUNDED:
        return None
    digit, rows = _last_digit(written), np.arange(written.size)
    grids = [np.polyval(np.polyfit(rows, written, 1, w=1 / digit), rows)]
    if written[0] > 0:
        grids.append(np.exp(np.polyval(np.polyfit(rows, np.log(written), 1, w=written / digit), rows)))
    for grid in grids:
        if np.all(np.abs(grid - written) <= 0.8 * digit):  # Half a digit, and the error of the fit.
            return grid if written[0] < 0 or grid[0] >= 0 else np.linspace(0.0, grid[-1], grid.size)
    return None


def _last_digit(written: Array) -> Array:
    """The size of each number's last digit, in the shortest format of fixed decimals or of fixed digits."""
    sizes = np.abs(written)
    decades = 10.0 ** np.floor(np.log10(np.where(sizes > 0, sizes, sizes[sizes > 0].min())) + 1e-12)

    def coarsest(start: Array) -> Array:
        digits = (start / 10.0**place for place in range(16))
        whole = (digit for digit in digits if np.allclose(sizes / digit, np.round(sizes / digit), rtol=1e-12, atol=0))
        return next(whole, start * 1e-16)

    return np.maximum(coarsest(decades), coarsest(np.full(sizes.size, decades.max())))
