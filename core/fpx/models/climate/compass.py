"""The response of a vessel on a compass bearing, in seas that bring their own directions."""

import math

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.models.climate.response import CIRCLE, ByHeading, HeadingResponse, OperatorResponse, Picks
from fpx.spectra.directional import ResponseOperator
from fpx.spectra.headings import heading_of
from fpx.spectra.spreading import Spreading
from fpx.spectra.transfer import Transfer

_SECTORS = 12


class CompassResponse(OperatorResponse):
    """In seas that each come from their own compass bearing. Moments are linear between whole degrees of heading."""

    def __init__(
        self, operator: ResponseOperator, transfer: Transfer | None, bearings: Array, spreading: Spreading | None
    ) -> None:
        self._own = heading_of(bearings, operator.course.bow or 0.0)
        before, along = np.divmod(np.round(np.degrees(self._own), 9), 1)
        sides = np.column_stack([before, before + (along > 0)]).astype(np.intp) % 360
        self._counts = np.bincount(sides.ravel(), minlength=360)
        used = self._counts > 0
        operator.require_headings(CIRCLE[used], spreading)
        super().__init__(operator, transfer, CIRCLE[used], spreading)
        self.picks = Picks((np.cumsum(used) - 1)[sides], np.column_stack([1 - along, along]))

    def transfer(self, heading: int, sea: int = 0) -> Transfer:
        return self._at(float(self._own[sea]))

    def for_any_sea(self) -> HeadingResponse:
        """At the centre of each sector that has seas, or at their own mean heading where the table ends before that."""
        sectors = np.unique(self._sectors)
        headings = sectors * math.tau / _SECTORS
        if not self.operator.covers_circle:
            headings = np.array([np.angle(np.exp(1j * self._own[self._sectors == one]).sum()) for one in sectors])
        return HeadingResponse(self.operator, self._transfer, headings=headings % math.tau, spreading=self.spreading)

    @property
    def _sectors(self) -> Array:
        return np.floor(self._own * _SECTORS / math.tau + 0.5).astype(np.intp) % _SECTORS

    def by_heading(self, cases: Array, values: Array, sea_shares: Array) -> ByHeading:
        sectors = self._sectors
        sums, shares = np.bincount(sectors[cases], values, _SECTORS), np.bincount(sectors, sea_shares, _SECTORS)
        return ByHeading(np.flatnonzero(shares) * math.tau / _SECTORS, sums[shares > 0], shares[shares > 0])

    def advise(self) -> None:
        self._advise(self._angles, self._counts[self._counts > 0])
        notices.assume("each sea state comes from its own direction")


class BinResponse(OperatorResponse):
    """In directional spectra, whose bins come from these compass `bearings` and hold these `variances` in all."""

    def __init__(
        self, operator: ResponseOperator, transfer: Transfer | None, bearings: Array, variances: Array
    ) -> None:
        super().__init__(operator, transfer, heading_of(bearings, operator.course.bow or 0.0), None)
        operator.require_cover(self._angles, variances)
        self._variances = variances

    def transfer(self, heading: int, sea: int = 0) -> Transfer:
        return self._at(None)

    def advise(self) -> None:
        self._advise(self._angles, self._variances, binned=True)
