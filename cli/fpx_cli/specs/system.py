"""The `system` source: one load, and its responses with their limits."""

from typing import Annotated, Literal

from msgspec import Meta

from fpx.models.system.process import Response, System
from fpx.spectra.transfer import Gain
from fpx_cli.specs.blocks import Block
from fpx_cli.specs.context import Context
from fpx_cli.specs.spectrum import SpectrumSpec, build_spectrum
from fpx_cli.specs.transfer import TransferSpec, build_transfer


class ResponseSpec(Block):
    """The load through a transfer function, plus a mean. It fails above its limit, below it, or on both sides."""

    limit: float
    name: str | None = None
    transfer: TransferSpec | None = None
    mean: float = 0.0
    side: Literal["upper", "lower", "both"] = "upper"


class SystemSpec(Block):
    """Several responses to one Gaussian load. The level is a common factor on their limits."""

    spectrum: SpectrumSpec
    responses: Annotated[list[ResponseSpec], Meta(min_length=1)]


def build_system(spec: SystemSpec, context: Context) -> System:
    """A top-level `transfer` filters the load before it reaches the responses."""
    load, common = build_spectrum(spec.spectrum, context), context.take_transfer()
    responses: list[Response] = []
    for number, block in enumerate(spec.responses, 1):
        name = block.name or f"response {number}"
        if any(name == earlier.name for earlier in responses):
            raise block.error(f"two responses are named '{name}'", key="name")
        transfer = Gain(1.0) if block.transfer is None else build_transfer(block.transfer)
        with block.located():
            responses.append(Response(name, block.limit, transfer, block.mean, block.side))
    context.unit = ""  # The level is a factor, whatever unit a table of the load implies.
    return System(load if common is None else load.filtered(common), responses)
