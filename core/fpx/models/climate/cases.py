"""The short-term response to each sea state, from each heading."""

import math
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.models.climate.response import Response
from fpx.models.climate.seas import Seas


class Cases(NamedTuple):
    """For each pair of a sea and a heading that is not calm: the sea, the chance of the heading, and the response."""

    seas: Array
    shares: Array
    std: Array
    zero_crossing_period: Array


def cases_of(seas: Seas, response: Response) -> Cases:
    variance, second = (seas.moments(response, order) for order in (0, 2))
    if np.isinf(second).any():
        raise FpxError("the load has no cycles, as its lambda2 diverges", "Give the climate's `spectrum` a `cutoff`.")
    kept = np.nonzero((variance > 1e-24 * variance.max()) & (second > 0) & (response.shares > 0))
    std = np.sqrt(variance[kept])
    return Cases(kept[0], response.shares[kept[1]], std, math.tau * std / np.sqrt(second[kept]))
