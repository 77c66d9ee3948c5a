"""The `system` source: independent loads, and their responses with their limits."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Annotated, cast

from msgspec import Meta

from fpx import notices
from fpx.errors import suggest
from fpx.models.system.process import System
from fpx.models.system.responses import Response
from fpx.spectra.modes import ModalTransfer
from fpx.spectra.transfer import Gain, Transfer
from fpx_cli import units
from fpx_cli.specs.blocks import Block
from fpx_cli.specs.context import Context
from fpx_cli.specs.limits import LimitKeys, blocks_of, limited_outputs, require_new_name
from fpx_cli.specs.modes import ModalKeys
from fpx_cli.specs.spectrum import SpectrumSpec, build_spectrum
from fpx_cli.specs.transfer import TransferSpec, build_transfer, scaled


class ResponseSpec(LimitKeys, kw_only=True):
    """A mean, plus the load through a transfer function, or each load through its own, or an output of the structure.
    It fails above its limit, below it, or on both sides. A vessel's response is converted to its `unit`."""

    transfer: TransferSpec | None = None
    transfers: dict[str, TransferSpec] | None = None
    mean: float = 0.0
    unit: str | None = None


class SystemSpec(Block):
    """Several responses to one Gaussian load, or to independent loads by name. The level is a common factor on their
    limits. With a structure, one limit may stand for all its responses."""

    spectrum: SpectrumSpec | None = None
    loads: dict[str, SpectrumSpec] | None = None
    responses: Annotated[list[ResponseSpec], Meta(min_length=1)] | None = None
    structure: ModalKeys | None = None
    limit: float | list[float] | None = None


def build_system(spec: SystemSpec, context: Context) -> System:
    """A top-level `transfer` filters the load before it reaches the responses."""
    if (spec.spectrum is None) == (not spec.loads):
        raise spec.error("give either one `spectrum`, or `loads` with a spectrum for each name")
    if spec.structure is None and spec.limit is not None:
        raise spec.error("one limit is for all the responses of a `structure`", "Or list `responses`.", key="limit")
    stated = context.unit
    if spec.spectrum is None:
        spec.refuse_keys(("structure",), "a structure takes one load: give each response its `transfers`")
        loads = [build_spectrum(spectrum, context) for spectrum in (spec.loads or {}).values()]
        build = build_transfer
    else:
        load, common = build_spectrum(spec.spectrum, context), context.take_transfer()
        loads = [load if common is None else load.filtered(common)]
        build = context.inner_transfer if common is None else build_transfer
    responses: list[Response] = []
    for number, block in enumerate(blocks_of(spec, spec.limit, spec.responses, ResponseSpec), 1):
        with block.located():
            for response in _responses(block, spec, block.name or f"response {number}", build):
                require_new_name(block, response.name, [earlier.name for earlier in responses])
                responses.append(_in_own_unit(response, block, context, stated))
    for name in spec.loads or ():
        if not any(name in (block.transfers or ()) for block in spec.responses or ()):
            raise spec.error(f"the load '{name}' acts on no response", key="loads")
    context.unit = ""  # The level is a factor, whatever unit a table of the load implies.
    return System(loads, responses)


def _in_own_unit(response: Response, block: ResponseSpec, context: Context, stated: str) -> Response:
    """A vessel's response is in metres or radians unless its block says otherwise. The spec's `stated` does not."""
    unit = context.wave_response(block.transfer, block.unit or "")[0] if block.transfer else ""
    if not unit:
        block.refuse_keys(("unit",), "converts a vessel's response to another unit of its kind, and not past a `gain`")
        return response
    if (scale := units.factor(unit, block.unit or unit)) is None:
        raise block.error(f"this response is in {unit}, which cannot be converted to {block.unit}", key="unit")
    notices.assume(f"{response.name} and its limit are in {block.unit or unit}")
    meant = "deg" if unit == "rad" and abs(response.limit) > 1 else stated
    if block.unit is None and units.factor(unit, meant) and not units.same(unit, meant):
        notices.warn(
            "mixed-units",
            f"The limit of {response.name} is taken as {response.limit:g} {unit}. If it is in {meant}, give that "
            f"response `unit: {meant}`.",
        )
    return replace(response, transfer=scaled(cast(Transfer, response.transfer), scale))


def _responses(
    block: ResponseSpec, spec: SystemSpec, name: str, build: Callable[[TransferSpec], Transfer]
) -> Iterator[Response]:
    if spec.loads:
        block.refuse_keys(("transfer",), "under several loads, a response has `transfers`: one for each load's name")
    else:
        block.refuse_keys(("transfers",), "belongs to a system with several `loads`")
    structure = spec.structure if block.transfer is None else block.transfer
    if isinstance(structure, ModalKeys):
        structure.require_linear()
        for one in limited_outputs(block, structure, "force"):
            yield Response(one.name, one.limit, ModalTransfer(one.output), block.mean, one.side)
        return
    block.refuse_keys(("output", "storey", "column"), "chooses an output of the system's `structure`")
    (limit,), side = block.limits(1), block.side or "upper"
    if not spec.loads:
        yield Response(name, limit, build(block.transfer) if block.transfer else Gain(1.0), block.mean, side)
        return
    if not (given := block.transfers):
        raise block.error("missing transfers", f"Give one for each load that acts on it: {', '.join(spec.loads)}.")
    if unknown := next((key for key in given if key not in spec.loads), None):
        raise block.error(f"there is no load '{unknown}'", suggest(unknown, spec.loads), key="transfers")
    yield Response(
        name, limit, [build_transfer(given[key]) if key in given else None for key in spec.loads], block.mean, side
    )
