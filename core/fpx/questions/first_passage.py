"""What the first-passage questions share: choosing the method, and finishing the report."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from fpx import lazy, notices
from fpx.arrays import Array
from fpx.errors import FpxError, InapplicableError, suggest
from fpx.kernel import methods
from fpx.kernel.barrier import Side
from fpx.kernel.process import AnsweredLevels, Process
from fpx.kernel.settings import Settings
from fpx.kernel.survival import Survival
from fpx.questions.arguments import (
    finite,
    positive,
    require_process,
)
from fpx.report import DIGITS, Column, Report, Table

if TYPE_CHECKING:
    from fpx.charts import Chart

_MOST_DURATIONS = 50_000  # each has a curve of its own
_FARTHEST = 1e30  # standard deviations, whose powers must stay finite
_LARGEST_MEAN = 1e12  # standard deviations, past which rounding eats the fluctuation

_MEANING = {
    "upper": "side upper: the load exceeds the level",
    "lower": "side lower: the load falls below the level",
    "both": "side both: the size of the load exceeds the level",
}


class FirstPassage:
    """One process, asked about one side by one method."""

    def __init__(self, process: Process, side: Side, method: str | None, settings: Settings) -> None:
        require_process(process)
        if side not in _MEANING:
            raise FpxError(f"unknown side '{side}'", suggest(side, _MEANING))
        self.process = process = process.facing(side)
        self.side = side
        self.settings = settings
        self.method = method or process.default_method
        self.survival: Survival[Process] = methods.choose("passage", self.method, process, settings)
        if settings.depth is not None and self.method != "acer":
            raise FpxError(f"a depth means nothing to the {self.method} method", "It belongs to --method acer.")
        if abs(process.mean) > _LARGEST_MEAN * process.std > 0:
            raise FpxError(
                f"the mean ({process.mean:g}) is so far beyond the std ({process.std:g}) that rounding hides the load",
                "Measure the load from its mean.",
            )
        notices.assume(_MEANING[side])

    def levels(self, level: ArrayLike) -> Array:
        levels = finite(level, "level")
        if np.abs(levels).max() > _FARTHEST * self.process.std + abs(self.process.mean):
            raise FpxError(f"a level of {np.abs(levels).max():g} is out of all proportion to this load")
        if self.side == "both" and np.any(levels < 0):
            raise FpxError(f"with both sides a level bounds the size of the load, so it cannot be {levels.min():g}")
        return levels

    def durations(self, duration: ArrayLike | None) -> Array:
        durations = self.process.exposure(None if duration is None else positive(duration, "duration"))
        if len(durations) > _MOST_DURATIONS:
            raise FpxError(f"{len(durations)} durations are past the limit of {_MOST_DURATIONS}", "Use a coarser list.")
        if durations.any():
            safe = self.settings.start == "safe"
            notices.assume("start safe: given a safe start" if safe else "start stationary: it may start unsafe")
        return durations

    def report(
        self,
        columns: Sequence[Column],
        answered: AnsweredLevels,
        answer: Callable[[Survival[Process]], Array],
        charts: Callable[[], Sequence["Chart"]],
    ) -> Report:
        """Finish the rows, whose first column is the answer. `answer` finds that column for another curve."""
        self.process.advise(answered)
        self.survival.advise(answered)
        self._check_answered(columns[0])
        if self.settings.start == "safe" and answered.return_period is not None:
            notices.assume("start safe changes nothing here: a return period belongs to the long run")
        extra = [*self._companions(columns[0], answer), *self.survival.columns(answered)]
        results = Table([*columns, *extra, Column("method", self.method)])
        return Report(
            results,
            working=lambda: lazy.load("fpx.questions.passage_working:working")(self.survival, self.side, results),
            tables={**self.process.tables(answered), **self.survival.tables(answered)},
            charts=lambda: [*charts(), *self.survival.charts(answered), *self.process.charts(answered)],
            load_digits=self._load_digits(),
        )

    def _load_digits(self) -> int:
        """Enough that a large mean does not hide the fluctuation about it."""
        ratio = abs(self.process.mean) / self.process.std if self.process.std > 0 else 0.0
        return DIGITS + (int(math.log10(ratio)) - 1 if ratio >= 100 else 0)

    def _check_answered(self, answer: Column) -> None:
        missing = np.isnan(answer.values)
        if missing.all():
            raise InapplicableError(
                f"the {self.method} method gives no {answer.key.replace('_', ' ')} here",
                self.process.why_unanswered(self.side),
            )
        if missing.any():
            notices.warn("no-answer", f"The {self.method} method breaks down in {missing.sum()} of the rows.")

    def _companions(self, column: Column, answer: Callable[[Survival[Process]], Array]) -> list[Column]:
        """The confidence interval of a fitted curve, and the answer of the model's simpler relative."""
        columns = []
        with notices.gather():
            if band := self.survival.band():
                low, high = np.sort([answer(edge) for edge in band], axis=0)
                columns += [Column("interval_low", low, column.unit), Column("interval_high", high, column.unit)]
            if reference := self.process.reference():
                prefix, simpler = reference
                try:
                    settings = replace(self.settings, depth=None)
                    values = answer(methods.build("passage", simpler.default_method, simpler, settings))
                except FpxError:
                    values = np.full(np.shape(column.values), np.nan)
                columns.append(Column(f"{prefix}_{column.key}", values, column.unit))
        return columns
