"""`fpx check`."""

import time
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Annotated

import typer

from fpx import notices
from fpx.errors import FpxError
from fpx_cli.commands.check_runner import CheckRunner
from fpx_cli.commands.delivery import EXIT_BAD_INPUT, EXIT_FAILED, NoteOptions
from fpx_cli.commands.options import one_fraction, option
from fpx_cli.commands.sweep_options import SweepOptions
from fpx_cli.gate import junit
from fpx_cli.gate.baseline import as_baseline, hold_to_baseline, read_baseline
from fpx_cli.gate.summary import summarise
from fpx_cli.gate.verdicts import Outcome, judge
from fpx_cli.outputs import atomic, terminal
from fpx_cli.readers import files
from fpx_cli.specs.checks import CheckSpec, read_checks
from fpx_cli.specs.decoding import Decoder
from fpx_cli.specs.document import Node


@dataclass(frozen=True)
class GateOptions:
    strict: Annotated[bool, typer.Option("--strict", help="A warning fails its check, unless it is allowed.")] = False
    junit: Annotated[str | None, option("FILE", "Also write the results as JUnit XML.", "--junit")] = None
    baseline: Annotated[str | None, option("FILE", "Fail on drift from the results stored there.", "--baseline")] = None
    write_baseline: Annotated[bool, typer.Option("--write-baseline", help="Store the results in that file.")] = False
    drift: Annotated[str | None, option("SHARE", "The drift to allow. Default: 0.1%.", "--drift")] = None

    def tolerance(self) -> float:
        if self.baseline is None and (self.write_baseline or self.drift is not None):
            raise FpxError("needs --baseline FILE", key="--write-baseline" if self.write_baseline else "--drift")
        if not 0 <= (share := one_fraction(self.drift or "0.1%", "--drift") or 0.0) < 1:
            raise FpxError("must be at least 0 and below 100 %", "Write one per cent as 0.01 or 1%.", key="--drift")
        return share


def check(
    file: Annotated[str, typer.Argument(metavar="CHECKS", help="A check file; - is standard input.")],
    gate: GateOptions,
    sweep: SweepOptions,
    out: NoteOptions,
) -> None:
    """Do all requirements hold?

    Runs every check, even after one fails. The exit status is 1 if any fails, and 2 if any cannot run.
    --vary and --cases apply to the model of every check; a check can also have its own, under `with`.

    \b
    Example:
      fpx check specs/checks.yaml --junit report.xml
    """
    junit.withdraw(gate.junit, "the run did not finish")
    written = [gate.junit, gate.baseline if gate.write_baseline else None]
    out.check(*written)
    tolerance = gate.tolerance()
    compared_with = None if gate.write_baseline else gate.baseline
    stored = read_baseline(compared_with) if compared_with else None
    outcomes = _run_all(read_checks(file), gate.strict, sweep)
    if stored is not None:
        hold_to_baseline(outcomes, stored, tolerance)
    result = summarise(outcomes, (file, compared_with) if compared_with else (file,))
    atomic.refuse_overwriting([*out.paths(), *written], result.files)
    errors = [f"{outcome.name}: {outcome.error}" for outcome in outcomes if outcome.error]
    with ExitStack() as finish:
        if gate.junit:
            finish.enter_context(atomic.writing(gate.junit)).write(junit.as_junit(outcomes, files.display_name(file)))
        if gate.write_baseline and not errors:
            finish.enter_context(atomic.writing(gate.baseline)).write(as_baseline(outcomes))
        out.deliver(result)
    for message in errors + ["the baseline is left as it was"] * bool(errors and gate.write_baseline):
        terminal.show_error(message)
    if not result.report.passed:
        raise typer.Exit(EXIT_BAD_INPUT if errors else EXIT_FAILED)


def _run_all(nodes: list[Node], strict: bool, sweep: SweepOptions) -> list[Outcome]:
    runner = CheckRunner(sweep)
    outcomes: dict[str, Outcome] = {}
    with notices.progress("Checking") as advance:
        for number, node in enumerate(nodes, 1):
            started = time.perf_counter()
            try:
                spec: CheckSpec = Decoder().decode(node, CheckSpec)
                if spec.name in outcomes:
                    raise spec.error("another check has this name", key="name")
                with spec.located():
                    outcome = judge(spec, runner.ask(spec), strict)
            except FpxError as error:
                name = node.value.get("name", node).value if isinstance(node.value, dict) else None
                fresh = isinstance(name, str) and name and name not in outcomes
                outcome = Outcome(str(name) if fresh else f"check {number}", error=str(error).replace("\n", ". ", 1))
            outcome.seconds = time.perf_counter() - started
            outcomes[outcome.name if outcome.name not in outcomes else f"{outcome.name} ({number})"] = outcome
            advance(number / len(nodes))
    return list(outcomes.values())
