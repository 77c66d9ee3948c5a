"""The size of a clump of crossings, borrowed from a Gaussian load at an equally rare level."""

import math

import numpy as np

from fpx.arrays import Array
from fpx.errors import InapplicableError
from fpx.kernel.barrier import Barrier, Side
from fpx.kernel.process import Stationary
from fpx.kernel.settings import DEFAULTS
from fpx.models.gaussian.process import Gaussian
from fpx.models.gaussian.vanmarcke import Vanmarcke
from fpx.passage.clumping import log_clump_by_shape


def log_clump_size_like(relative: Gaussian, process: Stationary, barrier: Barrier, side: Side = "upper") -> Array:
    """ln of the crossings to a clump of the `relative`, where it has as many exits a cycle as the process.

    For both sides, the relative must have no mean.
    """
    rarity = -(process.log_exit_rate(barrier) + math.log(process.zero_crossing_period))
    heights = np.sqrt(2 * np.clip(np.nan_to_num(rarity), 0.5, 1e6))
    alike = Barrier.at(relative.mean + heights * relative.std, side)
    try:
        by_bandwidth = relative.log_exit_rate(alike) - Vanmarcke(relative, DEFAULTS).log_hazard(alike).log
    except InapplicableError:
        return np.zeros(heights.shape)
    return np.where(np.isfinite(rarity), np.fmax(by_bandwidth, log_clump_by_shape(relative, alike)), 0.0)
