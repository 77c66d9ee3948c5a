"""What `--solve KEY --until RESULT=VALUE` asks for, and which values of the key are tried.

By default the values run from 1/1024 to 1024 times the spec's, in quarter octaves within a factor of 8. The other sign
is tried too where it changes the result, and farther values only if these hold no solution. A transient stops within
the factor of 8 if it can. A given range is tried at 33 values, or at 7 for a simulation.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fpx.errors import FpxError
from fpx_cli.quantities import quoted
from fpx_cli.specs.assembly import keys_of, value_at
from fpx_cli.specs.document import Node, normal_key
from fpx_cli.sweeps.roots import Search
from fpx_cli.sweeps.values import Amount, amount_of

_POINTS = 33
_SIMULATED_POINTS = 7
_NEAR = [2 ** (quarter / 4) for quarter in range(-12, 13)]
_FAR = [2.0**power for power in range(4, 11)]
_FARTHEST = [10.0**power for power in range(4, 13)]
_OUTWARD = [1.6, 2.5, 4.0, 10.0, 100.0, 1e3, 1e6]
_FULL_TURN = {"deg": 360.0, "degrees": 360.0, "°": 360.0, "rad": math.tau, "radians": math.tau}


@dataclass(frozen=True)
class Goal:
    """`bounds` are the ends of the range to search, if the user gave one."""

    key: str
    bounds: tuple[Amount, Amount] | None
    result: str
    target: str

    @staticmethod
    def of(solve: str | None, until: str | None) -> "Goal":
        example = "For example --solve spectrum.hs --until level=1.5, or with a range --solve spectrum.hs=0.5:12."
        if solve is None or until is None:
            raise FpxError("--solve and --until go together", example)
        key, has_range, span = (part.strip() for part in solve.partition("="))
        bounds = [amount_of(end) for end in span.split(":")]
        if not keys_of(key) or (has_range and (len(bounds) != 2 or None in bounds)):
            raise FpxError(f"{quoted(solve)} is not KEY or KEY=LOW:HIGH", example, key="--solve")
        result, _, target = (part.strip() for part in until.partition("="))
        if not result or not target:
            raise FpxError(f"{quoted(until)} is not RESULT=VALUE", example, key="--until")
        low, high = bounds if has_range else (None, None)
        return Goal(key, (low, high) if low and high else None, normal_key(result), target)

    def span(self, document: Node) -> "Span":
        written = value_at(document, self.key)
        own = amount_of(written)
        if self.bounds is None:
            if written is not None and own is None:
                hint = f"Give a range of numbers, as in --solve {self.key}=1:10, or run it over a list with --vary."
                raise FpxError(f"{self.key} is {quoted(written)}, which is not a number", hint, key="--solve")
            start = own or Amount(1.0, "")
            if turn := _FULL_TURN.get(start.unit.lower()):
                return Span(start.value % turn, start.unit, (0.0, turn), turn)
            return Span(start.value, start.unit, None)
        unit = self.bounds[0].unit
        try:
            low, high = sorted(end.within(unit) for end in self.bounds)
        except FpxError as error:
            raise FpxError(error.message, "Write both ends alike, as in 20Hz:2kHz.", key="--solve") from None
        if not 0 < high - low < math.inf:
            raise FpxError("the range needs two different, finite ends", key="--solve")
        return Span(min(max(own.within(unit), low), high) if own else low, unit, (low, high))


class Span(NamedTuple):
    """Where to search: between `bounds`, or outwards from the spec's own value. An angle repeats after a `turn`."""

    start: float
    unit: str
    bounds: tuple[float, float] | None
    turn: float = math.inf

    def distinct(self, roots: list[float]) -> list[float]:
        """The two ends of the circle are one solution."""
        return roots[:-1] if roots and math.isclose(roots[-1] - roots[0], self.turn, rel_tol=1e-6) else roots

    def nearest(self, roots: list[float]) -> float:
        """By ratio if all have the sign of the start, and otherwise by distance, the short way round a circle."""
        if math.isinf(self.turn) and all(root * self.start > 0 for root in roots):
            return min(roots, key=lambda root: abs(math.log(root / self.start)))
        return min(roots, key=lambda root: abs(math.remainder(root - self.start, self.turn)))

    def probes(self) -> list[float]:
        """Values of which at least one should give a result."""
        if self.bounds:
            return [self.start, *self._across(_SIMULATED_POINTS)]
        return [self.start, *((self.start or 1.0) * factor for factor in (2, 0.5, 10, 0.1, 1e3, 1e-3))]

    def stages(self, search: Search, simulated: bool, grows: bool) -> Iterator[list[float]]:
        """Values to try, each list only if those before it held no solution.

        A simulation goes outwards a step at a time. Where the work `grows` with the key, far values are put off.
        """
        if self.bounds:
            yield [self.start, *self._across(_SIMULATED_POINTS if simulated else _POINTS)]
            return
        scale = self.start or 1.0

        def about(factors: list[float]) -> list[float]:
            return [scale * factor**power for factor in factors for power in (1, -1)]

        if simulated:
            yield [self.start, *about([1.25])]
            up, down = (abs(search.at(x)) for x in about([1.25]))
            for power in (-1, 1) if down < up or math.isnan(up) else (1, -1):
                yield from ([scale * factor**power] for factor in _OUTWARD)
            yield from ([-scale * factor] for factor in (0.0, 0.5, 1.0, *_OUTWARD[:4]))
            return
        near = [self.start, *(scale * factor for factor in _NEAR)]
        opposite = [0.0, *(-x for x in about([1.0, 2.0, 4.0, 8.0, *_FAR]))]
        if grows:
            yield from [near, about(_FAR[:3]), about(_FAR[3:])]
        else:  # Where the sign matters, as it does of a coordinate, the nearest solution may lie across zero.
            signed = not (math.isnan(search.at(-scale)) or math.isclose(search.at(-scale), search.at(scale)))
            yield near + about(_FAR) + opposite * signed
        yield opposite
        yield about(_FARTHEST)
        yield [-x for x in about(_FARTHEST)]

    def _across(self, count: int) -> list[float]:
        assert self.bounds is not None
        low, high = self.bounds
        return (np.geomspace if 0 < 4 * low < high else np.linspace)(low, high, count).tolist()
