"""The static part of omitted modes, on a simply supported beam with a force at midspan, where the stress is PL/4."""

import numpy as np
import pytest

MAP = "map m.yaml --duration 1h"
SHAPES = np.array([[[226274.2, 0, 0], [0, 0, 0], [-2036468, 0, 0]]])


def beam(low="0.05 Hz", high="1 Hz", participation=(1.414214, 0, -1.414214), **more):
    np.save("s.npy", SHAPES)
    load = {"spectrum": {"type": "band", "from": low, "to": high, "std": 1}, "participation": list(participation)}
    modes = {"stresses": "s.npy", "frequencies": ["10 Hz", "40 Hz", "90 Hz"], "damping": 0.02}
    return {"stress": {"modal": modes | {"loads": [load | more]}}}


@pytest.mark.parametrize("line", [MAP, "describe m.yaml", "maximum m.yaml --duration 1h --set stress.node=0"])
def test_a_slow_load_warns_and_a_resonant_one_does_not(fpx, line):
    assert "static-part-omitted" in fpx.ask(line, beam()).codes
    assert "static-part-omitted" not in fpx.ask(line, beam("5 Hz", "30 Hz")).codes


@pytest.mark.parametrize("mean", [0, 50])
def test_a_map_that_no_load_stresses_warns(fpx, mean):
    assert "no-stress" in fpx.ask(f"{MAP} --set stress.mean.sxx={mean}", beam(participation=[0, 1, 0])).codes
    assert "no-stress" not in fpx.ask(f"{MAP} --set stress.mean.sxx={mean}", beam()).codes
