"""A static stress at every node, from a table, an array or a step of a result file."""

from collections.abc import Sequence

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.models.stress import components
from fpx_cli import units
from fpx_cli.readers import files
from fpx_cli.readers.arrays import is_array_file, read_array
from fpx_cli.readers.solvers.formats import is_result_file, open_results
from fpx_cli.readers.solvers.nodal import static_of, static_rows, wrong_shape
from fpx_cli.readers.solvers.results import ResultFile
from fpx_cli.readers.tables import read_table
from fpx_cli.specs.context import Context
from fpx_cli.specs.stress_blocks import StaticSpec, StressSpec


class StaticStresses:
    """Reads static stresses at the nodes `ids`, as all six components. An array holds the components `names`.

    `opened` holds the modal results, if there are any, and `scale` brings a solver's stress to the unit of the spec.
    """

    def __init__(
        self,
        context: Context,
        ids: Array,
        names: Sequence[str],
        opened: tuple[str, ResultFile] | None = None,
        scale: float = 1.0,
    ) -> None:
        self.context, self.ids, self.names, self.opened, self.scale = context, ids, names, opened, scale

    def mean(self, spec: StressSpec, arrays: dict[str, Array], path: str) -> Array | None:
        """From `mean`, from `static`, or from an array of that name among the `arrays` of the file at `path`."""
        if "static" in arrays and (spec.mean is not None or spec.static is not None):
            raise spec.error(f"{files.display_name(path)} holds a static stress too", "Keep one of the two.")
        if spec.mean is not None:
            return components.as_vector(spec.mean.components()).real
        if spec.static is not None:
            return self.read(spec.static)
        return self._of_array(arrays["static"], path) if "static" in arrays else None

    def read(self, given: str | StaticSpec) -> Array:
        spec = StaticSpec(given) if isinstance(given, str) else given
        if (path := spec.file or (self.opened and self.opened[0])) is None:
            raise spec.error("there are no `results` to take this step from", "Name its `file`.")
        if is_result_file(path):
            file = self.opened[1] if self.opened and self.opened[0] == path else open_results(path)
            own, values = file.static(spec.step)
            return values[static_rows(self.ids, own, path)].astype(float) * (self.scale * spec.scale)
        spec.refuse_keys(("step",), "belongs to a solver's result file, and this is not one")
        if is_array_file(path):
            values = self._of_array(read_array(path, mmap=True), path)
        else:
            headers, values = static_of(read_table(path), self.ids)
            values = self._widened(values, table_components(headers, self.context))
        values *= spec.scale
        return values

    def _of_array(self, values: Array, path: str) -> Array:
        if values.shape != (len(self.ids), len(self.names)) or values.dtype.kind not in "iuf":
            raise wrong_shape(path, f"({len(self.ids)}, {len(self.names)}) for the static stress", {"": values})
        return self._widened(values, self.names)

    def _widened(self, values: Array, names: Sequence[str]) -> Array:
        static = np.zeros((len(self.ids), 6))
        static[:, components.places(names)] = values
        return static


def table_components(headers: dict[str, str], context: Context) -> list[str]:
    """The names of a table's components, whose units are offered to the spec."""
    for unit in filter(None, headers.values()):
        if context.unit and unit.casefold() != context.unit.casefold() and not units.same(unit, context.unit):
            fault = f"Stresses in {unit} stand beside others in {context.unit}"
            notices.warn("mixed-units", f"{fault}, and nothing is converted. Give them all in one unit.")
        context.offer_unit(unit)
    return list(headers)
