"""The picture of a solid, on two unit cubes side by side, whose faces and views can be counted by eye."""

import numpy as np
from matplotlib.figure import Figure

from fpx.charts import Axis
from fpx_cli.outputs import solid

POINTS = np.array([(x, y, z) for x in range(3) for y, z in ((0, 0), (1, 0), (1, 1), (0, 1))], float)
SKIN = solid.skin([("hexahedron", np.array([range(8), range(4, 12)])), ("line", np.array([[0, 1]]))])


def test_the_shared_face_is_not_drawn():
    assert len(SKIN) == 2 * 10 and not (POINTS[SKIN[:, :3], 0] == 1).all(axis=1).any()


def test_the_view_turns_to_the_marked_point():
    for spot, outward in (([0.5, 0.5, 0], [0, 0, -1]), ([0, 0.5, 0.5], [-1, 0, 0]), ([0.5, 1, 0.5], [0, 1, 0])):
        frame, hidden = solid.viewpoint(POINTS, SKIN, np.array(spot))
        assert frame[2] @ outward > 0 and not hidden
    assert solid.viewpoint(POINTS, SKIN, np.array([1, 0.5, 0.5]))[1]


def test_near_faces_hide_far_ones():
    """Only the corner furthest from the eye is hot, and every face that touches it is at the back."""
    axes, values = Figure().add_subplot(), np.all(POINTS == (0, 1, 0), axis=1).astype(float)
    body = {"body": (POINTS, SKIN, values), "scale": Axis(""), "mark": ("worst", POINTS[11])}
    solid.draw(axes, solid.SolidChart("", Axis(""), Axis(""), **body), "red")
    pixels = axes.images[0].get_array().reshape(-1, 4)
    assert 0.5 < pixels[:, 3].mean() < 0.9 and pixels[:, 1].max() < 0.02  # The lowest colour has no green.
