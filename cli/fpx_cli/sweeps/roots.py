"""Where a costly function of one number is zero, when it may have several zeros and no value in places.

A peak that comes near zero between two values is examined more closely. The standard error of a simulated zero is that
of the function over its slope, which two more simulations measure.
"""

import itertools
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

_MOST_STEPS = 60
_MOST_NOISY_STEPS = 8
_EXACT = 1e-10
_NOTABLE_JUMP = 5e-3
_EDGE_STEPS = 12
_PEAK_STEPS = 10
_MOST_PEAKS = 3
_GOLDEN = (3 - math.sqrt(5)) / 2


class Miss(NamedTuple):
    """How far a result is from its target, relative to that, and the standard error of this. NaN is no value."""

    value: float
    error: float = 0.0


class Search:
    """The misses found so far, by the value that was tried."""

    def __init__(self, miss: Callable[[float], Miss]) -> None:
        self._miss = miss
        self.found: dict[float, Miss] = {}
        self.jumps: list[float] = []

    def at(self, x: float) -> float:
        if x not in self.found:
            self.found[x] = self._miss(x)
        return self.found[x].value

    def scan(self, points: Iterable[float]) -> None:
        for x in points:
            self.at(x)

    @property
    def valued(self) -> list[float]:
        """The values tried that gave a result, rising."""
        return sorted(x for x, miss in self.found.items() if not math.isnan(miss.value))

    def brackets(self) -> list[tuple[float, float]]:
        """Neighbours between which the sign changes. Zero is a sign of its own, so a plateau has two edges."""
        pairs = itertools.pairwise(self.valued)
        return [(low, high) for low, high in pairs if _sign(self.at(low)) != _sign(self.at(high))]

    def look_closer(self) -> None:
        """A resonance may reach the target between two of the values tried."""
        points = self.valued
        peaks = [
            (abs(b), triple)
            for triple in zip(points, points[1:], points[2:], strict=False)
            for a, b, c in [map(self.at, triple)]
            if _sign(a) == _sign(b) == _sign(c) != 0 and abs(b) < min(abs(a), abs(c)) - 1e-6
        ]
        for _, (low, best, high) in sorted(peaks)[:_MOST_PEAKS]:
            sign = _sign(self.at(best))
            for _ in range(_PEAK_STEPS):
                x = best + _GOLDEN * (high - best if high - best > best - low else low - best)
                if sign * self.at(x) < sign * self.at(best):
                    low, best, high = (best, x, high) if x > best else (low, x, best)
                else:
                    low, high = (low, x) if x > best else (x, high)
                if sign * self.at(best) < 0:
                    break

    def approach_edges(self) -> None:
        """The target may lie between the last value that gave a result and the first that was refused."""
        for pair in itertools.pairwise(sorted(self.found)):
            good, bad = pair if math.isnan(self.at(pair[1])) else pair[::-1]
            if math.isnan(self.at(good)) or not math.isnan(self.at(bad)):
                continue
            for _ in range(_EDGE_STEPS):
                if math.isnan(self.at(x := _between(good, bad, 0.5))):
                    bad = x
                elif abs(self.at(x)) > abs(self.at(good)) or self.brackets():
                    break
                else:
                    good = x

    def roots(self) -> list[float]:
        """A value that was tried for each zero, rising. A jump across zero is none, and is listed in `jumps`."""
        roots: list[float] = []
        for x in (self._root(*bracket) for bracket in self.brackets()):
            if x is not None and not (roots and math.isclose(x, roots[-1], rel_tol=1e-8)):
                roots.append(x)
        return roots

    def _root(self, low: float, high: float) -> float | None:
        """By the Illinois form of false position, with halving wherever that stalls or has nothing to go on."""
        ends, weights, last = [low, high], [self.at(low), self.at(high)], -1
        on_edge = 0 in weights
        noisy = any(self.found[end].error for end in ends)
        for step in range(_MOST_NOISY_STEPS if noisy else _MOST_STEPS):
            halve = on_edge or step % 6 == 5 or not math.isfinite(sum(weights))
            x = _between(ends[0], ends[1], 0.5 if halve else weights[0] / (weights[0] - weights[1]))
            if math.isnan(value := self.at(x)):
                break
            if not on_edge and abs(value) <= max(_EXACT, self.found[x].error / 2):
                return x
            side = int(_sign(value) != _sign(self.at(ends[0])))
            ends[side], weights[side] = x, value
            weights[1 - side] /= 2 if side == last else 1
            last = side
            if math.isclose(*ends, rel_tol=_EXACT):
                break
        x = min(ends, key=lambda end: abs(self.at(end)))
        if abs(self.at(x)) <= max(_NOTABLE_JUMP, 3 * self.found[x].error):
            return x
        self.jumps.append(x)
        return None

    def standard_error(self, root: float) -> float:
        """That of the miss over its slope, which is taken between two values some five errors to each side."""
        miss = self.found[root]
        if not miss.error > 0:
            return miss.error
        clear = [x for x in self.valued if 3 * miss.error < abs(self.at(x) - miss.value) < math.inf]
        if not clear:
            return math.nan
        near = min(clear, key=lambda x: abs(x - root))
        step = 5 * miss.error * abs((near - root) / (self.at(near) - miss.value))
        step = min(step, abs(root) / 2) if root * near > 0 else step
        low, high = (x if math.isfinite(self.at(x)) else root for x in (root - step, root + step))
        rise = abs(self.at(high) - self.at(low))
        return math.hypot(*miss) * (high - low) / rise if rise else math.nan


def _sign(value: float) -> int:
    return (value > 0) - (value < 0)


def _between(start: float, end: float, share: float) -> float:
    """On a logarithmic scale where there is one, since most results go as a power of a key."""
    return start * (end / start) ** share if start * end > 0 else start + share * (end - start)
