"""What the builder of a source may ask of the spec around it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from fpx.kernel.process import Process
from fpx_cli.specs.decoding import Decoder
from fpx_cli.specs.document import Node

if TYPE_CHECKING:
    from fpx.spectra.transfer import Transfer


def label(entries: dict[str, Node], key: str) -> str | None:
    """The text of a key that may be left out or left empty."""
    return None if key not in entries or entries[key].value is None else Decoder().decode(entries[key], str)


class Context:
    """The spec's `mean` and `transfer` are taken by the source that applies them. One left untaken is refused."""

    def __init__(
        self, entries: dict[str, Node], decoder: Decoder, nested: Callable[[Node], tuple[Process, str]]
    ) -> None:
        self._decoder = decoder
        self._nested = nested
        self._filtered = "transfer" in entries
        self.untaken = {key: entries[key] for key in ("mean", "transfer") if key in entries}
        self.unit = label(entries, "unit") or ""

    def decode(self, node: Node, kind: Any) -> Any:
        return self._decoder.decode(node, kind)

    def offer_unit(self, unit: str) -> None:
        """The unit of the load as the input implies it. A transfer function may change it, so then it is unknown."""
        if not self._filtered:
            self.unit = self.unit or unit

    def take_mean(self) -> float:
        node = self.untaken.pop("mean", None)
        return 0.0 if node is None else self.decode(node, float)

    def take_transfer(self) -> "Transfer | None":
        if (node := self.untaken.pop("transfer", None)) is None:
            return None
        from fpx_cli.specs.transfer import TransferSpec, build_transfer

        return build_transfer(self.decode(node, TransferSpec))

    def nested(self, node: Node) -> Process:
        """The process of a spec within this one: the name of its file, or its keys in place."""
        process, unit = self._nested(node)
        self.offer_unit(unit)
        return process
