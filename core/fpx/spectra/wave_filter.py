"""The one link of a chain that takes waves by their direction."""

from abc import abstractmethod
from collections.abc import Iterator
from typing import Any

from fpx.errors import FpxError
from fpx.spectra.transfer import Chain, Transfer


class WaveFilter(Transfer):
    """A transfer function that may need more of a sea than its density at each frequency."""

    @abstractmethod
    def of_sea(self, sea: Any) -> Any:
        """The spectrum of the response to the spectrum of a sea, or None if |H|^2 S says all that there is."""


def split_operator(transfer: Transfer) -> tuple[WaveFilter | None, Transfer | None]:
    """The wave operator of a chain, and all its other links."""
    links = list(links_of(transfer))
    operators = [link for link in links if isinstance(link, WaveFilter)]
    if len(operators) > 1:
        raise two_operators()
    rest = [link for link in links if not isinstance(link, WaveFilter)]
    return operators[0] if operators else None, Chain(rest) if rest else None


def two_operators() -> FpxError:
    return FpxError(
        "two wave operators are in one chain, and their product means nothing: each takes the wave as its input",
        "For the motion at a point, which adds the modes, use `type: vessel` with a `point`.",
    )


def links_of(transfer: Transfer) -> Iterator[Transfer]:
    """The links of a chain, and of the chains within it."""
    if isinstance(transfer, Chain):
        for link in transfer.links:
            yield from links_of(link)
    else:
        yield transfer
