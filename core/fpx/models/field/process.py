"""The random field as a model of the load."""

from typing import TYPE_CHECKING

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.durations import readable
from fpx.errors import InapplicableError
from fpx.kernel.barrier import Side
from fpx.kernel.process import AnsweredLevels, Process, Trait
from fpx.models.field.definition import FieldDefinition
from fpx.numerics import normal
from fpx.report import Column, Table

if TYPE_CHECKING:
    from fpx.charts import Chart

_NOTABLE_FLOOR = 1e-3


class Field(FieldDefinition, Process):
    """A field, with the time that it is exposed for, its warnings and its pictures."""

    kind = "field"
    traits = frozenset({Trait.FIELD})
    default_method = "ditlevsen"
    meaningless = dict.fromkeys(
        ("crossland", "fatigue", "peaks", "excursions"),
        (
            "this question is about one load over time, and a field has a value at every point",
            "For one point of a sea, make `spectrum` the source. For a field, `describe` counts the local maxima and "
            "`crossing-rate` gives the share beyond a level.",
        ),
    )

    def exposure(self, duration: Array | None) -> Array:
        if not self.structure.timed:
            if duration is not None:
                raise self.timeless("takes no duration")
            return np.zeros(1)
        if duration is None and self.duration is not None:
            notices.assume(f"over {readable(self.duration)}, the duration in the spec")
            return np.array([self.duration])
        return super().exposure(duration)

    def describe(self) -> list[Column]:
        from fpx.models.field import description

        return description.columns(self)

    def tables(self, answered: AnsweredLevels | None) -> dict[str, Table]:
        from fpx.models.field import description

        return description.tables(self) if answered is None else {}

    def charts(self, answered: AnsweredLevels | None) -> list["Chart"]:
        from fpx.models.field import pictures

        return pictures.charts(self, answered)

    def advise(self, answered: AnsweredLevels | None) -> None:
        self.structure.advise(None if answered is None else answered.horizon)
        if not self.profiles["barrier"].constant or self.profiles["barrier"].values.max() != 1:
            notices.assume("the limit at a point is the level times `barrier` there")
        if answered is not None and self._floor(answered.side) > _NOTABLE_FLOOR:
            notices.warn("zero-barrier", self.why_unanswered(answered.side))
        if self.offset:
            notices.assume(f"one normal offset, of std {self.offset:g}, is common to the whole field")
        if not self.uniform:
            notices.assume(
                f"sigma and the peak factor count from {self.mean:.6g} in steps of {self.std:.6g}, "
                "as where the barrier and then the standard deviation are largest"
            )

    def _floor(self, side: Side) -> float:
        """The largest chance of failing at a point where the barrier is zero, which no level changes."""
        mean, std, _ = self.surveyed[self.surveyed[:, 2] == 0].T
        distance = {"upper": -mean, "lower": mean, "both": np.full(len(mean), -np.inf)}[side]
        return float(np.exp(normal.log_cdf(-distance / np.hypot(std, self.offset))).max(initial=0.0))

    def why_unanswered(self, side: Side) -> str:
        if not (floor := self._floor(side)):
            return ""
        other: Side = "upper" if self._floor("upper") < self._floor("lower") else "lower"
        cure = f"Ask with --side {other}, or keep" if self._floor(other) < 0.5 < floor else "Keep"
        how = "all but certainly" if floor > 0.99 else f"with a probability of at least {floor:.2g}"
        return (
            f"Where `barrier` is zero the limit is zero at every level, and the field passes it there {how}. "
            f"{cure} `barrier` above zero."
        )

    def _no_paths(self) -> InapplicableError:
        return InapplicableError(
            "a field has no single record in time",
            "`fpx describe --plot FILE` draws a sample field. For one point of a sea, make `spectrum` the source.",
        )
