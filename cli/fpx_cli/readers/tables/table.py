"""A table once it is read: its named columns, and the choice among them."""

import re
from dataclasses import dataclass, replace

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError, suggest
from fpx_cli.quantities import quoted
from fpx_cli.readers.tables.column import Column

_CHOICES_SHOWN = 60
TRANSPOSE = "Save one series a column, as numpy.column_stack gives."

_POWER = r"(?:10(?:(?:\^|\*\*)[({]?[-−+]?\d+[)}]?|[⁻⁰¹²³⁴-⁹]+|-\d+|0*(?![\d.]))|1[eE][-−+]?\d+)"
_FACTOR = re.compile(rf"{_POWER}(?! ?(?:min|k?Hz|s|h|y\w*|m)\b(?!\^)|%)")
_TIMES = re.compile(rf"(?<=[ (\[])[x×] ?{_POWER}")
_ASIDE = re.compile(r"^(?:notes?|comments?|remarks?)$|dB ?/ ?(?:oct|dec)", re.IGNORECASE)


@dataclass(frozen=True, eq=False)
class Table:
    """The columns of a file, the line of each row, and the title and comment lines above the header.

    `footer` holds the rows of totals that were left out, and `axis` the column that the user chose as the axis.
    """

    file: str
    columns: tuple[Column, ...]
    lines: Array
    header_line: int | None = None
    preamble: tuple[str, ...] = ()
    decimal: str = "."
    footer: tuple[tuple[str, ...], ...] = ()
    axis: Column | None = None

    def __len__(self) -> int:
        return len(self.lines)

    @property
    def has_header(self) -> bool:
        """Whether the file names its columns."""
        return self.header_line is not None

    def column(self, choice: str | int) -> Column:
        """The column with this name (with or without its unit) or this number, counted from 1."""
        wanted = str(choice).strip()
        named = self.find(wanted) if isinstance(choice, str) else None
        numbered = next((column for column in self.columns if str(column.number) == wanted), None)
        if named and numbered and named is not numbered:
            raise FpxError(
                f"'{wanted}' is ambiguous: it is the name of column {named.number}, and the number of {numbered.title}",
                f"Write '#{named.number}' or '#{wanted}' to choose by number.",
                file=self.file,
            )
        marked = next((column for column in self.columns if f"#{column.number}" == wanted), None)
        if column := named or numbered or marked:
            return column
        nearest = suggest(wanted, [column.name for column in self.columns if column.name]).partition("Choose from")[0]
        raise FpxError(
            f"there is no column {quoted(wanted)}", f"{nearest}Choose from: {self.choices()}.", file=self.file
        )

    def with_axis(self, choice: str | int | None) -> "Table":
        return self if choice is None else replace(self, axis=self.column(choice))

    def find(self, *names: str) -> Column | None:
        """The column with the first of these names that is there. An exact match wins over one in another case."""
        for name in filter(None, names):
            for fold in (str, _folded):
                matches = [column for column in self.columns if fold(name) in (fold(column.label), fold(column.name))]
                if len(matches) > 1:
                    raise FpxError(
                        f"{len(matches)} columns are named {quoted(name)}",
                        f"Choose by number: {self.choices(matches)}.",
                        file=self.file,
                        line=self.header_line,
                    )
                if matches:
                    return matches[0]
        return None

    def choices(self, columns: list[Column] | tuple[Column, ...] | None = None) -> str:
        """The columns (all by default) for a hint: `2 'DU -X', 3 'DU Li Vo X'`."""
        columns = self.columns if columns is None else columns
        shown = [f"{c.number} {quoted(c.label)}" if c.label else str(c.number) for c in columns[:_CHOICES_SHOWN]]
        return ", ".join(shown) + (f" and {len(columns) - len(shown)} more" if len(columns) > len(shown) else "")

    def value_column(self, choice: str | int | None, axis: Column | None = None, hint: str = "--column") -> Column:
        """The column that `pick_column` gives, which the output then names beside the axis."""
        column = self.pick_column(choice, axis, hint)
        self.state_columns(axis, column.title)
        if factor := _FACTOR.match(column.unit) or _TIMES.search(column.label):
            notices.warn(
                "mixed-units",
                f"{self.file}: the header '{column.label}' holds the factor {factor[0].strip()}, which is not applied. "
                "Save the values without it.",
            )
        return column

    def state_columns(self, axis: Column | None, values: str) -> None:
        notices.assume(f"{self.file}: {f'the axis is {axis.title}, and ' if axis else ''}the values are {values}")

    def pick_column(self, choice: str | int | None, axis: Column | None = None, hint: str = "--column") -> Column:
        """The chosen column, or without a choice the only numeric one besides `axis`. `hint` says how to choose."""
        if choice is not None:
            column = self.column(choice)
            if column is axis:
                others = [other for other in self.columns if other is not axis]
                raise column.error("is the axis, not a column of values", f"Choose from: {self.choices(others)}.")
            return column
        others = [column for column in self.columns if column is not axis]
        numeric = others if len(others) == 1 else [c for c in others if c.kind in ("number", "complex")]
        numeric = [column for column in numeric if not _ASIDE.search(column.label)] or numeric
        if len(numeric) == 1:
            return numeric[0]
        if not numeric:
            raise FpxError("there is no column of values", f"The columns are: {self.choices()}.", file=self.file)
        cure = f"Choose one with {hint}, by name or number: {self.choices(numeric)}."
        if self.may_be_transposed:
            cure = f"If the rows are the series: {TRANSPOSE} Otherwise choose one with {hint}."
        elif not self.has_header and axis is self.columns[0] and np.all(np.diff(axis.floats("nan")) == 1):
            cure = f"If column 1 only numbers the rows, remove it or name the columns. Otherwise: {cure}"
        raise FpxError(f"there are {len(numeric)} columns of values", cure, file=self.file)

    @property
    def may_be_transposed(self) -> bool:
        return not self.has_header and len(self) <= 3 and len(self.columns) > 10

    def error(self, message: str, hint: str = "", *, row: int | None = None) -> FpxError:
        """A refusal that names the file and the line of `row`."""
        return FpxError(message, hint, file=self.file, line=None if row is None else int(self.lines[row]))


def _folded(name: str) -> str:
    """Letter case, blanks, underscores and the kind of bracket do not tell names apart. Signs do: `DU -X`, `DU X`."""
    return re.sub(r"[\s_]", "", name.casefold().replace("[", "(").replace("]", ")").replace("²", "^2")) or name
