"""A Gaussian stress tensor at each of many nodes."""

import copy
from abc import abstractmethod
from collections.abc import Sequence
from typing import Any, NoReturn, Self, get_args

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError, InapplicableError
from fpx.kernel.method_table import Family
from fpx.kernel.process import Process
from fpx.models.stress import components
from fpx.models.stress.fluctuation import Fluctuation
from fpx.models.stress.process import Stress
from fpx.report import Column

_NOT_ONE_LOAD = (
    "a stress at many nodes is not one load",
    "Ask about every node with `fpx map`, or about one with --set stress.node=ID.",
)
_CHUNK_NODES = 4096  # enough to hide the cost of a NumPy call, and few enough to stay in the cache
_CHUNK_BYTES = 32e6


class NodalStress(Process):
    """`data` has the nodes on its first axis and may be memory-mapped: only a part cut from it is ever read.

    `names` are its components, `ids` name the nodes, and `static` holds all six static components of each node.
    `labels` are more columns that name the nodes. `mesh` is kept for whoever draws the answer, and is never read here.
    """

    kind = "nodal-stress"
    traits = frozenset()
    meaningless = dict.fromkeys(get_args(Family), _NOT_ONE_LOAD)

    def __init__(self, data: Array, names: Sequence[str], ids: Array | None, static: Array | None) -> None:
        if not len(data):
            raise FpxError("there are no nodes")
        self.data = data
        self.names = names
        self.places = components.places(names)
        self.ids = np.arange(len(data)) if ids is None else ids
        self.static = np.broadcast_to(np.zeros(6) if static is None else static, (len(data), 6))
        self.labels: dict[str, Array] = {}
        self.mesh: Any = None

    def __len__(self) -> int:
        return len(self.data)

    def part(self, nodes: slice | Array) -> Self:
        """The model of some of the nodes."""
        part = copy.copy(self)
        part.data, part.ids, part.static = np.asarray(self.data[nodes]), self.ids[nodes], self.static[nodes]
        part.labels, part.mesh = {}, None
        return part

    def spread(self, count: int) -> Self:
        """The model of at most this many nodes, and no more than a chunk, from all over the array."""
        count = min(count, self.chunk_size, len(self))
        return self.part(np.linspace(0, len(self) - 1, count).round().astype(int))

    @property
    def chunk_size(self) -> int:
        """How many nodes to work at once."""
        return int(np.clip(_CHUNK_BYTES // self.data[0].nbytes, 1, _CHUNK_NODES))

    @abstractmethod
    def moments(self, orders: Sequence[float]) -> list[Array]:
        """For each order k, the integral of w^k times each node's cross-spectral matrix of `names`.

        The first order is 0. Of order 1 both parts are given, and of any other the real part is enough.
        """

    @abstractmethod
    def fluctuation(self, index: int) -> Fluctuation:
        """The random part of the stress at one node."""

    def tensor_at(self, index: int) -> Stress:
        """The stress at one node, as a load that every question serves."""
        return Stress(self.fluctuation(index), self.static[index])

    def index_of(self, name: str) -> int:
        found = np.flatnonzero(self.ids.astype(str) == name)
        if not found.size:
            raise FpxError(
                f"there is no node '{name}'", f"The ids run from {self.ids[0]} to {self.ids[-1]}.", key="node"
            )
        return int(found[0])

    def describe(self) -> list[Column]:
        return [Column("nodes", len(self)), Column("components", " ".join(self.names))]

    def _refuse(self) -> NoReturn:
        raise InapplicableError(*_NOT_ONE_LOAD)

    @property
    def mean(self) -> float:
        self._refuse()

    @property
    def std(self) -> float:
        self._refuse()

    @property
    def zero_crossing_period(self) -> float:
        raise InapplicableError("every node has cycles of its own", "Give a time, such as 1h.")

    def sampling_step(self) -> float:
        self._refuse()
