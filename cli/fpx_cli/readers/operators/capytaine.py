"""Capytaine's NetCDF results: their `RAO`, or else the equation of motion solved from their forces and matrices.

Capytaine's time goes as exp(-i w t), so its values are conjugated. Rotations are about `rotation_center`, and phases
are from the crest at x = y = 0 (Capytaine user manual, "Conventions and differences to other codes").
"""

import math

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.netcdf import Dataset
from fpx_cli.readers.operators.motions import MODES, Motions, choose
from fpx_cli.readers.operators.response import Choices

_MOVED, _LOADED, _HEADING = "radiating_dof", "influenced_dof", "wave_direction"


def motions_of(choices: Choices, data: Dataset) -> Motions:
    for name in ("omega", _HEADING, _MOVED):
        data.require("results of Capytaine", name)
    at: dict[str, int | slice] = {}
    depth, speed = (
        _case(data, *pair, at) for pair in (("water_depth", choices.depth), ("forward_speed", choices.speed))
    )
    omega, headings, dofs = data.read("omega", at).ravel(), data.read(_HEADING).ravel(), data.texts(_MOVED)
    axis = next((key for key in data.sizes("omega") if key not in at), "omega")
    waves = (omega > 0) & np.isfinite(omega)
    if stored := data.find("RAO"):
        choices.refuse(("damping",), "applies to a file without an RAO, and this one has its own")
        values, source = _complex(data, stored, at, (axis, _HEADING, _MOVED))[waves], "its RAO"
    else:
        values, source = _solved(choices, data, at, axis, waves), "solved from its forces and matrices"
    bodies = list(dict.fromkeys(dof.rpartition("__")[0] for dof in dofs))
    body = bodies[choose(bodies, choices.body, "body", data.file)]
    names = {
        index: dof.rpartition("__")[2].lower() for index, dof in enumerate(dofs) if dof.rpartition("__")[0] == body
    }
    return Motions(
        data.file,
        omega[waves],
        headings,
        {name: values[..., index].conj() for index, name in names.items() if name in MODES},
        f"Capytaine's results ({source}): conjugated from exp(-iwt)",
        origin=_centre(data, body),
        depth=depth if depth and math.isfinite(depth) else None,
        speed=speed,
    )


def _case(data: Dataset, name: str, wanted: float | None, at: dict[str, int | slice]) -> float | None:
    """The depth or the speed of the file. Of several, the one that is wanted joins the slice `at`."""
    if name not in data.names or not (values := data.read(name).ravel()).size:
        return None
    index, key = 0, name.rpartition("_")[2]
    if values.size > 1:
        if wanted is None or not np.isclose(values, wanted, rtol=0.01).any():
            listing = ", ".join(f"{value:g}" for value in values[:20])
            raise data.error(f"the file has {values.size} values of {name}", f"Choose one with `{key}`: {listing}.")
        index = int(np.argmin(np.abs(values - wanted)))
    at.update(dict.fromkeys(data.sizes(name), index))
    return float(values[index])


def _complex(data: Dataset, name: str, at: dict[str, int | slice], order: tuple[str, ...]) -> Array:
    parts = data.texts("complex") if "complex" in data.names else ["re", "im"]
    if sorted(parts) != ["im", "re"]:
        raise data.error("the dimension 'complex' does not hold re and im")
    values = data.read(name, at, ("complex", *order))
    return values[parts.index("re")] + 1j * values[parts.index("im")]


def _solved(choices: Choices, data: Dataset, at: dict[str, int | slice], axis: str, waves: Array) -> Array:
    """(K - w^2 (M + A) - i w B) X = F, at the encounter frequency if there is a speed."""
    forces = ["excitation_force"] if "excitation_force" in data.names else ["diffraction_force", "Froude_Krylov_force"]
    needed = [*forces, "added_mass", "radiation_damping", "inertia_matrix", "hydrostatic_stiffness", _LOADED]
    if lacking := [name for name in needed if name not in data.names]:
        hint = "Give the body its inertia_matrix and hydrostatic_stiffness before solving, or save the RAO too."
        raise data.error(f"the file has no RAO, and lacks {', '.join(lacking)} to solve for it", hint)
    moved, loaded = data.texts(_MOVED), data.texts(_LOADED)
    if unloaded := [dof for dof in moved if dof not in loaded]:
        raise data.error(f"the file has no forces on {', '.join(unloaded)}")
    rows = [loaded.index(dof) for dof in moved]

    def spread(name: str, order: tuple[str, ...]) -> Array:
        """With an axis for each of these dimensions, whether or not it varies along them."""
        sizes = data.sizes(name)
        values = data.read(name, at, tuple(key for key in order if key in sizes))
        values = values.reshape([sizes.get(key, 1) for key in order])
        return values[waves] if axis in sizes else values

    def matrix(name: str) -> Array:
        return spread(name, (axis, _HEADING, _LOADED, _MOVED))[:, :, rows]

    met = spread(data.find("encounter_omega") or "omega", (axis, _HEADING))[..., None, None]
    damping = matrix("radiation_damping") + _added_damping(choices, moved)
    if "dissipation" in data.names:
        damping = damping + matrix("dissipation")
    elif not choices.damping:
        notices.warn(
            "no-viscous-damping",
            f"{data.file} has no RAO, so the motions were solved with radiation damping alone, and resonant roll is "
            "likely far too high. Add linear damping in SI units, as in `damping: {roll: 2e7}`.",
        )
    mass = matrix("inertia_matrix") + matrix("added_mass")
    force = np.sum([_complex(data, name, at, (axis, _HEADING, _LOADED))[waves][..., rows] for name in forces], axis=0)
    try:
        return np.linalg.solve(matrix("hydrostatic_stiffness") - met**2 * mass - 1j * met * damping, force[..., None])[
            ..., 0
        ]
    except np.linalg.LinAlgError:
        raise data.error("the equation of motion is singular", "Check the inertia_matrix.") from None


def _added_damping(choices: Choices, dofs: list[str]) -> Array:
    names, added = [dof.rpartition("__")[2].lower() for dof in dofs], choices.damping or {}
    if unknown := [name for name in added if name not in names]:
        raise FpxError(f"the file has no mode {unknown[0]}", f"Choose from: {', '.join(names)}.", key="damping")
    return np.diag([added.get(name, 0.0) for name in names])


def _centre(data: Dataset, body: str) -> tuple[float, float, float] | None:
    """Older versions do not write it."""
    if "rotation_center" not in data.names:
        return None
    centres = data.read("rotation_center")
    if centres.size > 3 and "body" in data.sizes("rotation_center") and body in (bodies := data.texts("body")):
        centres = data.read("rotation_center", {"body": bodies.index(body)})
    if centres.size != 3 or not np.isfinite(centres).all():
        return None
    x, y, z = centres.ravel().tolist()
    return x, y, z
