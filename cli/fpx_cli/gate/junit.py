"""The outcomes of a check file as JUnit XML: one test case a check."""

import os
import re
from collections.abc import Sequence
from contextlib import suppress
from xml.etree import ElementTree

from fpx.errors import FpxError
from fpx_cli.gate.verdicts import Outcome
from fpx_cli.outputs import atomic
from fpx_cli.outputs.text import one_line, printable

_OWN_REPORT = re.compile(rb"(?:<\?xml[^>]*>)?\s*<testsuite")


def as_junit(outcomes: Sequence[Outcome], suite_name: str) -> str:
    errors = sum(outcome.error is not None for outcome in outcomes)
    totals = {
        "tests": str(len(outcomes)),
        "failures": str(sum(not outcome.passed for outcome in outcomes) - errors),
        "errors": str(errors),
        "time": f"{sum(outcome.seconds for outcome in outcomes):.3f}",
    }
    root = ElementTree.Element("testsuites", totals, name="fpx")
    suite = ElementTree.SubElement(root, "testsuite", totals, name=one_line(suite_name), skipped="0")
    for outcome in outcomes:
        names = {"name": one_line(outcome.name), "classname": one_line(suite_name), "time": f"{outcome.seconds:.3f}"}
        case = ElementTree.SubElement(suite, "testcase", names)
        if not outcome.passed:
            kind, message = ("error", outcome.error) if outcome.error else ("failure", "\n".join(outcome.faults))
            ElementTree.SubElement(case, kind, message=one_line(message), type=kind).text = printable(message)
        if lines := _details(outcome):
            ElementTree.SubElement(case, "system-out").text = printable("\n".join(lines))
    ElementTree.indent(root)
    return '<?xml version="1.0" encoding="UTF-8"?>\n' + ElementTree.tostring(root, encoding="unicode") + "\n"


def withdraw(path: str | None, why: str) -> None:
    """Turn an earlier run's report into one error, so that no job shows it as this run's. Any other file is left."""
    with suppress(OSError, FpxError):
        if path is None or not os.path.isfile(path):
            return
        with open(path, "rb") as earlier:
            if not _OWN_REPORT.match(earlier.read(1000)):
                return
        with atomic.writing(path) as stream:
            stream.write(as_junit([Outcome("fpx check", error=why)], "fpx"))


def _details(outcome: Outcome) -> list[str]:
    lines = [
        f"{v.key} {v.shown(v.value)}, {v.bound} {v.shown(v.limit)}, margin {v.shown(v.margin)}"
        for v in outcome.verdicts
        if v.bound
    ]
    warnings = outcome.result.report.warnings if outcome.result else ()
    return lines + [f"warning: {notice.message} [{notice.code}]" for notice in warnings]
