"""The value of a key at which a result is reached, for each row of a question."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.charts import Chart
from fpx.errors import FpxError, suggest
from fpx.report import Column, Report, Table, question
from fpx_cli.gate.verdicts import limit_of
from fpx_cli.outputs import text
from fpx_cli.outputs.formats import Result
from fpx_cli.specs.document import Node
from fpx_cli.sweeps.goal import Goal
from fpx_cli.sweeps.governing import worst_row
from fpx_cli.sweeps.joining import Answered
from fpx_cli.sweeps.pictures import search_chart
from fpx_cli.sweeps.roots import Miss, Search
from fpx_cli.sweeps.tables import free_key, rows_of, stacked
from fpx_cli.sweeps.values import Amount, column_unit

MOST_ROWS = 500
_INTERVAL = ("interval_low", "interval_high")

Ask = Callable[[Node], Result]


class _Solution(NamedTuple):
    value: float
    rising: bool
    uncertainty: dict[str, float]


class Solver:
    """One goal for one spec. Each value of the key is asked about once, whichever row needs it."""

    def __init__(self, goal: Goal, document: Node, ask: Ask) -> None:
        self.goal, self.document, self.ask = goal, document, ask
        self.span = goal.span(document)
        self.unit = column_unit(self.span.unit)
        self.scale = Amount(1.0, self.span.unit).within(self.unit)
        self.tried: dict[float, Result | FpxError] = {}
        self.first = self._first()
        table = self.first.report.results
        numbers = {column.key: column for column in table.columns if column.values.dtype.kind in "fiu"}
        if goal.result not in numbers:
            raise FpxError(f"the results have no number '{goal.result}'", suggest(goal.result, numbers), key="--until")
        self.column = numbers[goal.result]
        try:
            self.target = limit_of(goal.target, self.column.unit, self.first.unit)
        except FpxError as error:
            raise FpxError(error.message, error.hint, key="--until") from None
        self.is_map = self.first.report.complete is not None
        self.rows = 1 if self.is_map else len(table)
        if not 0 < self.rows <= MOST_ROWS:
            hint = "Each row is solved for by itself, so ask for fewer."
            raise FpxError(f"the question has {self.rows} rows, and the limit is {MOST_ROWS}", hint, key="--solve")

    def solve(self) -> Answered:
        solutions: list[_Solution] = []

        @question
        def report() -> Report:
            with notices.progress(f"Solving for {self.goal.key}") as advance:
                for row in range(self.rows):
                    solutions.append(self._solution(row))
                    advance((row + 1) / self.rows)
            return self._report(solutions)

        result = replace(self.first, report=report())
        spec = self._spec(solutions[0].value) if self.rows == 1 else self.document
        return Answered(
            replace(result, spec=spec.plain, aim=self.goal.result), [solution.rising for solution in solutions]
        )

    def _spec(self, value: float) -> Node:
        return self.document.with_value(
            self.goal.key.split("."), Node(f"{value!r} {self.span.unit}".strip(), "--solve")
        )

    def _try(self, value: float) -> Result | FpxError:
        if value not in self.tried:
            try:
                with np.errstate(all="ignore"):
                    result = self.ask(self._spec(value))
                self.tried[value] = replace(result, report=self._light(result.report))
            except FpxError as error:
                self.tried[value] = error.with_traceback(None)
            except (ArithmeticError, MemoryError):  # The search itself strays to values that no user would give.
                self.tried[value] = FpxError(f"{self.goal.key} of {value:g} is too extreme to compute with")
        return self.tried[value]

    def _light(self, report: Report) -> Report:
        """Without what holds on to the model. Of a map, only the extreme rows of the result are needed."""
        if report.complete is None or self.goal.result not in report.complete.keys:
            return replace(report, charts=list)
        row = worst_row(report.complete, self.goal.result)
        return replace(report, charts=list, results=rows_of(report.complete, [row]), complete=Table([]))

    def _result(self, value: float, otherwise: Result) -> Result:
        return found if isinstance(found := self._try(value), Result) else otherwise

    def _first(self) -> Result:
        for value in self.span.probes():
            if isinstance(found := self._try(value), Result):
                return found
        error = self._try(self.span.start)
        assert isinstance(error, FpxError)
        if error.file == "--solve" and "unit" in error.message:
            error.hint = (
                f"Give the key a value in the spec, or a range with its unit: --solve {self.goal.key}=LOW:HIGH."
            )
        raise error

    def _value(self, x: float, row: int, key: str) -> tuple[float, float]:
        """A number in a row of the results, and its standard error: zero if it is exact, NaN if that is not known."""
        if not isinstance(found := self._try(x), Result) or key not in (table := found.report.results).keys:
            return math.nan, 0.0
        if len(table) != self.rows:
            raise FpxError(f"the rows of this question change with {self.goal.key}, so none can be followed")
        column = table.columns[table.keys.index(key)]
        error = 0.0 if column.error is None else column.error[row]
        is_estimate = "standard_error" in table.keys and not math.isnan(table["standard_error"][row])
        if column.error is None and is_estimate:
            error = table["standard_error"][row] if key == table.keys[0] else math.nan
        return float(column.values[row]), float(error)

    def _search(self, row: int, key: str) -> Search:
        def miss(x: float) -> Miss:
            value, error = self._value(x, row, key)
            error = 0.0 if math.isnan(error) else error
            if not self.target:
                return Miss(value, error)
            if (ratio := value / self.target) <= 0:
                return Miss(-math.inf)
            return Miss(math.log(ratio), error / abs(value) if math.isfinite(value) else 0.0)

        search, simulated = Search(miss), "standard_error" in self.first.report.results.keys
        grows = (self.first.model or {}).get("kind") == "transient"
        for points in self.span.stages(search, simulated, grows):
            search.scan(points)
            if not simulated:
                search.look_closer()
            if not search.brackets():
                search.approach_edges()
            if search.brackets():
                break
        return search

    def _solution(self, row: int) -> _Solution:
        key, search = self.goal.key, self._search(row, self.goal.result)
        if not (roots := search.roots()):
            raise self._refusal(search, row)
        root = self._nearest(roots)
        if row == 0:
            notices.assume(f"{key} is where {self._aim()}; the search ran {self._range(search.valued)}")
        if len(roots) > 1:
            notices.warn(
                "several-solutions",
                f"There are several solutions{self._in_row(row)}: {self._aim()} at {key} of "
                f"{', '.join(map(self._shown, roots[:10]))}. The one nearest to {self._shown(self.span.start)} is "
                f"given. Choose another with --solve {key}=LOW:HIGH, or see them all with --vary.",
            )
        others = [x for x in search.valued if abs(search.at(x)) > max(1e-6, 3 * search.found[root].error)]
        near = min(others, key=lambda x: abs(x - root), default=root)
        rising = (search.at(near) > 0) == (near > root)
        return _Solution(root, rising == (self.target >= 0), self._uncertainty(search, root, row))

    def _nearest(self, roots: list[float]) -> float:
        start = self.span.start
        if all(root * start > 0 for root in roots):
            return min(roots, key=lambda root: abs(math.log(root / start)))
        return min(roots, key=lambda root: abs(root - start))

    def _uncertainty(self, search: Search, root: float, row: int) -> dict[str, float]:
        """The standard error of a simulated solution; or for a fitted one, the solution at each interval end."""
        keys, found = self.first.report.results.keys, {}
        if "standard_error" in keys:
            unknown = math.isnan(self._value(root, row, self.goal.result)[1])
            found["standard_error"] = math.nan if unknown else search.standard_error(root)
        if _INTERVAL[0] in keys:
            ends = [self._search(row, edge).roots() if self.goal.result == keys[0] else [] for edge in _INTERVAL]
            nearest = [min(roots, key=lambda x: abs(x - root)) for roots in ends if roots]
            found |= dict(zip(_INTERVAL, sorted(nearest) if len(nearest) == 2 else [math.nan] * 2, strict=True))
        if any(map(math.isnan, found.values())):
            notices.warn(
                "no-error", f"The solution is an estimate, and how far {self.goal.key} may be off is not known."
            )
        return found

    def _report(self, solutions: list[_Solution]) -> Report:
        if self.is_map:  # All its nodes are wanted, which were not kept.
            reports = [self.ask(self._spec(solutions[0].value)).report]
            tables = [reports[0].results]
        else:
            reports = [self._result(solution.value, self.first).report for solution in solutions]
            tables = [rows_of(report.results, [row]) for row, report in enumerate(reports)]
        for report in reports:
            for notice in report.warnings:
                notices.warn(*notice)
        for words in reports[0].assumptions:
            if all(words in report.assumptions for report in reports):
                notices.assume(words)
        key = free_key(self.goal.key, tables[0].keys)

        def answered(table: Table, solution: _Solution) -> Table:
            return Table([Column(key, solution.value * self.scale, self.unit), *self._beside(table, solution)])

        results = stacked(list(map(answered, tables, solutions)))
        complete = reports[0].complete
        return replace(
            reports[0],
            results=results,
            tables=reports[0].tables if self.rows == 1 else {},
            passed=None,
            complete=complete and answered(complete, solutions[0]),
            charts=lambda: self._charts(results[key][: self.rows].tolist()),
            warnings=(),
            assumptions=(),
        )

    def _beside(self, table: Table, solution: _Solution) -> list[Column]:
        """The row at the solution. Its error and its interval now belong to the key, and its verdict is on the edge."""
        own = table["standard_error"] if "standard_error" in table.keys else None
        columns = [table.columns[0]._replace(error=table.columns[0].error if own is None else own), *table.columns[1:]]
        return [
            Column(column.key, solution.uncertainty[column.key] * self.scale, self.unit)
            if column.key in solution.uncertainty
            else column
            for column in columns
            if column.key != "passed"
        ]

    def _charts(self, solutions: list[float]) -> list[Chart]:
        tried = sorted(self.tried)
        curves = [[self._value(x, row, self.goal.result)[0] for x in tried] for row in range(self.rows)]
        along = Column(self.goal.key, self.scale * np.array(tried), self.unit)
        return [search_chart(along, self.column._replace(values=np.array(curves)), solutions, self.target)]

    def _refusal(self, search: Search, row: int) -> FpxError:
        key, tried = self.goal.key, search.valued
        values = [self._value(x, row, self.goal.result)[0] for x in tried]
        if not values:
            hint = f"{self.goal.result} has no value there."
        elif search.jumps:
            hint = f"{self.goal.result} jumps past that value at {self._shown(search.jumps[0])}."
        elif math.isclose(min(values), max(values), rel_tol=1e-9):
            hint = f"{self.goal.result} is {self._figure(values[0])} throughout: it does not depend on {key}."
        else:
            hint = f"There it runs from {self._figure(min(values))} to {self._figure(max(values))}."
            hint += f" Give another range with --solve {key}=LOW:HIGH."
        refused = [x for x in search.found if isinstance(self.tried[x], FpxError) and (x > 0 or self.span.bounds)]
        best = min(tried, key=lambda x: abs(search.at(x)), default=math.nan)
        if refused := [x for x in refused if abs(x - best) > 0.01 * abs(best)]:
            nearest = min(refused, key=lambda x: abs(x - best))
            hint += f"\nAt {self._shown(nearest)}: {getattr(self.tried[nearest], 'message', '')}."
        span = self._range(list(self.span.bounds or tried or sorted(search.found)))
        return FpxError(f"no solution{self._in_row(row)}: {self._aim()} at no {key} {span}", hint, key="--solve")

    def _aim(self) -> str:
        return f"{self.goal.result} is {self._figure(self.target)}"

    def _figure(self, value: float) -> str:
        return text.readable(value, self.column.unit)

    def _shown(self, value: float) -> str:
        return f"{value:.5g} {self.span.unit}".strip()

    def _range(self, values: list[float]) -> str:
        return f"from {self._shown(values[0])} to {self._shown(values[-1])}"

    def _in_row(self, row: int) -> str:
        return f" in row {row + 1}" if self.rows > 1 else ""
