"""The responses of a system to its independent loads, and their joint spectrum."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError, InapplicableError
from fpx.kernel.barrier import Side
from fpx.kernel.limits import check_limit
from fpx.models.gaussian.process import Gaussian
from fpx.simulation.channels import Channels
from fpx.spectra.base import Spectrum, Sum
from fpx.spectra.joint import Joint, advise_on_phase, joint_responses
from fpx.spectra.transfer import Gain, Transfer


@dataclass(frozen=True)
class Response:
    """`mean` plus the load through `transfer`. It fails above its limit, below it, or on both sides in size.

    Under several loads there is a transfer function for each, or None for one that does not act on this response.
    """

    name: str
    limit: float
    transfer: Transfer | Sequence[Transfer | None] = Gain(1.0)  # noqa: RUF009 (a transfer function never changes)
    mean: float = 0.0
    side: Side = "upper"

    def __post_init__(self) -> None:
        check_limit(self)
        if not math.isfinite(self.mean):
            raise FpxError(f"must be a finite number, not {self.mean}", key="mean")

    @property
    def transfers(self) -> Sequence[Transfer | None]:
        return [self.transfer] if isinstance(self.transfer, Transfer) else self.transfer


class Loading:
    """For each load: the places of the responses that it acts on, and how those go together."""

    def __init__(self, loads: Sequence[Spectrum], responses: Sequence[Response]) -> None:
        self.responses = responses
        self.acting: list[tuple[list[int], Joint]] = []
        for load, column in zip(loads, zip(*(one.transfers for one in responses), strict=True), strict=True):
            places = [i for i, transfer in enumerate(column) if transfer is not None]
            self.acting.append((places, joint_responses(load, [column[i] for i in places])))

    def part(self, i: int) -> Gaussian:
        """One response on its own. It must have a crossing rate."""
        terms = [joint.parts[places.index(i)] for places, joint in self.acting if i in places]
        try:
            part = Gaussian(terms[0] if len(terms) == 1 else Sum(terms), self.responses[i].mean)
            part.moment(2)
        except FpxError as error:
            kind = InapplicableError if isinstance(error, InapplicableError) else FpxError
            raise kind(f"response '{self.responses[i].name}': {error.message}", error.hint) from error
        return part

    def cross_moment(self, i: int, j: int, order: int) -> complex:
        shared = [(places, joint) for places, joint in self.acting if i in places and j in places]
        return sum((joint.moment(places.index(i), places.index(j), order) for places, joint in shared), 0j)

    def channels(self, units: Array) -> Channels:
        """Each response over its unit."""

        def density(omega: Array) -> Array:
            found = np.zeros((omega.size, len(units), len(units)), complex)
            for places, joint in self.acting:
                found[:, np.array(places)[:, None], places] += joint.density(omega)
            return found / np.outer(units, units)

        return Channels(density, [factor for _, joint in self.acting for factor in joint.factors])

    def advise(self) -> None:
        for places, joint in self.acting:
            if len(places) > 1:
                advise_on_phase(
                    [self.responses[i].name for i in places],
                    joint,
                    "Responses in phase fail together, so the risk may be understated, though never past the sum of "
                    "the responses' own rates.",
                )
