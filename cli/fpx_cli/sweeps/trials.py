"""A question asked at trial values of one key."""

import math
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from fpx.errors import FpxError, suggest
from fpx.report import Report, Table
from fpx_cli.gate.verdicts import limit_of
from fpx_cli.outputs.formats import Result
from fpx_cli.specs.document import Node
from fpx_cli.sweeps.goal import Goal
from fpx_cli.sweeps.governing import worst_row
from fpx_cli.sweeps.tables import ask_the_same, rows_of
from fpx_cli.sweeps.values import Amount, column_unit

MOST_ROWS = 500

Ask = Callable[[Node], Result]


class Trials:
    """Each value is asked about once, whichever of the `rows` needs it. `scale` takes it to its column's `unit`."""

    def __init__(self, goal: Goal, document: Node, ask: Ask) -> None:
        self.goal, self.document, self.ask = goal, document, ask
        self.span = goal.span(document)
        self.unit = column_unit(self.span.unit)
        self.scale = Amount(1.0, self.span.unit).within(self.unit)
        self.tried: dict[float, Result | FpxError] = {}
        probed = self._probed()
        self.first = next(probed)
        table = self.first.report.results
        numbers = {column.key: column for column in table.columns if column.values.dtype.kind in "fiu"}
        if goal.result not in numbers:
            raise FpxError(f"the results have no number '{goal.result}'", suggest(goal.result, numbers), key="--until")
        self.column = numbers[goal.result]
        try:
            self.target = limit_of(goal.target, self.column.unit, self.first.unit)
        except FpxError as error:
            raise FpxError(error.message, error.hint, key="--until") from None
        if (goal.result == "probability" and not 0 < self.target < 1) or (goal.result == "rate" and self.target <= 0):
            hint = "Give a target that can be passed, such as 1e-6. Write one per cent as 0.01 or 1%."
            raise FpxError(f"a {goal.result} of {self.target:g} marks no limit", hint, key="--until")
        # The nodes of a map or the points of a contour make one answer, of which the worst must reach the target.
        self.is_whole = self.first.report.complete is not None or (
            len(table) > 1 and not ask_the_same([table, next(probed, self.first).report.results])
        )
        self.rows = 1 if self.is_whole else len(table)
        if not 0 < self.rows <= MOST_ROWS:
            hint = "Each row is solved for by itself, so ask for fewer."
            raise FpxError(f"the question has {self.rows} rows, and the limit is {MOST_ROWS}", hint, key="--solve")

    def spec(self, value: float) -> Node:
        return self.document.with_value(
            self.goal.key.split("."), Node(f"{value!r} {self.span.unit}".strip(), "--solve")
        )

    def _try(self, value: float) -> Result | FpxError:
        if value not in self.tried:
            try:
                with np.errstate(all="ignore"):
                    result = self.ask(self.spec(value))
                self.tried[value] = replace(result, report=self._light(result.report))
            except FpxError as error:
                if error.file == "--solve" and "not a whole number" in error.message:
                    hint = f"Run it over a list, as in --vary {self.goal.key}=1:3:1."
                    raise FpxError(f"{self.goal.key} takes only whole numbers", hint, key="--solve") from None
                self.tried[value] = error.with_traceback(None)
            except (ArithmeticError, MemoryError):  # The search itself strays to values that no user would give.
                self.tried[value] = FpxError(f"{self.goal.key} of {value:g} is too extreme to compute with")
        return self.tried[value]

    def _light(self, report: Report) -> Report:
        """Without what holds on to the model. Of a map, only the extreme rows of the result are needed."""
        if report.complete is None or self.goal.result not in report.complete.keys:
            return replace(report, charts=list, working=list)
        row = worst_row(report.complete, self.goal.result)
        return replace(report, charts=list, working=list, results=rows_of(report.complete, [row]), complete=Table([]))

    def result(self, value: float, otherwise: Result) -> Result:
        return found if isinstance(found := self._try(value), Result) else otherwise

    def _probed(self) -> Iterator[Result]:
        """The results at a few values. If there is none, the refusal of the spec's own value is raised."""
        yield from (found for found in map(self._try, dict.fromkeys(self.span.probes())) if isinstance(found, Result))
        if not all(isinstance(found, FpxError) for found in self.tried.values()):
            return
        error = self._try(self.span.start)
        assert isinstance(error, FpxError)
        if error.file == "--solve" and "unit" in error.message:
            error.hint = (
                f"Give the key a value in the spec, or a range with its unit: --solve {self.goal.key}=LOW:HIGH."
            )
        raise error

    def value(self, x: float, row: int, key: str) -> tuple[float, float]:
        """A number in a row of the results, and its standard error: zero if it is exact, NaN if that is not known."""
        if not isinstance(found := self._try(x), Result) or key not in (table := found.report.results).keys:
            return math.nan, 0.0
        if self.is_whole and len(table):
            row = worst_row(table, self.goal.result)
        elif len(table) != self.rows:
            raise FpxError(f"the rows of this question change with {self.goal.key}, so none can be followed")
        column = table.columns[table.keys.index(key)]
        error = 0.0 if column.error is None else column.error[row]
        is_estimate = "standard_error" in table.keys and not math.isnan(table["standard_error"][row])
        if column.error is None and is_estimate:
            error = table["standard_error"][row] if key == table.keys[0] else math.nan
        return float(column.values[row]), float(error)
