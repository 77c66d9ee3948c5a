"""Text and tables as HTML. A table keeps every row, and is folded to the width of an A4 page."""

import html
import re
from collections.abc import Iterable, Sequence

from fpx_cli.outputs import grid, text
from fpx_cli.outputs.figures import Figures

_PAGE_WIDTH = 112  # characters
_PADDING = 3
_WRAPPED = 24
_OPTION = re.compile(r"(?<![\w-])--[a-zA-Z][a-z-]{0,24}")
_QUOTED = re.compile(r"`([^`]+)`")


def escape(words: str) -> str:
    """A user's text, as it is."""
    return html.escape(text.one_line(words))


def prose(words: str) -> str:
    """A sentence of fpx's, whose backticks mark code. No line breaks within an option."""
    return _OPTION.sub(r'<span class="whole">\g<0></span>', _QUOTED.sub(r"<code>\1</code>", escape(words)))


def bullets(items: Iterable[str]) -> list[str]:
    entries = "".join(f"<li>{prose(item)}</li>" for item in items)
    return [f"<ul>{entries}</ul>"] if entries else []


def table(columns: Sequence[Figures], answer: str = "") -> list[str]:
    """What all rows share is said once. One wide row is turned on its side, and more are cut into numbered blocks."""
    if not columns or not columns[0].cells:
        return []
    count = len(columns[0].cells)
    shared: list[str] = []
    if count > 1:
        columns, shared = grid.without_repeats(columns, answer)
    if sum(map(_width, columns)) <= _PAGE_WIDTH:
        lines = [rows(columns, answer)]
    elif count == 1:
        pairs = (f'<tr><th class="text">{escape(c.heading)}</th>{_cell(c, c.cells[0], answer)}</tr>' for c in columns)
        lines = [f"<table>{''.join(pairs)}</table>"]
    else:
        numbers = Figures("row", "", [str(row + 1) for row in range(count)])
        blocks = [[numbers]]
        for column in columns:
            if len(blocks[-1]) > 1 and sum(map(_width, [*blocks[-1], column])) > _PAGE_WIDTH:
                blocks.append([numbers])
            blocks[-1].append(column)
        lines = [rows(block, answer) for block in blocks]
    return lines + [f'<p class="quiet">In every row: {escape(", ".join(shared))}.</p>'] * bool(shared)


def rows(columns: Sequence[Figures], answer: str = "") -> str:
    """The heading is printed again on each page."""
    head = "".join(
        f"<th{' class=text' * column.is_text}>{escape(column.heading).replace('_', '_<wbr>')}</th>"
        for column in columns
    )
    cells = [[_cell(column, cell, answer) for cell in column.cells] for column in columns]
    body = "".join(f"<tr>{''.join(row)}</tr>\n" for row in zip(*cells, strict=True))
    return f"<table><thead><tr>{head}</tr></thead><tbody>{body}</tbody></table>"


def _cell(column: Figures, cell: str, answer: str) -> str:
    styles = ["text"] * (column.is_text and len(cell) > 12) or ["word"] * column.is_text
    styles += ["answer"] * (column.key == answer) + ["fail"] * (column.key == "status" and cell in ("FAIL", "ERROR"))
    content = prose(cell) if column.key in ("message", "error") else escape(cell)
    return f'<td class="{" ".join(styles)}">{content}</td>' if styles else f"<td>{content}</td>"


def _width(column: Figures) -> int:
    cells = max(map(len, column.cells))
    heading = max(map(len, re.split("[ _]", column.heading)))
    return max(min(cells, _WRAPPED) if column.is_text else cells, min(heading, _WRAPPED)) + _PADDING
