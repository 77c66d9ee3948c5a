"""The choices that a method reads."""

from dataclasses import dataclass
from typing import Literal

from fpx.errors import FpxError, suggest

Start = Literal["stationary", "safe"]

DEFAULT_ACCURACY = 0.02
DEFAULT_SEED = 0


@dataclass(frozen=True)
class Settings:
    """How to answer.

    `start` is `stationary` (the load may be unsafe from the outset) or `safe` (given that it is not). `accuracy` is the
    relative standard error at which a simulation stops, and `seed` makes it repeat. `depth` is the conditioning depth
    of the `acer` method.
    """

    start: Start = "stationary"
    accuracy: float = DEFAULT_ACCURACY
    seed: int = DEFAULT_SEED
    depth: int | None = None

    def __post_init__(self) -> None:
        if self.start not in ("stationary", "safe"):
            raise FpxError(f"unknown start '{self.start}'", suggest(self.start, ("stationary", "safe")))
        if not 0 < self.accuracy < 1:
            raise FpxError(f"the accuracy must lie between 0 and 1, not {self.accuracy:g}", "0.02 means 2 %.")
        if self.seed < 0:
            raise FpxError(f"the seed must not be negative, and is {self.seed}")
        if self.depth is not None and self.depth < 1:
            raise FpxError(f"the depth must be at least 1, not {self.depth}")


DEFAULTS = Settings()
