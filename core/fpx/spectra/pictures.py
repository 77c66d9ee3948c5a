"""The picture of a spectrum."""

import math

import numpy as np

from fpx.charts import Axis, Chart, Series
from fpx.report import LOAD
from fpx.spectra.base import Spectrum


def spectrum_chart(spectrum: Spectrum, title: str = "Spectrum") -> Chart:
    """The one-sided density per hertz, on logarithmic axes if it spans more than a decade and a half."""
    low, high = spectrum.frequency_quantile(0.001), spectrum.frequency_quantile(0.995)
    wide = 0 < 30 * low < high
    omega = np.geomspace(low / 2, high * 2, 800) if wide else np.linspace(0, 1.15 * high, 800)[1:]
    resolving = spectrum.quadrature()[0]
    omega = np.union1d(omega, resolving[(resolving > omega[0]) & (resolving < omega[-1])])
    density = 2 * math.pi * spectrum.density(omega)
    if wide:
        density = np.where(density > 1e-9 * density.max(), density, np.nan)
    return Chart(
        title,
        Axis("Frequency", "Hz", log=wide),
        Axis("Spectral density", f"{LOAD}^2/Hz", log=wide),
        [Series("", omega / (2 * math.pi), density)],
    )
