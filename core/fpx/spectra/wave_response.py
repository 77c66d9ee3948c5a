"""A response operator in one sea: at a heading or by the compass, at rest or under way."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fpx.arrays import Array
from fpx.charts import Chart
from fpx.errors import FpxError
from fpx.numerics.quadrature import subdivide
from fpx.report import LOAD
from fpx.spectra.base import Filtered, Spectrum
from fpx.spectra.directional import ResponseOperator
from fpx.spectra.directional_sea import Waves, advise_on_summing, has_directions, polar_chart, waves_of
from fpx.spectra.encounter import Rows, thin_lines
from fpx.spectra.headings import degrees, heading_of
from fpx.spectra.lobes import advise_on_lobes
from fpx.spectra.spreading import Spreading, directions_of
from fpx.spectra.transfer import Transfer, TransferTable
from fpx.spectra.wave_filter import WaveFilter, two_operators

_DIRECTIONS = 360  # of a spreading, where each is followed on its own
_WAVE_PANELS = 400  # over the three octaves above a table, where the phase of the wave turns fast


class WaveTransfer(WaveFilter):
    """The operator in a sea of this mean `heading`; without one, in the sea's own directions about the operator's bow.

    In a spread sea the response has no one phase, and this is its root mean square modulus.
    """

    def __init__(
        self, operator: ResponseOperator, heading: float | None = None, spreading: Spreading | None = None
    ) -> None:
        self.operator, self.heading, self.spreading = operator, heading, spreading
        self.support, self.tail_exponent, self.knots = operator.support, operator.tail_exponent, operator.omega
        self.has_phase = self.moves = False
        if heading is None:
            self.moves = bool(operator.course.speed)
            return
        offsets, self._shares = directions_of(spreading, _DIRECTIONS)
        self._angles = heading + offsets
        operator.require_headings(np.array([heading]), spreading)
        self._weights = operator.column_weights(np.array([heading]), spreading)
        if not (operator.modulus @ self._weights).any():
            raise FpxError(f"the transfer function is zero at every frequency for the heading {degrees(heading)}")
        self.moves = operator.course.shifts(self._angles)
        if spreading is None:
            self.has_phase = operator.has_phase(self._angles, self._shares)
            self.knots = TransferTable(operator.omega, operator.long_crested(self._angles)).knots
        if operator.above and spreading is None:
            top = operator.omega[-1:]
            self.knots = np.append(self.knots, subdivide(np.append(top, 8 * top), np.array([_WAVE_PANELS]))[1:])

    def response(self, omega: ArrayLike) -> Array:
        if self.heading is None or self.moves:
            raise FpxError(
                "with a `speed` or a `bow`, a transfer function needs the spectrum of a sea, and this load is not one",
                "Give it a `heading` and `speed: 0 m/s`.",
            )
        flat = np.asarray(omega, dtype=float).ravel()
        moduli = np.sqrt(self.operator.power(flat, self._weights, spread=self.spreading is not None))
        phasors = 1 + 0j if self.spreading else self.operator.phasors(flat, self._angles)
        return (moduli * phasors).reshape(np.shape(omega))

    def of_sea(self, sea: Spectrum) -> Spectrum | None:
        if isinstance(sea, SeaResponse):
            raise two_operators()
        if self.heading is not None and has_directions(sea):
            advise_on_summing()
        if self.moves:
            return Encountered(sea, self)
        return SeaResponse(sea, self) if self.heading is None or self.spreading else None

    def waves(self, sea: Spectrum) -> tuple[Waves, Array]:
        """The long-crested parts of the sea by heading, and the share of its variance in each."""
        if self.heading is not None:
            return Waves(self._angles, lambda omega: sea.density(omega)[..., None] * self._shares), self._shares
        waves, (omega, weights) = waves_of(sea), sea.quadrature()
        headings, variances = heading_of(waves.angles, self.operator.course.bow or 0.0), weights @ waves.density(omega)
        self.operator.require_cover(headings, variances)
        return waves._replace(angles=headings), variances / variances.sum()

    def power(self, omega: Array, headings: Array) -> Array:
        """|H|^2 by frequency and the heading of a part of the sea."""
        weights = self.operator.column_weights(headings, None)
        return self.operator.power(omega, weights, spread=self.spreading is not None)

    def advise(self) -> None:
        if self.heading is not None:
            self.operator.advise(self._angles, self._shares, self.spreading)


class _MeanModulus(Transfer):
    """The root mean square of an operator's modulus over the directions of one sea."""

    has_phase = False

    def __init__(self, sea: Spectrum, source: WaveTransfer) -> None:
        self.source, (self.waves, self._shares) = source, source.waves(sea)
        self.knots, self.support, self.tail_exponent = source.knots, source.support, source.tail_exponent

    def response(self, omega: ArrayLike) -> Array:
        flat, source = np.asarray(omega, dtype=float).ravel(), self.source
        if source.heading is not None:
            weights = source.operator.column_weights(np.array([source.heading]), source.spreading)
            power = source.operator.power(flat, weights, spread=source.spreading is not None)
        else:
            each, sea = source.power(flat, self.waves.angles), self.waves.density(flat).sum(axis=1)
            power = np.divide(self.waves.through(flat, each).sum(axis=1), sea, out=each @ self._shares, where=sea > 0)
        return np.sqrt(power).reshape(np.shape(omega)) + 0j

    def advise(self) -> None:
        source = self.source
        source.operator.advise(self.waves.angles, self._shares, source.spreading, binned=source.heading is None)


class SeaResponse(Filtered):
    """The response to a sea of many directions, by wave frequency."""

    def __init__(self, sea: Spectrum, source: WaveTransfer) -> None:
        self.source, self._mean = source, _MeanModulus(sea, source)
        super().__init__(sea, self._mean)

    def filtered(self, transfer: Transfer) -> Spectrum:
        return Spectrum.filtered(self, transfer)

    def advise(self) -> None:
        super().advise()
        if (waves := self._mean.waves).signed:
            omega, weights = self.quadrature()
            unsigned = weights @ (waves.density(omega) * self.source.power(omega, waves.angles)).sum(axis=1)
            advise_on_lobes(self.moment(0), float(unsigned))

    def charts(self, after: Transfer | None = None) -> list[Chart]:
        """The sea and the response on polar charts. `after` is the rest of the chain."""
        source, waves = self.source, self._mean.waves
        course, headings, sea = source.operator.course, waves.angles, waves.density
        if headings.size == 1:
            return self.load.charts()

        def density(omega: Array) -> Array:
            gains = 1.0 if after is None else np.abs(after.response(np.abs(course.encounter(omega, headings)))) ** 2
            return waves.through(omega, source.power(omega, headings)) * gains

        bow = None if source.heading is not None else course.bow
        angles, compass = (headings, False) if bow is None else (heading_of(headings, bow), True)
        return [
            polar_chart(title, self.load, Waves(angles, values), unit, bow=bow, compass=compass)
            for title, values, unit in (("Directional spectrum", sea, "m"), ("Response by direction", density, LOAD))
        ]


class Encountered(SeaResponse):
    """The response of a vessel under way, by encounter frequency."""

    cure = "Under way the shortest waves are met ever faster. Give the sea a `cutoff`, such as 3 rad/s."

    def __init__(self, sea: Spectrum, source: WaveTransfer) -> None:
        super().__init__(sea, source)
        self._at_rest, headings = SeaResponse(sea, source), self._mean.waves.angles
        omega, weights = thin_lines(sea, [source], headings.size)
        variances = weights[:, None] * self._mean.waves.through(omega, source.power(omega, headings))
        open_ended = math.isinf(self.support[1])
        self._rows = Rows(source.operator.course.encounter(omega, headings), variances, open_ended=open_ended)
        self.knots, self._values = self._rows.omega, self._rows.densities(variances)
        self.support = float(self.knots[0]), math.inf if open_ended else float(self.knots[-1])
        self.tail_exponent = (self.tail_exponent - 1) / 2  # Short waves are met at the square of their frequency.

    def _density(self, omega: Array) -> Array:
        values, top = np.interp(omega, self.knots, self._values), self.knots[-1]
        if math.isinf(self.support[1]):
            power, past = self.tail_exponent, omega > top
            values[past] = self._rows.beyond * (-power - 1) / top * (omega[past] / top) ** power
        return values

    def advise(self) -> None:
        self._at_rest.advise()
