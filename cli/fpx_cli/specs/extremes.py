"""The `extremes` source."""

from typing import Annotated, Literal, NamedTuple

import numpy as np
from msgspec import Meta

from fpx import notices
from fpx.arrays import Array
from fpx.durations import YEAR, readable
from fpx.kernel.barrier import Side
from fpx.models.extremes.fit import Estimator
from fpx.models.extremes.observations import Observations
from fpx.models.extremes.peaks import SEPARATION, Blocks, Maxima, Sampling, Storms
from fpx.models.extremes.process import Extremes
from fpx.models.extremes.runs import Runs
from fpx.models.extremes.tail import Distribution
from fpx_cli.readers import files
from fpx_cli.readers.instruments.several import paths_of, read_each
from fpx_cli.specs.blocks import Duration
from fpx_cli.specs.context import Context
from fpx_cli.specs.extremes_rows import RowsSpec, joined_rows, rows_of

_SAME_LENGTH = 0.99
_FORMS = {
    "maxima": ("coverage_column",),
    "blocks": ("first_month",),
    "threshold": ("separation", "observed"),
}
"""Each way to pick the peaks, and the keys that go with it."""


class ExtremesSpec(RowsSpec):
    """Measured or simulated values: maxima, or a series to cut into blocks or storms, and the distribution to fit.

    Several files, as a list or a pattern such as seed*.outb, give one maximum each.
    """

    blocks: Duration | None = None
    first_month: Annotated[int, Meta(ge=1, le=12)] | None = None
    threshold: float | Literal["auto"] | None = None
    separation: Duration | None = None
    observed: Duration | None = None
    distribution: Distribution | None = None
    fit: Estimator = "likelihood"
    side: Side | None = None


class _Run(NamedTuple):
    """The extremes of one file, and the time that it covers if that is known."""

    highest: float
    lowest: float
    observed: float | None


def build_extremes(spec: ExtremesSpec, context: Context) -> Extremes:
    form, paths = _form(spec), paths_of(spec.file)
    source = files.display_name(spec.file) if isinstance(spec.file, str) else "the files"
    if len(paths) > 1 and form in (None, "maxima"):
        return _of_runs(spec, paths, context, source)
    with spec.located():
        rows = rows_of(spec, paths[0]) if len(paths) == 1 else joined_rows(spec, paths)
    context.offer_unit(rows.unit, source)
    values = rows.values
    with files.naming(paths[0]):
        observations = Observations.of(values, rows.times, dated=rows.dated)
    coverage = rows.coverage
    if coverage is not None:
        present = np.flatnonzero(~np.isnan(values))
        coverage = coverage[present if rows.times is None else present[np.argsort(rows.times[present], kind="stable")]]
    with spec.located():
        return Extremes(observations, _sampling(spec, form, coverage), spec.distribution, spec.fit, spec.side)


def _of_runs(spec: ExtremesSpec, paths: list[str], context: Context, source: str) -> Runs:
    spec.refuse_keys(("coverage_column",), "applies to one file of maxima")

    def run(path: str) -> tuple[_Run, str, str]:
        rows = rows_of(spec, path)
        series = Observations.of(rows.values, rows.times)
        observed = None if rows.times is None or spec.maxima else series.observed - series.step * (not rows.dated)
        return _Run(series.values.max(), series.values.min(), observed), rows.unit, rows.name

    with spec.located():
        runs, unit = read_each(paths, run, rows=lambda run: 1, column=spec.column)
    context.offer_unit(unit, source)
    highest, lowest, observed = np.array(runs, dtype=float).T
    if spec.maxima is None and np.isnan(observed).any():
        raise spec.error("the files have no times", "Give their step as `dt`, or how long each is, as in `maxima: 3h`.")
    block = spec.maxima or float(observed.max())
    shorter = spec.maxima is None and float(observed.min()) < _SAME_LENGTH * block
    notices.assume(
        f"each of the {len(paths)} files gives one maximum, of {readable(block)}"
        + f"; a shorter one counts for its share of that, down to {readable(observed.min())}" * shorter
    )
    with spec.located():
        return Runs(
            highest,
            lowest,
            Maxima(block, observed / block if shorter else None),
            spec.distribution,
            spec.fit,
            spec.side,
        )


def _form(spec: ExtremesSpec) -> str | None:
    """The way to pick the peaks that the keys ask for, if any do."""
    for key in ("dt", "maxima", "blocks", "observed", "separation"):
        if (value := getattr(spec, key)) is not None and (value < 0 or (value == 0 and key != "separation")):
            raise spec.error(f"must be above zero, not {value:g} s", key=key)
    asked = {
        form: given[0]
        for form, keys in _FORMS.items()
        if (given := [key for key in (form, *keys) if getattr(spec, key) is not None])
    }
    if len(asked) > 1:
        first, second, *_ = asked.values()
        raise spec.error(
            f"does not go with `{first}`",
            "The rows are `maxima`, or are cut into `blocks` or by a `threshold`.",
            second,
        )
    if spec.observed is not None and spec.threshold in (None, "auto"):
        raise spec.error("a list of peaks needs the `threshold` over which they were collected", key="observed")
    return next(iter(asked), None)


def _sampling(spec: ExtremesSpec, form: str | None, coverage: Array | None) -> Sampling | None:
    if form == "maxima":
        return Maxima(spec.maxima or YEAR, coverage)
    if form == "blocks":
        return Blocks(spec.blocks or YEAR, spec.first_month or 1)
    if form == "threshold":
        threshold = None if isinstance(spec.threshold, str) else spec.threshold
        return Storms(threshold, SEPARATION if spec.separation is None else spec.separation, spec.observed)
    return None
