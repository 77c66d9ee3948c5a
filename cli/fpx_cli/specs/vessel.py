"""The `vessel` transfer: a mode of a rigid vessel, the motion of a point on it, or the wave relative to that point."""

from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Literal

from msgspec import Meta

from fpx import notices
from fpx.errors import FpxError
from fpx_cli.specs.blocks import File, Positive
from fpx_cli.specs.operator import OperatorBlock

if TYPE_CHECKING:
    from fpx.spectra.directional import ResponseOperator
    from fpx_cli.readers.operators.motions import Motions

Metres = Annotated[float, Meta(ge=-1e5, le=1e5)]
Point = tuple[Metres, Metres, Metres]


class VesselSpec(OperatorBlock, tag="vessel", kw_only=True):
    """A response of a vessel, from a file of its six modes. A point is in metres: x forward, y to port and z up."""

    file: File | Annotated[list[File], Meta(min_length=1, max_length=6)]
    response: Literal["surge", "sway", "heave", "roll", "pitch", "yaw", "x", "y", "z", "relative-wave"]
    point: Point | None = None
    wave_factor: Annotated[Positive, Meta(le=100)] | None = None
    origin: Point | None = None
    wave_origin: tuple[Metres, Metres] | None = None
    symmetry: Literal["none", "half", "fore-aft", "quarter", "circular"] | None = None

    def _read(self) -> "ResponseOperator":
        from fpx_cli.readers.operators.formats import read_motions
        from fpx_cli.readers.operators.motions import MODES

        if self.response in MODES:
            self.refuse_keys(("point",), f"{self.response} is a mode of the whole vessel: a point has x, y and z")
        elif self.point is None:
            raise self.error(f"the response {self.response} needs a `point`", "Give [x, y, z] in metres.")
        if self.response != "relative-wave":
            self.refuse_keys(("wave_factor",), "applies to the response relative-wave")
        motions = read_motions(self.choices(), self.file if isinstance(self.file, list) else [self.file])
        if self.point and not (self.origin or motions.origin):
            hint = "Give it as `origin: [x, y, z]`, in the axes of `point`."
            raise FpxError("the file does not say which point its motions are of", hint, file=motions.file)
        stated = {key: getattr(self, key) or getattr(motions, key) for key in ("origin", "wave_origin", "symmetry")}
        return operator_of(self, replace(motions, **stated), self.response, self.point, self.wave_factor or 1.0)


def operator_of(
    block: OperatorBlock, motions: "Motions", response: str, point: Point | None = None, wave_factor: float = 1.0
) -> "ResponseOperator":
    """One response of a vessel, on the course that the block gives."""
    from fpx.spectra.vessel import MODES, Vessel

    origin, course = motions.origin or (0.0, 0.0, 0.0), block.course(motions.speed, motions.depth)
    crest = motions.wave_origin or origin[:2]
    notices.assume(f"{motions.file} is {motions.conventions}")
    vessel = Vessel(
        motions.omega,
        motions.headings,
        motions.modes,
        origin=origin,
        wave_origin=crest,
        symmetry=motions.symmetry,
        course=course,
    )
    if lacking := [mode for mode in vessel.needs(response, point) if mode not in motions.modes]:
        raise motions.unusable.get(lacking[0]) or FpxError(
            f"the file has no {' and no '.join(lacking)}"
            + (f", which {response} at this point needs" if point else ""),
            f"It has {', '.join(motions.modes)}."
            + (" List a file for each mode in `file`." if "HydroStar" in motions.conventions else ""),
            file=motions.file,
        )
    block.__dict__["_unit"] = "rad" if response in MODES[3:] else "m"
    if point:
        notices.assume(
            f"the response is {response} at {_written(point)}, with x forward, y to port and z up; the modes are of "
            f"{_written(origin)}, with phases from the crest at {_written(crest)}"
        )
    else:
        notices.assume(f"the response is {response}, read in {'radians' if response in MODES[3:] else 'metres'}")
    if response == "relative-wave":
        water = "deep water" if course.depth is None else f"{course.depth:g} m of water"
        notices.assume(
            f"the relative wave is {wave_factor:g} times the undisturbed wave in {water}, less the rise of the point: "
            "linear, and with no diffraction or run-up"
        )
    return vessel.operator(response, point, wave_factor)


def _written(point: tuple[float, ...]) -> str:
    return f"({', '.join(f'{value:g}' for value in point)}) m"
