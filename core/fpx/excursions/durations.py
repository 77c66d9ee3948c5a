"""A set that the load visits, and the distribution of how long it stays."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.excursions.critical_sets import Interval
from fpx.report import Column

PERCENTILES = (10, 50, 90)
SHARES = np.array(PERCENTILES) / 100


class CriticalSet(NamedTuple):
    """The set of one row, with the exact mean duration of a visit and the exact number of visits a second."""

    level: float
    intervals: list[Interval]
    mean: float
    rate: float


@dataclass(frozen=True)
class Durations:
    """The distribution of the duration of a visit: its `quantiles` at the `SHARES`, and P(duration > time).

    A simulation gives the standard errors of the quantiles and of that probability.
    """

    quantiles: Array
    survival: Callable[[Array], Array]
    errors: Array | None = None
    survival_error: Callable[[Array], Array] | None = None
    fit: list[Column] = field(default_factory=list)
