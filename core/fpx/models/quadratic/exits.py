"""The Gaussian vector of a quadratic load at a crossing: on the limit surface, weighted by its outward speed."""

from functools import lru_cache

import numpy as np

from fpx.arrays import Array
from fpx.kernel.barrier import Barrier
from fpx.models.quadratic.process import Quadratic
from fpx.numerics.quadratic_form.form import QuadraticForm
from fpx.numerics.quadratic_form.surface import Surface

_NEVER = -30.0  # ln of the share of the exits below which a side is ignored


class Exits:
    """Draws the state of a form of the process at a typical exit from a safe band."""

    def __init__(self, process: Quadratic, form: QuadraticForm) -> None:
        self._process = process
        self._surface = lru_cache(maxsize=1024)(lambda level: Surface(form, float(process.form_levels(level))))

    def draw(self, row: Barrier, size: int, rng: np.random.Generator) -> tuple[Array, Array, Array]:
        """The level that is crossed, Z and Z', with a row for each of `size` exits from a barrier of one row."""
        sides = [(level, way) for level, way in ((row.lower[0], -1), (row.upper[0], 1)) if np.isfinite(level)]
        logs = self._process.log_rate(np.array([level for level, _ in sides])) if len(sides) > 1 else np.zeros(1)
        shares = np.exp(logs - logs.max()) * (logs - logs.max() > _NEVER)
        counts = rng.multinomial(size, shares / shares.sum()).tolist()
        drawn = [
            (np.full(count, level), *self._surface(level).draw(count, rng, way))
            for (level, way), count in zip(sides, counts, strict=True)
            if count
        ]
        levels, values, slopes = (np.concatenate(parts) for parts in zip(*drawn, strict=True))
        return levels, values, slopes
