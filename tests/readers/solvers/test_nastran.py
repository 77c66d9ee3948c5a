"""Nastran results, on files that pyNastran writes here. They run where the `nastran` extra is installed.

The model is a shell on top of a brick, with two modes. Under a load far below them the stress is static, so its RMS
is that of the load times the sum of participation x stress / w^2, worked by hand below.
"""

import meshio
import numpy as np
import pytest
from pytest import approx

pytest.importorskip("pyNastran")

from pyNastran.op2.op2_geom import OP2Geom
from pyNastran.op2.result_objects.matrix import Matrix
from pyNastran.op2.tables.lama_eigenvalues.lama_objects import RealEigenvalues
from pyNastran.op2.tables.oes_stressStrain.real.oes_plates import RealPlateStressArray
from pyNastran.op2.tables.oes_stressStrain.real.oes_rods import RealRodStressArray
from pyNastran.op2.tables.oes_stressStrain.real.oes_solids import RealSolidStressArray
from pyNastran.op2.tables.oqg_constraintForces.oqg_spc_forces import RealSPCForcesArray
from pyNastran.op2.tables.oug.oug_eigenvectors import RealEigenvectorArray

from fpx_cli.readers.solvers.nastran import _read

pytestmark = pytest.mark.filterwarnings("ignore")

MAP = "map m.yaml --duration 1y --top 11"
G = 9.80665 / 0.0254
EIGENVALUES = np.array([1e6, 4e6])
FACTORS = np.array([0.6, 0.2])  # along x. The model's mass is 0.5.
TOP_FIBRE = G * (0.6 * 3e6 / 1e6 + 0.2 * 4e6 / 4e6)
CORNER_7 = G * (0.6 * 1e6 / 1e6 - 0.2 * 2e6 / 4e6) * 3**0.5


def write(fpx, scale=1.0, masses=True, reactions=True, turned=False, printed=False, depth=0.05, static=None):
    """`scale` multiplies every mode, and `turned` gives the grids an output system whose y is the basic -x."""
    model = OP2Geom(debug=None, mode="msc")
    if turned:
        model.add_cord2r(5, [0.0, 0, 0], [0.0, 0, 1], [0.0, 1, 0])
    for number, (z, (x, y)) in enumerate([(z, xy) for z in (0, 1) for xy in ((0, 0), (1, 0), (1, 1), (0, 1))], 1):
        model.add_grid(number, np.array([x, y, z], float), cd=5 * turned)
    model.add_mat1(1, 1e7, None, 0.3, rho=0.5)
    model.add_mat1(2, 1e7, None, 0.3)
    model.add_psolid(1, 1)
    model.add_pshell(2, mid1=2, t=0.1, mid2=2)
    model.add_chexa(1, 1, list(range(1, 9)))
    model.add_cquad4(2, 2, [5, 6, 7, 8])
    modal = (1, np.array([1, 2], "i4"), EIGENVALUES, np.sqrt(EIGENVALUES) / (2 * np.pi))
    solid, shell, stress = np.zeros((2, 9, 10), "f4"), np.zeros((2, 2, 8), "f4"), model.op2_results.stress
    solid[:, 7, 5] = np.array([1e6, -2e6]) * scale
    shell[:, :, 0], shell[:, :, 1] = (-depth, depth), np.array([[-1e6, 3e6], [0, 4e6]]) * scale
    of_solid = ("OES1X1", "CHEXA", np.array([[1, grid] for grid in range(9)], "i4"), np.array([[1, 0]], "i4"))
    of_shell = ("OES1X1", "CQUAD4", 1, np.array([[2, 0], [2, 0]], "i4"), shell[0, :, 0])
    stress.chexa_stress[1] = RealSolidStressArray.add_modal_case(*of_solid, solid, *modal)
    stress.cquad4_stress[1] = RealPlateStressArray.add_modal_case(*of_shell, shell, *modal)
    rod = ("OES1X1", "CROD", np.array([3], "i4"), np.full((2, 1, 4), 9e9, "f4"))
    stress.crod_stress[1] = RealRodStressArray.add_modal_case(*rod, *modal)
    if static is not None:
        steady = shell[:1].copy()
        steady[0, :, 1] = static
        stress.chexa_stress[2] = RealSolidStressArray.add_static_case(*of_solid, 0 * solid[:1], 2)
        stress.cquad4_stress[2] = RealPlateStressArray.add_static_case(*of_shell, steady, 2)
    grids, axis, sign = np.array([[grid, 1] for grid in range(1, 9)], "i4"), int(turned), -1 if turned else 1
    shapes, forces = np.zeros((2, 2, 8, 6), "f4")
    shapes[:, 6, axis] = sign * np.array([0.5, -0.5]) * scale
    forces[:, :4, axis] = -sign * (FACTORS * EIGENVALUES)[:, None] / 4 * scale
    model.eigenvectors[1] = RealEigenvectorArray.add_modal_case("OUGV1", grids, shapes, *modal)
    if reactions:
        model.spc_forces[1] = RealSPCForcesArray.add_modal_case("OQG1", grids, forces, *modal)
    for tables, words in ((stress.chexa_stress, 193), (stress.crod_stress, 5)):
        for table in tables.values():
            table.num_wide = words  # The length of an element's record, which pyNastran leaves wrong.
    model.write_op2("model.op2", nastran_format="msc")

    def read(path):
        """pyNastran reads these two tables and cannot write them, so they are added to what it has read."""
        model = _read(path)
        if masses:
            model.eigenvalues[""] = table = RealEigenvalues("", "LAMA", 2)
            table.add_f06_data([(n, n, value, 0, 0, scale**2, 0) for n, value in enumerate(EIGENVALUES, 1)])
        if printed:
            model.matrices["MPFACS"] = Matrix("MPFACS", 2, np.outer([1.0, 0, 0, 0, 0, 0], FACTORS / scale))
        return model

    fpx.monkeypatch.setattr("fpx_cli.readers.solvers.nastran._read", read)


def spec(**load):
    load = {"spectrum": {"type": "band", "from": "0.1 Hz", "to": "0.2 Hz", "std": 1}} | (
        load or {"base": "x", "unit": "g"}
    )
    return {"stress": {"modal": {"results": "model.op2", "units": "in-lbf-s", "damping": 0.02, "loads": [load]}}}


@pytest.mark.parametrize("variant", [{}, {"scale": 2.0}, {"masses": False}, {"turned": True}])
def test_rows_name_the_element_corner_and_fibre(fpx, variant):
    write(fpx, **variant)
    answer = fpx.ask(MAP, spec())
    first = answer.rows[0]
    assert (first["node"], first["element"], first["corner"], first["fibre"]) == ("2/centre/Z2", 2, 0, "Z2")
    assert answer["node"][1:3] == ["1/7", "2/centre/Z1"]
    assert answer["rms"][:3] == approx([TOP_FIBRE, CORNER_7, 0.6 * G], 1e-4)
    assert "the modes hold 80.0 % of the mass along x" in answer.json["assumptions"]
    assert {"elements-left-out", "low-modal-mass"} <= set(answer.codes) and answer.json["model"]["unit"] == "psi"
    force = fpx.ask(MAP, spec(node=7, direction="x"))
    assert force["rms"][:2] == approx([(0.5 * 1 + 0.5 * 0.5) * 3**0.5, 0.5 * 3 - 0.5 * 1], 1e-4)


def test_printed_factors_serve_without_reactions(fpx):
    write(fpx, reactions=False)
    assert "MEFFMASS" in fpx.refuses(MAP, spec())
    write(fpx, reactions=False, printed=True, scale=3.0)
    assert fpx.ask(MAP)["rms"][0] == approx(TOP_FIBRE, 1e-4)


def test_the_mesh_holds_the_worst_row_at_each_grid(fpx):
    write(fpx)
    fpx.ask(f"{MAP} --output out.vtu --plot out.png", spec())
    mesh = meshio.read("out.vtu")
    assert mesh.point_data["rms"] == approx([0] * 4 + [TOP_FIBRE] * 4, 1e-4)
    assert [block.type for block in mesh.cells] in (["hexahedron", "quad"], ["quad", "hexahedron"])
    one = fpx.ask("describe m.yaml --set stress.node=1/7")
    assert one["rms"] == approx([CORNER_7], 1e-4)


def test_a_static_subcase_is_the_stress_of_a_slow_load(fpx):
    write(fpx, static=(200, -900))
    assert fpx.ask(MAP, spec(base="x", unit="g", static_stress={"step": 2}))["rms"][:2] == approx([900, 200], 1e-4)


def test_fibres_at_one_depth_have_no_bending(fpx):
    write(fpx, depth=0.0)
    assert "no-bending-stress" in fpx.ask(MAP, spec()).codes


@pytest.mark.parametrize(("scale", "words"), [(2.0, "NORM"), (7.0, "39.2 times")])
def test_modes_that_cannot_be_rescaled_are_refused(fpx, scale, words):
    """The first has a unit displacement, and the second more effective mass than the model."""
    write(fpx, scale=scale, masses=False)
    message = fpx.refuses(MAP, spec())
    assert "not mass-normalised" in message and words in message


def test_a_file_that_is_cut_off_anywhere_is_refused(fpx):
    write(fpx)
    whole = (fpx.folder / "model.op2").read_bytes()
    marker = b"\4\0\0\0\0\0\0\0\4\0\0\0"
    ends = [at + 12 for at in range(len(whole) - 12) if whole[at : at + 24] == 2 * marker][-8:-2]
    for end in (len(whole) // 2, *ends, *(end + 12 for end in ends)):
        fpx.write("model.op2", whole[:end])
        assert "cut off" in fpx.refuses(MAP, spec()), end
