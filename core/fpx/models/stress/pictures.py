"""What `describe` draws of a stress."""

import numpy as np

from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.models.stress.components import DEVIATOR
from fpx.models.stress.fluctuation import Fluctuation
from fpx.spectra.base import Spectrum
from fpx.spectra.pictures import spectrum_chart


def stress_charts(fluctuation: Fluctuation, rows: Array) -> list[Chart]:
    """The equivalent spectrum if there is one, and how the variance is shared among the principal `rows`."""
    variances = np.sum(rows @ fluctuation.covariance * rows, axis=1)
    shares = np.append(100 * variances / variances.sum(), np.zeros(5 - len(rows)))
    directions = Chart(
        "Principal directions of the deviatoric stress",
        Axis("Direction"),
        Axis("Share of the variance", "%"),
        [Series("", np.arange(1, 6), shares, "bars")],
    )
    spectrum = fluctuation.summed(DEVIATOR)
    if not isinstance(spectrum, Spectrum):
        return [directions]
    return [spectrum_chart(spectrum, "Equivalent von Mises spectrum"), directions]
