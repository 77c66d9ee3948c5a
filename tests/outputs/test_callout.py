"""The values beside an answer, measured where matplotlib has drawn them."""

import numpy as np
import pytest

from fpx.charts import Axis, Chart, Series
from fpx_cli.outputs import plot

X = np.linspace(1, 9, 33)


@pytest.mark.parametrize("log", [False, True])
@pytest.mark.parametrize(
    ("y", "at"),
    [(X, 0), (X, 16), (X, 32), (10 - X, 0), (10 - X, 32), (20 - (X - 5) ** 2, 16)],
    ids=["rising start", "rising middle", "rising end", "falling start", "falling end", "top"],
)
def test_the_values_stay_in_the_frame_and_off_the_curve(y, at, log):
    series = [Series("", X, y), Series("", [X[at]], [y[at]], "answer")]
    with plot.drawing([Chart("", Axis("x"), Axis("y", log=log), series)], "") as figure:
        figure.draw_without_rendering()
        axes = figure.axes[0]
        box, curve = axes.texts[0].get_window_extent(), axes.lines[0]
        assert axes.bbox.count_contains(box.corners()) == 4
        assert not curve.get_transform().transform_path(curve.get_path()).intersects_bbox(box, filled=False)
