"""Ansys results, on the modal example that ansys-mapdl-reader ships. They run where the `ansys` extra is installed.

The expected stresses are modal sums by the midpoint rule on the library's own arrays. The example holds no reactions,
and mass-normalised modes, so copies of it are given reactions and unit displacements here.
"""

import struct
from pathlib import Path

import meshio
import numpy as np
import pytest
from pytest import approx

pytest.importorskip("ansys.mapdl.reader")

from ansys.mapdl.reader import examples, read_binary
from ansys.mapdl.reader._rst_keys import result_header_keys, solution_data_header_keys

pytestmark = pytest.mark.filterwarnings("ignore")

MAP = "map m.yaml --duration 1h --top 1"
MASS = 5 * 0.00041408  # a block of 1 x 1 x 5 inches
SHARES = np.array([0.3, 0.2, 0.1, 0.15, 0.1, 0.07])


@pytest.fixture(scope="module")
def result():
    return read_binary(examples.rstfile)


def spec(path=examples.rstfile, **load):
    load["spectrum"] = {"type": "band", "from": "5 kHz", "to": "19 kHz", "std": 1}
    return {"stress": {"modal": {"results": str(path), "units": "in-lbf-s", "damping": 0.02, "loads": [load]}}}


def largest_rms(result, forces):
    w, natural = 2 * np.pi * np.arange(5005.0, 19000, 10)[:, None], 2 * np.pi * result.time_values
    stresses = np.nan_to_num([result.nodal_stress(mode)[1] for mode in range(6)])
    x, y, z, *shears = np.tensordot(forces / (natural**2 - w**2 + 0.04j * natural * w), stresses, 1).T
    squares = (abs(x - y) ** 2 + abs(y - z) ** 2 + abs(z - x) ** 2) / 2 + 3 * sum(abs(s) ** 2 for s in shears)
    return np.sqrt(squares.mean(axis=1).max())


def motions(result, node):
    return np.array([shape[nodes == node][0] for nodes, shape in map(result.nodal_solution, range(6))])


def test_a_force_at_a_node(fpx, result):
    answer = fpx.ask(f"{MAP} --output out.vtu --plot out.png", spec(node=4, direction=[3, 4, 0]))
    assert answer["rms"] == approx([largest_rms(result, motions(result, 4) @ [0.6, 0.8, 0])], rel=1e-4)
    assert "222 of the 321 nodes have no stress in the file, and are left out" in answer.json["assumptions"]
    mesh = meshio.read("out.vtu")
    assert mesh.point_data["rms"][mesh.point_data["node_id"] == answer["node"][0]].tolist() == answer["rms"]
    assert mesh.cells_dict["hexahedron"].shape == (40, 8)


def test_a_base_load_takes_its_participation_from_the_reactions(fpx, result):
    assert "OUTRES,RSOL" in fpx.refuses(MAP, spec(base="y", unit="g"))
    data, factors = bytearray(Path(examples.rstfile).read_bytes()), np.sqrt(SHARES * MASS) * [1, -1, 1, 1, -1, 1]
    for start, factor, hertz in zip(result._resultheader["rpointers"], factors, result.time_values, strict=True):
        for key, value in (("nrf", 2), ("ptrRFl", len(data) // 4 - start)):
            struct.pack_into("<i", data, 4 * (start + 2 + solution_data_header_keys.index(key)), value)
        reaction = -factor * (2 * np.pi * hertz) ** 2 / 2  # along y, at each of the first two nodes
        data += struct.pack("<iI2qi", 4, 0x80000000, 2, 5, 4) + struct.pack("<iI2di", 4, 0, reaction, reaction, 4)
    at = data.index(struct.pack("<i", result._resultheader["AvailData"]), 400)
    struct.pack_into("<i", data, at, result._resultheader["AvailData"] | 1 << 30)
    answer = fpx.ask(MAP, spec(fpx.write("held.rst", bytes(data)), base="y", unit="g"))
    assert answer["rms"] == approx([largest_rms(result, factors * 386.0886)], rel=1e-4)
    assert "the modes hold 92.0 % of the mass along y" in answer.json["assumptions"]


@pytest.mark.parametrize("energies", [True, False])
def test_modes_scaled_to_a_unit_displacement(fpx, result, monkeypatch, energies):
    """As Nrmkey leaves them. Their kinetic energy gives the modal mass, and without it they are refused."""
    expected = fpx.ask(MAP, spec(node=4, direction="x"))["rms"]
    sizes = [np.abs(result.nodal_solution(mode)[1]).max() for mode in range(6)]

    def scale(name, power):
        original = getattr(type(result), name)

        def scaled(self, mode, *more, **keys):
            ids, values, *rest = original(self, mode, *more, **keys)
            values = np.array(values) / sizes[mode] ** power
            return ids, values if energies or power == 1 else [None] * len(ids), *rest

        monkeypatch.setattr(type(result), name, scaled)

    for name, power in (("nodal_solution", 1), ("nodal_stress", 1), ("element_solution_data", 2)):
        scale(name, power)
    if energies:
        assert fpx.ask(MAP)["rms"] == approx(expected, rel=1e-5)
    else:
        assert "not mass-normalised" in fpx.refuses(MAP)


def test_refusals(fpx):
    whole = Path(examples.rstfile).read_bytes()
    for end in (100, len(whole) // 2):
        assert "cut off" in fpx.refuses(MAP, spec(fpx.write("cut.rst", whole[:end]), node=4, direction="x"))
    assert "no stress of a static step" in fpx.refuses(f"{MAP} --set stress.static.step=1", spec(node=4, direction="x"))
    assert "no displacement of node 999" in fpx.refuses(MAP, spec(node=999, direction="x"))


def test_a_force_at_a_node_with_turned_axes(fpx, result, monkeypatch):
    """After 90 degrees about z and 90 about the new x, a node's own x, y and z lie along y, z and x."""
    expected = largest_rms(result, motions(result, 4) @ [0.8, 0, 0.6])
    angles = np.where((result.mesh.nnum == 4)[:, None], [90.0, 90.0, 0.0], 0.0)
    monkeypatch.setattr(type(result.mesh), "node_angles", angles)
    assert fpx.ask(MAP, spec(node=4, direction=[3, 4, 0]))["rms"] == approx([expected], rel=1e-4)


def test_a_static_step_is_the_last_set_of_its_load_step(fpx, result):
    """The copy says that its analysis is static, so the sixth mode stands as the end of load step 1."""
    data = bytearray(Path(examples.rstfile).read_bytes())
    struct.pack_into("<i", data, 4 * (105 + result_header_keys.index("kan")), 0)
    model = spec(node=4, direction="x")
    model["stress"]["static"] = {"file": fpx.write("static.rst", bytes(data)), "step": 1, "scale": 2}
    x, y, z, *shears = np.nan_to_num(result.nodal_stress(5)[1]).T
    squares = ((x - y) ** 2 + (y - z) ** 2 + (z - x) ** 2) / 2 + 3 * sum(shear**2 for shear in shears)
    assert fpx.ask(MAP, model)["rms"] == approx([2 * np.sqrt(squares.max())], rel=1e-5)
    assert "Choose from: 1" in fpx.refuses(f"{MAP} --set stress.static.step=2", model)
