"""Several files of one load, such as the seeds of a simulation."""

import os
from collections import Counter
from collections.abc import Callable
from typing import TypeVar

from fpx import notices
from fpx.errors import FpxError
from fpx_cli import units
from fpx_cli.readers import files
from fpx_cli.readers.tables.body import check_row_limit

Part = TypeVar("Part")


def paths_of(named: str | list[str]) -> list[str]:
    """The files of a name, a pattern, or a list of them."""
    return [path for name in (named if isinstance(named, list) else [named]) for path in files.matching(name)]


def read_each(
    paths: list[str], read: Callable[[str], tuple[Part, str, str]], rows: Callable[[Part], int], column: str | None
) -> tuple[list[Part], str]:
    """What `read` makes of each file, and the unit that they share. A warning names its file.

    `read` also gives the unit and the name of the `column` in its file.
    `rows` counts what a part keeps in memory, since the limit on rows holds for all of them together.
    """
    [(commonest, times)] = Counter(map(os.path.realpath, paths)).most_common(1)
    if times > 1:
        raise FpxError(f"{os.path.basename(commonest)} is named {times} times", "Each file counts once.", key="file")
    parts: list[Part] = []
    stated: dict[str, str] = {}
    names: dict[str, str] = {}
    unstated: list[str] = []
    for path in paths:
        with notices.gather() as raised, files.naming(path):
            part, unit, name = read(path)
            parts.append(part)
            check_row_limit(sum(map(rows, parts)), files.display_name(path))
        for code, message in raised.warnings:
            notices.warn(code, f"{files.display_name(path)}: {message}")
        for text in raised.assumptions:
            notices.assume(text.replace(f"{files.display_name(path)}: values from", "values from"))
        if other := next((known for known in stated if unit and not units.same(known, unit)), None):
            hint = "Give them all in one unit."
            raise FpxError(f"its unit is {unit}, and that of {stated[other]} is {other}", hint, file=path)
        if unit:
            stated.setdefault(unit, path)
        else:
            unstated.append(path)
        if name:
            names.setdefault(name.casefold(), f"'{name}' in {files.display_name(path)}")
    unit = next(iter(stated), "")
    if unit and unstated:
        others = f" and {len(unstated) - 1} more" * (len(unstated) > 1)
        notices.warn(
            "mixed-units",
            f"There is no unit in {files.display_name(unstated[0])}{others}. The values are taken to be in {unit}, "
            f"as those of {files.display_name(stated[unit])} are.",
        )
    if len(names) > 1 and (column or "").strip().lstrip("#").isdecimal():
        first, second, *_ = names.values()
        notices.warn(
            "mixed-channels",
            f"Column {column} is {first}, and {second}. If those are not one load, choose the column by its name.",
        )
    return parts, unit
