"""The value of a key at which a result is reached, for each row of a question."""

import math
from copy import copy
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.charts import Chart
from fpx.errors import FpxError
from fpx.report import Column, Report, Table, Working, question
from fpx_cli.outputs import text
from fpx_cli.specs.document import Node
from fpx_cli.sweeps.goal import Goal
from fpx_cli.sweeps.joining import Answered
from fpx_cli.sweeps.pictures import search_chart
from fpx_cli.sweeps.roots import Miss, Search
from fpx_cli.sweeps.tables import free_key, rows_of, stacked
from fpx_cli.sweeps.trials import Ask, Trials

_INTERVAL = ("interval_low", "interval_high")


class _Solution(NamedTuple):
    value: float
    rising: bool
    uncertainty: dict[str, float]


class Solver:
    """One goal for one spec."""

    def __init__(self, goal: Goal, document: Node, ask: Ask) -> None:
        self.goal, self.trials = goal, Trials(goal, document, ask)

    def solve(self) -> Answered:
        solutions: list[_Solution] = []

        @question
        def report() -> Report:
            with notices.progress(f"Solving for {self.goal.key}") as advance:
                for row in range(self.trials.rows):
                    solutions.append(self._solution(row))
                    advance((row + 1) / self.trials.rows)
            return self._report(solutions)

        result = replace(self.trials.first, report=report())
        spec = self.trials.spec(solutions[0].value) if self.trials.rows == 1 else self.trials.document
        return Answered(
            replace(result, spec=spec.plain, aim=self.goal.result), [solution.rising for solution in solutions]
        )

    def _search(self, row: int, key: str) -> Search:
        def miss(x: float) -> Miss:
            value, error = self.trials.value(x, row, key)
            error = 0.0 if math.isnan(error) else error
            if not self.trials.target:
                return Miss(value, error)
            if (ratio := value / self.trials.target) <= 0:
                return Miss(-math.inf)
            return Miss(math.log(ratio), error / abs(value) if math.isfinite(value) else 0.0)

        search, simulated = Search(miss), "standard_error" in self.trials.first.report.results.keys
        grows = (self.trials.first.model or {}).get("kind") == "transient"
        for points in self.trials.span.stages(search, simulated, grows):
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
        if not (roots := self.trials.span.distinct(search.roots())):
            raise self._refusal(search, row)
        root = self.trials.span.nearest(roots)
        if row == 0:
            worst = " in the worst row" * self.trials.is_whole
            notices.assume(f"{key} is where {self._aim()}{worst}; the search ran {self._range(search.valued)}")
        if len(roots) > 1:
            notices.warn(
                "several-solutions",
                f"There are several solutions{self._in_row(row)}: {self._aim()} at {key} of "
                f"{', '.join(map(self._shown, roots[:10]))}. The one nearest to "
                f"{self._shown(self.trials.span.start)} is given. "
                f"Choose another with --solve {key}=LOW:HIGH, or see them all with --vary.",
            )
        others = [x for x in search.valued if abs(search.at(x)) > max(1e-6, 3 * search.found[root].error)]
        near = min(others, key=lambda x: abs(x - root), default=root)
        rising = (search.at(near) > 0) == (near > root)
        return _Solution(root, rising == (self.trials.target >= 0), self._uncertainty(search, root, row))

    def _uncertainty(self, search: Search, root: float, row: int) -> dict[str, float]:
        """The standard error of a simulated solution; or for a fitted one, the solution at each interval end."""
        keys, found = self.trials.first.report.results.keys, {}
        if "standard_error" in keys:
            unknown = math.isnan(self.trials.value(root, row, self.goal.result)[1])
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
        if self.trials.is_whole:  # All the nodes of a map are wanted, which were not kept.
            reports = [self.trials.ask(self.trials.spec(solutions[0].value)).report]
            tables = [reports[0].results]
        else:
            reports = [self.trials.result(solution.value, self.trials.first).report for solution in solutions]
            tables = [rows_of(report.results, [row]) for row, report in enumerate(reports)]
        for report in reports:
            for notice in report.warnings:
                notices.warn(*notice)
        for words in reports[0].assumptions:
            if all(words in report.assumptions for report in reports):
                notices.assume(words)
        key = free_key(self.goal.key, tables[0].keys)

        def answered(table: Table, solution: _Solution) -> Table:
            value, kept = Column(key, solution.value * self.trials.scale, self.trials.unit), copy(table)
            kept.columns = Table([value, *self._beside(table, solution)]).columns  # A map's table keeps its mesh.
            return kept

        results = stacked(list(map(answered, tables, solutions)))
        complete = reports[0].complete
        return replace(
            reports[0],
            results=results,
            tables=reports[0].tables if self.trials.rows == 1 else {},
            passed=None,
            complete=complete and answered(complete, solutions[0]),
            charts=lambda: self._charts(results[key][: self.trials.rows].tolist()),
            working=lambda: self._working(solutions[0]),
            warnings=(),
            assumptions=(),
        )

    def _working(self, solution: _Solution) -> list[Working]:
        shown = f"{solution.value * self.trials.scale:.6g} {self.trials.unit}".strip()
        found = Working([f"{self.goal.key} is found by iteration. What follows is the question asked at {shown}."])
        if self.trials.is_whole or "standard_error" in self.trials.first.report.results.keys:
            return [Working([f"{self.goal.key} is found by iteration, with the question asked again at each trial."])]
        return [found, *self.trials.ask(self.trials.spec(solution.value)).report.working()[:1]]

    def _beside(self, table: Table, solution: _Solution) -> list[Column]:
        """The row at the solution. Its error and its interval now belong to the key, and its verdict is on the edge."""
        own = table["standard_error"] if "standard_error" in table.keys else None
        columns = [table.columns[0]._replace(error=table.columns[0].error if own is None else own), *table.columns[1:]]
        return [
            Column(column.key, solution.uncertainty[column.key] * self.trials.scale, self.trials.unit)
            if column.key in solution.uncertainty
            else column
            for column in columns
            if column.key != "passed"
        ]

    def _charts(self, solutions: list[float]) -> list[Chart]:
        tried = sorted(self.trials.tried)
        curves = [[self.trials.value(x, row, self.goal.result)[0] for x in tried] for row in range(self.trials.rows)]
        along = Column(self.goal.key, self.trials.scale * np.array(tried), self.trials.unit)
        return [
            search_chart(along, self.trials.column._replace(values=np.array(curves)), solutions, self.trials.target)
        ]

    def _refusal(self, search: Search, row: int) -> FpxError:
        key, tried = self.goal.key, search.valued
        values = [self.trials.value(x, row, self.goal.result)[0] for x in tried]
        if not values:
            hint = f"{self.goal.result} has no value there."
        elif search.jumps:
            hint = f"{self.goal.result} jumps past that value at {self._shown(search.jumps[0])}."
        elif math.isclose(min(values), max(values), rel_tol=1e-9):
            hint = f"{self.goal.result} is {self._figure(values[0])} throughout: it does not depend on {key}."
        else:
            hint = f"There it runs from {self._figure(min(values))} to {self._figure(max(values))}."
            hint += f" Give another range with --solve {key}=LOW:HIGH."
        refused = [
            x for x in search.found if isinstance(self.trials.tried[x], FpxError) and (x > 0 or self.trials.span.bounds)
        ]
        best = min(tried, key=lambda x: abs(search.at(x)), default=math.nan)
        if refused := [x for x in refused if abs(x - best) > 0.01 * abs(best)]:
            nearest = min(refused, key=lambda x: abs(x - best))
            hint += f"\nAt {self._shown(nearest)}: {getattr(self.trials.tried[nearest], 'message', '')}."
        span = self._range(list(self.trials.span.bounds or tried or sorted(search.found)))
        return FpxError(f"no solution{self._in_row(row)}: {self._aim()} at no {key} {span}", hint, key="--solve")

    def _aim(self) -> str:
        return f"{self.goal.result} is {self._figure(self.trials.target)}"

    def _figure(self, value: float) -> str:
        return text.readable(value, self.trials.column.unit)

    def _shown(self, value: float) -> str:
        return f"{value:.5g} {self.trials.span.unit}".strip()

    def _range(self, values: list[float]) -> str:
        return f"from {self._shown(values[0])} to {self._shown(values[-1])}"

    def _in_row(self, row: int) -> str:
        return f" in row {row + 1}" if self.trials.rows > 1 else ""
