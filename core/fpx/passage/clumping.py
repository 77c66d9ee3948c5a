"""The warning that crossings come in clumps, so that counting them overstates the risk."""

import numpy as np

from fpx import methods
from fpx.barrier import Barrier
from fpx.errors import InapplicableError
from fpx.notices import warn
from fpx.processes.base import Stationary
from fpx.settings import DEFAULTS

NOTABLE_CLUMP = 1.15


def advise_clumping(process: Stationary, barrier: Barrier) -> None:
    """Warn if a clump holds more than `NOTABLE_CLUMP` crossings by Vanmarcke's estimate, at any of the levels."""
    try:
        clumps = methods.build("passage", "vanmarcke", process, DEFAULTS).log_hazard(barrier).log
    except InapplicableError:
        return
    with np.errstate(invalid="ignore"):
        size = np.exp(np.fmax.reduce(process.log_exit_rate(barrier) - clumps))
    if size > NOTABLE_CLUMP:
        warn(
            "clumping",
            f"Crossings come in clumps of about {size:.3g}, and the poisson method overstates the hazard by that "
            "factor. This errs on the safe side; --method vanmarcke or --method simulation is closer.",
        )
