"""Modal transfers, shear buildings and compatible spectra, against direct solutions and plain records."""

import math

import numpy as np
import pytest

from fpx.spectra.compatible import CompatibleSpectrum
from synthesis import Synthesis, windows

BAND = {"type": "band", "from": "0.2 Hz", "to": "8 Hz", "std": 1}
ROWS = [(1.0, 0.05, 1.27), (2.9, 0.03, -0.41), (4.6, 0.02, 0.21)]
TABLE = "mode,frequency (Hz),damping (%),roof,base\n" + "".join(
    f"{i},{f},{100 * z},{p},1\n" for i, (f, z, p) in enumerate(ROWS)
)
STOREYS = [{"mass": 2.0, "stiffness": 600.0}, {"mass": 1.0, "stiffness": 200.0}]
CODE = {"type": "response-spectrum", "damping": 0.05, "duration": "15 s"}
POINTS = [[0, 0.3], [0.15, 0.75], [0.5, 0.75], [2, 0.1875], [4, 0.0469]]


def modal(**keys):
    return {"spectrum": BAND, "transfer": {"type": "modes"} | keys}


def test_listed_and_tabulated_modes_match_quadrature(fpx):
    listed = [{"frequency": f"{f} Hz", "damping": z, "participation": p} for f, z, p in ROWS]
    for keys in ({"modes": listed}, {"file": fpx.write("t.csv", TABLE), "column": "roof"}):
        std = fpx.ask("describe m.yaml", modal(output="relative-displacement", **keys))["std"]
        assert std == pytest.approx([0.04553391], rel=1e-5)


@pytest.mark.parametrize("output", ["drift", "displacement", "absolute-acceleration"])
def test_a_building_matches_its_equations_of_motion(fpx, output):
    """With two storeys, Rayleigh damping gives both modes one ratio."""
    mass, stiffness = np.diag([2.0, 1.0]), np.array([[800.0, -200], [-200, 200]])
    low, high = np.sqrt(np.linalg.eigvals(np.linalg.inv(mass) @ stiffness))
    w = math.tau * np.linspace(0.2, 8, 20001)[1::2, None, None]
    dynamic = stiffness - w**2 * mass + 0.1j * w * (low * high * mass + stiffness) / (low + high)
    first, second = (np.linalg.inv(dynamic) @ [-2.0, -1.0]).T
    gain = {"drift": second - first, "displacement": second, "absolute-acceleration": 1 - w.ravel() ** 2 * second}[
        output
    ]
    std = fpx.ask("describe m.yaml", modal(storeys=STOREYS, damping=0.05, storey=2, output=output))["std"]
    assert std == pytest.approx([np.sqrt(np.mean(np.abs(gain) ** 2))], rel=1e-5)
    if output == "absolute-acceleration":  # The floor spectrum.
        ratio = w.ravel() / (2 * math.tau)
        floor = np.sqrt(np.mean(np.abs(gain * (1 + 0.1j * ratio) / (1 - ratio**2 + 0.1j * ratio)) ** 2))
        assert fpx.ask("response-spectrum m.yaml --frequencies 2Hz --duration 15s")["rms"] == pytest.approx(
            [floor], 1e-3
        )


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"file": "t.csv"}, "roof, base"),
        ({"file": "t.csv", "column": "rof"}, "roof"),
        ({"file": "t.csv", "column": "roof", "damping": 0.05}, "damping once"),
        ({"storeys": STOREYS, "damping": 0.05}, "from 1 to 2"),
        ({"storeys": STOREYS, "damping": 0.05, "storey": 3}, "has 2 storeys"),
        ({"storeys": STOREYS, "storey": 1}, "missing damping"),
        ({"storeys": [STOREYS[0] | {"cubic": 1}], "damping": 0.05}, "nonlinear"),
        ({"frequency": "1 Hz", "damping": 0.05, "output": "drift"}, "storeys"),
    ],
)
def test_bad_structures_are_named(fpx, keys, words):
    fpx.write("t.csv", TABLE)
    assert words in " ".join(fpx.refuses("describe m.yaml", modal(**keys)).split())


def test_oscillators_peak_at_the_code_spectrum():
    spectrum = CompatibleSpectrum(*np.transpose(POINTS), 0.05, 15.0)
    for period, wanted in ((0.05, 0.45), (0.25, 0.75), (1.0, 0.375), (2.0, 0.1875)):
        ground = Synthesis(spectrum, 1 << 19, period / 25)
        ratio = ground.omega * period / math.tau
        response = np.abs(ground.through(1 / (1 - ratio**2 + 0.1j * ratio)))
        assert windows(response, ground.step, 15.0).max(axis=1).mean() == pytest.approx(wanted, rel=0.04)


def test_what_a_code_spectrum_cannot_serve_is_said(fpx):
    fpx.write("sa.csv", "period (s),Sa (g)\n" + "".join(f"{period},{peak}\n" for period, peak in POINTS))
    notch = CODE | {"points": [[0.05, 1], [0.3, 2.5], [0.35, 0.3], [0.4, 2.5], [2, 0.5]]}
    assert "unmatched-spectrum" in fpx.ask("describe m.yaml", {"spectrum": notch}).codes
    swaying = {"type": "oscillator", "frequency": "0.1 Hz", "damping": 0.05, "output": "relative-displacement"}
    spec = {"spectrum": CODE | {"file": "sa.csv"}, "transfer": swaying}
    in_g = fpx.ask("describe m.yaml", spec)
    in_metres = fpx.ask("describe m.yaml --set spectrum.scale=9.80665")
    assert (sorted(in_g.codes), in_metres.codes) == (["beyond-spectrum", "load-in-g"], ["beyond-spectrum"])
    assert in_metres["std"][0] == pytest.approx(9.80665 * in_g["std"][0])


@pytest.mark.parametrize("first", [0, 0.05])
def test_sa_given_as_a_density_points_to_its_type(fpx, first):
    fpx.write("sa.csv", f"period (s),Sa (g)\n{first},1\n0.2,2.5\n1,1\n")
    assert "response-spectrum" in fpx("describe --spectrum sa.csv").err


SHAKING = {"type": "band", "from": "1 Hz", "to": "3 Hz", "std": 0.1}
YIELDS = {"output": "absolute-acceleration", "bouc_wen": {"yield_displacement": 0.05}}


@pytest.mark.parametrize(
    ("spectrum", "unit", "keys", "count"),
    [
        (CODE | {"points": POINTS[1:]}, "g", {}, 1),
        (SHAKING, "g", {}, 1),
        (SHAKING, "g", YIELDS, 1),
        (SHAKING, "g", {"output": "absolute-acceleration"}, 0),
        (SHAKING, "m/s^2", {}, 0),
    ],
)
def test_a_load_in_g_under_a_structure_in_metres_is_said(fpx, spectrum, unit, keys, count):
    structure = {"frequency": "2 Hz", "damping": 0.05, "excitation": "base"} | keys
    load = {"model": {"unit": unit, "spectrum": spectrum}}
    spec = {"transient": {"duration": "2 s", "modulated": load, "structure": structure}}
    assert list(fpx.ask("describe m.yaml", spec).codes).count("load-in-g") == count


def test_modal_masses_are_no_responses(fpx):
    fpx.write("modes.csv", "Mode,f (Hz),Eigenvalue,Effective mass (%),Cumulative (%),top mass\n1,2,158,80,80,1.2\n")
    structure = {"file": "modes.csv", "damping": 0.05}
    outcome = fpx.ask("describe m.yaml", {"system": {"spectrum": SHAKING, "limit": 1, "structure": structure}})
    assert [row["response"] for row in outcome.json["responses"]] == ["top mass"]
