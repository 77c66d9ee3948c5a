"""Climates that extrapolate: a joint model as it is given or fitted, and the response storm by storm."""

from fpx.kernel.process import Process
from fpx.models.climate.occurrence import Occurrence
from fpx.models.climate.seas import ParametricSeas
from fpx.models.climate.shapes import PeriodKind, Shape
from fpx.models.climate.wave_site import WaveClimate
from fpx_cli.specs.climate_blocks import ClimateSpec, JointSpec

_KINDS: tuple[PeriodKind, ...] = ("tz", "tp", "tm01", "te")


def given_joint(joint: JointSpec, shape: Shape, *, coarse: bool) -> Occurrence:
    from fpx.models.climate.joint import COARSE, FINE, JointModel, JointNodes

    kinds = [kind for kind in _KINDS if getattr(joint, kind) is not None]
    if len(kinds) != 1:
        raise joint.error("needs the distribution of one kind of period", f"Give one of: {', '.join(_KINDS)}.")
    hs, period = joint.hs, getattr(joint, kinds[0])
    with joint.located():
        model = JointModel(hs.scale, hs.shape, hs.location, period.mean, period.std, hs.power)
        return JointNodes(model, kinds[0], shape, COARSE if coarse else FINE)


def fitted_joint(spec: ClimateSpec, data: Occurrence) -> tuple[Occurrence, type[WaveClimate]]:
    """The joint model of the data, and the kind of climate that shows the fit."""
    from fpx.models.climate.fitted import FittedClimate, FittedNodes
    from fpx.models.climate.joint import COARSE, FINE

    if not isinstance(data.seas, ParametricSeas):
        raise spec.error("a joint model is fitted to a `series` or a `scatter`", "Use `fit: storms`.", key="fit")
    return FittedNodes(data, data.seas.shape, COARSE if spec.second_order else FINE), FittedClimate


def with_storms(spec: ClimateSpec, climate: WaveClimate) -> Process:
    """The climate, storm by storm if the spec asks for that."""
    if spec.fit != "storms":
        spec.refuse_keys(("threshold", "separation", "distribution"), "applies with `fit: storms`")
        return climate
    if spec.series is None and spec.spectra is None:
        raise spec.error("a scatter diagram has no storms", "Use `fit: joint`, or give a `series`.", key="fit")
    if spec.second_order:
        raise spec.error("`fit: storms` takes linear seas", "Use `fit: joint` for second-order ones.", key="fit")
    if spec.separation is not None and spec.separation < 0:
        raise spec.error("cannot be negative", key="separation")
    from fpx.models.climate.storms import StormResponse
    from fpx.models.extremes.peaks import SEPARATION, Storms

    threshold = None if isinstance(spec.threshold, str) else spec.threshold
    sampling = Storms(threshold, SEPARATION if spec.separation is None else spec.separation)
    return StormResponse(climate, sampling, spec.distribution)
