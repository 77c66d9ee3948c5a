"""The limits on the outputs of a `structure`, for a stationary `system` and for a `transient` alike."""

from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple, TypeVar

from fpx.kernel.barrier import Side
from fpx.spectra.modes import Modal
from fpx.spectra.transfer import Excitation
from fpx_cli.specs.blocks import Block
from fpx_cli.specs.modes import Choice, ModalKeys


class LimitKeys(Choice, kw_only=True):
    """A response fails above its limit, below it, or on both sides. One for each storey or column may be listed."""

    limit: float | list[float]
    name: str | None = None
    side: Literal["upper", "lower", "both"] | None = None

    def limits(self, count: int) -> list[float]:
        if isinstance(self.limit, list) and len(self.limit) != count:
            raise self.error(f"there are {len(self.limit)} limits for {count} responses", key="limit")
        return self.limit if isinstance(self.limit, list) else [self.limit] * count


class Limited(NamedTuple):
    name: str
    limit: float
    side: Side
    output: Modal


def limited_outputs(block: LimitKeys, structure: ModalKeys, excitation: Excitation) -> Iterator[Limited]:
    """The outputs that a block chooses. A structure swings both ways, so both sides count unless it says otherwise."""
    outputs = structure.outputs(excitation, block)
    for (own, output), limit in zip(outputs.items(), block.limits(len(outputs)), strict=True):
        name = own if block.name is None else block.name if len(outputs) == 1 else f"{block.name}: {own}"
        yield Limited(name, limit, block.side or "both", output)


AnyLimit = TypeVar("AnyLimit", bound=LimitKeys)


def blocks_of(
    spec: Block, limit: float | list[float] | None, responses: Sequence[AnyLimit] | None, kind: type[AnyLimit]
) -> Sequence[AnyLimit]:
    """The listed responses, or else the one `limit` as if it were listed."""
    if (limit is None) == (responses is None):
        raise spec.error("give either `responses`, or one `limit` for all those of a `structure`")
    if responses is not None:
        return responses
    assert limit is not None
    block = kind(limit=limit)
    block.__dict__["_node"] = spec.node
    return [block]


def require_new_name(block: Block, name: str, earlier: Sequence[str]) -> None:
    if name in earlier:
        raise block.error(f"two responses are named '{name}'", "Give each its own `name`.", key="name")
