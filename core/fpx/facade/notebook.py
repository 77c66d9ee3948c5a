"""A report as a fragment of HTML for a notebook: the answer and the warnings, with the rest folded away."""

import html

from fpx.report import Column, Table
from fpx_cli.outputs import formats, text
from fpx_cli.outputs.formats import Result

_MOST_ROWS = 60
_WARNING = "border-left:4px solid #d98a00;padding-left:.6em"


def as_html(result: Result) -> str:
    report = result.report
    parts = [f"<p><b>{_escape(result.title)}</b></p>"] if result.title else []
    if report.passed is not None:
        parts.append(f"<p><b>{'Passed' if report.passed else 'Failed'}</b></p>")
    parts.append(_table(report.results, result, "to_pandas()"))
    parts += (
        f'<p style="{_WARNING}"><b>Warning:</b> {_escape(notice.message)} <code>{_escape(notice.code)}</code></p>'
        for notice in report.warnings
    )
    for key, table in report.tables.items():
        parts.append(_folded(table.title or key, _table(table, result, f"to_pandas({key!r})")))
    if report.assumptions:
        items = "".join(f"<li>{_escape(one)}</li>" for one in report.assumptions)
        parts.append(_folded("Assumptions", f"<ul>{items}</ul>"))
    return '<div class="tex2jax_ignore mathjax_ignore">\n' + "\n".join(parts) + "\n</div>"


def _table(table: Table, result: Result, whole: str) -> str:
    shown = Table(Column(column.key, column.values[:_MOST_ROWS], column.unit) for column in table.columns)
    rows = [
        "<tr>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in cells) + "</tr>"
        for index, cells in enumerate(zip(*formats.cells_of(shown, result, _escape), strict=True))
        for tag in ["td" if index else "th"]
    ]
    rest = f"<p>The first {_MOST_ROWS} of {len(table)} rows. <code>{_escape(whole)}</code> has all.</p>"
    body = f"<table><thead>{''.join(rows[:1])}</thead><tbody>{''.join(rows[1:])}</tbody></table>"
    return body + rest * (len(table) > _MOST_ROWS)


def _folded(title: str, content: str) -> str:
    return f"<details><summary>{_escape(title)}</summary>{content}</details>"


def _escape(words: str) -> str:
    """A notebook typesets what lies between two dollar signs of one run of text, so each gets a run of its own."""
    return html.escape(text.one_line(words)).replace("$", "<span>$</span>")
