"""The climate of a wave site, and the response to it."""

import functools
import math

import numpy as np

from fpx import notices
from fpx.errors import FpxError
from fpx.models.climate.occurrence import History, Occurrence, Scatter
from fpx.models.climate.response import HeadingResponse, Response
from fpx.models.climate.seas import MeasuredSeas, ParametricSeas
from fpx.models.climate.shapes import Shape
from fpx.models.climate.wave_site import WaveClimate
from fpx.spectra.directional import ResponseOperator
from fpx.spectra.transfer import Chain, Gain, Transfer
from fpx_cli import units
from fpx_cli.readers.files import display_name
from fpx_cli.specs.climate_blocks import ClimateSpec, HeadingSpec
from fpx_cli.specs.climate_fits import fitted_joint, given_joint
from fpx_cli.specs.context import Context
from fpx_cli.specs.transfer import TransferSpec, TransferTableSpec, ratio_of

_MOSTLY_TOO_STEEP = 0.3


def sea_climate(spec: ClimateSpec, context: Context) -> WaveClimate:
    unit = ""
    if spec.joint is not None:
        occurrence = given_joint(spec.joint, _shape(spec), coarse=bool(spec.second_order))
    elif spec.scatter is not None:
        occurrence, unit = _from_scatter(spec, spec.scatter)
    elif spec.series is not None:
        occurrence, unit = _from_series(spec, spec.series)
    else:
        occurrence, unit = _from_spectra(spec, spec.spectra or ""), "m"
    build: type[WaveClimate] = WaveClimate
    if spec.fit == "joint":
        occurrence, build = fitted_joint(spec, occurrence)
    response, mean = _response(spec, context, unit), context.take_mean()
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
    file = display_name(spec.scatter or spec.series or spec.spectra or "the joint model")
    ratio = ratio_of(chain) if chain else ("m", "m")
    if not unit or spec.second_order:
        context.offer_unit("m", "a second-order sea" if unit else f"the heights of {file}", certain=spec.joint is None)
        context.offer_response(ratio)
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


def _from_series(spec: ClimateSpec, path: str) -> tuple[Occurrence, str]:
    from fpx_cli.readers.ocean.series import read_series

    series = read_series(path, spec.period, spec.hs_column, spec.period_column, spec.location)
    return History(
        ParametricSeas(series.hs, series.period, series.period_kind, _shape(spec)), series.times
    ), series.unit


def _from_spectra(spec: ClimateSpec, path: str) -> Occurrence:
    from fpx_cli.readers.ocean.formats import read_spectra
    from fpx_cli.readers.ocean.series import advise_on_missing

    if (whole := read_spectra(path)) is None:
        raise FpxError(
            "this is neither an NDBC nor a SWAN spectral file",
            "A table of heights and periods is a `series` or a `scatter`. For one spectrum, use --spectrum.",
            file=display_name(path),
        )
    spectra = whole.at_place(spec.location)
    advise_on_missing(whole.file, len(whole.densities) - len(spectra.densities), len(whole.densities))
    return History(MeasuredSeas(math.tau * spectra.frequencies, spectra.densities[:, 0] / math.tau), spectra.times)


def _response(spec: ClimateSpec, context: Context, unit: str) -> Response:
    """The spec's chain of transfer functions, of which one may have headings."""
    node = context.untaken.pop("transfer", None)
    chain = [] if node is None else context.decode(node, TransferSpec)
    links: list[Transfer] = []
    operators: list[tuple[TransferTableSpec, ResponseOperator]] = []
    for block in chain if isinstance(chain, list) else [chain]:
        with block.located():
            built = block.read() if isinstance(block, TransferTableSpec) else block.build()
        if isinstance(built, ResponseOperator):
            operators.append((block, built))
        else:
            links.append(built)
    if (scale := _scale(spec, context, unit, chain)) != 1:
        links.append(Gain(scale))
    transfer = Chain(links) if links else None
    if len(operators) > 1:
        raise operators[1][0].error("only one transfer function of a climate may have headings")
    if operators:
        return _by_heading(spec, *operators[0], transfer)
    spec.refuse_keys(("headings", "spreading"), "applies to a `transfer` table with headings, and this spec has none")
    return Response(transfer)


def _by_heading(
    spec: ClimateSpec, table: TransferTableSpec, operator: ResponseOperator, transfer: Transfer | None
) -> Response:
    for own, key in ((spec.headings, "heading"), (spec.spreading, "spreading")):
        if own is not None:
            table.refuse_keys((key,), "the climate gives this too: keep one of the two")
    headings = table.heading if spec.headings is None else spec.headings
    spreading = spec.spreading or table.spreading
    angles, weights = (None, None) if headings is None else _weighted(spec, headings)
    return HeadingResponse(
        operator, transfer, headings=angles, weights=weights, spreading=spreading.build() if spreading else None
    )


def _weighted(spec: ClimateSpec, headings: float | list[float | HeadingSpec]) -> tuple[list[float], list[float]]:
    """The headings that occur, and their weights."""
    entries = headings if isinstance(headings, list) else [headings]
    blocks = [entry for entry in entries if isinstance(entry, HeadingSpec)]
    if not blocks:
        return np.array(entries).tolist(), [1.0] * len(entries)
    if len(blocks) < len(entries):
        raise spec.error("give every heading a weight, or none", key="headings")
    for block in blocks:
        if block.weight < 0:
            raise block.error("a weight cannot be negative", key="weight")
    blocks = [block for block in blocks if block.weight > 0] or blocks
    return [block.heading for block in blocks], [block.weight for block in blocks]
