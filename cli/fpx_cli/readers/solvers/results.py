"""What every solver's result file gives, in the model's own units."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli.readers.solvers.mesh import Placement


@dataclass(frozen=True)
class Solution:
    """The modes of one step, scaled as the solver wrote them. What the file does not hold is None.

    `stresses` is (rows, modes, 6) in the order of `stress_names.NAMES`. `ids` and `labels` name the rows.
    `modal_masses` are the generalised masses, and `participation` is shape^T M (x, y, z), a row for each mode.
    `mass` is that of the model along each axis. `motion` gives the (modes, 3) displacements of a node, or None if it
    has none. `beside` are other files that were read, and `doubt` says why the participation may be wrong.
    """

    omega: Array
    ids: Array
    stresses: Array
    modal_masses: Array | None
    participation: Array | None
    mass: Array | None
    motion: Callable[[int], Array | None] | None
    placement: Placement | None
    labels: dict[str, Array] = field(default_factory=dict)
    beside: tuple[str, ...] = ()
    doubt: str = ""


class ResultFile(Protocol):
    """An open result file. `requests` says what to ask the solver for to get `participation`, `mass` and `motion`."""

    requests: dict[str, str]

    def modes(self, step: int | None) -> Solution: ...

    def static(self, step: int | None) -> tuple[Array, Array]:
        """The ids of the rows, and their six stresses."""


def chosen_step(steps: Iterable[int], step: int | None, kind: str, request: str) -> int:
    """The step of this `kind` that was asked for, or else the only one."""
    steps = sorted(set(steps))
    if not steps:
        raise FpxError(f"there is no stress of a {kind} step in this file", request)
    listed = ", ".join(map(str, steps))
    if step is None and len(steps) > 1:
        raise FpxError(f"there are several {kind} steps: {listed}", "Choose one with `step`.")
    if step is not None and step not in steps:
        raise FpxError(f"step {step} is not a {kind} step with stresses", f"Choose from: {listed}.")
    return steps[0] if step is None else step


def cut_off() -> FpxError:
    return FpxError("the file is cut off", "Let the solver finish, or copy the file again.")


def from_reactions(sums: Array, omega: Array) -> Array:
    """The participation of each mode from the (modes, 3) sums of its reactions, which balance its inertia."""
    notices.assume("the participation is taken from the reactions, and every support moves with the base")
    return -sums / np.where(omega > 0, omega**2, np.inf)[:, None]


def scaled_to_one(shapes: Iterable[Array]) -> bool:
    """Whether every mode has a displacement of just one, which a mass-normalised mode has only by chance."""
    return all((np.abs(np.abs(shape) - 1) < 1e-7).any() for shape in shapes)


def not_normalised(request: str) -> FpxError:
    return FpxError("the modes are not mass-normalised, and the file holds no modal masses to rescale them", request)


def count_unstressed(nodes: int, stressed: int) -> None:
    if stressed < nodes:
        notices.assume(f"{nodes - stressed} of the {nodes} nodes have no stress in the file, and are left out")


def warn_of_elements_left_out(counts: dict[str, int]) -> None:
    if counts:
        listed = ", ".join(f"{count} {name}" for name, count in counts.items())
        notices.warn(
            "elements-left-out",
            f"Only solids and plain shells are mapped, so these elements are not checked: {listed}.",
        )
