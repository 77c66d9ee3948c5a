"""A calculation note: one HTML file, with nothing to fetch and no script, that a reviewer can check and sign."""

import base64
from importlib.util import find_spec

import yaml

from fpx import __version__
from fpx.charts import Chart
from fpx.kernel.method_table import METHODS, Method
from fpx.report import Table
from fpx_cli.outputs import note_charts, note_tables, note_working, plot
from fpx_cli.outputs.figures import figures_of
from fpx_cli.outputs.formats import Result
from fpx_cli.outputs.note_tables import bullets, escape, prose

_ROWS_BEFORE_WARNINGS = 25
_WITHOUT_METHOD = {
    "describe": "The values are the model's own: integrals of its spectrum, or statistics of its data.",
    "cycles": "The cycles are counted in the record by rainflow, so there is no formula.",
    "compare": "Each row is the answer of one method. Ask the question itself with that `--method` for its working.",
    "map": "Each node is a stress of its own, whose moments are integrated over the spectrum and whose maxima are "
    "found numerically from its crossing rate. For the working of one, ask with `--set stress.node=ID`.",
}
_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_STYLE = """
@page{size:A4;margin:16mm 15mm 18mm;
@bottom-right{content:"Page " counter(page) " of " counter(pages);font:8pt sans-serif}}
body{font:14px/1.4 system-ui,sans-serif;color:#1b1b1b;max-width:62rem;margin:2rem auto;padding:0 1.2rem;
overflow-wrap:anywhere;print-color-adjust:exact}
h1{font-size:1.5em;margin:0}h2{font-size:1.15em;border-bottom:1px solid #bbb;margin:1.4em 0 .5em}
h3{font-size:1em;margin:1em 0 .3em}p,ul{margin:.4em 0}.caption{font-style:italic;margin-top:.9em}
table{border-collapse:collapse;font-size:.9em;font-variant-numeric:tabular-nums;margin:.4em 0}
th,td{border-bottom:1px solid #ddd;padding:.2em .55em;text-align:right;vertical-align:top}
th{background:#f3f3f3;overflow-wrap:normal}td{white-space:nowrap}.word{text-align:left}
.text{text-align:left;white-space:normal;overflow-wrap:anywhere}th.text{min-width:5em}
.answer,.outcome .value{font-weight:bold}
.working{width:100%;table-layout:fixed}.working td{vertical-align:baseline}
.working td:first-child{width:2.6em;padding-right:0}
.working td:last-child{width:33%}.outcome{background:#eef5fb}.whole{white-space:nowrap}sub,sup{line-height:0}
code,pre{font:.9em/1.4 ui-monospace,monospace}pre{background:#f6f6f6;padding:.7em;white-space:pre-wrap;margin:.4em 0}
img{width:49.5%;vertical-align:top;margin-top:.5em}img:only-child{width:62%}
.quiet{color:#555}.verdict{font-weight:bold;padding:.3em .8em;width:fit-content}
.pass{background:#dff2e3;color:#14532d}.fail{background:#fbe0dc;color:#8a1c0b}
.warning{border-left:4px solid #d98a00;background:#fff6e3;padding:.3em .8em}
.sign{width:100%}.sign td,.sign th{border:1px solid #bbb;height:2.4em;text-align:left;width:25%}
@media print{body{margin:0;padding:0;max-width:none;font-size:9pt}
h2,h3,.caption,.verdict,h2+.quiet{break-after:avoid}img,tr,.sign,.warning{break-inside:avoid}}
"""
_SIGNATURES = (
    '<h2>Signatures</h2><table class="sign"><tr><th></th><th>Name</th><th>Date</th><th>Signature</th></tr>'
    + "".join(f"<tr><th>{role}</th><td></td><td></td><td></td></tr>" for role in ("Prepared", "Checked", "Approved"))
    + "</table>"
)


def as_note(result: Result, checksums: dict[str, str]) -> str:
    """The note of a result, whose input files have these SHA-256 checksums."""
    title = escape(f"Calculation note: {result.title or result.command}")
    body = [f"<h1>{title}</h1>", f'<p class="quiet">fpx {__version__}, {result.command}</p>']
    body += _findings(result, "h2")
    for name, part in result.parts:
        asked = ": ".join(filter(None, (part.command, part.title)))
        body += [f"<h2>{escape(name)}</h2>", f'<p class="quiet">{escape(asked)}</p>']
        body += _findings(part, "h3")
    body += ["<h2>Inputs</h2>", f"<pre>{escape(result.command_line)}</pre>", *_checksums(checksums), _SIGNATURES]
    head = (
        '<meta charset="utf-8"><meta name="viewport" content="width=device-width,initial-scale=1">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        f"<title>{title}</title><style>{_STYLE}</style>"
    )
    return f'<!DOCTYPE html>\n<html lang="en"><head>{head}</head>\n<body>\n' + "\n".join(body) + "\n</body></html>\n"


def _findings(result: Result, level: str) -> list[str]:
    report = result.report
    verdict = f'<p class="verdict {"pass" if report.passed else "fail"}">{"Passed" if report.passed else "Failed"}</p>'
    verdicts = [verdict] * (report.passed is not None)
    answer = "" if result.parts or not report.results.columns else report.results.keys[0]
    remarks, rows = bullets([*result.remarks, *result.failures]), _table(result.readable, result, answer)
    warnings = [
        f'<p class="warning">{prose(notice.message)} <code>{escape(notice.code)}</code></p>'
        for notice in report.warnings
    ]
    is_long = len(result.readable) > _ROWS_BEFORE_WARNINGS  # Pages of rows would hide the warnings.
    later = f"<p>The {len(result.readable)} rows follow the warnings.</p>"
    sections = {
        "Results": [*verdicts, *([later] if is_long else rows), *remarks],
        "Warnings": warnings or ["<p>None.</p>"],
        "All rows": rows * is_long,
        "Calculation": [] if result.parts else _calculation(result),
        "Assumptions": bullets(report.assumptions),
        "Plots": _pictures(result),
        "Tables": [
            line
            for key, table in report.tables.items()
            for line in (f'<p class="caption">{escape(table.title or key)}</p>', *_table(table, result))
        ],
        "Model": _spec(result),
    }
    return [line for name, lines in sections.items() if lines for line in (f"<{level}>{name}</{level}>", *lines)]


def _table(table: Table, result: Result, answer: str = "") -> list[str]:
    return note_tables.table(figures_of(table, result.unit, result.report.load_digits, answer, result.labels), answer)


def _calculation(result: Result) -> list[str]:
    methods = [f"Method `{method.name}`: {method.summary}. Source: {method.source}." for method in _methods(result)]
    lines = [f"<p>{prose(words)}</p>" for words in methods]
    workings = [line for working in result.report.working() for line in note_working.as_html(working, result.unit)]
    how = "The answer is found numerically, and has no closed form here to redo by hand."
    if "standard_error" in result.report.results.keys:
        how = "The answer is estimated by random sampling, so it has a standard error and no formula."
    return lines + (workings or [f"<p>{prose(_WITHOUT_METHOD.get(result.command, how))}</p>"])


def _methods(result: Result) -> list[Method]:
    table = result.report.results
    used = set(table["method"].tolist()) if "method" in table.keys else set()
    own = [method for method in METHODS if method.family == result.command]
    family = own or [method for method in METHODS if method.family == "passage"]
    return [method for method in family if method.name in used]


def _pictures(result: Result) -> list[str]:
    pictures = "".join(_picture(chart, result.unit) for chart in result.report.charts())
    return [f"<div>{pictures}</div>"] if pictures else []


def _picture(chart: Chart, unit: str) -> str:
    if note_charts.can_draw(chart):
        picture = note_charts.as_svg(chart, unit)
    elif find_spec("matplotlib") is None:
        return f'<p class="quiet">{escape(chart.title)}: not drawn, because matplotlib is not installed.</p>'
    else:
        picture = plot.render([chart], unit, "svg")
    return f'<img alt="{escape(chart.title)}" src="data:image/svg+xml;base64,{base64.b64encode(picture).decode()}">'


def _checksums(checksums: dict[str, str]) -> list[str]:
    rows = "".join(
        f'<tr><td class="text">{escape(name)}</td><td><code>{digest}</code></td></tr>'
        for name, digest in checksums.items()
    )
    return [f'<table><tr><th class="text">File</th><th class="text">SHA-256</th></tr>{rows}</table>'] if rows else []


def _spec(result: Result) -> list[str]:
    if result.spec is None:
        return []
    spec = yaml.dump(result.spec(), Dumper=_Unquoted, sort_keys=False, default_flow_style=None, allow_unicode=True)
    return ["<pre>" + "\n".join(map(escape, spec.splitlines())) + "</pre>"]


class _Unquoted(yaml.SafeDumper):
    """A spec is held as text, and its numbers should not come out in quotes."""

    yaml_implicit_resolvers = {}  # noqa: RUF012
