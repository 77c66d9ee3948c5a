"""The keys that describe a structure by its modes, for a `transfer` of type `modes` and for a `structure` alike."""

from functools import cached_property
from typing import TYPE_CHECKING, Annotated, Literal, TypeAlias

import numpy as np
from msgspec import Meta

from fpx.errors import FpxError, suggest
from fpx.spectra.modes import Modal, ModalTransfer, Mode, ShearBuilding
from fpx.spectra.transfer import OUTPUTS, Excitation, Transfer
from fpx_cli.specs.blocks import Block, File, Fraction, Frequency, Positive

if TYPE_CHECKING:
    from fpx_cli.readers.solvers.mode_table import ModeTable

MOST_MODES = 100
Output: TypeAlias = Literal[
    "displacement",
    "velocity",
    "acceleration",
    "transmitted-force",
    "absolute-acceleration",
    "relative-displacement",
    "relative-velocity",
    "relative-acceleration",
    "pseudo-acceleration",
]
_RELATIVE = {"displacement": "relative-displacement", "velocity": "relative-velocity", "drift": "relative-displacement"}
_NAMES = {"absolute-acceleration": "acceleration", "relative-displacement": "displacement"}


class ModeSpec(Block):
    """An oscillator whose response, times its participation, is a term of the output."""

    frequency: Frequency
    damping: Fraction
    participation: float = 1.0

    def build(self) -> Mode:
        with self.located():
            return Mode(self.frequency, self.damping, self.participation)


class BoucWenSpec(Block):
    """Hysteresis. The stiffness after yield is stiffness_ratio times that before it."""

    yield_displacement: Positive
    stiffness_ratio: Fraction = 0.0
    exponent: float = 1.0
    beta: float = 0.5
    gamma: float = 0.5


class StoreySpec(Block):
    """The stiffness of a storey, and the mass of the floor above it. In a transient it may have its own spring."""

    mass: Positive
    stiffness: Positive
    cubic: float | None = None
    bouc_wen: BoucWenSpec | None = None


class Choice(Block, kw_only=True):
    """Which output of a structure: `storey` is of a building, from 1 at the ground, and `column` of a modal table."""

    output: Output | Literal["drift"] | None = None
    storey: Annotated[int, Meta(ge=1)] | None = None
    column: str | None = None


class ModalKeys(Choice, kw_only=True):
    """One oscillator, a list of modes, a file of modes, or the storeys of a shear building from the ground up."""

    frequency: Frequency | None = None
    damping: Fraction | None = None
    modes: Annotated[list[ModeSpec], Meta(min_length=1, max_length=MOST_MODES)] | None = None
    file: File | None = None
    storeys: Annotated[list[StoreySpec], Meta(min_length=1, max_length=MOST_MODES)] | None = None
    excitation: Excitation | None = None

    def outputs(self, usual_excitation: Excitation, choice: Choice | None = None) -> dict[str, Modal]:
        """By name: the output that is chosen there or else here, or one for each storey or column if none is."""
        choice = choice or self
        wanted, storey, column = (
            choice.output or self.output,
            choice.storey or self.storey,
            choice.column or self.column,
        )
        if sum(getattr(self, key) is not None for key in ("frequency", "modes", "file", "storeys")) != 1:
            raise self.error("give either frequency and damping, or modes, or a file of modes, or storeys")
        if self.storeys is None and (storey or wanted == "drift"):
            raise choice.error("belongs to a building with `storeys`", key="storey" if storey else "output")
        if self.file is None and column:
            raise choice.error("a column belongs to a file", key="column")
        implied = "base" if self.storeys or wanted in OUTPUTS["base"] else usual_excitation
        excitation = self.excitation or implied
        if self.storeys and excitation == "force":
            raise self.error("a shear building is shaken at its base", "For forces, give its modes.", key="excitation")
        wanted = wanted or ("drift" if self.storeys else "displacement")
        output = _RELATIVE.get(wanted, wanted) if excitation == "base" else wanted
        output = "absolute-acceleration" if (excitation, output) == ("base", "acceleration") else output
        if output not in OUTPUTS[excitation]:
            message = f"'{wanted}' is not an output under {excitation} excitation"
            raise choice.error(message, suggest(output, OUTPUTS[excitation]), key="output")
        with self.located():
            if self.storeys:
                return self._of_building(choice, storey, output, drift=wanted == "drift")
            each = self._of_table(choice, column) if self.file else {_NAMES.get(output, output): self._listed()}
            return {name: Modal(modes, excitation, output) for name, modes in each.items()}

    def one(self, usual_excitation: Excitation, otherwise: str) -> Modal:
        """The one output. `otherwise` says how to ask about them all."""
        found = self.outputs(usual_excitation)
        if len(found) > 1:
            how = f"`storey`, from 1 to {len(found)}" if self.storeys else f"`column`: {', '.join(found)}"
            raise self.error(f"this structure has {len(found)} responses", f"Choose one with {how}. {otherwise}")
        return next(iter(found.values()))

    def require_linear(self) -> None:
        for storey in self.storeys or ():
            storey.refuse_keys(("cubic", "bouc_wen"), "only the `structure` of a `transient` can be nonlinear")

    def _listed(self) -> list[Mode]:
        if self.modes is not None and self.damping is None:
            return [mode.build() for mode in self.modes]
        if self.frequency is None or self.damping is None:
            raise self.error("give either frequency and damping, or modes")
        return [Mode(self.frequency, self.damping)]

    def _of_building(self, choice: Choice, storey: int | None, output: str, drift: bool) -> dict[str, Modal]:
        building, found = self._building, {}
        if storey and storey > building.size:
            raise choice.error(f"the building has {building.size} storeys", key="storey")
        for number in [storey] if storey else range(1, building.size + 1):
            weights, name = building.weights(number, drift), "drift" if drift else _NAMES.get(output, output)
            found[f"{name} {number}"] = Modal(building.modes(weights), "base", output, building, weights, drift)
        return found

    def _of_table(self, choice: Choice, column: str | None) -> dict[str, list[Mode]]:
        frequencies, damping, participation = self._table
        if (damping is None) == (self.damping is None):
            raise self.error("give the damping once: as a column of the table, or as `damping` for every mode")
        if column and column not in participation:
            raise choice.error(f"the table has no response '{column}'", suggest(column, participation), key="column")
        dampings = np.full(frequencies.size, self.damping) if damping is None else damping
        return {
            name: [Mode(*row) for row in np.column_stack([frequencies, dampings, shares]).tolist()]
            for name, shares in participation.items()
            if name == column or (not column and shares.any())
        }

    @cached_property
    def _building(self) -> ShearBuilding:
        if self.damping is None:
            raise self.error("missing damping", "A building takes one ratio for every mode, such as 5%.")
        masses, stiffnesses = zip(*((storey.mass, storey.stiffness) for storey in self.storeys or ()), strict=True)
        return ShearBuilding(masses, stiffnesses, self.damping)

    @cached_property
    def _table(self) -> "ModeTable":
        from fpx_cli.readers.solvers.mode_table import modes_of
        from fpx_cli.readers.tables import read_table

        table = modes_of(read_table(self.file or ""))
        if table.frequencies.size > MOST_MODES:
            raise FpxError(f"{table.frequencies.size} modes are past the limit of {MOST_MODES}", key="file")
        if not any(shares.any() for shares in table.participation.values()):
            raise FpxError("a structure needs a mode that takes part in the output", key="file")
        return table


class ModesTransferSpec(ModalKeys, tag="modes", tag_field="type"):
    """A structure by its modes, a file of them, or the storeys of a shear building: as a transient's structure."""

    def build(self) -> Transfer:
        self.require_linear()
        return ModalTransfer(self.one("force", "A `system` takes them all."))
