"""Columns of text laid out for a terminal of 80 by 24."""

from collections.abc import Iterable, Sequence

from fpx_cli.outputs import text
from fpx_cli.outputs.figures import Figures

WIDTH, HEIGHT = 80, 24
_TALLEST_LIST = 6
_VERDICTS = ("status", "passed")


def height(lines: Iterable[str]) -> int:
    """The rows of the terminal that these lines take, with those that run over its edge."""
    return sum(max(1, -(-len(line) // WIDTH)) for line in lines)


def escaped(column: Figures) -> Figures:
    cells = column.cells
    if column.is_text or not all(map(str.isprintable, cells)):
        cells = list(map({cell: text.one_line(cell) for cell in set(cells)}.__getitem__, cells))
    return column._replace(key=text.one_line(column.key), unit=text.one_line(column.unit), cells=cells)


def without_repeats(columns: Sequence[Figures], answer: str = "") -> tuple[list[Figures], list[str]]:
    """The answer, any verdict and the columns that vary; and a phrase for each other column that is not empty."""
    if not columns[0].cells:
        return list(columns), []
    kept: list[Figures] = []
    repeated: list[Figures] = []
    for column in columns:
        cells = column.cells
        if column.key in (answer, *_VERDICTS) or cells.count(cells[0]) < len(cells):
            kept.append(column)
        elif cells[0] not in ("", "-"):
            (repeated if len(cells) > 1 else kept).append(column)
    return (kept, list(map(phrase, repeated))) if kept else (list(columns), [])


def phrase(column: Figures) -> str:
    return " ".join(filter(None, (column.key, column.cells[0], column.unit)))


def sentence(start: str, phrases: Sequence[str]) -> list[str]:
    """A list that is broken between its items only."""
    lines = [start.rstrip()]
    for item in [*(f"{one}," for one in phrases[:-1]), *phrases[-1:]]:
        if len(lines[-1]) + 1 + len(item) > WIDTH:
            lines.append(" ")
        lines[-1] += f" {item}"
    return lines


def table(columns: Sequence[Figures]) -> list[str]:
    """The rows under their headings. A single row that is too wide is turned on its side."""
    cells = [[column.heading, *column.cells] for column in columns]
    widths = [max(map(len, column)) for column in cells]
    if len(columns[0].cells) == 1 and sum(widths) + 2 * (len(widths) - 1) > WIDTH:
        return _on_its_side(cells)
    heading, *rows = _aligned(cells, [column.is_text for column in columns])
    return [heading, "  ".join("-" * width for width in widths)[: max(WIDTH, len(heading))].rstrip(), *rows]


def _on_its_side(pairs: Sequence[Sequence[str]]) -> list[str]:
    """A heading and its value a line; a long list in two halves side by side, if they fit."""

    def listed(some: Sequence[Sequence[str]]) -> list[str]:
        return _aligned(list(zip(*some, strict=True)), [True, True])

    if len(pairs) > _TALLEST_LIST:
        half = -(-len(pairs) // 2)
        left, right = listed(pairs[:half]), [*listed(pairs[half:]), ""][:half]
        lines = _aligned([left, [f"  {line}" for line in right]], [True, True])
        if height(lines) == half:
            return lines
    return listed(pairs)


def _aligned(columns: Sequence[Sequence[str]], left: Sequence[bool]) -> list[str]:
    row = "  ".join(f"%{'-' * flush}{max(map(len, cells))}s" for cells, flush in zip(columns, left, strict=True))
    return [(row % cells).rstrip() for cells in zip(*columns, strict=True)]
