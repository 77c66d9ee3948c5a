"""A nonlinear oscillator or shear building, stepped through time for many loads at once.

Drifts are in units of the linear structure's largest standard deviation, and time in radians of its lowest natural
frequency, so single precision serves at any scale. The cost lies in the number of array operations, so all that is
linear in a Runge-Kutta stage is one product of a matrix with the state and its few nonlinear terms.
"""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.models.transient.fluctuation import Drive
from fpx.models.transient.springs import FARTHEST_PARAMETER, Spring

BLOCK = 32  # steps
_STRIP = 32  # paths whose loads are made at once, so that they stay in the cache


class Frame(NamedTuple):
    """d'' + damper d' + spring f is the load in the first storey, with f the springs' forces at unit stiffness."""

    spring: Array
    damper: Array


class Coefficients(NamedTuple):
    """Factors on the frame's `spring` and on its `damper`, a value for each path."""

    stiffness: Array
    damper: Array


class Dynamics:
    """The response over `steps` steps of `step` radians, as a function of `size` standard normal numbers.

    The last two set the frequency and the damping, and the others the load, which is `gain` times the drive's. The
    state has the drifts, their speeds and, with hysteresis, each storey's z.
    """

    def __init__(
        self, springs: Sequence[Spring], frame: Frame, drive: Drive, gain: float, step: float, steps: int
    ) -> None:
        self.springs, self.frame, self.drive = springs, frame, drive
        self.gain, self.step, self.steps = gain, step, steps
        self.size, self.storeys = drive.size + 2, len(springs)
        self._yields = any(spring.hysteresis for spring in springs)
        self._cubic = any(spring.cubic for spring in springs)
        self.states = (2 + self._yields) * self.storeys
        loops = [spring.hysteresis for spring in springs]
        rows = [(loop.bound, 1 / loop.yield_displacement, loop.exponent - 1) if loop else (1, 0, 0) for loop in loops]
        self._bound, self._per_yield, self._power = np.array(rows, float).T[:, :, None]
        self._collapse = np.array([[spring.collapse] for spring in springs])
        self._matrix = self._linear_part()

    def _linear_part(self) -> Array:
        """From the terms x, x', z, |x'| z, x' |z| and x^3 to x', the springs' part of x'', z' and the dampers' part."""
        n, (spring, damper) = self.storeys, self.frame
        matrix = np.zeros((4, n, 6, n))
        matrix[0, :, 1], matrix[3, :, 1] = np.eye(n), -damper
        for i, own in enumerate(self.springs):
            loop = own.hysteresis
            elastic = loop.stiffness_ratio if loop else 1.0
            matrix[1, :, [0, 2, 5], i] = -np.outer([elastic, 1 - elastic, own.cubic], spring[:, i])
            if loop:
                matrix[2, i, [1, 3, 4], i] = (
                    1,
                    -loop.beta / loop.yield_displacement,
                    -loop.gamma / loop.yield_displacement,
                )
        terms = [0, 1, *[2, 3, 4] * self._yields, *[5] * self._cubic]
        return matrix[[0, 1, *[2] * self._yields, 3]][:, :, terms].reshape(-1, len(terms) * n)

    def loads(self, noise: Array) -> Array:
        """By half step and by row of `noise`."""
        found = np.empty((2 * self.steps + 1, len(noise)), noise.dtype)
        for start in range(0, len(noise), _STRIP):
            rows = slice(start, start + _STRIP)
            np.multiply(self.drive.apply(noise[rows, :-2]).T, self.gain, out=found[:, rows])
        if np.any(self.drive.mean):
            found += (self.gain * np.reshape(self.drive.mean, (-1, 1))).astype(found.dtype)
        return found

    def coefficients(self, noise: Array) -> Coefficients:
        spreads = np.array(self.springs[0].spreads, noise.dtype)
        normals = np.clip(noise[:, -2:], -FARTHEST_PARAMETER, FARTHEST_PARAMETER)
        frequency, damping = np.exp(spreads * normals - spreads**2 / 2).T
        return Coefficients(frequency**2, damping * frequency)

    def rates(self, state: Array) -> Array:
        """The rows of `_linear_part`, for states on a first axis."""
        terms = np.empty((self._matrix.shape[1], state[0].size))
        terms[: self.states] = state.reshape(self.states, -1)
        self._completer(terms)()
        return (self._matrix @ terms).reshape(-1, *state.shape[1:])

    def _completer(self, terms: Array) -> Callable[[], None]:
        """A function that works out the nonlinear terms from the state, which is in the first rows."""
        by_kind = terms.reshape(-1, self.storeys, terms.shape[1])
        x, pair, slips, cubes = by_kind[0], by_kind[1:3], by_kind[3:5], by_kind[-1]
        speed, z, by_speed, by_z = by_kind[1:5] if self._yields else [x] * 4
        per_yield, power = self._per_yield.astype(terms.dtype), self._power.astype(terms.dtype)
        sharp, exponent = power.any(), power if np.ptp(power) else float(power[0, 0])

        def complete() -> None:
            if self._yields:
                np.abs(pair, slips)
                sharpness = (by_z * per_yield) ** exponent if sharp else None
                np.multiply(by_speed, z, by_speed)
                np.multiply(by_z, speed, by_z)
                if sharpness is not None:
                    np.multiply(slips, sharpness, slips)
            if self._cubic:
                np.multiply(np.multiply(x, x, cubes), x, cubes)

        return complete

    def integrate(self, loads: Array, by: Coefficients, start: Array | None = None) -> Array:
        """The state by step, row and path."""
        reading = np.eye(self.states, self.states + self.storeys)
        return np.concatenate([block for block, _ in self.blocks(loads, by, reading, start)])

    def blocks(
        self, loads: Array, by: Coefficients, reading: Array, start: Array | None = None
    ) -> Iterator[tuple[Array, Array]]:
        """Outputs by step, row and path, a few steps at a time, with whether each path has collapsed so far.

        They are `reading` times the state and the drifts' accelerations less the load. The steps are the classical
        Runge-Kutta ones, and a structure that has collapsed stays where it is.
        """
        n, size, kind, paths = self.storeys, self.states, loads.dtype, loads.shape[1]
        half, uncertain = self.step / 2, any(self.springs[0].spreads)
        matrix, count = half * self._matrix, self._matrix.shape[1]
        if not uncertain:
            matrix[n : 2 * n] += matrix[size:]
            matrix = matrix[:size]
        matrix, factors = matrix.astype(kind), np.array(by, kind)[:, None]
        memory = np.zeros((count + 4 * len(matrix), paths), kind)
        terms, trial = memory[:count], np.zeros((count, paths), kind)
        state, tried, moves = terms[:size], trial[:size], memory[count:].reshape(4, -1, paths)
        if start is not None:
            state[:] = start
        first, second, third, _ = moves[:, :size]
        pushed_first, pushed_second, pushed_third, pushed_last = moves[:, n]
        read = np.zeros((len(reading), count + 2 * n), kind)
        read[:, :size], read[:, -n:] = reading[:, :size], reading[:, size:] / half
        read = read if read[:, -n:].any() else np.ascontiguousarray(read[:, :size])
        seen, weights, change = memory[: read.shape[1]], np.array([1, 2, 2, 1], kind) / 3, np.empty_like(moves[0])
        flat_moves, flat_change, state_change = moves.reshape(4, -1), change.reshape(-1), change[:size]

        def stage(source: Array, move: Array) -> Callable[[], None]:
            complete, by_kind = self._completer(source), move.reshape(-1, n, paths)
            forces, springs, dampers = by_kind[1 :: max(len(by_kind) - 2, 1)], by_kind[1], by_kind[-1]

            product = matrix.dot  # The method skips the dispatch of np.dot, which costs as much as a small product.

            def run() -> None:
                complete()
                product(source, move)
                if uncertain:
                    np.multiply(forces, factors, forces)
                    np.add(springs, dampers, springs)

            return run

        stages = [stage(trial if number else terms, move) for number, move in enumerate(moves)]
        x, z, bound, edge = state[:n], state[2 * n :], self._bound.astype(kind), 2 * self._collapse.astype(kind)
        bound = np.repeat(bound, paths, axis=1)  # Arrays of one shape take NumPy's fastest loop.
        floor, softens, fallen = -bound, np.isfinite(edge).any(), np.zeros(paths, bool)
        last = len(loads) // 2
        for begin in range(0, last + 1, BLOCK):
            block = np.empty((min(BLOCK, last + 1 - begin), len(read), paths), kind)
            kicks = list(loads[2 * begin : 2 * (begin + BLOCK) + 1] * kind.type(half))
            with np.errstate(over="ignore", invalid="ignore"):
                for step, outputs in enumerate(block):
                    stages[0]()
                    read.dot(seen, outputs)
                    if begin + step == last:
                        break
                    pushed_first += kicks[2 * step]
                    np.add(state, first, tried)
                    stages[1]()
                    pushed_second += kicks[2 * step + 1]
                    np.add(state, second, tried)
                    stages[2]()
                    pushed_third += kicks[2 * step + 1]
                    np.add(np.add(state, third, tried), third, tried)
                    stages[3]()
                    pushed_last += kicks[2 * step + 2]
                    weights.dot(flat_moves, flat_change)
                    if softens:
                        state_change[:, fallen] = 0
                    state += state_change
                    if self._yields:
                        np.minimum(np.maximum(z, floor, out=z), bound, out=z)
                    if softens:
                        fallen |= (np.abs(np.clip(x, -edge, edge, out=x)) >= edge).any(axis=0)
            if not np.isfinite(state).all():
                raise FpxError("the structure goes unstable: its response grows without bound", key="structure")
            yield block, fallen | (np.abs(x) > 0.75 * edge).any(axis=0)
