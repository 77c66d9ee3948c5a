"""A solver's modes in seconds and the spec's unit of stress, the loads on them, and how far they can be trusted."""

import math
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.maps.modes import OMITTED_SHARE
from fpx.spectra.base import Spectrum, hertz
from fpx_cli import units
from fpx_cli.readers.solvers.formats import read_modes
from fpx_cli.specs.blocks import File
from fpx_cli.specs.context import Context
from fpx_cli.specs.document import Node
from fpx_cli.specs.stress_blocks import Direction, ModalLoadSpec, ModalSpec


class _System(NamedTuple):
    """The units of a consistent system. The answers are in `shown`, unless the spec has a `unit`."""

    acceleration: str
    force: str
    shown: str
    seconds: float = 1.0
    force_scale: float = 1.0  # of its own unit of force, in `force`
    stress_scale: float = 1.0  # of its own unit of stress, in `shown`


_SYSTEMS = {
    "m-kg-s": _System("m/s^2", "N", "Pa"),
    "mm-t-s": _System("mm/s^2", "N", "MPa"),
    "mm-kg-s": _System("mm/s^2", "N", "kPa", force_scale=1e-3),
    "mm-kg-ms": _System("km/s^2", "kN", "GPa", seconds=1e-3),
    "mm-g-ms": _System("km/s^2", "N", "MPa", seconds=1e-3),
    "cm-g-s": _System("cm/s^2", "N", "Pa", force_scale=1e-5, stress_scale=0.1),
    "in-lbf-s": _System("in/s^2", "lbf", "psi"),
    "ft-lbf-s": _System("ft/s^2", "lbf", "psf"),
}
_ENOUGH_MASS = 0.9
_TOO_MUCH_MASS = 1.05
_RIGID = 0.05 * math.tau  # A mode below this, and a thousand times below the last, is a motion of the whole body.
_TOP_SHARE = 0.99  # of the variance lies below the top of a spectrum that has no end


class SolvedModel:
    """`omega` and `stresses` are of the file's `elastic` modes, mass-normalised."""

    def __init__(self, spec: ModalSpec, context: Context) -> None:
        assert spec.results is not None
        if spec.units is None:
            raise spec.error("missing units: a result file does not say them", f"Choose from: {', '.join(_SYSTEMS)}.")
        self.path, self.system = spec.results, _SYSTEMS[spec.units]
        context.unit = context.unit or self.system.shown
        if (scale := units.factor(self.system.shown, context.unit)) is None:
            raise spec.error(f"the results are stresses, and the spec's unit is {context.unit}", key="units")
        self.stress_scale = scale * self.system.stress_scale
        self.file, solution = read_modes(self.path, spec.step)
        self.solution = solution
        for path in solution.beside:
            context.decode(Node(path), File)  # This lists it among the model's inputs.
        omega = solution.omega / self.system.seconds
        self.elastic = omega > min(_RIGID, 1e-3 * omega.max())
        if (masses := solution.modal_masses) is None:
            notices.assume("the file holds no modal masses, so the modes are taken as mass-normalised")
            masses = np.ones(len(omega))
        if not self.elastic.any() or not np.all(masses[self.elastic] > 0):
            raise FpxError("there is no elastic mode with a mass in this file", file=self.path)
        self.omega = omega[self.elastic]
        self.norms = np.sqrt(masses[self.elastic])[:, None]
        self.stresses = solution.stresses if self.elastic.all() else solution.stresses[:, self.elastic]
        if np.any((factors := self.stress_scale / self.norms) != 1):
            self.stresses = self.stresses * factors.astype(self.stresses.dtype)
        notices.assume(
            f"the model is in {spec.units}, with {len(self.omega)} modes from {hertz(self.omega.min())} to "
            f"{hertz(self.omega.max())}" + ", rescaled to unit modal mass" * (not np.allclose(self.norms, 1))
        )
        if not self.elastic.all():
            notices.assume(f"{np.sum(~self.elastic)} rigid-body modes cause no stress, and are left out")

    def load(self, spec: ModalLoadSpec, spectrum: Spectrum, header: str) -> tuple[tuple[Spectrum, Array], float]:
        """The spectrum with the modal force of one unit of it, and the share of static stress that may be omitted."""
        spec.refuse_keys(("participation",), "comes from the `results`: give `base`, or `node` and `direction`")
        if (spec.base is None) == (spec.node_id is None) or (spec.node_id is None) != (spec.direction is None):
            raise spec.error("give either `base` for an acceleration, or `node` and `direction` for a force")
        if spec.unit and units.is_known(header) and not units.same(spec.unit, header):
            raise spec.error(f"this says {spec.unit}, and the header of the spectrum says {header}", key="unit")
        given = spec.base or spec.direction
        assert given is not None
        direction, unit = _unit_vector(spec, given), spec.unit or header
        along = given if isinstance(given, str) else f"({', '.join(f'{part:g}' for part in given)})"
        forces = self._force(spec, direction, unit) if spec.base is None else self._base(spec, direction, unit)
        share = self._mass_share(spec, direction, along)
        self._advise_on_range(spectrum)
        omitted = OMITTED_SHARE if share is None or spec.base is None else (1 - min(share, 0.95)) / max(share, 0.5)
        return (spectrum, forces / self.system.seconds**2), omitted

    def _base(self, spec: ModalLoadSpec, direction: Array, unit: str) -> Array:
        if not unit:
            raise spec.error(
                "the unit of this acceleration is not known",
                "Add `unit: g` or `unit: m/s^2` to the load. It is the unit after any transfer function.",
            )
        if (scale := units.factor(unit, self.system.acceleration)) is None:
            raise spec.error(f"a base load is an acceleration, and this one is in {unit}", key="base")
        if not self.elastic.all():
            raise spec.error("the model has rigid-body modes, so no base holds it", "Fix it where it is mounted.")
        if self.solution.participation is None:
            fault = "a base load needs participation factors, and these results give none"
            raise FpxError(fault, self.file.requests["participation"], file=self.path)
        if self.solution.doubt:
            notices.warn("doubtful-participation", self.solution.doubt)
        notices.assume(f"a base acceleration of 1 {unit} is {scale:.6g} in the model's units")
        return -scale * (self.solution.participation / self.norms) @ direction

    def _force(self, spec: ModalLoadSpec, direction: Array, unit: str) -> Array:
        if not unit:
            notices.assume(f"a force with no `unit` is in {self.system.force}")
        if (scale := units.factor(unit or self.system.force, self.system.force)) is None:
            raise spec.error(f"a load at a node is a force, and this one is in {unit}", key="node")
        assert spec.node_id is not None
        if self.solution.motion is None or (motion := self.solution.motion(spec.node_id)) is None:
            fault = f"the results hold no displacement of node {spec.node_id}"
            raise spec.error(fault, self.file.requests["motion"], key="node")
        return scale / self.system.force_scale * (motion[self.elastic] / self.norms) @ direction

    def _mass_share(self, spec: ModalLoadSpec, direction: Array, along: str) -> float | None:
        factors, mass = self.solution.participation, self.solution.mass
        whole = 0.0 if mass is None or not self.elastic.all() else float(mass @ direction**2)
        share = None
        if factors is not None and whole > 0:
            share = float(np.sum((factors / self.norms @ direction) ** 2)) / whole
        if share is not None and share > _TOO_MUCH_MASS and self.solution.modal_masses is None:
            fault = f"the modes hold {share:.3g} times the model's mass along {along}, so they are not mass-normalised"
            raise FpxError(fault, f"Solve for mass-normalised modes. {self.file.requests['mass']}", file=self.path)
        if share is None or share > _TOO_MUCH_MASS:  # Then the model has masses that the file does not show.
            unknown = f"share of the mass that the modes hold along {along} is not known"
            if spec.base is None or spec.static_stress is not None:
                notices.assume(f"the {unknown}")
            else:
                notices.warn("unknown-modal-mass", f"The {unknown}. {self.file.requests['mass']}")
            return None
        held = f"modes hold {100 * share:.1f} % of the mass along {along}"
        notices.assume(f"the {held}")
        if share < _ENOUGH_MASS and spec.static_stress is None:
            notices.warn(
                "low-modal-mass",
                f"The {held}, and the stress from the rest is missing. Solve for more modes, or give the load its "
                "`static_stress`.",
            )
        return share

    def _advise_on_range(self, spectrum: Spectrum) -> None:
        top = spectrum.support[1] if math.isfinite(spectrum.support[1]) else spectrum.frequency_quantile(_TOP_SHARE)
        if self.omega.max() < top:
            notices.warn(
                "modes-truncated",
                f"The last mode, at {hertz(self.omega.max())}, lies below the top of a load's spectrum, {hertz(top)}. "
                "Modes that were left out would resonate there: solve for more.",
            )


def _unit_vector(spec: ModalLoadSpec, given: Direction) -> Array:
    if isinstance(given, str):
        return np.eye(3)["xyz".index(given[-1])] * (-1 if given[0] == "-" else 1)
    if not (length := math.hypot(*given)):
        raise spec.error("a direction cannot be zero", key="direction" if spec.base is None else "base")
    return np.array(given) / length
