"""A table that a block names as a `file`, or holds as `points`."""

from fpx_cli.readers.tables import Table, parse_table, read_table
from fpx_cli.specs.blocks import Block


def table_of(spec: Block, file: str | None, points: list[tuple[float, float]] | list[list[float]] | None) -> Table:
    """The table that a block names or holds. Each row of `points` keeps the line of the spec that it stands on."""
    if (file is None) == (points is None):
        raise spec.error("a table takes either `file` or `points`")
    if file is not None:
        return read_table(file)
    assert points is not None
    if len(points) < 2 or len({len(point) for point in points}) > 1 or len(points[0]) < 2:
        raise spec.error(
            "needs two or more points, each a list of the same length", "Write [[1, 5], [2, 7]].", "points"
        )
    table = parse_table("".join("\t".join(map(repr, point)) + "\n" for point in points), spec.node.file or "", "\t")
    nodes = spec.node.mapping()["points"].value if spec.given("points") else None
    if isinstance(nodes, list):
        table.lines[:] = [node.line or 1 for node in nodes]
    return table
