"""The part of a series that `from` and `to` keep, as times after its first row or as dates."""

import re
from typing import Annotated

import numpy as np
from msgspec import Meta

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli import quantities
from fpx_cli.readers.instruments.formats import window

Moment = Annotated[str, Meta(description="A time after the first row, such as 20s, or a year, a month or a day")]

_DATE = re.compile(r"\d{4}(-\d\d){0,2}")


def rows_within(times: Array, dated: bool, start: str | None, end: str | None) -> Array:
    """The rows that are kept, in the order of time. A date counts whole, so `to: 2009` keeps that December."""
    order = np.argsort(times, kind="stable")
    rising = times[order]
    if not any(_DATE.fullmatch(text or "") for text in (start, end)):
        first, last = (None if text is None else _after(text, key) for text, key in ((start, "from"), (end, "to")))
        return order[window(rising - rising[0], first, last)]
    if not dated:
        raise FpxError("`from` or `to` is a date, and the rows have none", "Give a time with its unit, such as 1800s.")
    kept = (rising >= _edge(start, "from", rising[0])) & (rising < _edge(end, "to", rising[0]))
    days = rising.astype(np.int64).astype("M8[s]").astype("M8[D]")
    if kept.sum() < 2:
        raise FpxError(f"`from` and `to` leave nothing of the series, which runs from {days[0]} to {days[-1]}")
    notices.assume(f"only the rows from {days[kept][0]} to {days[kept][-1]} are used")
    return order[kept]


def _edge(text: str | None, key: str, origin: float) -> float:
    """In seconds since 1970."""
    if text is None:
        return np.inf if key == "to" else -np.inf
    if not _DATE.fullmatch(text):
        return origin + _after(text, key)
    try:
        date = np.datetime64(text) + int(key == "to")
    except ValueError:
        raise FpxError(f"`{key}`: there is no date {text}", "Write the year first, as in 2009-12-31.") from None
    return float(date.astype("M8[s]").astype(np.int64))


def _after(text: str, key: str) -> float:
    try:
        return quantities.seconds(text)
    except FpxError as error:
        raise FpxError(f"`{key}`: {error.message}", "Give a time such as 20s, or a date such as 2009-12-31.") from None
