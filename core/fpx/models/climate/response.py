"""What turns a sea into the load: a transfer function, perhaps one for each heading."""

import math

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array, as_vector
from fpx.errors import FpxError
from fpx.models.climate.process import shares_of
from fpx.numerics.quadrature import common_support, merge_knots
from fpx.spectra.directional import ResponseOperator
from fpx.spectra.spreading import Spreading
from fpx.spectra.transfer import Chain, Gain, Transfer


class Response:
    """The same response to waves from every heading. Without a transfer function it is the sea surface."""

    headings: Array | None = None
    shares: Array = np.ones(1)
    """How likely each heading is."""

    def __init__(self, transfer: Transfer | None = None) -> None:
        self.is_surface = transfer is None
        self._transfer = transfer or Gain(1.0)
        self.knots = self._transfer.knots
        self.support = self._transfer.support
        self.tail_exponent = self._transfer.tail_exponent

    def power(self, omega: Array) -> Array:
        """|H|^2, with a row for each frequency and a column for each heading."""
        return np.abs(self._transfer.response(omega))[:, None] ** 2

    def transfer(self, heading: int) -> Transfer:
        """The transfer function of one of the headings."""
        return self._transfer

    def advise(self) -> None:
        self._transfer.advise()


class HeadingResponse(Response):
    """A response operator, followed by any other `transfer`, in seas from mean `headings` with these `weights`.

    Without headings, every direction is equally likely. Headings are independent of the sea state.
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
        super().__init__(transfer)
        self.is_surface = False
        self.operator, self.spreading = operator, spreading
        self._chosen = headings is not None
        self._angles = operator.headings if headings is None else as_vector(headings)
        if weights is None:
            weights = np.ones(self._angles.size) if self._chosen else operator.equally_likely()
        self.headings, self.shares = self._angles, shares_of(as_vector(weights))
        if self.shares.size != self._angles.size:
            raise FpxError(f"there are {self._angles.size} headings and {self.shares.size} weights")
        self._weights = operator.column_weights(self._angles, spreading)
        self.knots = merge_knots(self.knots, operator.omega)
        self.support = float(operator.omega[0]), float(operator.omega[-1])
        self.support, self.tail_exponent = common_support(self, self._transfer), -math.inf

    def power(self, omega: Array) -> Array:
        return super().power(omega) * self.operator.power(omega, self._weights, spread=self.spreading is not None)

    def transfer(self, heading: int) -> Transfer:
        return Chain([self.operator.at(float(self._angles[heading]), self.spreading), self._transfer])

    def advise(self) -> None:
        super().advise()
        self.operator.advise(self.spreading)
        if self._angles.size > 1:
            notices.assume("the heading is independent of the sea state")
        if self._chosen:
            return
        if self.operator.covers_circle:
            notices.assume("waves come from every direction equally often")
        else:
            notices.warn(
                "partial-headings",
                f"The transfer table covers only part of the circle ({self.operator.listing()}), and waves are taken "
                "to come from just those headings, equally often. Give `headings`, or the table's `symmetry`.",
            )
