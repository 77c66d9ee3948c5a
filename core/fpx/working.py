"""Writing the working of an answer: formulas and this run's numbers, for a checker to redo by hand.

A formula is arithmetic in Python's notation, on earlier symbols and the `FUNCTIONS`. Its value comes from that text
alone, and a working is kept only if it arrives at the answer that the method found in its own way.
"""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from types import CodeType
from typing import Any, NoReturn

import numpy as np
import scipy

from fpx import notices
from fpx.errors import FpxError
from fpx.report import Column, Step, Table, Working

FUNCTIONS: dict[str, Any] = {
    "pi": math.pi,
    "sqrt": math.sqrt,
    "exp": math.exp,
    "ln": math.log,
    "log10": math.log10,
    "abs": abs,
    "min": min,
    "max": max,
    "Phi": lambda x: math.erfc(-x / math.sqrt(2)) / 2,
    "Phi_inv": lambda p: float(scipy.special.ndtri(p)),
    "Gamma": math.gamma,
    "Gamma_upper": lambda a, x: math.gamma(a) * float(scipy.special.gammaincc(a, x)),
    "Gamma_lower": lambda a, x: math.gamma(a) * float(scipy.special.gammainc(a, x)),
}
_MOST_ROWS = 3
_MOST_TERMS, _LEADING_TERMS = 200, 40
_AGREEMENT = 5e-5
_AGREEMENT_PUT_BACK = 1e-3  # A return period is some twenty times as sensitive as its level.
_TINY = 1e-7


class NoFormulaError(Exception):
    """There is no closed form for this row."""


def evaluate(formula: str, values: Mapping[str, float]) -> float:
    """Formulas are written in this package, and never hold a user's text."""
    value = eval(_compiled(formula), {"__builtins__": {}, **FUNCTIONS}, values)
    if isinstance(value, complex):
        raise ValueError(formula)
    return float(value)


@lru_cache(maxsize=1024)
def _compiled(formula: str) -> CodeType:
    return compile(formula, "formula", "eval")


class Sheet:
    """A working while it is being written. A symbol that is there already is left as it is."""

    def __init__(self, results: Table, index: int) -> None:
        self.index = index
        self.row = {column.key: column.values[index] for column in results.columns}
        self._units = {column.key: column.unit for column in results.columns}
        self.steps: dict[str, Step] = {}
        self.words: list[str] = []
        self.outcomes: dict[str, str] = {}

    def __contains__(self, symbol: str) -> bool:
        return symbol in self.steps

    def __getitem__(self, symbol: str) -> float:
        return self.steps[symbol].value

    def stop(self) -> NoReturn:
        raise NoFormulaError

    def say(self, words: str) -> None:
        self.words += [words] * (words not in self.words)

    def give(self, symbol: str, meaning: str, value: Any, unit: str = "") -> None:
        self._add(Step(symbol, meaning, float(np.asarray(value).item()), unit))

    def take(self, symbol: str, meaning: str, key: str) -> None:
        """Give a value of this row of the results."""
        self.give(symbol, meaning, self.row[key], self._units[key])

    def borrow(self, other: Table) -> None:
        """Add to this row what only the first row of other results has."""
        for column in other.columns:
            self.row.setdefault(column.key, column.values[0])
            self._units.setdefault(column.key, column.unit)

    def let(self, symbol: str, meaning: str, formula: str, unit: str = "") -> None:
        self._add(Step(symbol, meaning, self.value_of(formula), unit, formula))

    def value_of(self, formula: str) -> float:
        return evaluate(formula, {symbol: step.value for symbol, step in self.steps.items()})

    def add_up(
        self, symbol: str, meaning: str, title: str, terms: Column, columns: Callable[[Any], list[Column]]
    ) -> None:
        """The sum of terms, largest first. `columns` describes those at some indices, with their names first."""
        order = np.argsort(-terms.values, kind="stable")
        shown, rest = np.split(order, [_LEADING_TERMS if order.size > _MOST_TERMS else order.size])
        listed = [*columns(shown), terms._replace(values=terms.values[shown])]
        if rest.size:
            last = [f"{rest.size} others", *[math.nan] * (len(listed) - 2), terms.values[rest].sum()]
            listed = [c._replace(values=np.array([*c.values, end])) for c, end in zip(listed, last, strict=True)]
        self._add(Step(symbol, meaning, float(terms.values.sum()), terms.unit, terms=Table(listed, title)))

    def example(self, symbol: str, as_symbol: str, value: float, write: Callable[[], object]) -> None:
        """Work one term of a sum, which `write` calls `symbol`. It is left out unless it comes to `value`."""
        steps, words = dict(self.steps), list(self.words)
        try:
            write()
            self._require(symbol, value, _AGREEMENT)
            self._add(self.steps.pop(symbol)._replace(symbol=as_symbol))
        except (NoFormulaError, ArithmeticError, ValueError):
            self.steps, self.words = steps, words

    def minus_log(self, chance: str) -> str:
        """The formula -ln(1 - chance), or the chance itself where a calculator could not tell them apart."""
        return chance if self.value_of(chance) < _TINY else f"-ln(1 - {f'({chance})' if ' ' in chance else chance})"

    def probability_from(self, hazard: str) -> None:
        """P, from the formula of the cumulative hazard."""
        self.let("H", "cumulative hazard", hazard.replace("+ -", "- "))
        if self["H"] < _TINY:
            self.let("P", "probability of an exceedance, 1 − exp(−H), which at this size is H", "H")
        else:
            self.let("P", "probability of an exceedance", "1 - exp(-H)")

    def over_sides(self, scores: Sequence[str], term: Callable[[str], str]) -> str:
        """The formula of a product summed over the sides, whose scores may be one and the same."""
        if len(scores) == 2 and scores[0] == scores[1]:
            return f"2 * ({term(scores[0])})"
        return " + ".join(map(term, scores)).replace("+ -", "- ")

    def arrive(self, symbol: str, key: str) -> None:
        """This step is that column of the results."""
        self._require(symbol, float(self.row[key]), _AGREEMENT)
        self.outcomes[symbol] = f"{key} in the results"

    def arrive_back(self, symbol: str, asked: float, words: str) -> None:
        """This step recovers what was asked for, from an answer that was found by iteration."""
        self._require(symbol, asked, _AGREEMENT_PUT_BACK)
        self.outcomes[symbol] = words
        self.words.insert(0, f"The level is found by iteration. Put back into the formula, it gives {words}.")

    def _require(self, symbol: str, value: float, tolerance: float) -> None:
        if not math.isclose(self[symbol], value, rel_tol=tolerance):
            self.stop()

    def _add(self, step: Step) -> None:
        if not math.isfinite(step.value):
            self.stop()
        self.steps.setdefault(step.symbol, step)


def worked(
    results: Table, *ways: Callable[[Sheet], object], rows: Iterable[int] | None = None, otherwise: str = ""
) -> list[Working]:
    """A few rows, each by the first of the ways that arrives. With none, `otherwise` says how the answer was found."""
    workings = []
    for index in _telling_rows(results) if rows is None else rows:
        for way in ways:
            sheet = Sheet(results, index)
            try:
                with notices.gather(), np.errstate(all="ignore"):
                    way(sheet)
            except (NoFormulaError, FpxError, ArithmeticError, ValueError):
                continue
            title = f"Row {index + 1} of {len(results)}" if len(results) > 1 else ""
            workings.append(Working(sheet.words, list(sheet.steps.values()), sheet.outcomes, title))
            break
    return workings or [Working([otherwise])] * bool(otherwise)


def _telling_rows(results: Table) -> Iterable[int]:
    """All of a few; else the first, the last and that of the largest answer."""
    if len(results) <= _MOST_ROWS:
        return range(len(results))
    answers = np.nan_to_num(np.asarray(results.columns[0].values, dtype=float), nan=-np.inf)
    return sorted({0, int(np.argmax(answers)), len(results) - 1})
