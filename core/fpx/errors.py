"""Refusals: everything that fpx raises on purpose."""

import math
from collections.abc import Iterable


class FpxError(ValueError):
    """The input is wrong, or the question has no trustworthy answer.

    `message` names the cause and `hint` the cure. `file`, `line` and `key` say where, when that is known.
    """

    def __init__(
        self, message: str, hint: str = "", *, file: str | None = None, line: int | None = None, key: str | None = None
    ) -> None:
        super().__init__(message)
        self.message = message
        self.hint = hint
        self.file = file
        self.line = line
        self.key = key

    def __str__(self) -> str:
        place = self.file if self.line is None else f"{self.file or 'input'}, line {self.line}"
        cause = ": ".join(part for part in (place, self.key, self.message) if part)
        return f"{cause}\n{self.hint}" if self.hint else cause


class InapplicableError(FpxError):
    """This method cannot answer for this model; another one may."""


def require_positive(**values: float) -> None:
    """Refuse the first of the named values that is not a finite number above zero."""
    for key, value in values.items():
        if not (math.isfinite(value) and value > 0):
            raise FpxError(f"must be above zero, not {value:g}", key=key)


def suggest(word: str, choices: Iterable[str]) -> str:
    """A hint for a mistyped word: the nearest choice, then all of them."""
    import difflib

    options = list(choices)
    nearest = difflib.get_close_matches(word.lower(), options, n=1)
    listing = f"Choose from: {', '.join(options)}."
    return f"Did you mean '{nearest[0]}'? {listing}" if nearest else listing
