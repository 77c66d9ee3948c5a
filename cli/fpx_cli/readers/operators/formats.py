"""Telling which form a table of a response has."""

from fpx_cli.readers.operators import heading_table, wamit
from fpx_cli.readers.operators.response import Choices, Rao
from fpx_cli.readers.tables import Table


def rao_of(choices: Choices, table: Table) -> Rao | None:
    """The response in a table that has headings, and None for any other table."""
    wamit.refuse_other_outputs(table)
    if wamit.is_wamit(table):
        return wamit.motion_of(choices, table)
    choices.refuse(("mode", "length", "iperout", "depth"), "applies to a WAMIT .4 file, and this is not one")
    return heading_table.rao_of(choices, table)
