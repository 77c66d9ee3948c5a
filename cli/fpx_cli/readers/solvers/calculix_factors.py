"""CalculiX's printed participation factors, held against the mode shapes.

It moves every degree of freedom by one unit, also those that are no translation: the inner modes of C3D8I, which S4
becomes, and the rotations of rigid bodies. The factors are then several times too large.

Unless the deck shows plain solids alone, the mode shapes are integrated with its densities and point masses, or with
one fitted density if there is no deck. That result is taken where the printed factors differ by over 2 %, or by more on
a coarse mesh.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx_cli.readers.solvers import inertia
from fpx_cli.readers.solvers.calculix_deck import Deck, PointMass
from fpx_cli.readers.solvers.mesh import Mesh
from fpx_cli.readers.solvers.nodal import positions

_LOWEST = 3  # modes, which even a coarse mesh resolves
_AGREEMENT = 0.02  # of the largest factor
_MISFIT = 0.1  # of a modal mass
_FAULT = "CalculiX prints wrong participation factors for C3D8I and S4 elements and for rigid bodies"
_KEEP_DECK = "For the masses of the model, keep the .inp of the same run beside the .frd, under the same name."


class Factors(NamedTuple):
    """`doubt` is what a base load must be warned of."""

    participation: Array
    mass: Array | None
    doubt: str = ""


def checked(
    printed: Factors,
    deck: Deck | None,
    mesh: Mesh,
    materials: list[Array],
    shape: Callable[[int], Array] | None,
    modal_masses: Array,
) -> Factors:
    """`shape` gives the displacements of a mode at every point, and `materials` those of the cells, from 1."""
    if (deck is not None and deck.plain) or not inertia.is_solid(mesh):
        return printed
    if shape is None:
        request = "Add `*NODE FILE` with `U` for all nodes to the step."
        return printed._replace(doubt=f"{_FAULT}, and these cannot be checked. {request}")
    lowest = np.stack([shape(mode) for mode in range(min(_LOWEST, len(modal_masses)))], axis=1)
    lowest /= np.sqrt(modal_masses[:_LOWEST, None])
    shares, products = _of_elements(deck, mesh, materials, lowest)
    points = [(point.mass, *_carriers(point, mesh)) for point in deck.point_masses] if deck else []
    for mass, carriers, weights in points:
        motion = np.einsum("anb,nib->ia", weights, lowest[carriers])
        products += mass * motion @ motion.T
    found = np.array(
        [
            shares @ own + sum(mass * np.tensordot(weights, own[carriers]) for mass, carriers, weights in points)
            for own in map(shape, range(len(modal_masses)))
        ]
    )
    # CalculiX leaves out the mass at the supports, which tells in a coarse mesh.
    still = np.abs(lowest).max(axis=(1, 2)) <= 1e-9 * np.abs(lowest).max()
    misfit = float(np.abs(products - np.eye(len(products))).max())
    tolerance = _AGREEMENT + min(misfit, _MISFIT) + np.abs(shares[still]).sum() / np.abs(shares).sum() / 4
    if np.abs(found - printed.participation).max() <= tolerance * np.abs(found).max():
        return printed
    # Without the deck one density was fitted to the first mode, so only the others can bear it out.
    if not misfit <= _MISFIT or (deck is None and len(products) < _LOWEST):
        unfit = (
            "Nor could they be integrated with the masses of the .inp, which must be that of this run. Put each point "
            "mass on a node of a solid, or on a rigid body of such nodes."
        )
        doubt = f"{_FAULT}, and the mode shapes do not bear these out. {unfit if deck else _KEEP_DECK}"
        return printed._replace(doubt=doubt)
    notices.assume(
        "the participation is integrated from the mode shapes, since the factors in the .dat do not fit them"
    )
    doubt = "" if deck else f"{_FAULT}, so they were integrated for one density and no point masses. {_KEEP_DECK}"
    return Factors(found, np.full(3, shares.sum() + sum(mass for mass, _, _ in points)), doubt)


def _of_elements(deck: Deck | None, mesh: Mesh, materials: list[Array], shapes: Array) -> inertia.Inertia:
    """With the densities of the deck, or else the one that gives the first mode a mass of one."""
    if deck is not None:
        densities = np.array([0.0, *deck.densities, np.nan])
        return inertia.integrate(mesh, [densities.take(own, mode="clip") for own in materials], shapes)
    shares, products = inertia.integrate(mesh, [np.ones(len(own)) for own in materials], shapes)
    return inertia.Inertia(shares / products[0, 0], products / products[0, 0])


def _carriers(point: PointMass, mesh: Mesh) -> tuple[Array, Array]:
    """The points whose motion gives that of a point mass, and their (3, points, 3) weights, or NaN if none do.

    The .frd leaves out a node that only a rigid body holds, so the motion of that body is fitted to its other nodes.
    """
    assert mesh.labels is not None
    own, *body = positions(np.array([point.node, *point.body]), mesh.labels).tolist()
    if own >= 0:
        return np.array([own]), np.eye(3)[:, None]
    carriers = np.array([one for one in body if one >= 0], dtype=int)
    turned = np.cross(np.eye(3), (mesh.points[carriers] - point.position)[:, None]).swapaxes(1, 2)
    motions = np.concatenate([np.broadcast_to(np.eye(3), turned.shape), turned], axis=2).reshape(-1, 6)
    if len(carriers) < 3 or np.linalg.matrix_rank(motions) < 6:
        return np.array([0]), np.full((3, 1, 3), np.nan)
    return carriers, np.linalg.pinv(motions)[:3].reshape(3, -1, 3)
