"""The response to the seas of a climate: the spec's chain of transfer functions, of which one may have headings."""

from typing import NamedTuple

import numpy as np

from fpx.arrays import Array
from fpx.models.climate.compass import BinResponse, CompassResponse
from fpx.models.climate.directional_seas import DirectionalSeas
from fpx.models.climate.response import HeadingResponse, Response
from fpx.models.climate.seas import Seas
from fpx.spectra.directional import ResponseOperator
from fpx.spectra.directional_sea import advise_on_summing, no_directions
from fpx.spectra.transfer import Chain, Gain, Transfer
from fpx.spectra.wave_filter import two_operators
from fpx_cli.specs.climate_blocks import ClimateSpec, HeadingSpec
from fpx_cli.specs.operator import OperatorBlock
from fpx_cli.specs.transfer import TransferSpec


class Compass(NamedTuple):
    """What a file says of directions: the bearing that each sea comes from, or that its spectra had some."""

    bearings: Array | None = None
    summed: bool = False


class ClimateChain:
    """The links of the chain, as they are read."""

    def __init__(self, chain: TransferSpec) -> None:
        self._links: list[Transfer] = []
        self._operator: tuple[OperatorBlock, ResponseOperator] | None = None
        for block in chain if isinstance(chain, list) else [chain]:
            with block.located():
                built = block.read() if isinstance(block, OperatorBlock) else block.build()
                if isinstance(built, Transfer):
                    self._links.append(built)
                elif self._operator:
                    raise two_operators()
                elif isinstance(block, OperatorBlock):
                    self._operator = block, built

    @property
    def has_bow(self) -> bool:
        return self._operator is not None and self._operator[0].bow is not None

    def response(self, spec: ClimateSpec, seas: Seas, compass: Compass, scale: float) -> Response:
        """`scale` takes the answer to the spec's unit."""
        links = self._links if scale == 1 else [*self._links, Gain(scale)]
        transfer = Chain(links) if links else None
        if self._operator is None:
            fault = "applies to a `transfer` table with headings, and this spec has none"
            spec.refuse_keys(("headings", "spreading", "direction"), fault)
            return Response(transfer)
        block, operator = self._operator
        for own, key in ((spec.headings, "heading"), (spec.spreading, "spreading")):
            if own is not None:
                block.refuse_keys((key,), "the climate gives this too: keep one of the two")
        spreading = given.build() if (given := spec.spreading or block.spreading) else None
        if block.bow is None:
            spec.refuse_keys(("direction",), "needs `bow` in the transfer: the compass bearing of the vessel")
            if compass.summed:
                advise_on_summing()
            headings = block.heading if spec.headings is None else spec.headings
            angles, weights = (None, None) if headings is None else _weighted(spec, headings)
            return HeadingResponse(operator, transfer, headings=angles, weights=weights, spreading=spreading)
        spec.refuse_keys(("headings",), "with `bow` in the transfer, the seas give the headings: keep one of the two")
        if isinstance(seas, DirectionalSeas):
            if given:
                raise given.error("directional spectra have their own spreading")
            return BinResponse(operator, transfer, seas.bearings, seas.variances)
        if compass.bearings is None:
            with block.located():
                raise no_directions("this climate has")
        return CompassResponse(operator, transfer, compass.bearings, spreading)


def _weighted(spec: ClimateSpec, headings: float | list[float | HeadingSpec]) -> tuple[list[float], list[float]]:
    """The headings that occur, and their weights."""
    entries = headings if isinstance(headings, list) else [headings]
    blocks = [entry for entry in entries if isinstance(entry, HeadingSpec)]
    if not blocks:
        return np.array(entries).tolist(), [1.0] * len(entries)
    if len(blocks) < len(entries):
        raise spec.error("give every heading a weight, or none", key="headings")
    for block in blocks:
        if block.weight < 0:
            raise block.error("a weight cannot be negative", key="weight")
    blocks = [block for block in blocks if block.weight > 0] or blocks
    return [block.heading for block in blocks], [block.weight for block in blocks]
