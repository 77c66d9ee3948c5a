"""A cross-spectral matrix of stress at every node and frequency."""

from collections.abc import Sequence

import numpy as np

from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.maps.nodes import NodalStress
from fpx.models.stress import validity
from fpx.models.stress.fluctuation import CrossSpectra, Fluctuation
from fpx.report import Column
from fpx.spectra.transfer import Transfer


class SpectralStress(NodalStress):
    """`factor * matrices[node, frequency]` is a one-sided matrix per rad/s, as for `CrossSpectra`."""

    def __init__(
        self,
        omega: Array,
        matrices: Array,
        names: Sequence[str],
        factor: float = 1.0,
        transfer: Transfer | None = None,
        ids: Array | None = None,
        static: Array | None = None,
    ) -> None:
        super().__init__(matrices, names, ids, static)
        self.omega, self.factor, self.transfer = omega, factor, transfer
        self._flat = self._spectra(np.ones((len(omega), 1, 1)), names[:1])

    def _spectra(self, matrices: Array, names: Sequence[str]) -> CrossSpectra:
        spectra = CrossSpectra(self.omega, matrices, names)
        return spectra if self.transfer is None else spectra.filtered(self.transfer)

    def moments(self, orders: Sequence[float]) -> list[Array]:
        weights = np.array([self._flat.row_weights(order) for order in orders]) * self.factor
        kind = complex if np.iscomplexobj(self.data) else float
        data = np.ascontiguousarray(self.data, dtype=kind)
        nodes, frequencies, size, _ = data.shape
        sums = (weights @ data.reshape(nodes, frequencies, -1).view(float)).view(kind)
        found = list(sums.reshape(nodes, len(orders), size, size).swapaxes(0, 1))
        self._refuse_invalid(data, found[0])
        return found

    def _refuse_invalid(self, data: Array, total: Array) -> None:
        """Screen the auto-spectra and the integrated matrices. A suspect node gets the whole check, by frequency."""
        autos = np.diagonal(data, axis1=2, axis2=3).real
        finite = np.isfinite(total).all(axis=(1, 2))
        total = np.where(np.reshape(finite, (-1, 1, 1)), total, 0.0)
        size = validity.FLOOR * np.abs(total).max(axis=(1, 2))
        suspect = autos.min(axis=(1, 2)) < -validity.FLOOR * autos.max(axis=(1, 2))
        suspect |= np.abs(total - total.conj().swapaxes(1, 2)).max(axis=(1, 2)) > size
        suspect |= np.linalg.eigvalsh(total)[:, 0] < -validity.ROUNDING * size / validity.FLOOR / 10
        for index in np.flatnonzero(suspect & finite).tolist():
            self.fluctuation(index)

    def fluctuation(self, index: int) -> Fluctuation:
        try:
            return self._spectra(self.factor * np.asarray(self.data[index], dtype=complex), self.names)
        except FpxError as error:
            raise FpxError(f"node {self.ids[index]}: {error.message}", error.hint) from None

    def describe(self) -> list[Column]:
        return [*super().describe(), Column("frequencies", len(self.omega))]
