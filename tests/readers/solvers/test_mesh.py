"""Node labels in mesh files. The expected point is the one that the file itself labels 101."""

import struct

import meshio
import numpy as np
import pytest

POINTS = {103: (1, 1, 0), 101: (0, 0, 0), 104: (0, 1, 0), 102: (1, 0, 0)}
LOAD = {"spectrum": {"type": "band", "from": "5 Hz", "to": "12 Hz", "std": 100}, "participation": [1]}
SPEC = {"stress": {"modal": {"stresses": "s.csv", "frequencies": ["10 Hz"], "damping": 0.02, "loads": [LOAD]}}}


def rows(form):
    return "".join(form.format(label, *point) + "\n" for label, point in POINTS.items())


INP = "*NODE\n" + rows("{}, {}, {}, {}") + "*ELEMENT, TYPE=S4R\n1, 101, 102, 103, 104\n*NODE FILE\nU\n"
MESHES = {
    "a.inp": INP,
    "a.bdf": "BEGIN BULK\n" + rows("GRID,{},,{}.,{}.,{}.") + "CQUAD4,1,1,101,102,103,104\nENDDATA\n",
    "two.msh": "$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n"
    + rows("{} {} {} {}")
    + "$EndNodes\n$Elements\n1\n1 3 2 1 1 101 102 103 104\n$EndElements\n",
    "four.msh": "$MeshFormat\n4.1 0 8\n$EndMeshFormat\n$Nodes\n1 4 101 104\n2 1 0 4\n"
    + rows("{0}")
    + rows("{1} {2} {3}")
    + "$EndNodes\n$Elements\n1 1 1 1\n2 1 3 1\n1 101 102 103 104\n$EndElements\n",
    "binary.msh": b"$MeshFormat\n4.1 1 8\n\x01\0\0\0\n$EndMeshFormat\n$Nodes\n"
    + struct.pack("<4Q3i5Q12d", 1, 4, 101, 104, 2, 1, 0, 4, *POINTS, *np.ravel(list(POINTS.values())))
    + b"\n$EndNodes\n$Elements\n"
    + struct.pack("<4Q3i6Q", 1, 1, 1, 1, 2, 1, 3, 1, 1, 101, 102, 103, 104)
    + b"\n$EndElements\n",
}


def hot_spot(fpx, mesh, first=101):
    stresses = [f"{first + index},1,{stress}\n" for index, stress in enumerate([100, 1, 2, 3])]
    fpx.write("s.csv", "node,mode,sxx\n" + "".join(stresses))
    fpx.ask(f"map m.yaml --duration 1h --top 1 --mesh {mesh} -o out.vtu", SPEC)
    written = meshio.read("out.vtu")
    return written.points[np.argmax(written.point_data["rms"])].tolist()


@pytest.mark.parametrize("name", MESHES)
def test_the_hot_spot_goes_to_the_node_with_its_label(fpx, name):
    assert hot_spot(fpx, fpx.write(name, MESHES[name])) == [0, 0, 0]


def test_labels_from_one_win_over_the_order_of_the_points(fpx):
    assert hot_spot(fpx, fpx.write("a.inp", INP.replace("10", "")), first=1) == [0, 0, 0]


def test_positions_from_zero_still_follow_the_order_of_the_points(fpx):
    assert hot_spot(fpx, fpx.write("a.inp", INP.replace("10", "")), first=0) == [1, 1, 0]


@pytest.mark.parametrize(
    ("text", "words"),
    [(INP.replace("104", "105"), "node 104 is not among"), ("*NODE\n7,0,0,5\n" + INP, "several blocks")],
)
def test_labels_that_do_not_fit_are_refused(fpx, text, words):
    hot_spot(fpx, fpx.write("a.inp", INP))
    assert words in fpx.refuses(f"map m.yaml --duration 1h --mesh {fpx.write('b.inp', text)} -o b.vtu")
