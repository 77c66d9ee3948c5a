"""The expected values are those of each sea worked alone."""

import numpy as np

from fpx.models.quadratic.sea_states import SeaStates
from fpx.spectra.sea_states import Jonswap


def test_seas_that_share_a_shape_or_a_batch_keep_their_own_curves():
    cases = [(1, 11, 3.3), (9, 11, 3.3), (9, 11, 1.0), (4, 8, 3.3), (5, 11, 3.3)]
    seas = [Jonswap(hs, tp, gamma, cutoff=2) for hs, tp, gamma in cases]
    together, levels = SeaStates(seas, depth=60), np.array([-2.0, 0.5, 3.0])[:, None]
    for function in (SeaStates.log_rate, SeaStates.log_above):
        alone = np.hstack([function(SeaStates([sea], depth=60), levels) for sea in seas])
        np.testing.assert_allclose(function(together, levels), alone, rtol=1e-7)
