"""The values of a key, as text for the spec and as numbers for a column."""

import re
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from fpx.errors import FpxError
from fpx.report import SECONDS, Column
from fpx_cli import quantities

_AMOUNT = re.compile(rf"\s*({quantities.NUMBER})\s*((?:[^\W\d_]+|[%°]|(?=/))(?:/[^\W\d_]+(?:\^?\d)?)?)?\s*")
_ITEM = re.compile(r"""(?:"[^"]*"|[^,"\[\]{}]|[\[{](?:[^\[\]{}]|[\[{][^\[\]{}]*[\]}])*[\]}])*""")
_KINDS = (quantities.seconds, quantities.angular_frequency, quantities.radians, quantities.fraction)


class Amount(NamedTuple):
    """A number, and its unit as it was written."""

    value: float
    unit: str

    def __str__(self) -> str:
        return f"{self.value:.12g} {self.unit}".strip()

    def within(self, unit: str) -> float:
        """The number in another unit of the same kind."""
        if unit.lower() == self.unit.lower():
            return self.value
        for read in _KINDS:
            with suppress(FpxError):
                return read(f"{self.value!r} {self.unit}") / read(f"1 {unit}")
        wanted = f"in {unit}" if unit else "a plain number"
        raise FpxError(f"'{self}' is not {wanted}", "Write every number alike, as in 20Hz:2kHz:10Hz.")


def amount_of(text: str | None) -> Amount | None:
    """None for anything but a number with or without a unit, such as a name or a date."""
    match = _AMOUNT.fullmatch((text or "").replace("−", "-"))
    return Amount(float(match[1]), match[2] or "") if match else None


def expand(listing: str, option: str, most: int) -> list[str]:
    """The values in a list, whose items may be ranges. A comma in brackets or double quotes belongs to its value."""
    items = _items(listing, option)
    if all(amount_of(item.partition(":")[0]) for item in items):
        quantities.values([listing.replace(":", ",+")], lambda _: 0.0, option)  # It refuses 1,000.
    values: list[str] = []
    for item in items:
        start, *rest = item.split(":")
        if rest and (first := amount_of(start)) and amount_of(rest[0]):
            values += _range(item, first.unit, option, most)
        else:
            values.append(item)
        if len(values) > most:
            raise FpxError(f"more values than the limit of {most}", key=option)
    return values


def _items(listing: str, option: str) -> list[str]:
    items, start = [], 0
    while start <= len(listing):
        match = _ITEM.match(listing, start)
        assert match is not None
        if not match[0].strip() or listing[match.end() : match.end() + 1] not in ("", ","):
            fault = f"{quantities.quoted(listing)} has an empty value, or a bracket or a quote that is not closed"
            raise FpxError(fault, key=option)
        items.append(match[0].strip())
        start = match.end() + 1
    return items


def _range(item: str, unit: str, option: str, most: int) -> list[str]:
    numbers = quantities.values([item], lambda text: Amount(*quantities.split(text)).within(unit), option, most)
    return [str(Amount(number, unit)) for number in numbers.tolist()]


def column_unit(unit: str) -> str:
    """The unit in which results hold a key: seconds for a time, Hz for kHz, a share for per cent, else as written."""
    for usual in (SECONDS, "", "Hz" if "hz" in unit.lower() else unit):
        with suppress(FpxError):
            Amount(1.0, unit).within(usual)
            return usual
    return unit


def column_of(key: str, texts: Sequence[str | None]) -> Column:
    """Numbers in one unit if the values allow that, and otherwise their text."""
    amounts = {text: amount_of(text) for text in dict.fromkeys(texts) if text is not None}
    known = {text: amount for text, amount in amounts.items() if amount}
    if known and len(known) == len(amounts):
        unit = column_unit(next(iter(known.values())).unit)
        with suppress(FpxError):
            numbers = {text: float(f"{amount.within(unit):.14g}") for text, amount in known.items()}
            return Column(key, np.array([np.nan if text is None else numbers[text] for text in texts]), unit)
    return Column(key, np.array(texts, dtype=object))
