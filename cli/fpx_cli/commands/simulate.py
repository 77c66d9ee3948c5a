"""`fpx simulate`."""

import os
from contextlib import ExitStack
from dataclasses import asdict, replace
from typing import Annotated

from fpx import notices
from fpx.errors import FpxError
from fpx.kernel.settings import DEFAULT_SEED
from fpx.report import Report, Table
from fpx.simulation.records import plan_records
from fpx_cli.commands import options
from fpx_cli.commands.delivery import OutputOptions, ReportOptions
from fpx_cli.commands.options import ModelOptions, option
from fpx_cli.outputs import atomic, sample_records, terminal
from fpx_cli.outputs.formats import Result
from fpx_cli.specs.model import Model


def simulate(
    *,
    duration: Annotated[str | None, option("TIME", "Of each record. A transient has its own.", "--duration")] = None,
    count: Annotated[int, option("N", "How many independent records, one a column. Default: 1.", "--count")] = 1,
    seed: Annotated[
        int, option("N", f"The same seed gives the same records. Default: {DEFAULT_SEED}.", "--seed")
    ] = DEFAULT_SEED,
    source: ModelOptions,
    out: OutputOptions,
    plot: Annotated[str | None, option("FILE", "Draw the start of the records as PNG, SVG or PDF.", "--plot")] = None,
) -> None:
    """Give me sample records.

    Writes the time and the load as CSV, which --record reads back; an --output that ends in .npy or .gz is a NumPy
    array or compressed. --dt is the step of the output, by default one that resolves the load.

    \b
    Example:
      fpx simulate specs/jonswap.yaml --duration 20min --dt 0.25s --output sea.csv
    """
    form = _format(out)
    files = ReportOptions(**asdict(out), plot=plot)
    files.check()
    model = _load(source)
    atomic.refuse_overwriting(files.paths(), model.files)
    with notices.gather() as raised:
        model.notices.repeat()
        span, step = options.one_duration(duration, model), options.one_duration(source.dt, model, "--dt")
        records = plan_records(model.process, span, step, count, seed)
    report = Report(Table([]), {}, None, lambda: sample_records.charts(records), raised.warnings, raised.assumptions)
    result = Result("simulate", report, {"kind": model.process.kind, "name": model.name, "unit": model.unit or None})
    with ExitStack() as finish, notices.gather() as later:
        files.write_files(result, finish)
        sample_records.write(records, result, form, out.output)
    terminal.show_warnings(list(dict.fromkeys([*raised.warnings, *later.warnings])))


def _format(out: OutputOptions) -> str:
    """CSV unless told otherwise, since records are for programs to read."""
    chosen, told = out.chosen_format(), out.json or out.format is not None
    ending = os.path.splitext(out.output or "")[1].lower()
    if ending == ".npy":
        if told:
            raise FpxError(f"a .npy file holds an array, not {chosen}", "Leave out the format, or rename the output.")
        return "npy"
    if ending in (".xlsx", ".xls", ".ods", ".npz", ".mat", ".zip"):
        raise FpxError(f"records cannot be written as {ending}", "Use .csv, .csv.gz, .json or .npy.", key="--output")
    if ending == ".gz":
        chosen = replace(out, output=os.path.splitext(out.output or "")[0]).chosen_format()
    return chosen if told or chosen != "table" else "csv"


def _load(source: ModelOptions) -> Model:
    """--dt is the step of the output, and also that of a measured record which has none of its own."""
    try:
        return replace(source, dt=None).load()
    except FpxError:
        if source.dt is None or source.record in (None, "-"):
            raise
        return source.load()
