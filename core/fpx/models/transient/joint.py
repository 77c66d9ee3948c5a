"""Several outputs of one structure under one load, and each of them as a fluctuation of its own."""

from abc import ABC, abstractmethod
from functools import cached_property

import numpy as np

from fpx.arrays import Array
from fpx.models.transient.fluctuation import Drive, Fluctuation, Scaled, Source
from fpx.models.transient.grid import Grid
from fpx.models.transient.structure import Structure


class Joint(ABC):
    """Gaussian outputs of zero mean at equal steps. Its rows are the values of the outputs, and then their slopes."""

    outputs: Array
    """The rows, from the state."""
    with_state: Array
    """By step, the covariance of the rows with the state."""

    @property
    def count(self) -> int:
        return len(self.outputs) // 2

    def instant(self, steps: Array | slice, rows: Array | slice = slice(None)) -> Array:
        """By step, the covariance matrix of these rows."""
        return self.with_state[steps][:, rows] @ self.outputs[rows].T

    @abstractmethod
    def paths(self, count: int, rng: np.random.Generator) -> Array:
        """Samples, of shape (rows, count, steps)."""

    @abstractmethod
    def covariances(self, step: int, rows: slice, others: slice) -> Array:
        """Of these rows at this step with the `others` at every step, of shape (rows, others, steps)."""

    def rows_of(self, output: int) -> slice:
        """Its value and its slope."""
        return slice(output, None, self.count)

    def member(self, output: int, grid: Grid) -> Scaled:
        """One output at the nodes of the grid, which starts from rest."""
        return Scaled(_Member(self, self.rows_of(output)), grid.index, at_rest(grid))


class _Member(Fluctuation):
    def __init__(self, joint: Joint, rows: slice) -> None:
        self.joint, self.rows = joint, rows

    @cached_property
    def moments(self) -> Array:  # type: ignore[override]
        return self.joint.instant(slice(None), self.rows).reshape(-1, 4).T[[0, 1, 3]]

    def paths(self, count: int, rng: np.random.Generator) -> Array:
        return self.joint.paths(count, rng)[self.rows]

    def covariances(self, node: int) -> Array:
        return self.joint.covariances(node, self.rows, self.rows)


def at_rest(grid: Grid) -> Array:
    """A gain, with its slope, that leaves nothing at the start."""
    return np.stack([grid.index > 0, np.zeros(len(grid))])


class Excitation(Source):
    """A source that may be the response of a structure, which may then have several outputs, or be nonlinear."""

    structure: Structure | None

    @abstractmethod
    def under(self, structure: Structure) -> "Excitation":
        """The same load on another structure."""

    @abstractmethod
    def together(self, grid: Grid) -> Joint:
        """All the outputs of the structure, less their means."""

    def means_on(self, grid: Grid) -> Array:
        """By output of the structure, the values and the slopes of its mean."""
        return np.zeros((len(self.structure.outputs) if self.structure else 1, 2, len(grid)))

    def mean_on(self, grid: Grid) -> Array:
        return self.means_on(grid)[0]

    @abstractmethod
    def drive(self, grid: Grid) -> Drive:
        """The load on the structure, with no content above the grid's Nyquist frequency."""

    @property
    @abstractmethod
    def drive_step(self) -> float:
        """A step whose Nyquist frequency lies above the main content of the load."""
