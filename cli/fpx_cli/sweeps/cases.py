"""The cases of a sweep: each row of a table of cases, at every point of a grid."""

import itertools
import math
import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from fpx.errors import FpxError
from fpx.report import Column
from fpx_cli.quantities import quoted
from fpx_cli.specs.assembly import keys_of, value_at
from fpx_cli.specs.document import Node, normal_key, parse_document
from fpx_cli.sweeps.values import amount_of, column_of, expand

MOST_CASES = 100_000
_UNWRITTEN_UNITS = ("m", "s")  # Those of keys that take a plain number, such as hs and tp.


class Setting(NamedTuple):
    """A value of a key. Without a `node`, the spec keeps its own, of which `text` is the value if it has one."""

    key: str
    text: str | None
    node: Node | None


class Case(NamedTuple):
    name: str | None
    settings: tuple[Setting, ...]

    def __str__(self) -> str:
        """How a message names the case."""
        words = [f"{key}={text}" for key, text, node in self.settings if node is not None]
        return self.name or " ".join(words) or "the spec as it is"


class Dimension(NamedTuple):
    """One `--vary`, or the table of cases. Each step is a name, if the table gives names, and its settings."""

    keys: list[str]
    steps: list[Case]

    def columns(self) -> list[Column]:
        names = [Column("name", np.array([step.name for step in self.steps], dtype=object))]
        texts = ([step.settings[index].text for step in self.steps] for index in range(len(self.keys)))
        return [*names * (self.steps[0].name is not None), *map(column_of, self.keys, texts)]


class Cases:
    """Every combination of the steps of some dimensions, of which the last changes fastest."""

    def __init__(self, dimensions: Sequence[Dimension]) -> None:
        self.dimensions = dimensions
        self.shape = [len(dimension.steps) for dimension in dimensions]
        if (count := math.prod(self.shape)) > MOST_CASES:
            hint = "Take coarser steps, or find a limit with --solve."
            raise FpxError(f"these values make {count} cases, past the limit of {MOST_CASES}", hint, key="--vary")
        self._steps = list(itertools.product(*(dimension.steps for dimension in dimensions)))

    def __len__(self) -> int:
        return len(self._steps)

    def title(self, index: int) -> str:
        return " ".join(map(str, self._steps[index]))

    def spec(self, index: int, document: Node) -> Node:
        for step in self._steps[index]:
            for key, _, node in step.settings:
                document = document if node is None else document.with_value(key.split("."), node)
        return document


def varied(assignment: str, folder: str) -> Dimension:
    """One `--vary KEY=VALUES`, which names files from `folder`."""
    key, _, listing = (part.strip() for part in assignment.partition("="))
    if not listing or not keys_of(key):
        hint = "For example --vary spectrum.tp=5:15:1, or --vary transfer.frequency=20Hz,50Hz."
        raise FpxError(f"{quoted(assignment)} is not KEY=VALUES", hint, key="--vary")
    place = Node(None, "--vary", folder=folder)
    texts = expand(listing, f"--vary {key}", MOST_CASES)
    return Dimension([key], [Case(None, (_setting(key, text, place),)) for text in texts])


def tabled(path: str, document: Node) -> Dimension:
    """The rows of `--cases FILE`. An empty cell keeps the value that the spec has."""
    from fpx_cli.readers.tables.load_cases import read_cases

    table = read_cases(path, MOST_CASES)
    columns = [(index, key) for index, key in enumerate(table.keys) if normal_key(key) != "name"]
    if not columns or len(table.keys) - len(columns) > 1:
        hint = "Head each column with a key of the spec, such as spectrum.hs, and at most one with `name`."
        raise FpxError("the header names no key" if not columns else "two columns are `name`", hint, file=table.file)
    named = next((index for index, key in enumerate(table.keys) if normal_key(key) == "name"), None)
    own = {key: value_at(document, key) for _, key in columns}
    units = {key: _unit_to_add(table.units[index], own[key], key, table.file) for index, key in columns}
    steps = []
    for line, cells in table.rows:
        place = Node(None, table.file, line, folder=os.path.dirname(path))
        settings = tuple(
            _setting(key, _with_unit(cells[index], units[key]), place) if cells[index] else Setting(key, own[key], None)
            for index, key in columns
        )
        steps.append(Case(None if named is None else cells[named] or f"line {line}", settings))
    return Dimension([key for _, key in columns], steps)


def refuse_repeated(keys: Sequence[str]) -> None:
    """A key that is set twice, or within another that is set later, would be shown with a value that it never had."""
    paths = [tuple(keys_of(key)) for key in keys]
    counts = Counter(paths)
    for index, path in enumerate(paths):
        if counts[path] > 1 or any(path[: len(later)] == later for later in paths[index + 1 :]):
            raise FpxError(f"{keys[index]} is given twice", "Give a key to one of --cases, --vary and --solve, once.")


def _setting(key: str, text: str, place: Node) -> Setting:
    """Only a list, a block or a quoted value is read as YAML, so that a column may be called `#2` or `a: b`."""
    if text[0] not in "[{\"'" and text != "null":
        return Setting(key, text, replace(place, value=text))
    node = replace(parse_document(text, place.file or "", place.folder, numbered=False), line=place.line)
    return Setting(key, node.value if isinstance(node.value, str) else text, node)


def _unit_to_add(unit: str, own: str | None, key: str, file: str) -> str:
    """The unit in a header belongs to each number below it, unless the key takes a plain number."""
    written = amount_of(own)
    if unit == "%" or (written and written.unit):
        return unit
    if written and unit and unit not in _UNWRITTEN_UNITS:
        hint = "Give the numbers as the spec does, and leave the unit out of the header."
        raise FpxError(f"takes a plain number, which is not converted from {unit}", hint, file=file, key=key)
    return "" if unit in _UNWRITTEN_UNITS else unit


def _with_unit(cell: str, unit: str) -> str:
    return f"{cell} {unit}" if unit and (amount := amount_of(cell)) and not amount.unit else cell
