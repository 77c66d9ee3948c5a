"""The output options, and handing a result to each place that they name."""

import os
from contextlib import ExitStack
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Annotated

import typer

from fpx.errors import FpxError
from fpx_cli.commands.options import option
from fpx_cli.outputs import atomic, terminal
from fpx_cli.outputs.formats import FORMATS, Format, Result
from fpx_cli.readers import files
from fpx_cli.specs.model import Model

EXIT_FAILED = 1
EXIT_BAD_INPUT = 2

_FORMAT_OF_ENDING: dict[str, Format] = {".json": "json", ".csv": "csv", ".md": "markdown"}

command_line: ContextVar[str] = ContextVar("command_line", default="")
"""What the user typed, for the calculation note."""


@dataclass(frozen=True)
class OutputOptions:
    HEADING = "Output"

    format: Annotated[
        Format | None,
        typer.Option("--format", help="Default: table, or by the ending of --output.", show_default=False),
    ] = None
    json: Annotated[bool, typer.Option("--json", help="The same as --format json.")] = False
    verbose: Annotated[
        bool, typer.Option("--verbose", "-v", help="Show every supporting row and assumption, not one screen.")
    ] = False
    output: Annotated[str | None, option("FILE", "Write there, atomically.", "--output", "-o")] = None

    @property
    def printed_to(self) -> str | None:
        """The file that gets what would be printed."""
        return self.output

    def chosen_format(self) -> Format:
        if self.json and self.format not in (None, "json"):
            raise FpxError(f"--json and --format {self.format} contradict each other")
        by_ending = _FORMAT_OF_ENDING.get(os.path.splitext(self.printed_to or "")[1].lower(), "table")
        return "json" if self.json else self.format or by_ending

    def check(self, *others: str | None) -> None:
        """Refuse now, before any long work, what could not be delivered beside these other files."""
        self.chosen_format()
        paths = [*self.paths(), *others]
        if paths.count("-") + (self.printed_to is None) > 1:
            raise FpxError("two outputs would share standard output", "Send one of them to a file.")
        for path in paths:
            if path and not os.path.isdir(os.path.dirname(path) or "."):
                raise FpxError("cannot be written: there is no such folder", file=path)

    def paths(self) -> list[str | None]:
        """Every file that will be written."""
        return [self.output]

    def write_files(self, result: Result, finish: ExitStack) -> None:
        """Write the files that go beside the output. They are put in place when `finish` closes."""

    def deliver(self, result: Result) -> None:
        """Write everything or nothing, then the warnings."""
        whole = self.verbose or self.printed_to not in (None, "-")  # A file has no screen to fit.
        result = replace(result, command_line=command_line.get(), verbose=whole)
        content = FORMATS[self.chosen_format()](result)
        with ExitStack() as finish:
            self.write_files(result, finish)
            with atomic.writing(self.printed_to) as stream:
                stream.write(content)
        terminal.show_warnings(result.report.warnings)


@dataclass(frozen=True)
class NoteOptions(OutputOptions):
    report: Annotated[str | None, option("FILE", "Write a calculation note in HTML.", "--report")] = None

    def paths(self) -> list[str | None]:
        return [*super().paths(), self.report]

    def write_files(self, result: Result, finish: ExitStack) -> None:
        if self.report is not None:
            checksums = {files.display_name(path): files.sha256(path) for path in result.files}
            from fpx_cli.outputs.note import as_note

            note = as_note(result, checksums)
            finish.enter_context(atomic.writing(self.report)).write(note)


@dataclass(frozen=True)
class ReportOptions(NoteOptions):
    plot: Annotated[str | None, option("FILE", "Draw the answer as PNG, SVG or PDF.", "--plot")] = None

    def check(self, *others: str | None) -> None:
        super().check(*others)
        if self.plot is not None:
            from fpx_cli.outputs.plot import format_of

            format_of(self.plot)

    def prepare(self, model: Model | None) -> None:
        """Refuse what could not be delivered for this model, or for a sweep (None), before it is asked."""

    def paths(self) -> list[str | None]:
        return [*super().paths(), self.plot]

    def write_files(self, result: Result, finish: ExitStack) -> None:
        super().write_files(result, finish)
        if self.plot is not None:
            from fpx_cli.outputs.plot import write_plot

            write_plot(result, finish.enter_context(atomic.replacing(self.plot)))
