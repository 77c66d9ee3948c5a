"""Design loads and return periods of random loads.

    >>> import fpx
    >>> sea = fpx.Gaussian(fpx.Jonswap(hs=7, tp=11))
    >>> round(fpx.design_level(sea, 3 * fpx.HOUR).rows[0]["level"], 3)
    6.614

`fpx.load` gives any model, from a spec or from data, and each command that asks a question is a function of it. Times
are in seconds and frequencies in rad/s. The public names are those in `__all__`, and `map`, which is left out of it so
that `from fpx import *` does not hide Python's own.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING, Any

from fpx.lazy import load as _load

if TYPE_CHECKING:
    from fpx.durations import DAY, HOUR, YEAR
    from fpx.errors import FpxError
    from fpx.facade.first_passage import (
        compare,
        crossing_rate,
        describe,
        design_level,
        exceedance,
        maximum,
        return_period,
    )
    from fpx.facade.loading import load
    from fpx.facade.model import Model
    from fpx.facade.motion import contour, excursions, operability, peaks, response_spectrum
    from fpx.facade.report import Report
    from fpx.facade.strength import crossland, cycles, fatigue
    from fpx.facade.strength import map as map
    from fpx.kernel.settings import Settings
    from fpx.models.gaussian.process import Gaussian
    from fpx.notices import FpxWarning
    from fpx.spectra.moments import Moments
    from fpx.spectra.parametric import Band, OscillatorSpectrum
    from fpx.spectra.sea_states import Jonswap, PiersonMoskowitz
    from fpx.spectra.table import SpectrumTable
    from fpx.spectra.transfer import Oscillator, TransferTable

__version__ = "0.2.0"

__all__ = [
    "DAY",
    "HOUR",
    "YEAR",
    "Band",
    "FpxError",
    "FpxWarning",
    "Gaussian",
    "Jonswap",
    "Model",
    "Moments",
    "Oscillator",
    "OscillatorSpectrum",
    "PiersonMoskowitz",
    "Report",
    "Settings",
    "SpectrumTable",
    "TransferTable",
    "compare",
    "contour",
    "crossing_rate",
    "crossland",
    "cycles",
    "describe",
    "design_level",
    "exceedance",
    "excursions",
    "fatigue",
    "load",
    "maximum",
    "operability",
    "peaks",
    "response_spectrum",
    "return_period",
]

_MODULES = {
    "DAY": "durations",
    "HOUR": "durations",
    "YEAR": "durations",
    "FpxError": "errors",
    "FpxWarning": "notices",
    "Gaussian": "models.gaussian.process",
    "compare": "facade.first_passage",
    "crossing_rate": "facade.first_passage",
    "describe": "facade.first_passage",
    "design_level": "facade.first_passage",
    "exceedance": "facade.first_passage",
    "maximum": "facade.first_passage",
    "return_period": "facade.first_passage",
    "load": "facade.loading",
    "Model": "facade.model",
    "contour": "facade.motion",
    "excursions": "facade.motion",
    "operability": "facade.motion",
    "peaks": "facade.motion",
    "response_spectrum": "facade.motion",
    "crossland": "facade.strength",
    "cycles": "facade.strength",
    "fatigue": "facade.strength",
    "map": "facade.strength",
    "Report": "facade.report",
    "Settings": "kernel.settings",
    "Moments": "spectra.moments",
    "Band": "spectra.parametric",
    "OscillatorSpectrum": "spectra.parametric",
    "SpectrumTable": "spectra.table",
    "Oscillator": "spectra.transfer",
    "TransferTable": "spectra.transfer",
    "Jonswap": "spectra.sea_states",
    "PiersonMoskowitz": "spectra.sea_states",
}

_ALSO_PACKAGES = ("excursions", "fatigue", "operability")


def __getattr__(name: str) -> Any:
    """Load each public name on first use, so that a command pays only for what it runs."""
    if name not in _MODULES:
        raise AttributeError(f"module 'fpx' has no attribute '{name}'")
    found = _load(f"fpx.{_MODULES[name]}:{name}")
    if name in _ALSO_PACKAGES:  # The function shares the package's attributes, so `fpx.fatigue.rainflow` resolves too.
        found.__dict__ = vars(import_module(f"fpx.{name}"))
    return found


def __dir__() -> list[str]:
    return [*_MODULES, "__version__"]


class _Package(ModuleType):
    def __setattr__(self, name: str, value: object) -> None:
        """Importing a package binds it here, where it would hide the function of its name."""
        if not (name in _ALSO_PACKAGES and isinstance(value, ModuleType)):
            super().__setattr__(name, value)


sys.modules[__name__].__class__ = _Package
