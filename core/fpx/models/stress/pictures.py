"""What `describe` draws of a stress."""

import numpy as np

from fpx.charts import Axis, Chart, Series
from fpx.models.stress.components import DEVIATOR
from fpx.models.stress.process import Stress
from fpx.spectra.base import Spectrum
from fpx.spectra.pictures import spectrum_chart


def stress_charts(stress: Stress) -> list[Chart]:
    """The equivalent spectrum if there is one, and how the variance is shared among the principal directions."""
    rows = stress.principal_rows
    variances = np.sum(rows @ stress.fluctuation.covariance * rows, axis=1)
    shares = np.append(100 * variances / variances.sum(), np.zeros(5 - len(rows)))
    directions = Chart(
        "Principal directions of the deviatoric stress",
        Axis("Direction"),
        Axis("Share of the variance", "%"),
        [Series("", np.arange(1, 6), shares, "bars")],
    )
    spectrum = stress.fluctuation.summed(DEVIATOR)
    if not isinstance(spectrum, Spectrum):
        return [directions]
    return [spectrum_chart(spectrum, "Equivalent von Mises spectrum"), directions]
