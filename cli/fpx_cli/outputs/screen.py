"""A report on one screen: the answer and the warnings whole, then as much of the rest as there is room for."""

from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from fpx.report import Report, Table
from fpx_cli.outputs import grid, text
from fpx_cli.outputs.assumptions import DECISIVE, ORDINARY, rank
from fpx_cli.outputs.figures import Figures, figures_of

_FIRST_ASSUMPTIONS = 3
_FEW_ROWS, _MORE_ROWS = 3, 5

Choice = Mapping[Any, int]
"""What is shown: a number of rows by the key of a supporting table, and 1 by the number of an assumption."""


class _Support:
    """A supporting table. A ranking is cut to its first rows, a long curve is thinned, and any other stays whole."""

    def __init__(self, title: str, table: Table, columns: list[Figures], length: int, said: Collection[str]) -> None:
        self.title, self.length, self.held = text.one_line(title), length, len(table)
        self.columns, phrases = grid.without_repeats(columns)
        phrases = list(map(grid.phrase, self.columns)) if length == 1 else phrases
        self.phrases = [phrase for phrase in phrases if phrase not in said]
        leading = table[self.columns[0].key]
        numeric = leading.dtype.kind == "f"
        self.ranked = numeric and bool(np.all(np.diff(leading) <= 1e-9 * np.abs(leading[1:])))
        self.thinned = numeric and not self.ranked and self.held > grid.HEIGHT // 2

    def rows_for(self, wanted: int) -> int:
        return min(wanted, self.held) if self.ranked or self.thinned else self.held

    def lines(self, count: int) -> list[str]:
        if self.length == 1:
            return ["", *grid.sentence(f"{self.title}: ", self.phrases)]
        spaced = self.thinned and count < self.held
        rows = np.linspace(0, self.held - 1, count).round().astype(int).tolist() if spaced else range(count)
        asides = self.phrases + [f"{'' if spaced else 'first '}{count} of {self.length}"] * (count < self.length)
        heading = grid.sentence(f"{self.title}: ", asides) if asides else [self.title]
        return ["", *heading, *grid.table([one._replace(cells=[one.cells[i] for i in rows]) for one in self.columns])]


class Screen:
    """`rows` are the results as people read them, and `labels` the keys among them that hold the user's values.

    The rows were asked for, and are never cut, unless they have a title: then they are a list, the most important
    first, that the report's first supporting table sums up. A `verbose` screen is as long as it needs to be.
    """

    def __init__(
        self, report: Report, rows: Table, title: str, unit: str, labels: Collection[str], verbose: bool
    ) -> None:
        def figures(table: Table, answer: str = "") -> list[Figures]:
            return list(map(grid.escaped, figures_of(table, unit, report.load_digits, answer, labels)))

        tables, answer = dict(report.tables), report.results.keys[0]
        if rows.title and tables:
            rows, tables = tables.pop(next(iter(tables))), {answer: rows, **tables}
            answer = rows.keys[0]
        columns, phrases = grid.without_repeats(figures(rows, answer), answer)
        self.head = [text.one_line(title), ""] * bool(title) + grid.table(columns)
        self.head += grid.sentence("In every row: ", phrases) if phrases else []
        said = {*phrases, *(grid.phrase(column) for column in columns if len(rows) == 1)}
        self.supports = {}
        for key, table in tables.items():
            if len(held := table if verbose else _first(table, table.shown)):
                cells, length = figures(held), len(table)
                if len(held) == length > 1 and (same := _same_in_every_case(cells, labels)):
                    cells, length, held = same, 1, _first(held, 1)
                self.supports[key] = _Support(table.title or key, held, cells, length, said)
        self.assumptions, self.verbose = report.assumptions, verbose

    def lines(self, remarks: Sequence[str], below: Sequence[str]) -> list[str]:
        """What fits above the lines `below`. Where the answer alone does not, the first assumptions still follow."""
        choice: dict[Any, int] = {}
        if self.verbose:
            choice |= {key: support.held for key, support in self.supports.items()}
            return self._lines(remarks, choice | dict.fromkeys(range(len(self.assumptions)), 1))
        room = grid.HEIGHT - grid.height(below)
        ranks = [rank(words) for words in self.assumptions]
        order = sorted(range(len(ranks)), key=ranks.__getitem__)
        if len(self.head) > room or grid.height(self._lines(remarks, choice)) > room:
            return self._lines(remarks, dict.fromkeys([*self._totals(), *order[:_FIRST_ASSUMPTIONS]], 1))
        for wish in self._wishes(order, ranks):
            if grid.height(self._lines(remarks, wanted := {**choice, **wish})) <= room:
                choice = wanted
        return self._lines(remarks, choice)

    def _totals(self) -> list[str]:
        return [key for key, support in self.supports.items() if support.length == 1]

    def _wishes(self, order: list[int], ranks: list[int]) -> Iterator[Choice]:
        """What to add, the most wanted first. The routine assumptions come last, and only with all the others."""
        supports = list(self.supports.items())
        yield from ({key: 1} for key in self._totals())
        yield from ({one: 1} for one in order[:_FIRST_ASSUMPTIONS] if ranks[one] <= ORDINARY)
        yield from ({key: support.rows_for(_FEW_ROWS)} for key, support in supports[:1])
        yield from ({one: 1} for one in order if ranks[one] <= DECISIVE)
        for rows in range(_FEW_ROWS, _MORE_ROWS + 1):
            yield from ({key: support.rows_for(rows)} for key, support in supports)
        yield from ({one: 1} for one in order if ranks[one] == ORDINARY)
        yield dict.fromkeys(order, 1)

    def _lines(self, remarks: Sequence[str], choice: Choice) -> list[str]:
        tables = [line for key, one in self.supports.items() if key in choice for line in one.lines(choice[key])]
        stated = [words for number, words in enumerate(self.assumptions) if number in choice]
        notes = [f"- {text.one_line(note)}" for note in (*remarks, *stated)]
        hidden = [key.replace("_", " ") for key in self.supports if key not in choice]
        rows = sum(support.length - choice[key] for key, support in self.supports.items() if key in choice)
        left_out = [*_counted(len(self.assumptions) - len(stated), "assumption"), *_counted(rows, "row")]
        left_out += [f"the table{'s' * (len(hidden) > 1)} of {' and '.join(hidden)}"] * bool(hidden)
        notes += grid.sentence("--verbose adds ", left_out) if left_out else []
        return [*self.head, *tables, *[""] * bool(notes), *notes]


def _same_in_every_case(columns: list[Figures], labels: Collection[str]) -> list[Figures]:
    """The one row that they share, if the rows differ in nothing but the `labels` of their cases."""
    rest = [column for column in columns if column.key not in labels]
    alike = len(rest) < len(columns) and all(len(set(column.cells)) == 1 for column in rest)
    return [column._replace(cells=column.cells[:1]) for column in rest] if alike else []


def _counted(count: int, noun: str) -> list[str]:
    return [f"{count} {noun}{'s' * (count > 1)}"] * bool(count)


def _first(table: Table, count: int) -> Table:
    return Table(
        one._replace(values=one.values[:count], error=None if one.error is None else one.error[:count])
        for one in table.columns
    )
