"""The results of many cases as one."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fpx import lazy
from fpx.arrays import Array
from fpx.notices import Notice
from fpx.report import LOAD, Column, Report, Table
from fpx_cli.outputs.formats import Result
from fpx_cli.sweeps import remarks
from fpx_cli.sweeps.cases import Cases
from fpx_cli.sweeps.governing import governing_rows, less_is_worse, ranked
from fpx_cli.sweeps.tables import ask_the_same, column_at, free_key, stacked


class Answered(NamedTuple):
    """What came of one case. After `--solve`, `rising` says of each row whether the result rises with the key."""

    result: Result
    rising: Sequence[bool] = ()


class Joining:
    """The cases that ran, by their numbers."""

    def __init__(self, cases: Cases, answered: Mapping[int, Answered], side: str) -> None:
        self.cases, self.answered, self.side = cases, answered, side
        self.reports = {case: one.result.report for case, one in answered.items()}
        self.first = next(iter(answered.values())).result
        self.rows = stacked([report.results for report in self.reports.values()])
        self.lengths = [len(report.results) for report in self.reports.values()]
        self.owners = np.repeat(list(answered), self.lengths)
        self.units = {case: one.result.unit for case, one in answered.items()}
        self.mixed_units = len(set(self.units.values())) > 1
        steps = np.unravel_index(np.arange(len(cases)), cases.shape)
        taken = [*self.rows.keys, *["unit"] * self.mixed_units]
        self.labels = [
            column_at(column, places)._replace(key=free_key(column.key, taken))
            for dimension, places in zip(cases.dimensions, steps, strict=True)
            for column in dimension.columns()
        ]
        self.same_rows = self.first.report.complete is None and ask_the_same(
            [one.results for one in self.reports.values()]
        )

    def result(self, errors: Mapping[int, str]) -> Result:
        governs, rule = self._governing()
        governing = int(self.owners[np.argmax(governs)]) if governs.any() else next(iter(self.reports))
        raised = remarks.raised_by(self.reports)
        answer, *others = self.rows.columns
        labels = [column_at(label, self.owners) for label in self.labels]
        if self.mixed_units:
            others.append(Column("unit", np.array([self.units[case] for case in self.owners.tolist()], dtype=object)))
        verdicts = [report.passed for report in self.reports.values() if report.passed is not None]
        report = Report(
            Table([answer, *labels, *others, Column("governing", governs)]),
            {**self._tables(governing), **self._case_tables(raised, errors)},
            passed=all(verdicts) and not errors if verdicts else None,
            charts=lambda: lazy.load("fpx_cli.sweeps.pictures:sweep_charts")(self, governs),
            warnings=[
                *self._unit_warning(),
                *remarks.warnings_of(raised, len(self.cases), self.cases.title, governing),
            ],
            assumptions=[*rule, *remarks.assumptions_of(self.reports, self.cases.title, governing)],
            complete=self._labelled({case: report.complete for case, report in self.reports.items()}),
            load_digits=max(report.load_digits for report in self.reports.values()),
        )
        mark = Column("governing", np.where(governs, "<--", "").astype(object))
        return replace(
            self.first,
            report=report,
            model={**(self.first.model or {}), **({"unit": None} if self.mixed_units else {})},
            files=tuple(dict.fromkeys(path for one in self.answered.values() for path in one.result.files)),
            summary=Table([*labels, answer, *others, mark]),
            labels=[label.key for label in labels],
            failures=remarks.failures_of(errors, self.cases.title),
        )

    @property
    def least(self) -> bool | None:
        """Whether the least answer is the worst. None if the rows do not say, or cannot be compared."""
        answer = ranked(self.rows)
        if answer.values.dtype.kind not in "fiu" or (self.mixed_units and LOAD in answer.unit):
            return None
        if not self.first.aim:
            return less_is_worse(answer, self.side)
        # Where a larger key makes the result worse, the key is an upper limit, and the least one governs.
        rising = {one for answered in self.answered.values() for one in answered.rising}
        aim = self.rows.columns[self.rows.keys.index(self.first.aim)]
        return rising.pop() != less_is_worse(aim, self.side) if len(rising) == 1 else None

    def _governing(self) -> tuple[Array, list[str]]:
        answer, least = ranked(self.rows), self.least
        if least is None:
            return np.zeros(len(self.rows), dtype=bool), [f"no row governs: the cases' {answer.key} cannot be ranked"]
        each = ", for each row of the question" * (self.same_rows and self.lengths[0] > 1)
        rule = f"the case with the {'least' if least else 'largest'} {answer.key} governs{each}"
        return governing_rows(answer.values, self.lengths, least, self.same_rows), [rule]

    def _unit_warning(self) -> list[Notice]:
        units = ", ".join(dict.fromkeys(unit or "none" for unit in self.units.values()))
        message = f"The cases are in different units ({units}). Each row is in its own `unit`, and is not converted."
        return [Notice("mixed-units", message)] * self.mixed_units

    def _labelled(self, tables: Mapping[int, Table | None]) -> Table | None:
        """The tables of some cases as one, with the columns that tell the cases apart after its first."""
        if not (present := {case: table for case, table in tables.items() if table is not None and table.columns}):
            return None
        whole = stacked(list(present.values()))
        owners = np.repeat(list(present), [len(table) for table in present.values()])
        labels = [column_at(label, owners)._replace(key=free_key(label.key, whole.keys)) for label in self.labels]
        return Table([whole.columns[0], *labels, *whole.columns[1:]], whole.title, whole.shown)

    def _tables(self, governing: int) -> dict[str, Table]:
        """The supporting tables. People see only their first rows, so the governing case comes first."""
        order = [governing, *(case for case in self.reports if case != governing)]
        keys = dict.fromkeys(key for case in order for key in self.reports[case].tables)
        joined = {key: self._labelled({case: self.reports[case].tables.get(key) for case in order}) for key in keys}
        return {key: table for key, table in joined.items() if table is not None}

    def _case_tables(self, raised: dict[str, dict[int, str]], errors: Mapping[int, str]) -> dict[str, Table]:
        """Every case that could not run; and every case of a warning that has too many to name."""

        def table(title: str, key: str, pairs: list[tuple[int, str]]) -> Table:
            cases, words = zip(*pairs, strict=True)
            labels = (column_at(label, list(cases)) for label in self.labels)
            return Table([*labels, Column(key, np.array(words, dtype=object))], title)

        many = {code: cases for code, cases in raised.items() if remarks.MOST_NAMED < len(cases) < len(self.cases)}
        warned = [(case, code) for code, cases in many.items() for case in cases]
        failed = [(case, message.partition("\n")[0]) for case, message in errors.items()]
        return {
            **({"failed_cases": table("Cases that could not run", "error", failed)} if failed else {}),
            **({"warned_cases": table("Cases with warnings", "code", warned)} if warned else {}),
        }
