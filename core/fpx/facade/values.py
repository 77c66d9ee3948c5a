"""Python values as the text that a spec or an option would hold. No digit is lost."""

import datetime
import numbers
import os
from decimal import Decimal

import numpy as np

from fpx.errors import FpxError


def as_text(value: object, key: str, unit: str = "") -> str:
    """A single value. A plain number is in `unit`, while text and a time span bring their own."""
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    if isinstance(value, bool | np.bool_):
        return "true" if value else "false"
    if isinstance(value, np.timedelta64):
        if np.datetime_data(value.dtype)[0] in ("Y", "M", "generic"):
            raise FpxError("this time span has no length in seconds", "Write it as 100 * fpx.YEAR.", key=key)
        return f"{float(value / np.timedelta64(1, 's'))!r}s"
    if isinstance(value, datetime.timedelta):
        return f"{value / datetime.timedelta(seconds=1)!r}s"
    if isinstance(value, datetime.date | np.datetime64):
        return str(value)
    if isinstance(value, numbers.Integral):
        return f"{int(value)}{unit}"
    if isinstance(value, numbers.Real | Decimal):
        return f"{float(value)!r}{unit}"
    if isinstance(value, numbers.Complex):
        return str(complex(value))
    raise FpxError(f"a number or text is expected, not a {type(value).__name__}", key=key)


def items_of(value: object) -> list[object] | None:
    """The entries of a sequence or an array, along its first axis. None for a single value."""
    if isinstance(value, list | tuple | range):
        return list(value)
    return list(np.asanyarray(value)) if np.ndim(value) else None  # type: ignore[arg-type]


def flattened(value: object) -> list[object]:
    """Every single value in a number, a sequence or an array."""
    if (items := items_of(value)) is None:
        return [value[()] if isinstance(value, np.ndarray) else value]
    return [one for item in items for one in flattened(item)]
