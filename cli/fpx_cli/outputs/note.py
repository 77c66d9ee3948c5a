"""A calculation note: one HTML file, with nothing to fetch and no script, that a reviewer can check and sign."""

import base64
import html
from collections.abc import Iterable
from importlib.util import find_spec

import yaml

from fpx import __version__
from fpx.kernel.method_table import METHODS
from fpx.report import Column, Table
from fpx_cli.outputs import formats, plot, text
from fpx_cli.outputs.formats import Result

_MOST_ROWS = 500
_MOST_SPEC_LINES = 200
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
body{font:15px/1.45 system-ui,sans-serif;color:#1b1b1b;max-width:62rem;margin:2rem auto;padding:0 1.2rem}
h1{font-size:1.6rem;margin:0}h2{font-size:1.15rem;border-bottom:1px solid #bbb;margin-top:1.8rem}h3{font-size:1rem}
table{border-collapse:collapse;font-variant-numeric:tabular-nums}.wide{overflow-x:auto}
th,td{border-bottom:1px solid #ddd;padding:.25rem .7rem;text-align:right;vertical-align:top}th{background:#f3f3f3}
.text{text-align:left}code,pre{font:12.5px/1.4 ui-monospace,monospace;overflow-wrap:anywhere}
pre{background:#f6f6f6;padding:.7rem;white-space:pre-wrap}img{max-width:100%;margin-top:.8rem}
.quiet{color:#666}.verdict{font-weight:bold;padding:.4rem .8rem;display:inline-block}
.pass{background:#dff2e3;color:#14532d}.fail{background:#fbe0dc;color:#8a1c0b}
.warning{border-left:4px solid #d98a00;background:#fff6e3;padding:.4rem .8rem}
.sign{width:100%}.sign td,.sign th{border:1px solid #bbb;height:2.2rem;text-align:left;width:25%}
@media print{body{margin:0;font-size:10.5pt}h2,h3{break-after:avoid}img,tr,.sign{break-inside:avoid}}
"""
_SIGNATURES = (
    '<h2>Signatures</h2><table class="sign"><tr><th></th><th>Name</th><th>Date</th><th>Signature</th></tr>'
    + "".join(f"<tr><th>{role}</th><td></td><td></td><td></td></tr>" for role in ("Prepared", "Checked", "Approved"))
    + "</table>"
)


def as_note(result: Result, checksums: dict[str, str]) -> str:
    """The note of a result, whose input files have these SHA-256 checksums."""
    title = _escape(f"Calculation note: {result.title or result.command}")
    body = [f"<h1>{title}</h1>", f'<p class="quiet">fpx {__version__}, {result.command}</p>']
    body += _findings(result, "h2")
    for name, part in result.parts:
        body += [f"<h2>{_escape(name)}</h2>", f'<p class="quiet">{part.command}: {_escape(part.title or "")}</p>']
        body += _findings(part, "h3")
    rows = "".join(
        f'<tr><td class="text">{_escape(name)}</td><td class="text"><code>{digest}</code></td></tr>'
        for name, digest in checksums.items()
    )
    body += [
        "<h2>Inputs</h2>",
        f"<pre>{_escape(result.command_line)}</pre>",
        f'<table><tr><th class="text">File</th><th class="text">SHA-256</th></tr>{rows}</table>',
        _SIGNATURES,
    ]
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"<title>{title}</title><style>{_STYLE}</style>"
    )
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head>\n<body>\n' + "\n".join(body) + "\n</body></html>\n"


def _findings(result: Result, level: str) -> list[str]:
    report = result.report
    verdict = f'<p class="verdict {"pass" if report.passed else "fail"}">{"Passed" if report.passed else "Failed"}</p>'
    results = [verdict] * (report.passed is not None) + [_table(result.readable, result), *_list(result.remarks)]
    for table, title in formats.supporting_tables(report):
        results += [f"<p>{_escape(title)}</p>", _table(table, result)]
    warnings = [
        f'<p class="warning">{_escape(notice.message)} <code>{_escape(notice.code)}</code></p>'
        for notice in report.warnings
    ]
    sections = {
        "Results": results,
        "Warnings": warnings or ["<p>None.</p>"],
        "Plots": _picture(result),
        "Method": _list(_methods(result)),
        "Assumptions": _list(report.assumptions),
        "Model": _spec(result),
    }
    return [line for name, lines in sections.items() if lines for line in (f"<{level}>{name}</{level}>", *lines)]


def _table(table: Table, result: Result) -> str:
    shown = Table(Column(column.key, column.values[:_MOST_ROWS], column.unit) for column in table.columns)
    styles = [' class="text"' if left else "" for left in formats.text_columns(shown)]
    rows = [
        "".join(f"<{tag}{style}>{cell}</{tag}>" for cell, style in zip(cells, styles, strict=True))
        for index, cells in enumerate(zip(*formats.cells_of(shown, result, _escape), strict=True))
        for tag in ["td" if index else "th"]
    ]
    rest = f"<p>The first {_MOST_ROWS} of {len(table)} rows.</p>" if len(table) > _MOST_ROWS else ""
    return '<div class="wide"><table>' + "".join(f"<tr>{row}</tr>\n" for row in rows) + f"</table></div>{rest}"


def _picture(result: Result) -> list[str]:
    if not (charts := result.report.charts()):
        return []
    if find_spec("matplotlib") is None:
        return ['<p class="quiet">There is no plot, because matplotlib is not installed.</p>']
    picture = base64.b64encode(plot.render(charts, result.unit, "svg")).decode()
    words = _escape("; ".join(chart.title for chart in charts))
    return [f'<img alt="{words}" src="data:image/svg+xml;base64,{picture}">']


def _methods(result: Result) -> list[str]:
    table = result.report.results
    if result.parts or "method" not in table.keys:
        return []
    used = set(table["method"].tolist())
    own = [method for method in METHODS if method.family == result.command]
    family = own or [method for method in METHODS if method.family == "passage"]
    return [f"{method.name}: {method.summary}. Source: {method.source}." for method in family if method.name in used]


def _spec(result: Result) -> list[str]:
    if result.spec is None:
        return []
    lines = yaml.dump(result.spec(), Dumper=_Unquoted, sort_keys=False, default_flow_style=None).splitlines()
    shown = lines[:_MOST_SPEC_LINES] + ["..."] * (len(lines) > _MOST_SPEC_LINES)
    return ["<pre>" + "\n".join(map(_escape, shown)) + "</pre>"]


class _Unquoted(yaml.SafeDumper):
    """A spec is held as text, and its numbers should not come out in quotes."""

    yaml_implicit_resolvers = {}  # noqa: RUF012


def _list(items: Iterable[str]) -> list[str]:
    entries = "".join(f"<li>{_escape(item)}</li>" for item in items)
    return [f"<ul>{entries}</ul>"] if entries else []


def _escape(words: str) -> str:
    return html.escape(text.one_line(words))
