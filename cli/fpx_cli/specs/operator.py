"""What the transfer blocks with headings share: the sea that they meet, and the course that they hold."""

from typing import TYPE_CHECKING, Annotated, Literal

from fpx import notices
from fpx.errors import FpxError
from fpx.spectra.transfer import Transfer
from fpx_cli import quantities, units
from fpx_cli.specs.blocks import Angle, AxisUnit, Block, NonNegative, Positive, Reader, text_schema
from fpx_cli.specs.spreading import SpreadingSpec

if TYPE_CHECKING:
    from fpx.spectra.directional import Course, ResponseOperator
    from fpx_cli.readers.operators.response import Choices

FASTEST = 100.0  # m/s


def _speed(text: str) -> float:
    value, unit = quantities.split(text)
    if (scale := units.factor(unit, "m/s") if value or unit else 1.0) is None:
        raise FpxError(f"{quantities.quoted(text)} has no unit of speed", "Write it as 10 m/s or 12 kn.")
    if not 0 <= value * scale <= FASTEST:
        raise FpxError(f"must be from 0 to {FASTEST:g} m/s, not {quantities.quoted(text)}")
    return value * scale


Speed = Annotated[float, Reader(_speed), text_schema("With m/s or kn", "[a-zA-Z/]*")]


class OperatorBlock(Block, tag_field="type", kw_only=True):
    """A response that may have headings."""

    heading: Angle | None = None
    spreading: SpreadingSpec | None = None
    bow: Angle | None = None
    speed: Speed | None = None
    depth: Positive | None = None
    frequency_unit: AxisUnit | None = None
    frequency_column: str | int | None = None
    column: str | int | None = None
    phase_column: str | int | None = None
    imaginary_column: str | int | None = None
    phase_unit: Literal["deg", "rad"] | None = None
    phase: Literal["lead", "delay"] | None = None
    heading_column: str | int | None = None
    heading_unit: Literal["deg", "rad"] | None = None
    mode_column: str | int | None = None
    rotation_unit: Literal["rad/m", "deg/m", "deg/ft", "deg/deg", "rad/rad"] | None = None
    length: Positive | None = None
    iperout: Literal[1, 2, 3, 4] | None = None
    body: str | None = None
    draught: str | None = None
    damping: dict[str, NonNegative] | None = None

    def read(self) -> "Transfer | ResponseOperator":
        """The response as it is: an operator if it has headings."""
        with notices.gather() as raised:
            response = self._read()
        if self.speed and any(notice.code == "encounter-frequency" for notice in raised.warnings):
            raise self.error("needs a table by wave frequency, and this one is by encounter frequency", key="speed")
        raised.repeat()
        if self.bow is not None:
            self.refuse_keys(("heading",), "give `heading`, or `bow` for a sea with its own directions, and not both")
        return response

    def _read(self) -> "Transfer | ResponseOperator":
        raise NotImplementedError

    def build(self) -> Transfer:
        """The transfer function in one sea state: at the block's `heading`, or in the sea's own directions."""
        response = self.read()
        if isinstance(response, Transfer):
            return response
        from fpx.spectra.headings import listing
        from fpx.spectra.wave_response import WaveTransfer

        if self.bow is not None:
            self.refuse_keys(("spreading",), "a directional spectrum has its own, and any other needs `heading`")
            return WaveTransfer(response)
        if self.heading is None and response.headings.size > 1:
            raise self.error(
                f"the table has {response.headings.size} headings: {listing(response.headings)}",
                "Choose the sea's with `heading`, as in --set 'transfer.heading=180 deg', or give `bow` if the sea has "
                "directions. A `climate` takes them all.",
            )
        heading = float(response.headings[0]) if self.heading is None else self.heading
        return WaveTransfer(response, heading, self.spreading.build() if self.spreading else None)

    def choices(self) -> "Choices":
        """What the readers are told. `--frequency-unit` goes to every table, so it may not be meant for this one."""
        from fpx_cli.readers.operators.response import Choices

        keys = {key: getattr(self, key) for key in Choices._fields if key in self.__struct_fields__}
        given = [key for key in filter(self.given, keys) if self.node.mapping()[key].file != "--frequency-unit"]
        return Choices(**keys, third_is_phase=bool(self.phase_unit), given=given)

    def course(self, speed: float | None, depth: float | None) -> "Course":
        """The block's own, or else the `speed` and `depth` that its file states."""
        from fpx.spectra.directional import Course

        if self.speed is not None and speed is not None and abs(self.speed - speed) > max(0.02 * speed, 0.01):
            notices.warn(
                "rao-speed",
                f"The RAOs were computed at {speed:.4g} m/s, and are used at {self.speed:.4g} m/s. Only the encounter "
                "frequency follows `speed`: resonances stay at the wave frequencies of the file.",
            )
        return Course((speed or 0.0) if self.speed is None else self.speed, self.bow, self.depth or depth)

    @property
    def response_unit(self) -> str:
        """That of the response to a sea in metres, once it is read, if fpx has worked it out; otherwise ""."""
        return self.__dict__.get("_unit", "")
