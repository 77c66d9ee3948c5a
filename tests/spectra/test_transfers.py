import cmath
import math
from typing import get_args

import numpy as np
import pytest
from pytest import approx

from fpx import notices
from fpx.errors import FpxError
from fpx.spectra.parametric import Band
from fpx.spectra.transfer import OUTPUTS, Chain, Derivative, Gain, Oscillator, TransferTable
from fpx_cli.specs.transfer import Output, TransferTableSpec

OMEGA = np.array([0.3, 2.0, 9.0])
BAND = {"type": "band", "from": "1 Hz", "to": "2 Hz", "std": 1}


def test_outputs_obey_the_equations_of_motion():
    def response(excitation, output):
        return Oscillator(2.0, 0.1, excitation, output).response(OMEGA)

    x, v, a, transmitted = (response("force", output) for output in OUTPUTS["force"])
    assert a / 4 + 0.1 * v + x == approx(np.ones(3))
    assert v == approx(1j * OMEGA * x)
    assert transmitted == approx(x + 0.1 * v)
    absolute, z, dz, ddz, pseudo = (response("base", output) for output in OUTPUTS["base"])
    assert ddz + 0.4 * dz + 4 * z == approx(-np.ones(3))
    assert absolute == approx(ddz + 1)
    assert pseudo == approx(4 * z)
    assert set(get_args(Output)) == {*OUTPUTS["force"], *OUTPUTS["base"]}


def test_miles_equation():
    """Miles (1954): the mean square is (pi / 2) fn Q times the density per Hz."""
    response = Band(0, math.tau * 1e5, math.sqrt(0.04 * 1e5)).filtered(
        Oscillator(math.tau * 100, 0.05, "base", "pseudo-acceleration")
    )
    assert response.moment(0) == approx(math.pi / 2 * 100 * 10 * 0.04, rel=1e-8)


def test_a_chain_multiplies_and_integration_undoes_differentiation():
    assert Chain([Gain(-2), Derivative(2)]).response(OMEGA) == approx(2 * OMEGA**2)
    assert Band(1, 2, 1).filtered(Derivative(-2)).moment(0) == approx(7 / 24)
    assert Band(0, 2, 1).filtered(Derivative(1)).filtered(Derivative(-1)).moment(0) == approx(1)
    with pytest.raises(FpxError, match="drifts"):
        Band(0, 2, 1).filtered(Derivative(-1))


def test_a_table_keeps_its_modulus_across_a_wrap_of_phase():
    table = TransferTable([1, 2], [cmath.rect(1, 2), cmath.rect(3, -2)])
    assert table.response([0.9, 1.5, 2.1]) == approx([0, -2, 0])


def test_a_sharp_resonance_in_a_sea(fpx):
    """5.289547 by quadrature on a fine grid."""
    spec = {
        "spectrum": {"type": "pierson-moskowitz", "hs": 2, "tp": 10},
        "transfer": {"type": "oscillator", "frequency": "0.105 Hz", "damping": "1%"},
    }
    assert fpx.ask("describe m.yaml", spec)["std"] == approx([5.289547], rel=1e-6)


@pytest.mark.parametrize(
    ("text", "keys"),
    [
        ("f (Hz),modulus,phase (deg)\n1,2,90\n2,3,0\n", {}),
        ("f (Hz),phase_rad,gain\n2,0,3\n1,1.57079632679,2\n", {}),
        ("period (s),amplitude (m/m),phase delay (deg)\n0.5,3,0\n1,2,-90\n", {}),
        ("f (Hz),Re(H),Im(H)\n1,0,2\n2,3,0\n", {}),
        ("f (Hz),mod,phase (deg),real,imag\n1,2,90,0,2\n2,3,0,3,0\n", {}),
        ("f (Hz),H\n1,(0+2j)\n2,(3+0j)\n", {}),
        ("f (Hz),gain (dB),phase (deg)\n1,6.0205999133,90\n2,9.5424250944,0\n", {}),
        ("1 2 -90\n2 3 0\n", {"frequency_unit": "Hz", "phase_unit": "deg", "phase": "delay"}),
        ("1 0 2\n2 3 0\n", {"frequency_unit": "Hz", "imaginary_column": 3}),
        ("f,surge,surge phase (deg),heave,heave phase (deg)\n1,7,5,2,90\n2,7,5,3,0\n", {"column": "heave"}),
    ],
)
def test_one_response_however_it_is_tabulated(tmp_path, text, keys):
    (tmp_path / "h.csv").write_text(text)
    with notices.gather():
        transfer = TransferTableSpec(file=str(tmp_path / "h.csv"), **keys).build()
    assert transfer.response([math.tau, 2 * math.tau]) == approx([2j, 3], abs=1e-9)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("f (Hz),modulus,phase\n1,2,90\n2,3,0\n", "phase has no unit"),
        ("f (Hz),modulus\n1,2\n2,-3\n", "line 3"),
        ("f (Hz),surge,heave\n1,2,1\n2,3,1\n", "heave"),
        ("f (Hz),real\n1,2\n2,3\n", "imaginary_column"),
        ("period (s),modulus\n0,2\n2,3\n", "above zero"),
        ("f (Hz),modulus\n5,2\n6,3\n", "overlap"),
    ],
)
def test_unclear_tables_are_refused(fpx, text, cause):
    assert cause in fpx.refuses(f"describe m.yaml --transfer {fpx.write('h.csv', text)}", {"spectrum": BAND})


@pytest.mark.parametrize(("top", "warned"), [(1.5, True), (2, False)])
def test_a_table_that_misses_part_of_the_load_warns(fpx, top, warned):
    transfer = {"type": "table", "frequency_unit": "Hz", "points": [[0.5, 3], [top, 3]]}
    outcome = fpx.ask("describe m.yaml", {"spectrum": BAND, "transfer": transfer})
    assert outcome["lambda0"] == approx([9 * (top - 1)])
    assert ("transfer-range" in outcome.codes) == warned


def test_damping_written_as_a_percentage_warns(fpx):
    spec = {"spectrum": BAND, "transfer": {"type": "oscillator", "frequency": "1 Hz", "damping": 5}}
    assert "overdamped" in fpx.ask("describe m.yaml", spec).codes
