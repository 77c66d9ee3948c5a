"""Transfer functions. A load exp(+i w t) gives the response H(w) exp(+i w t), so a delay is a negative phase."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from typing import Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array, as_vector
from fpx.errors import FpxError, suggest
from fpx.numerics.quadrature import common_support, merge_knots, subdivide
from fpx.spectra.limits import require_sizes

Excitation: TypeAlias = Literal["force", "base"]

# Each output is sign * wn^a * (i w)^b / (1 - r^2 + 2 i damping r), with r = w / wn. It is multiplied by
# 1 + 2 i damping r if it passes through both the spring and the damper. Listed as (sign, a, b, passes through both).
OUTPUTS: dict[str, dict[str, tuple[int, int, int, bool]]] = {
    "force": {
        "displacement": (1, 0, 0, False),
        "velocity": (1, 0, 1, False),
        "acceleration": (1, 0, 2, False),
        "transmitted-force": (1, 0, 0, True),
    },
    "base": {
        "absolute-acceleration": (1, 0, 0, True),
        "relative-displacement": (-1, -2, 0, False),
        "relative-velocity": (-1, -2, 1, False),
        "relative-acceleration": (-1, -2, 2, False),
        "pseudo-acceleration": (-1, 0, 0, False),
    },
}


class Transfer(ABC):
    """The frequency response of a linear system. It does not change once made."""

    knots: Array = np.empty(0)
    """Frequencies between which the response is smooth, close enough together to resolve every peak."""
    support: tuple[float, float] = (0.0, math.inf)
    """The band outside which the response is zero."""
    tail_exponent: float = 0.0
    """The modulus goes as frequency to this power at infinity; minus infinity if the support ends."""
    origin_exponent: float = 0.0
    """The modulus is at most of the order of frequency to this power near zero."""
    power_law: tuple[float, float] | None = None
    """(gain, power) if the modulus is |gain| w^power at every frequency."""
    has_phase: bool = True
    """False if only the modulus is known, and the phase is taken as zero. See `advise_on_phase`."""

    @abstractmethod
    def response(self, omega: ArrayLike) -> Array:
        """The complex response at frequencies in rad/s, in an array of the same shape."""

    def advise(self) -> None:  # noqa: B027 (most have nothing to say)
        """Raise this transfer function's own warnings and assumptions."""


class Gain(Transfer):
    """Multiplication by a constant."""

    def __init__(self, value: float) -> None:
        if not math.isfinite(value) or value == 0:
            raise FpxError(f"must be a finite number other than zero, not {value:g}", key="value")
        require_sizes(value=abs(value))
        self.value = value
        self.power_law = value, 0

    def response(self, omega: ArrayLike) -> Array:
        return np.full(np.shape(omega), self.value, dtype=complex)


class Derivative(Transfer):
    """Differentiation in time, `order` times. A negative order integrates."""

    def __init__(self, order: int = 1) -> None:
        if order not in (-4, -3, -2, -1, 1, 2, 3, 4):
            raise FpxError(f"must be a whole number from -4 to 4 other than zero, not {order}", key="order")
        self.order = int(order)
        self.tail_exponent = self.origin_exponent = order
        self.power_law = 1.0, order

    def response(self, omega: ArrayLike) -> Array:
        omega = np.asarray(omega, dtype=float)
        return 1j**self.order * np.power(omega, self.order, out=np.zeros(omega.shape), where=omega != 0)


class Oscillator(Transfer):
    """A mass on a spring and a damper, of natural `frequency` in rad/s and `damping` as a share of critical.

    Under a force the default output is the displacement over the static displacement, so the static gain is 1.
    Under a base acceleration it is the absolute acceleration (the transmissibility). `OUTPUTS` lists the others.
    """

    def __init__(
        self, frequency: float, damping: float, excitation: Excitation = "force", output: str | None = None
    ) -> None:
        self.knots = resonance_knots(frequency, damping)
        if excitation not in OUTPUTS:
            raise FpxError(f"'{excitation}' is not known", suggest(excitation, OUTPUTS), key="excitation")
        outputs = OUTPUTS[excitation]
        self.output = output or next(iter(outputs))
        if self.output not in outputs:
            message = f"'{output}' is not an output under {excitation} excitation"
            raise FpxError(message, suggest(self.output, outputs), key="output")
        self.frequency = frequency
        self.damping = damping
        self.excitation = excitation
        sign, natural_power, self._power, self._transmitted = outputs[self.output]
        self._gain = sign * float(frequency) ** natural_power
        self.origin_exponent = self._power
        self.tail_exponent = self._power + self._transmitted - 2

    def response(self, omega: ArrayLike) -> Array:
        omega = np.asarray(omega, dtype=float)
        ratio = omega / self.frequency
        return self.numerator(1j * omega) / ((1 - ratio) * (1 + ratio) + 2j * self.damping * ratio)

    def numerator(self, s: Array) -> Array:
        """The output over the displacement under a force, at values of the Laplace variable."""
        output = self._gain * s**self._power if self._power else np.asarray(self._gain)
        return output * (1 + 2 * self.damping / self.frequency * s) if self._transmitted else output

    def advise(self) -> None:
        advise_on_damping(self.damping)
        if self.excitation == "base":
            notices.assume(f"the load is the base acceleration and the response the {self.output.replace('-', ' ')}")
        else:
            notices.assume(f"the oscillator gives the {self.output.replace('-', ' ')} under a force, at unit stiffness")


class TransferTable(Transfer):
    """Complex `values` at frequencies in rad/s: modulus and unwrapped phase are linear between rows, zero outside."""

    tail_exponent = -math.inf

    def __init__(self, omega: ArrayLike, values: ArrayLike) -> None:
        self.omega, self.values = rising_rows(as_vector(omega), np.array(values, dtype=complex).reshape(-1))
        self.modulus = np.abs(self.values)
        known = self.modulus > 0
        if not known.any():
            raise FpxError("the transfer function is zero at every frequency")
        require_sizes(modulus=float(self.modulus.max()))
        self.phase = np.interp(self.omega, self.omega[known], np.unwrap(np.angle(self.values[known])))
        self.has_phase = bool(self.phase.any())
        self.knots = subdivide(self.omega, np.abs(np.diff(self.phase)))
        self.support = float(self.omega[0]), float(self.omega[-1])

    def response(self, omega: ArrayLike) -> Array:
        omega = np.asarray(omega, dtype=float)
        modulus = np.interp(omega, self.omega, self.modulus, left=0.0, right=0.0)
        return modulus * np.exp(1j * np.interp(omega, self.omega, self.phase))

    def advise(self) -> None:
        notices.assume("the transfer function's modulus is linear between rows and zero outside its table")


class Chain(Transfer):
    """Systems in series: the product of their responses."""

    def __init__(self, links: Iterable[Transfer]) -> None:
        self.links = tuple(links)
        if not self.links:
            raise FpxError("a chain needs at least one transfer function")
        self.knots = merge_knots(*(link.knots for link in self.links))
        self.support = common_support(*self.links)
        self.tail_exponent = sum(link.tail_exponent for link in self.links)
        self.origin_exponent = sum(link.origin_exponent for link in self.links)
        self.has_phase = all(link.has_phase for link in self.links)
        laws = [link.power_law for link in self.links if link.power_law is not None]
        if len(laws) == len(self.links):
            self.power_law = math.prod(gain for gain, _ in laws), sum(power for _, power in laws)

    def response(self, omega: ArrayLike) -> Array:
        return np.prod([link.response(omega) for link in self.links], axis=0)

    def advise(self) -> None:
        for link in self.links:
            link.advise()


def peak_knots(centre: float, width: float) -> Array:
    """Knots for a peak with a pole `width` from the real axis: panels double in length away from its centre."""
    offsets = width * 2.0 ** np.arange(-1, max(math.log2(max(centre, width) / width), 0) + 1)
    knots = np.concatenate([centre - offsets[::-1], [centre], centre + offsets])
    return knots[knots > 0]


def resonance_knots(frequency: float, damping: float) -> Array:
    """Knots that resolve an oscillator, whose parameters are checked on the way."""
    require_sizes(frequency=frequency, damping=damping)
    if not 1e-8 <= damping <= 1e4:
        raise FpxError(f"must be from 1e-8 to 1e4 of critical, not {damping:g}", key="damping")
    corners = frequency * np.array([0.5 / (1 + 2 * damping), 2 * (1 + 2 * damping)])
    return merge_knots(peak_knots(frequency, damping * frequency), corners)


def advise_on_damping(damping: float) -> None:
    """Warn of a damping ratio that looks like a percentage."""
    if damping >= 1:
        notices.warn(
            "overdamped",
            f"A damping of {damping:g} is {100 * damping:g} % of critical, so there is no resonance. "
            f"If {damping:g} % was meant, write {damping / 100:g}.",
        )


def rising_rows(omega: Array, values: Array) -> tuple[Array, Array]:
    """Read-only copies of a table's columns by rising frequency. Refuses what is not a function of frequency."""
    if omega.size != values.size:
        raise FpxError(f"there are {omega.size} frequencies but {values.size} values")
    if omega.size < 2:
        raise FpxError("a table needs at least two rows")
    step = -1 if omega[1] < omega[0] else 1
    for faulty, fault in (
        (~(np.isfinite(omega) & np.isfinite(values)), "is not a finite number"),
        (omega < 0, "has a negative frequency"),
        (np.append(False, step * omega[1:] <= step * omega[:-1]), "repeats a frequency or turns back"),
    ):
        if faulty.any():
            raise FpxError(f"row {np.argmax(faulty) + 1} {fault}")
    require_sizes(frequency=float(omega.max()))
    omega, values = omega[::step].copy(), values[::step].copy()
    omega.flags.writeable = values.flags.writeable = False
    return omega, values
