"""The one table reader: text, workbooks and arrays, as people save them.

    table = read_table(path)
    frequency, density = table.columns[0], table.column("DU -X")    # or a number, from 1
    unit = frequency_unit(frequency)                                # None if the header does not say
    order = rising_order(frequency)                                 # a slice; restarts and repeats are refused
    values = density.floats()[order]                                # or complexes(), texts(), seconds()
    raise density.error("is negative", row=3)                       # names the file, line and column

`reader` picks the format. Text then passes through `dialect` (separator, decimal mark), `layout` (where the header
and the data are), `headers` (names and units) and `body` (the rows), and becomes a `table.Table`. `roles`
finds its axis.
"""

from fpx_cli.readers.tables.axes import FrequencyUnit, frequency_unit, rising_order
from fpx_cli.readers.tables.column import Column
from fpx_cli.readers.tables.matrix import Matrix, as_matrix
from fpx_cli.readers.tables.reader import parse_table, read_table
from fpx_cli.readers.tables.table import Table

__all__ = [
    "Column",
    "FrequencyUnit",
    "Matrix",
    "Table",
    "as_matrix",
    "frequency_unit",
    "parse_table",
    "read_table",
    "rising_order",
]
