"""A table of a response by frequency or period, and perhaps by heading, as a transfer function."""

from fpx.errors import FpxError
from fpx.spectra.directional import ResponseOperator
from fpx.spectra.transfer import Transfer, TransferTable
from fpx_cli.readers.tables.frequencies import frequency_axis, rising_frequencies, table_of
from fpx_cli.readers.operators.heading_table import operator_of
from fpx_cli.readers.operators.columns import complex_response
from fpx_cli.specs.transfer import TransferTableSpec


def read_response(spec: TransferTableSpec) -> TransferTable | ResponseOperator:
    """The table as it is: an operator if it has headings."""
    table = table_of(spec, spec.file, spec.points)
    if operator := operator_of(spec, table):
        return operator
    spec.refuse_keys(("heading", "heading_unit", "spreading", "symmetry"), "applies to a table with headings")
    axis, unit = frequency_axis(table, spec.frequency_unit, "transfer")
    omega, order = rising_frequencies(axis, unit)
    values = complex_response(spec, table, axis)
    if not values.any():
        raise table.error("the transfer function is zero at every frequency")
    return TransferTable(omega, values[order])


def read_transfer(spec: TransferTableSpec) -> Transfer:
    """The transfer function of one sea state: at the block's `heading`, if the table has several."""
    response = read_response(spec)
    if not isinstance(response, ResponseOperator):
        return response
    if spec.heading is None and response.headings.size > 1:
        raise FpxError(
            f"the table has {response.headings.size} headings: {response.listing()}",
            "Choose the sea's with `heading`, as in --set 'transfer.heading=180 deg'. A `climate` takes them all.",
        )
    heading = float(response.headings[0]) if spec.heading is None else spec.heading
    return response.at(heading, spec.spreading.build() if spec.spreading else None)
