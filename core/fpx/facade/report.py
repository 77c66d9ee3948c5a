"""The report that the library hands out: it shows itself, and gives a data frame and a figure."""

import io
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

from fpx import report as plain
from fpx.errors import FpxError, suggest

if TYPE_CHECKING:
    from matplotlib.figure import Figure
    from pandas import DataFrame

    from fpx_cli.outputs.formats import Result


@dataclass(frozen=True)
class Report(plain.Report):
    """The answer to a question. `report["level"]` is a column as an array, and `report.rows` a list of dicts.

    `warnings` say why it may mislead, `assumptions` what shaped it, and `passed` is the verdict if there is one.
    """

    _origin: "Result | None" = field(default=None, repr=False, compare=False)

    def to_pandas(self, table: str = "results") -> "DataFrame":
        """The results, a supporting table by its JSON key, or all the `nodes` of a map.

        The columns are the JSON's keys, and `frame.attrs["units"]` holds the unit of each that has a known one.
        """
        from fpx_cli.outputs.text import unit_text

        try:
            import pandas
        except ImportError:
            raise FpxError("data frames need pandas", "Install the `pandas` extra: pip install pandas") from None
        tables = {"results": self.results, **self.tables, **({} if self.complete is None else {"nodes": self.complete})}
        if table not in tables:
            raise FpxError(f"this report has no table '{table}'", suggest(str(table), tables))
        columns, unit = tables[table].columns, self._result.unit
        frame = pandas.DataFrame({c.key: c.values.tolist() if c.values.dtype == object else c.values for c in columns})
        frame.attrs["units"] = {column.key: text for column in columns if (text := unit_text(column.unit, unit))}
        return frame

    def plot(self) -> "Figure":
        """The picture that `--plot` draws, as a matplotlib figure. Its `savefig` writes it to a file."""
        from fpx_cli.outputs import plot

        if not (charts := self.charts()):
            raise FpxError("this question has nothing to draw for this model")
        with plot.drawing(charts, self._result.unit, self._result.title) as figure:
            figure.draw_without_rendering()  # Tick labels take the style in which they are first made.
        vars(figure)["_repr_png_"] = _Png(figure)
        return figure

    @property
    def _result(self) -> "Result":
        from fpx_cli.outputs.formats import Result

        return Result("", self) if self._origin is None else replace(self._origin, report=self)

    def __str__(self) -> str:
        from fpx_cli.outputs.formats import FORMATS
        from fpx_cli.outputs.text import one_line

        warnings = (f"warning: {one_line(notice.message)} [{notice.code}]" for notice in self.warnings)
        return "\n".join([FORMATS["table"](self._result).rstrip("\n"), *warnings])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(str(self))

    def _repr_html_(self) -> str:
        from fpx.facade.notebook import as_html

        return as_html(self._result)


class _Png:
    """A notebook shows a figure of its own accord only once pyplot is in use."""

    def __init__(self, figure: "Figure") -> None:
        self.figure = figure

    def __call__(self) -> bytes:
        stream = io.BytesIO()
        self.figure.savefig(stream, format="png", bbox_inches="tight")
        return stream.getvalue()


def presented(report: plain.Report, origin: "Result | None" = None) -> Report:
    """A question's report, with the command and the model behind it if there were any."""
    return Report(**vars(report), _origin=origin)
