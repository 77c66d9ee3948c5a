"""A report in each output format."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, Literal

import msgspec

from fpx import __version__
from fpx.report import Column, Report, Table, plain_values
from fpx_cli.outputs import terminal, text
from fpx_cli.outputs.screen import Screen

Format = Literal["table", "json", "csv", "markdown", "value"]

JSON_FORMAT = 1


@dataclass(frozen=True)
class Result:
    """A report, with the command, model and input files behind it. `model` has `kind`, `name` and `unit`.

    `spec` gives the spec as it was read, `summary` stands in for the results where people read them, `parts` are the
    results that this one judges, by name, and `remarks` go under the table. In a sweep, `labels` are the columns that
    tell the cases apart, and `failures` say which cases could not run. `aim` is the result that a key was
    solved for. A `verbose` table is not cut to fit the screen.
    """

    command: str
    report: Report
    model: dict[str, str | None] | None = None
    files: tuple[str, ...] = ()
    spec: Callable[[], Any] | None = None
    summary: Table | None = None
    parts: Sequence[tuple[str, "Result"]] = ()
    remarks: Sequence[str] = ()
    command_line: str = ""
    labels: Sequence[str] = ()
    failures: Sequence[str] = ()
    aim: str = ""
    verbose: bool = False

    @property
    def readable(self) -> Table:
        return self.report.results if self.summary is None else self.summary

    @property
    def unit(self) -> str:
        return (self.model or {}).get("unit") or ""

    @property
    def title(self) -> str:
        model = self.model or {}
        return f"{model['name']} ({model['kind']})" if model.get("name") else ""


def as_json(result: Result) -> str:
    report = result.report
    document: dict[str, Any] = {
        "format": JSON_FORMAT,
        "version": __version__,
        "command": result.command,
        "model": result.model,
        "results": report.rows,
        **({} if report.passed is None else {"passed": bool(report.passed)}),
        **{key: table.rows for key, table in report.tables.items()},
        "warnings": [notice._asdict() for notice in report.warnings],
        "assumptions": list(report.assumptions),
    }
    return msgspec.json.format(msgspec.json.encode(document), indent=2).decode() + "\n"


def as_csv(result: Result) -> str:
    return table_as_csv(result.report.results)


def table_as_csv(table: Table, header: bool = True) -> str:
    head = [",".join(map(_csv_cell, table.keys))] if header else []
    rows = map(",".join, zip(*map(_csv_cells, table.columns), strict=True)) if len(table) else ()
    return "\n".join([*head, *rows, ""])


def _csv_cells(column: Column) -> list[str]:
    """The JSON encoder writes numbers several times as fast as `repr`, and to the same digits."""
    values = plain_values(column)
    if column.values.dtype.kind in "fiub":
        return msgspec.json.encode(values).decode()[1:-1].replace("null", "").split(",")
    if column.values.dtype.kind == "O":
        return list(map(_csv_cell, values))
    return list(map({value: _csv_cell(value) for value in set(values)}.__getitem__, values))


def _csv_cell(value: Any) -> str:
    if not isinstance(value, str):
        return text.exact(value)
    cell = text.spreadsheet(value)
    return '"' + cell.replace('"', '""') + '"' if any(mark in cell for mark in ',;"\n') else cell


def as_values(result: Result) -> str:
    answers = plain_values(result.report.results.columns[0])
    return "".join(
        f"{text.one_line(value) if isinstance(value, str) else text.exact(value) or 'null'}\n" for value in answers
    )


def as_table(result: Result) -> str:
    """One screen, with room for the warnings and errors that will follow it; or everything, if it is `verbose`."""
    screen = Screen(result.report, result.readable, result.title, result.unit, result.labels, result.verbose)
    below = [*map(terminal.warning_line, result.report.warnings), *map(terminal.error_lines, result.failures)]
    return "\n".join(screen.lines(result.remarks, "\n".join(below).splitlines())) + "\n"


def as_markdown(result: Result) -> str:
    report = result.report
    lines = [f"### {text.markdown(result.title)}", ""] if result.title else []
    lines += _markdown_table(result.readable, result)
    for table, title in supporting_tables(report):
        lines += ["", f"**{text.markdown(title)}**", "", *_markdown_table(table, result)]
    notes = [text.markdown(remark) for remark in result.remarks]
    notes += (f"**Warning:** {text.markdown(notice.message)}" for notice in report.warnings)
    notes += map(text.markdown, report.assumptions)
    if notes:
        lines += ["", *(f"- {note}" for note in notes)]
    return "\n".join(lines) + "\n"


FORMATS: dict[Format, Callable[[Result], str]] = {
    "table": as_table,
    "json": as_json,
    "csv": as_csv,
    "markdown": as_markdown,
    "value": as_values,
}


def supporting_tables(report: Report) -> Iterable[tuple[Table, str]]:
    """The supporting tables for people, each cut to its first rows, with its title. JSON has them whole."""
    for key, table in report.tables.items():
        title = table.title or key
        if len(table) > table.shown:
            title += f" (first {table.shown} of {len(table)} rows; --json has all)"
            table = Table(column._replace(values=column.values[: table.shown]) for column in table.columns)
        yield table, title


def cells_of(table: Table, result: Result, escape: Callable[[str], str]) -> list[list[str]]:
    """Each column as text, with its heading first."""
    columns = []
    for column in table.columns:
        cells = text.readable_cells(column, result.report.load_digits)
        if column.values.dtype.kind not in "fiub":
            cells = list(map({cell: escape(cell) for cell in set(cells)}.__getitem__, cells))
        columns.append([escape(text.heading(column, result.unit)), *cells])
    return columns


def text_columns(table: Table) -> list[bool]:
    return [any(isinstance(value, str) for value in column.values[:50]) for column in table.columns]


def _markdown_table(table: Table, result: Result) -> list[str]:
    rows = [f"| {' | '.join(cells)} |" for cells in zip(*cells_of(table, result, text.markdown), strict=True)]
    return [rows[0], "|" + "|".join(":--" if left else "--:" for left in text_columns(table)) + "|", *rows[1:]]
