"""What the builder of a source may ask of the spec around it."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from fpx import notices
from fpx.kernel.process import Process
from fpx_cli import units
from fpx_cli.specs.decoding import Decoder
from fpx_cli.specs.document import Node

if TYPE_CHECKING:
    from fpx.spectra.transfer import Transfer
    from fpx_cli.specs.transfer import TransferSpec


def label(entries: dict[str, Node], key: str) -> str | None:
    """The text of a key that may be left out or left empty."""
    return None if key not in entries or entries[key].value is None else Decoder().decode(entries[key], str)


def _sets_own_size(transform: Node | None) -> bool:
    """Whether a transform may give the load another unit than that of its source."""
    kind = transform.value.get("type") if transform and isinstance(transform.value, dict) else None
    return kind is not None and str(kind.value).lower() != "hermite"


class _Offer(NamedTuple):
    unit: str
    source: str
    certain: bool


def _advise_on_loads(offers: list[_Offer]) -> bool:
    """Warn if the parts of one load are in different units, and say whether they are."""
    known = [offer for offer in offers if units.is_known(offer.unit)]
    if other := next((offer for offer in known if not units.same(offer.unit, known[0].unit)), None):
        fault = f"The unit of {known[0].source} is {known[0].unit}, and that of {other.source} is {other.unit}"
        notices.warn("mixed-units", f"{fault}. Nothing is converted, so give them all in one unit.")
    return other is not None


class Context:
    """The spec's `mean` and `transfer` are taken by the source that applies them. One left untaken is refused."""

    def __init__(
        self, entries: dict[str, Node], decoder: Decoder, nested: Callable[[Node], tuple[Process, str]]
    ) -> None:
        self._decoder = decoder
        self._nested = nested
        self._filtered = "transfer" in entries
        self.untaken = {key: entries[key] for key in ("mean", "transfer") if key in entries}
        self._stated = label(entries, "unit") or ""
        self._remapped = "record" not in entries and _sets_own_size(entries.get("transform"))
        self._taken: TransferSpec | None = None
        self._in_metres = False  # A vessel's response was settled before its loads were built.
        self.unit = self._stated

    @property
    def unit(self) -> str:
        """The spec's unit, or else the first on offer. Setting it forgets the offers, as of another quantity."""
        return self._unit

    @unit.setter
    def unit(self, unit: str) -> None:
        self._unit = unit
        self._offers: list[_Offer] = []
        self._load: _Offer | None = None

    @property
    def load_unit(self) -> str:
        """The unit on offer for the load that was built last, before any transfer function, if there is one."""
        return self._load.unit if self._load else ""

    def decode(self, node: Node, kind: Any) -> Any:
        return self._decoder.decode(node, kind)

    def offer_unit(self, unit: str, source: str = "the input", *, certain: bool = True) -> None:
        """The unit of the load as `source` gives it. A transfer function may change it, so then it is unknown.

        It is not `certain` of plain numbers in the spec, which may have been written in the spec's unit after all.
        """
        if not unit:
            return
        offer = _Offer(unit, source, certain)
        if self._in_metres:
            from fpx_cli.specs.transfer import advise_on_input

            advise_on_input(unit, "m", source)
        if not self._filtered:
            self._accept(offer)
        elif self._load:
            _advise_on_loads([self._load, offer])
        self._load = offer

    def offer_response(self, ratio: tuple[str, str] | None, *, headed: bool = True) -> None:
        """Carry the load's unit through a transfer function, given the units of its response and its load.

        Unless a table is `headed` with them, the unit of the response is only as certain as that of the load.
        """
        if ratio is None or (load := self._load) is None or units.factor(load.unit, ratio[1]) is None:
            return
        if units.same(*ratio):
            self._accept(load)
        elif units.same(load.unit, ratio[1]):
            self._accept(_Offer(ratio[0], "the response", headed or load.certain))
        else:
            self._advise_on_input(ratio)

    def _advise_on_input(self, ratio: tuple[str, str] | None) -> None:
        from fpx_cli.specs.transfer import advise_on_input

        if ratio and self._load and not units.same(*ratio):
            advise_on_input(self._load.unit, ratio[1], self._load.source)

    def inner_transfer(self, spec: "TransferSpec") -> "Transfer":
        """The filter of one load among several, held to the unit of the load that was built last."""
        from fpx_cli.specs.transfer import build_transfer, ratio_of, scaled

        transfer = build_transfer(spec)
        self._advise_on_input(ratio_of(spec, "", ""))
        return scaled(transfer, self.wave_response(spec, "")[1])

    def _accept(self, offer: _Offer) -> None:
        self._unit = self._unit or offer.unit
        self._offers.append(offer)

    def scale_from(self, unit: str, source: str) -> float:
        """For a response that fpx has worked out in `unit`: the factor which brings it to the spec's own."""
        if (scale := units.factor(unit, self._unit)) is None:
            self._accept(_Offer(unit, source, True))
        elif scale != 1:
            notices.assume(f"{source} is converted from {unit} to {self._unit}")
        return scale or 1.0

    def wave_response(self, spec: "TransferSpec", stated: str) -> tuple[str, float]:
        """The unit of a vessel's response to the load built last, or "", and the factor that brings it to that unit.

        A translation is in the unit of the waves. Anything else is per metre of them.
        """
        from fpx_cli.specs.transfer import unit_of

        waves = self._load.unit if self._load else "m"
        if (metres := units.factor(waves, "m")) is None or not (unit := unit_of(spec, stated)):
            return "", 1.0
        if units.same(waves, "m"):
            return unit, 1.0
        if unit.partition("/")[0] == "m":
            return waves + unit[1:], 1.0
        notices.assume(f"the waves are in {waves}, and are converted to m for the vessel's response")
        return unit, metres

    def settled_unit(self) -> str:
        """The unit that the answers are in. No contradiction is converted, so a header wins over the spec."""
        offers = [] if self._remapped else self._offers
        for offer in offers:
            if not units.same(offer.unit, self._unit) and not units.is_known(offer.unit):
                notices.assume(f"{offer.source} gives '{offer.unit}', which is taken to be {self._unit}")
        known = [offer for offer in offers if units.is_known(offer.unit)]
        if not _advise_on_loads(known) and known and self._stated and not units.same(known[0].unit, self._unit):
            offer = next((offer for offer in known if offer.certain), known[0])
            fault = f"The spec's unit is {self._unit}, but that of {offer.source} is {offer.unit}. Nothing is converted"
            if offer.certain:
                outcome = f"answers, levels and limits are in {offer.unit}"
            else:
                outcome = f"answers are in {self._unit} only if its numbers are"
            gain = f" of {scale:.6g}" if (scale := units.factor(offer.unit, self._unit)) else ""
            notices.warn("mixed-units", f"{fault}, so {outcome}. Correct one of them, or convert with a `gain`{gain}.")
            return offer.unit if offer.certain else self._unit
        return self._unit

    def take_mean(self) -> float:
        node = self.untaken.pop("mean", None)
        return 0.0 if node is None else self.decode(node, float)

    def take_transfer(self) -> "Transfer | None":
        if (node := self.untaken.pop("transfer", None)) is None:
            return None
        from fpx_cli.specs.transfer import TransferSpec, TransferTableSpec, build_transfer, scaled

        transfer = build_transfer(spec := self.decode(node, TransferSpec))
        self._taken = spec
        self.carry_unit()
        unit, scale = self.wave_response(spec, self._unit)
        self._in_metres = bool(unit) and self._load is None
        links = spec if isinstance(spec, list) else [spec]
        plain_sea = self._load is None or not self._load.certain
        if plain_sea and unit.partition("/")[0] == "m" and any(isinstance(link, TransferTableSpec) for link in links):
            # A table only multiplies, so a sea of plain numbers may already be in the spec's unit.
            self._accept(_Offer(unit, "the table's response to a sea in metres", False))
            return transfer
        return scaled(transfer, scale * self.scale_from(unit, "the vessel's response")) if unit else transfer

    def carry_unit(self) -> None:
        """Take the unit of the load through the transfer function, once both are known."""
        from fpx_cli.specs.transfer import ratio_of

        if self._taken is not None and self._load is not None:
            ratio = ratio_of(self._taken, self._load.unit, self._unit)
            self.offer_response(ratio, headed=ratio_of(self._taken, "", "") is not None)

    def nested(self, node: Node) -> Process:
        """The process of a spec within this one: the name of its file, or its keys in place."""
        process, unit = self._nested(node)
        self.offer_unit(unit, node.value if isinstance(node.value, str) else "the inner model")
        return process
