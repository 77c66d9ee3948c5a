"""The outcomes of a check file as one result."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from fpx.notices import Notice
from fpx.report import Column, Report, Table
from fpx_cli.gate.verdicts import Outcome, Verdict
from fpx_cli.outputs import text
from fpx_cli.outputs.formats import Result


def summarise(outcomes: Sequence[Outcome], files: tuple[str, ...]) -> Result:
    pairs = [(outcome, verdict) for outcome in outcomes for verdict in outcome.verdicts or [Verdict()]]
    parts = [(outcome.name, outcome.result) for outcome in outcomes if outcome.result]
    warnings = [
        Notice(notice.code, f"{name}: {notice.message}") for name, part in parts for notice in part.report.warnings
    ]
    passed = sum(outcome.passed for outcome in outcomes)
    errors = sum(outcome.error is not None for outcome in outcomes)
    tally = f"{passed} passed, {len(outcomes) - passed - errors} failed" + f", {errors} could not run" * bool(errors)
    reasons = [
        f"{outcome.name}: {why}" for outcome in outcomes for why in outcome.faults or filter(None, [outcome.error])
    ]
    reasons += [
        f"{outcome.name}: the margin is from the 95 % interval of {verdict.key}, "
        + " to ".join(map(verdict.shown, verdict.interval))
        for outcome, verdict in pairs
        if verdict.interval and verdict.margin is not None and not verdict.faults
    ]
    report = Report(_table([_row(*pair) for pair in pairs]), passed=passed == len(outcomes), warnings=warnings)
    read = tuple(dict.fromkeys([*files, *(path for _, part in parts for path in part.files)]))
    summary = _table([_readable_row(*pair) for pair in pairs], drop_empty=True)
    return Result("check", report, files=read, summary=summary, parts=parts, remarks=[*reasons, tally])


def _row(outcome: Outcome, verdict: Verdict) -> dict[str, Any]:
    low, high = verdict.interval or (None, None)
    return {
        "name": outcome.name,
        "passed": outcome.error is None and not verdict.faults,
        "value": verdict.value,
        "limit": verdict.limit,
        "margin": verdict.margin,
        "key": verdict.key,
        "bound": verdict.bound,
        "unit": verdict.unit or None,
        "interval_low": low,
        "interval_high": high,
        "drift": verdict.drift,
        "method": verdict.method,
        "case": verdict.case or None,
        "status": _status(outcome, verdict),
        "message": outcome.error or "; ".join(verdict.faults) or None,
    }


def _readable_row(outcome: Outcome, verdict: Verdict) -> dict[str, Any]:
    margin = verdict.shown(verdict.margin)
    if verdict.margin is not None and verdict.limit and abs(verdict.margin) < 9.99 * abs(verdict.limit):
        margin += f" ({100 * verdict.margin / abs(verdict.limit):.3g} %)"
    own_verdict = verdict.key == "passed" and verdict.bound is None
    return {
        "name": outcome.name,
        "status": _status(outcome, verdict).upper(),
        "key": " at ".join(filter(None, (verdict.key, verdict.case))) or None,
        "value": text.readable(bool(verdict.value)) if own_verdict else verdict.shown(verdict.value),
        "limit": f"{verdict.bound} {verdict.shown(verdict.limit)}" if verdict.bound else "-",
        "margin": margin,
        "drift": None if verdict.drift is None else f"{100 * verdict.drift:.2g} %",
        "method": verdict.method,
    }


def _status(outcome: Outcome, verdict: Verdict) -> str:
    return "error" if outcome.error else "fail" if verdict.faults else "pass"


def _table(rows: list[dict[str, Any]], drop_empty: bool = False) -> Table:
    columns = {key: [row[key] for row in rows] for key in rows[0]}
    return Table(
        Column(key, np.array(values, dtype=object))
        for key, values in columns.items()
        if not drop_empty or any(value is not None for value in values)
    )
