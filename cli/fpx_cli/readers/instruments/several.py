"""Several files of one load, such as the seeds of a simulation."""

import os
from collections import Counter
from collections.abc import Callable, Sized
from typing import TypeVar

from fpx import notices
from fpx.errors import FpxError
from fpx_cli import units
from fpx_cli.readers import files
from fpx_cli.readers.tables.body import check_row_limit

Part = TypeVar("Part", bound=Sized)


def read_each(paths: list[str], read: Callable[[str], tuple[Part, str]]) -> tuple[list[Part], str]:
    """What `read` makes of each file, and the unit that they share. A warning names its file."""
    [(commonest, times)] = Counter(map(os.path.realpath, paths)).most_common(1)
    if times > 1:
        raise FpxError(f"{os.path.basename(commonest)} is named {times} times", "Each file counts once.", key="file")
    parts: list[Part] = []
    stated: dict[str, str] = {}
    for path in paths:
        with notices.gather() as raised, files.naming(path):
            part, unit = read(path)
            parts.append(part)
            check_row_limit(sum(map(len, parts)), files.display_name(path))
        for code, message in raised.warnings:
            notices.warn(code, f"{files.display_name(path)}: {message}")
        for text in raised.assumptions:
            notices.assume(text)
        if other := next((known for known in stated if unit and not units.same(known, unit)), None):
            hint = "Give them all in one unit."
            raise FpxError(f"its unit is {unit}, and that of {stated[other]} is {other}", hint, file=path)
        if unit:
            stated.setdefault(unit, path)
    return parts, next(iter(stated), "")
