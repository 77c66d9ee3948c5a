"""The climate of a wave site, and the response to it."""

import functools
import math

import numpy as np

from fpx import notices
from fpx.errors import FpxError
from fpx.models.climate.directional_seas import DirectionalSeas
from fpx.models.climate.occurrence import History, Occurrence, Scatter
from fpx.models.climate.seas import MeasuredSeas, ParametricSeas
from fpx.models.climate.shapes import Shape
from fpx.models.climate.wave_site import WaveClimate
from fpx_cli import units
from fpx_cli.readers.files import display_name
from fpx_cli.specs.climate_blocks import ClimateSpec
from fpx_cli.specs.climate_fits import fitted_joint, given_joint
from fpx_cli.specs.climate_response import ClimateChain, Compass
from fpx_cli.specs.context import Context
from fpx_cli.specs.transfer import TransferSpec, ratio_of, unit_of

_MOSTLY_TOO_STEEP = 0.3


def sea_climate(spec: ClimateSpec, context: Context) -> WaveClimate:
    node = context.untaken.pop("transfer", None)
    blocks = [] if node is None else context.decode(node, TransferSpec)
    chain, unit, compass = ClimateChain(blocks), "", Compass()
    if spec.joint is not None:
        occurrence = given_joint(spec.joint, _shape(spec), coarse=bool(spec.second_order))
    elif spec.scatter is not None:
        occurrence, unit = _from_scatter(spec, spec.scatter)
    elif spec.series is not None:
        occurrence, unit, compass = _from_series(spec, spec.series)
    else:
        (occurrence, compass), unit = _from_spectra(spec, spec.spectra or "", context, directed=chain.has_bow), "m"
    build: type[WaveClimate] = WaveClimate
    if spec.fit == "joint":
        spec.refuse_keys(("direction",), "a joint model has no directions: use `fit: storms`, which keeps them")
        occurrence, build = fitted_joint(spec, occurrence)
    response = chain.response(spec, occurrence.seas, compass, _scale(spec, context, unit, blocks))
    mean = context.take_mean()
    if not spec.second_order:
        if spec.depth is not None:
            raise spec.error("applies with `second_order: true`", "A `tma` spectrum takes its own depth.", key="depth")
        return build(occurrence, response, mean)
    if not response.is_surface:
        raise spec.error("second-order seas give the surface itself, and take no transfer function", key="second_order")
    from fpx.models.quadratic.sea_states import SeaStates

    return build(occurrence, response, mean, functools.partial(SeaStates, depth=spec.depth, mean=mean))


def _scale(spec: ClimateSpec, context: Context, unit: str, chain: TransferSpec) -> float:
    """Seas are worked in metres. If their file states its `unit`, this factor takes the answer to the spec's."""
    if response := unit_of(chain, context.unit):
        return context.scale_from(response, "the vessel's response")
    file = display_name(spec.scatter or spec.series or spec.spectra or "the joint model")
    ratio = ratio_of(chain, "m", context.unit) if chain else ("m", "m")
    if not unit or spec.second_order:
        context.offer_unit("m", "a second-order sea" if unit else f"the heights of {file}", certain=spec.joint is None)
        context.offer_response(ratio, headed=ratio_of(chain, "", "") is not None)
        return 1.0
    if ratio is None or (waves := units.factor("m", ratio[1])) is None:
        if not units.same(unit, "m"):
            notices.warn(
                "mixed-units",
                f"The heights of {file} are in {unit} and were converted to m, so the transfer function must be per m "
                f"of wave. If it is per {unit}, say so in its table's header, as in 'heave ({unit}/{unit})', or add "
                f"`{{type: gain, value: {units.factor('m', unit):.6g}}}` to it.",
            )
        return 1.0
    if units.same(*ratio):
        scale, target = context.scale_from("m", f"the sea of {file}"), context.unit
    else:
        scale, target = waves, ratio[1]
        context.offer_unit(target, file)
        context.offer_response(ratio)
    if units.factor(unit, target) and not units.same(unit, target):
        notices.assume(f"{file}: the heights are in {unit}, and are converted to {target}")
    return scale


def _shape(spec: ClimateSpec) -> Shape:
    if spec.spectrum is None:
        raise spec.error(
            "heights and periods need the shape of their spectrum",
            "Add `spectrum: {type: jonswap}` to the climate, or pierson-moskowitz, tma or torsethaugen.",
        )
    with spec.spectrum.located():
        return spec.spectrum.build()


def _from_scatter(spec: ClimateSpec, path: str) -> tuple[Occurrence, str]:
    from fpx_cli.readers.ocean.scatter import cells_of
    from fpx_cli.readers.tables import read_table

    table = read_table(path)
    cells = cells_of(table, spec.period, spec.rows, spec.hs_column, spec.period_column, spec.weight_column)
    seas = ParametricSeas(cells.hs, cells.period, cells.period_kind, _shape(spec))
    scatter = Scatter(seas, cells.weights)
    if spec.rows is None and (steep := seas.too_steep(scatter.shares)) > _MOSTLY_TOO_STEEP:
        raise table.error(
            f"as it was read, the waves are too steep to exist for {100 * steep:.0f} % of the time",
            "Heights and periods may have changed places. Say which runs down the rows: `rows: hs` or `rows: period`.",
        )
    return scatter, cells.unit


def _from_series(spec: ClimateSpec, path: str) -> tuple[Occurrence, str, Compass]:
    from fpx_cli.readers.ocean.directions import Direction
    from fpx_cli.readers.ocean.series import read_series

    direction = Direction(given.column, given.convention, given.unit) if (given := spec.direction) else None
    series = read_series(path, spec.period, spec.hs_column, spec.period_column, spec.location, direction)
    seas = ParametricSeas(series.hs, series.period, series.period_kind, _shape(spec))
    return History(seas, series.times), series.unit, Compass(series.bearings)


def _from_spectra(spec: ClimateSpec, path: str, context: Context, *, directed: bool) -> tuple[Occurrence, Compass]:
    from fpx_cli.readers.ocean.formats import read_spectra
    from fpx_cli.readers.ocean.series import advise_on_missing
    from fpx_cli.specs.sea_files import read_bins

    if (spectra := read_spectra(path, spec.location)) is None:
        raise FpxError(
            "this is neither an NDBC nor a SWAN spectral file, nor NetCDF from WAVEWATCH III or ERA5",
            "A table of heights and periods is a `series` or a `scatter`. For one spectrum, use --spectrum.",
            file=display_name(path),
        )
    densities, present = spectra.every_time()
    advise_on_missing(spectra.file, int(np.count_nonzero(~present)), present.size)
    omega, densities = math.tau * spectra.frequencies, densities[present] / math.tau
    times = None if spectra.times is None else spectra.times[present]
    if not directed or spectra.bins is None:
        return History(MeasuredSeas(omega, densities), times), Compass(summed=spectra.bins is not None)
    bearings, shares = read_bins(spectra.bins, slice(None), context)
    return History(
        DirectionalSeas(omega, densities, bearings, shares if present.all() else shares[present]), times
    ), Compass()
