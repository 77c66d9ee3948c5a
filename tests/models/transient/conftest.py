"""Farasyn's firm ground (Table 5.1), for the library and as a spec."""

import math

import pytest
import yaml

from fpx.models.transient.ground_motion import GroundMotion, SoilFilter
from fpx.models.transient.linear import Transient
from fpx.models.transient.profiles import Exponential
from fpx.models.transient.structure import Structure
from fpx.spectra.modes import Modal, Mode

FIRM = [
    SoilFilter(10 * math.pi, 0.6, Exponential(0.718, 0.256, 2.568)),
    SoilFilter(5 * math.pi, 0.4, Exponential(1.3, 0.193, 2.901, 3.0)),
]


@pytest.fixture
def firm():
    """Makes the response of a 1 Hz oscillator, or of other modes, to firm ground."""

    def make(duration=20.0, modes=((math.tau, 0.05),), output="relative-displacement", intensity=0.0233, **around):
        structure = Structure([Modal([Mode(*mode) for mode in modes], "base", output)]) if modes else None
        return Transient(GroundMotion(intensity, FIRM, structure), duration, **around)

    return make


@pytest.fixture
def firm_spec(fpx):
    """Makes the firm-ground spec with other keys in its `transient` block; None removes one."""

    def make(**changes):
        block = yaml.safe_load((fpx.folder / "specs/firm-ground.yaml").read_text())["transient"] | changes
        return {"transient": {key: value for key, value in block.items() if value is not None}}

    return make
