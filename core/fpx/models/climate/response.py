"""What turns a sea into the load: a transfer function, perhaps one for each heading."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array, as_vector
from fpx.errors import FpxError
from fpx.models.climate.process import shares_of
from fpx.numerics.quadrature import common_support, merge_knots
from fpx.spectra.directional import ResponseOperator
from fpx.spectra.headings import listing
from fpx.spectra.spreading import Spreading, directions_of
from fpx.spectra.transfer import Chain, Gain, Transfer
from fpx.spectra.wave_response import WaveTransfer

CIRCLE = np.radians(np.arange(360.0))
_RESONANCE_KNOTS = 600  # under way, a resonance lies at another wave frequency for each heading


class Picks(NamedTuple):
    """For each sea (rows), the columns of the gains that it lies between, and the weight of each."""

    columns: Array
    weights: Array


class ByHeading(NamedTuple):
    """Headings, with a sum and the share of the time at each."""

    headings: Array
    sums: Array
    time_shares: Array


class Response:
    """The same response to waves from every heading. Without a transfer function it is the sea surface."""

    headings: Array | None = None
    shares: Array = np.ones(1)
    """How likely each heading is."""
    picks: Picks | None = None
    """Set if each sea has a heading of its own."""

    def __init__(self, transfer: Transfer | None = None) -> None:
        self.is_surface = transfer is None
        self._transfer = transfer or Gain(1.0)
        self.knots = self._transfer.knots
        self.support = self._transfer.support

    def gains(self, omega: Array, order: float) -> Array:
        """|H|^2 times the frequency that is felt to this power, by wave frequency (rows) and heading."""
        return (np.abs(self._transfer.response(omega)) ** 2 * omega**order)[:, None]

    def exponent(self, order: float) -> float:
        """The gains go as frequency to this power at infinity."""
        return order + 2 * self._transfer.tail_exponent

    def transfer(self, heading: int, sea: int = 0) -> Transfer:
        """The transfer function of one of the headings, in one of the seas."""
        return self._transfer

    def for_any_sea(self) -> "Response":
        """This response, with headings that belong to no particular seas."""
        return self

    def by_heading(self, cases: Array, values: Array, sea_shares: Array) -> ByHeading | None:
        """Values of the cases, which count headings within seas, summed by heading if there are several."""
        if self.headings is None or self.headings.size == 1:
            return None
        return ByHeading(
            self.headings, np.bincount(cases % self.headings.size, values, self.headings.size), self.shares
        )

    def advise(self) -> None:
        self._transfer.advise()


class OperatorResponse(Response):
    """An operator, followed by any other `transfer`. The gains have a column for each of the mean `angles`."""

    def __init__(
        self, operator: ResponseOperator, transfer: Transfer | None, angles: Array, spreading: Spreading | None
    ) -> None:
        super().__init__(transfer)
        self.is_surface = False
        self.operator, self.spreading, self._angles = operator, spreading, angles
        self._moves = operator.course.shifts(angles if spreading is None else CIRCLE)
        self._mixing: Array | None = None
        self._directions = angles
        if self._moves and spreading is not None:
            self._directions, self._mixing = CIRCLE, _on_the_circle(angles, spreading)
        self._weights = operator.column_weights(self._directions, None if self._moves else spreading)
        self.knots = merge_knots(self.knots, operator.knots)
        self.support = operator.support if self._moves else common_support(operator, self._transfer)
        if self._moves and self._transfer.power_law is None:
            low, high = operator.omega[operator.omega > 0][[0, -1]]
            self.knots = merge_knots(
                self.knots, np.geomspace(low, high * (3 if operator.above else 1), _RESONANCE_KNOTS)
            )
        if self._moves and self._transfer.origin_exponent < 0 and (spreading or np.cos(angles).max() > 0):
            raise FpxError("a vessel meets some following waves at zero frequency, where a load cannot be integrated")

    def gains(self, omega: Array, order: float) -> Array:
        power = self.operator.power(omega, self._weights, spread=self.spreading is not None)
        if not self._moves:
            return power * super().gains(omega, order)
        met = np.abs(self.operator.course.encounter(omega, self._directions))
        power *= np.abs(self._transfer.response(met)) ** 2 * met**order
        return power if self._mixing is None else power @ self._mixing

    def exponent(self, order: float) -> float:
        return super().exponent(order) * (2 if self._moves else 1) + 2 * self.operator.tail_exponent

    def _at(self, heading: float | None) -> Transfer:
        return Chain([WaveTransfer(self.operator, heading, self.spreading), self._transfer])

    def _advise(self, angles: Array, shares: Array, *, binned: bool = False) -> None:
        self._transfer.advise()
        offsets, parts = directions_of(self.spreading, 72)
        directions = np.add.outer(angles, offsets).ravel()
        self.operator.advise(directions, np.outer(shares, parts).ravel(), self.spreading, binned=binned)


class HeadingResponse(OperatorResponse):
    """In seas from mean `headings` with these `weights`, which are independent of the sea state.

    Without headings, every direction is equally likely.
    """

    def __init__(
        self,
        operator: ResponseOperator,
        transfer: Transfer | None = None,
        *,
        headings: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        spreading: Spreading | None = None,
    ) -> None:
        self._chosen = headings is not None
        angles = operator.headings if headings is None else as_vector(headings)
        operator.require_headings(angles, spreading)
        super().__init__(operator, transfer, angles, spreading)
        if weights is None:
            weights = np.ones(angles.size) if self._chosen else operator.equally_likely()
        self.headings, self.shares = angles, shares_of(as_vector(weights))
        if self.shares.size != angles.size:
            raise FpxError(f"there are {angles.size} headings and {self.shares.size} weights")

    def transfer(self, heading: int, sea: int = 0) -> Transfer:
        return self._at(float(self._angles[heading]))

    def advise(self) -> None:
        all_round = not self._chosen and self.operator.covers_circle
        self._advise(*((CIRCLE, np.ones(CIRCLE.size)) if all_round else (self._angles, self.shares)))
        if self._angles.size > 1:
            notices.assume("the heading is independent of the sea state")
        if all_round:
            notices.assume("waves come from every direction equally often")
        elif not self._chosen:
            notices.warn(
                "partial-headings",
                f"The transfer table covers only part of the circle ({listing(self.operator.headings)}), and waves are "
                "taken to come from just those headings, equally often. Give `headings`, or the table's `symmetry`.",
            )


def _on_the_circle(headings: Array, spreading: Spreading) -> Array:
    """The share of each whole degree (rows) in the spread about each mean heading (columns)."""
    offsets, shares = directions_of(spreading)
    before, along = np.divmod(np.degrees(headings[:, None] + offsets), 1)
    starts = 360 * np.arange(headings.size)[:, None]
    parts = (
        np.bincount(
            (starts + (before.astype(np.intp) + step) % 360).ravel(), (shares * part).ravel(), starts.size * 360
        )
        for step, part in ((0, 1 - along), (1, along))
    )
    return np.add(*parts).reshape(-1, 360).T
