"""Whether the values of a result meet a limit."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError, suggest
from fpx.notices import Notice
from fpx.numerics.normal import HALF_WIDTH_95
from fpx.report import DIGITS, RATE, SECONDS, Column, Table
from fpx_cli import quantities, units
from fpx_cli.outputs import text
from fpx_cli.outputs.formats import Result
from fpx_cli.specs.checks import CheckSpec, RequirementSpec
from fpx_cli.specs.document import Node

_NO_VALUE = "there is no value to judge: it is null (undefined, or infinite)"
_OPTION_KEYS = {"t": "return_period", "frequencies": "frequency"}
_LABELS = ("node", "level", "return_period", "duration", "probability", "quantile", "time", "frequency", "method")


class Measured(NamedTuple):
    """One key in all the rows of a result, with the 95 % interval of each value."""

    values: Array
    low: Array
    high: Array
    unit: str


@dataclass
class Verdict:
    """One limit against the row that comes closest to breaking it."""

    key: str | None = None
    bound: str | None = None
    value: float | None = None
    limit: float | None = None
    margin: float | None = None
    interval: tuple[float, float] | None = None
    unit: str = ""
    method: str | None = None
    case: str = ""
    drift: float | None = None
    faults: list[str] = field(default_factory=list)

    def shown(self, number: float | None) -> str:
        """A number in this verdict's unit, for people: with digits enough to tell the value from the limit."""
        if number is None or self.unit != SECONDS:
            close = math.log10(abs(number)) - math.log10(abs(self.margin)) if number and self.margin else 0
            figure = text.readable(number, digits=int(min(max(close + 2, DIGITS), 17)))
            return figure + (f" {self.unit}".replace(" 1/", "/") if self.unit and number is not None else "")
        return "-" * (number < 0) + text.readable(abs(number), SECONDS)


@dataclass
class Outcome:
    """What came of one check: its verdicts, or the error that kept it from running."""

    name: str
    result: Result | None = None
    verdicts: list[Verdict] = field(default_factory=list)
    measured: dict[str, Measured] = field(default_factory=dict)
    error: str | None = None
    seconds: float = 0.0

    @property
    def faults(self) -> list[str]:
        return list(dict.fromkeys(fault for verdict in self.verdicts for fault in verdict.faults))

    @property
    def passed(self) -> bool:
        return self.error is None and not self.faults


def judge(check: CheckSpec, result: Result, strict: bool) -> Outcome:
    """Hold a result to the check's requirements or, if it has none, to the command's own verdict."""
    report = result.report
    if check.require and report.passed is not None and not report.passed:
        message = f"{result.command} fails by its own criterion, which `require` replaces."
        report = replace(report, warnings=[*report.warnings, Notice("verdict-replaced", message)])
        result = replace(result, report=report)
    table = report.results if report.complete is None else report.complete
    outcome = Outcome(check.name, result, error="; ".join(result.failures).replace("\n", ". ") or None)
    for key, requirement in check.require.items():
        measured = _measure(table, key, requirement.node)
        outcome.verdicts += _verdicts(table, key, measured, requirement, result)
        outcome.measured[key] = _kept(measured, extremes_only=report.complete is not None)
    if echoes := _echoes(check, result):
        fault = f"{' and '.join(echoes)} only repeat{'s' * (len(echoes) == 1)} what the check gives under `with`"
        cure = f"Put the limit on the answer, {table.keys[0]}."
        if len(echoes) == len(check.require):
            raise check.require[echoes[0]].error(f"{fault}, so no model can fail this check", cure)
        warning = Notice("limit-on-input", f"The key {fault}, so that limit says nothing of the model. {cure}")
        report = replace(report, warnings=[*report.warnings, warning])
        outcome.result = replace(result, report=report)
    for doubt in _weak_limits(check, outcome.verdicts, table.keys[0]):
        report = replace(report, warnings=[*report.warnings, Notice("weak-limit", doubt)])
        outcome.result = replace(result, report=report)
    if not check.require:
        if report.passed is None:
            raise check.error("nothing is required", f"Add, for example, `require: {{{table.keys[0]}: {{max: ...}}}}`.")
        key = next(column.key for column in table.columns if column.values.dtype.kind == "f")
        outcome.measured[key] = _kept(_measure(table, key, check.node), extremes_only=report.complete is not None)
        faults = [] if report.passed else [f"{result.command} fails by its own criterion"]
        outcome.verdicts.append(Verdict("passed", value=float(report.passed), faults=faults))
    if strict and (codes := [notice.code for notice in report.warnings if notice.code not in check.allow]):
        for verdict in outcome.verdicts:
            verdict.faults.append(f"warnings under --strict: {', '.join(codes)}")
    return outcome


def _weak_limits(check: CheckSpec, verdicts: list[Verdict], answer: str) -> Iterator[str]:
    """Limits that a worse load cannot break."""
    limits = {(verdict.key, verdict.bound): verdict.limit for verdict in verdicts}
    if limits.get(("probability", "max")) == 1:
        yield "No probability is above 1, so that limit cannot fail. Write one per cent as 0.01 or 1%."
    is_lower = "side" in check.options and str(check.options["side"].plain()).lower() == "lower"
    if is_lower and check.run in ("design-level", "maximum"):
        for key in dict.fromkeys((answer, "median", "mode")):
            if (key, "max") in limits and (key, "min") not in limits:
                yield f"On side lower a worse load gives a lower {key}, which no `max` catches. Give it a `min`."


def _echoes(check: CheckSpec, result: Result) -> list[str]:
    """The required keys that hand back an option. A level in sigma and a time in cycles do depend on the model."""
    options = {_OPTION_KEYS.get(name, name): str(node.plain()) for name, node in check.options.items()}
    fixed = {key for key, written in options.items() if not re.search("sigma|σ|cycle", written, re.IGNORECASE)}
    fixed = (fixed - {result.report.results.keys[0]}) | {*result.labels, result.aim}
    return [key for key in check.require if key in fixed]


def _measure(table: Table, key: str, node: Node) -> Measured:
    numeric = {column.key: column for column in table.columns if _is_numeric(column)}
    if key not in numeric:
        raise node.error("the results have no such number", suggest(key, numeric))
    column = numeric[key]
    values = column.values.astype(float)
    if not values.size or np.isnan(values).any() or not np.isfinite(values).any():
        raise node.error(_NO_VALUE if values.size else "the result has no rows")
    is_answer = key == table.keys[0]
    if "interval_low" in numeric and is_answer:
        low, high = (numeric[edge].values.astype(float) for edge in ("interval_low", "interval_high"))
        return Measured(values, low, high, column.unit)
    if column.error is not None:
        error = column.error
    elif is_answer and "standard_error" in numeric:
        error = numeric["standard_error"].values.astype(float)
        if "method" in table.keys:  # Null in the rows of a closed form; a simulated row without one cannot be judged.
            error = np.where(np.isnan(error) & (table["method"] != "simulation"), 0.0, error)
    elif key != "standard_error" and numeric.keys() & {"standard_error", "interval_low"}:
        raise node.error("this result is an estimate, and this key has no interval", f"Require {table.keys[0]}.")
    else:
        error = 0.0
    reach = np.where(np.isinf(values), 0.0, HALF_WIDTH_95 * error)
    return Measured(values, values - reach, values + reach, column.unit)


def _kept(measured: Measured, extremes_only: bool) -> Measured:
    """What a baseline stores: the finite rows, or of a whole map the least and the greatest."""
    rows = np.flatnonzero(np.isfinite(measured.values))
    if extremes_only:
        rows = rows[[measured.values[rows].argmin(), measured.values[rows].argmax()]]
    return Measured(measured.values[rows], measured.low[rows], measured.high[rows], measured.unit)


def _is_numeric(column: Column) -> bool:
    kind = column.values.dtype.kind
    return kind in "fiub" or (kind == "O" and not any(isinstance(value, str) for value in column.values))


def _verdicts(
    table: Table, key: str, measured: Measured, requirement: RequirementSpec, result: Result
) -> list[Verdict]:
    limits = {bound: getattr(requirement, bound) for bound in ("min", "max") if requirement.given(bound)}
    if not limits:
        raise requirement.error("needs a max or a min")
    verdicts = []
    for bound, written in limits.items():
        if written is None:
            raise requirement.error("this key has no value", key=bound)
        try:
            limit = limit_of(written, measured.unit, result.unit)
            if key == "probability" and not 0 <= limit <= 1:
                raise FpxError(f"a probability cannot be {limit:g}", "Write one per cent as 0.01 or 1%.")
        except FpxError as error:
            raise requirement.error(error.message, error.hint, key=bound) from None
        margins = limit - measured.high if bound == "max" else measured.low - limit
        worst = int(np.argmin(margins))
        value, low, high, margin = (float(values[worst]) for values in (*measured[:3], margins))
        if not np.isfinite(value):
            raise requirement.error(_NO_VALUE)
        if np.isnan(margin):
            raise requirement.error("this estimate has no confidence interval, so it cannot be judged")
        verdict = Verdict(key, bound, value, limit, margin, None if low == high else (low, high))
        verdict.unit = text.unit_text(measured.unit, result.unit)
        verdict.method = str(table["method"][worst]) if "method" in table.keys else None
        verdict.case = _case(table, key, worst, result.labels)
        if margin < 0:
            verdict.faults.append(_fault(verdict))
        verdicts.append(verdict)
    return verdicts


def limit_of(written: str, column_unit: str, load_unit: str) -> float:
    """The number that a user wrote for a column, in the unit of that column."""
    if column_unit == SECONDS:
        return quantities.seconds(written)
    if column_unit == RATE:
        return quantities.rate(written)
    if not column_unit:
        return quantities.fraction(written)
    if re.search("sigma|σ", written, re.IGNORECASE):
        raise FpxError(f"{quantities.quoted(written)} moves with the model", "Give a number in the unit of the load.")
    value, own = quantities.split(written)[0], text.unit_text(column_unit, load_unit)
    unit = re.sub(rf"^\s*{quantities.NUMBER}", "", written.replace("−", "-")).strip()
    if unit and column_unit in ("Hz", "rad/s"):
        return quantities.angular_frequency(written) / quantities.angular_frequency(f"1 {column_unit}")
    if unit and not units.same(unit, own):
        scale = units.factor(unit, own)
        hint = f"Write it as {value * scale:.6g} {own}." if scale else "Check the model's `unit`."
        raise FpxError(
            f"{quantities.quoted(written)} is not in the unit of the result, {own or 'which has none'}", hint
        )
    return value


def _case(table: Table, key: str, row: int, labels: Sequence[str]) -> str:
    """Which of several rows this is: its case of a sweep, and the first key that tells the rows of that case apart."""
    swept = [column for column in table.columns if column.key in labels]
    own = np.all([np.ones(len(table), bool), *(_matches(column.values, row) for column in swept)], axis=0)
    apart = [
        column
        for column in table.columns
        if column.key in _LABELS and column.key != key and not _matches(column.values, row)[own].all()
    ]
    named = [column for column in swept if column.key == "name"] or swept
    return ", ".join(_label(column, row) for column in [*named, *apart[:1]])


def _matches(values: Array, row: int) -> Array:
    """Where a column is as in this row. NaN is like NaN."""
    return values == values[row] if values[row] == values[row] else values != values


def _label(column: Column, row: int) -> str:
    shown = text.readable(column.values[row : row + 1].tolist()[0], column.unit)
    unit = "" if column.unit == SECONDS else text.unit_text(column.unit, "")
    return shown if column.key == "name" else f"{column.key} {shown} {unit}".strip()


def _fault(verdict: Verdict) -> str:
    assert verdict.value is not None and verdict.limit is not None
    value, limit = verdict.shown(verdict.value), verdict.shown(verdict.limit)
    within = verdict.value <= verdict.limit if verdict.bound == "max" else verdict.value >= verdict.limit
    if within and verdict.interval:
        low, high = map(verdict.shown, verdict.interval)
        return f"the 95 % interval of {verdict.key}, {low} to {high}, reaches past {limit}"
    where = f" at {verdict.case}" if verdict.case else ""
    return f"{verdict.key} is {value}{where}, {'above' if verdict.bound == 'max' else 'below'} {limit}"
