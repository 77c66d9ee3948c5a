"""Design loads and return periods of random loads.

    >>> import fpx
    >>> sea = fpx.Gaussian(fpx.Jonswap(hs=7, tp=11))
    >>> round(fpx.design_level(sea, 3 * fpx.HOUR).rows[0]["level"], 3)
    6.614

The names in `__all__` are the public interface. Times are in seconds and frequencies in rad/s.
"""

from typing import TYPE_CHECKING, Any

from fpx.lazy import load as _load

if TYPE_CHECKING:
    from fpx.durations import DAY, HOUR, YEAR
    from fpx.errors import FpxError
    from fpx.kernel.settings import Settings
    from fpx.models.gaussian.process import Gaussian
    from fpx.notices import FpxWarning
    from fpx.questions.compare import compare
    from fpx.questions.crossing_rate import crossing_rate
    from fpx.questions.describe import describe
    from fpx.questions.design_level import design_level
    from fpx.questions.exceedance import exceedance
    from fpx.questions.maximum import maximum
    from fpx.questions.return_period import return_period
    from fpx.report import Report
    from fpx.spectra.moments import Moments
    from fpx.spectra.parametric import Band, OscillatorSpectrum
    from fpx.spectra.sea_states import Jonswap, PiersonMoskowitz
    from fpx.spectra.table import SpectrumTable
    from fpx.spectra.transfer import Oscillator, TransferTable

__version__ = "0.1.0"

__all__ = [
    "DAY",
    "HOUR",
    "YEAR",
    "Band",
    "FpxError",
    "FpxWarning",
    "Gaussian",
    "Jonswap",
    "Moments",
    "Oscillator",
    "OscillatorSpectrum",
    "PiersonMoskowitz",
    "Report",
    "Settings",
    "SpectrumTable",
    "TransferTable",
    "compare",
    "crossing_rate",
    "describe",
    "design_level",
    "exceedance",
    "maximum",
    "return_period",
]

_MODULES = {
    "DAY": "durations",
    "HOUR": "durations",
    "YEAR": "durations",
    "FpxError": "errors",
    "FpxWarning": "notices",
    "Gaussian": "models.gaussian.process",
    "compare": "questions.compare",
    "crossing_rate": "questions.crossing_rate",
    "describe": "questions.describe",
    "design_level": "questions.design_level",
    "exceedance": "questions.exceedance",
    "maximum": "questions.maximum",
    "return_period": "questions.return_period",
    "Report": "report",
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


def __getattr__(name: str) -> Any:
    """Load each public name on first use, so that a command pays only for what it runs."""
    if name not in _MODULES:
        raise AttributeError(f"module 'fpx' has no attribute '{name}'")
    return _load(f"fpx.{_MODULES[name]}:{name}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
