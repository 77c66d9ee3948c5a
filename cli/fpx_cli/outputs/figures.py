"""Numbers as people read them: shares in per cent, and an estimate with its doubt and only the digits that it earns."""

import math
from collections.abc import Collection, Iterator
from typing import Any, NamedTuple

import numpy as np

from fpx import durations
from fpx.report import DIGITS, LOAD, SECONDS, Column, Table, plain_values
from fpx_cli.outputs import text

_ERROR = "standard_error"
_SHARES = ("operability", "coverage", "truncation_error")
_SHARE_DIGITS = 3
_FEWEST_DIGITS = 3
"""Of a number that follows from an estimate, and has no error of its own."""
_GIVEN = ("level", "up_to", "duration", "return_period", "quantile", "risk", "longer_than", "frequency")
"""Keys that repeat the question unless they are its answer, so that no estimate rounds them."""


class Figures(NamedTuple):
    """A column as plain text, not yet escaped. `doubt` says what follows an estimate in its cell."""

    key: str
    unit: str
    cells: list[str]
    is_text: bool = False
    doubt: str = ""

    @property
    def heading(self) -> str:
        return " ".join(filter(None, (self.key, self.unit and f"[{self.unit}]", self.doubt)))


def figures_of(
    table: Table, load_unit: str = "", load_digits: int = DIGITS, answer: str = "", given: Collection[str] = ()
) -> list[Figures]:
    """The columns of a table, with each standard error and interval folded into the column that it belongs to.

    `answer` is the key of the answer in a table of results, and `given` are further keys that hold the user's values.
    """
    errors, intervals, folded = _doubts(table, answer)
    earned = _earned_digits(table, answer, errors, intervals)
    found = []
    for column in table.columns:
        key, digits = column.key, load_digits if column.unit == LOAD else DIGITS
        if key in folded:
            continue
        share = is_share(column) and key not in given
        unit = "%" if share else "" if column.unit == SECONDS else text.unit_text(column.unit, load_unit)
        scale, doubt = 100 if share else 1, ""
        cells = list(map(percent, plain_values(column))) if share else text.readable_cells(column, load_digits)
        if key in intervals:
            for row, value, low, high in _estimates(column, scale, *intervals[key]):
                cells[row], doubt = with_interval(value, low, high, column.unit, digits), "(95 % interval)"
        elif key in errors:
            for row, value, error in _estimates(column, scale, errors[key]):
                if error > 0:
                    cells[row], doubt = with_error(value, error, column.unit, digits), "± std error"
        elif earned and column.values.dtype.kind == "f" and not share and key not in (*_GIVEN, *given):
            alike = column.unit == LOAD == table.columns[table.keys.index(answer)].unit
            for row in range(len(table)) if key == "ratio" else earned:  # A ratio is to an estimate in every row.
                cells[row] = _rounded(column, row, earned[row] if alike else _FEWEST_DIGITS, digits) or cells[row]
        found.append(Figures(key, unit, cells, any(isinstance(one, str) for one in column.values[:50]), doubt))
    return found


def is_share(column: Column) -> bool:
    named = column.key in _SHARES or "share" in column.key.split("_")
    return named and not column.unit and column.values.dtype.kind == "f"


def percent(share: float | None) -> str:
    """A share in per cent, without the sign. It reads 0 or 100 only if it is."""
    if share is None:
        return "-"
    value = 100 * share
    if value == 0 or abs(value - 100) < 1e-9:
        return f"{value:.0f}"
    if abs(value) < 0.1:
        return f"{value:.2g}"
    gap = 100 - value if 99 < value < 100 else value
    return f"{value:.{max(_SHARE_DIGITS - 1 - _order(value), -_order(gap), 0)}f}"


def with_error(value: float, error: float, unit: str = "", digits: int = DIGITS) -> str:
    """Such as `14.3 ± 0.4`. The error has one digit, or two if it starts with 1 or 2, and the value ends with it."""
    size, suffix = _time_unit(value, unit)
    value, error = value / size, error / size
    if not math.isfinite(error):
        return f"{value:.2g} ± inf{suffix}"
    place = _last_place(error)
    if value and _order(value) - place >= digits:
        return f"{value:.{digits}g} ± {error:.1g}{suffix}"
    if value:
        place = min(place, _order(value))
    power = _order(max(abs(value), error))
    if -4 <= power < 6:
        return f"{_fixed(value, place)} ± {_fixed(error, place)}{suffix}"
    value, error = value / 10.0**power, error / 10.0**power
    return f"({_fixed(value, place - power)} ± {_fixed(error, place - power)})e{power:+03d}{suffix}"


def with_interval(value: float, low: float, high: float, unit: str = "", digits: int = DIGITS) -> str:
    """Such as `14.3 (12.9 to 17.8)`, to the place that the nearer end sets. An end that is not known is `?`."""
    reach = _reach(value, low, high)

    def show(number: float) -> str:
        if not math.isfinite(number):
            return "?" if math.isnan(number) else "for ever" if unit == SECONDS else f"{number}"
        size, suffix = _time_unit(number, unit)
        number /= size
        if not number or not reach:
            return f"{number:.{digits}g}{suffix}"
        spread = max(reach, abs(number * size - value) / 3) / size
        count = max(_order(number) - _last_place(spread) + 1, 2)
        if count > digits:
            return f"{number:.{digits}g}{suffix}"
        plain = -4 <= _order(number) < 6
        return (_fixed(number, _order(number) - count + 1) if plain else f"{number:.{count - 1}e}") + suffix

    return f"{show(value)} ({show(low)} to {show(high)})"


def _rounded(column: Column, row: int, count: int, digits: int) -> str:
    """A number beside an estimate, to `count` digits. Nothing if it has no value, or is round, as a given one is."""
    value = float(column.values[row])
    if not math.isfinite(value) or _significant(value, DIGITS) == value:
        return ""
    size, suffix = _time_unit(value, column.unit)
    return f"{_significant(value / size, min(count, digits)):.{digits}g}{suffix}"


def _doubts(table: Table, answer: str) -> tuple[dict[str, Any], dict[str, tuple[Any, Any]], set[str]]:
    """The standard errors and the intervals, by the key that they belong to, and the keys that held them."""
    keys = table.keys
    errors = {column.key: column.error for column in table.columns if column.error is not None}
    intervals, folded = {}, set()
    for place, key in enumerate(keys):
        owner = None
        if key == _ERROR:
            owner = answer or keys[place - 1]
        elif key.endswith(f"_{_ERROR}"):
            owner = key.removesuffix(f"_{_ERROR}")
        elif key.startswith(f"{_ERROR}_"):
            owner = next((other for other in keys[:place] if other.endswith(key.removeprefix(_ERROR))), None)
        if owner is not None and owner in keys:
            errors[owner] = table[key]
            folded.add(key)
        stem = key.removesuffix("_low")
        owner = answer if stem == "interval" else stem
        if stem != key and owner in keys and f"{stem}_high" in keys:
            intervals[owner] = (table[key], table[f"{stem}_high"])
            folded |= {key, f"{stem}_high"}
    return errors, intervals, folded


def _estimates(column: Column, scale: float, *doubts: Any) -> Iterator[Any]:
    """Each row that has a value and some doubt: its number, then the value and the doubts, scaled."""
    numbers = scale * np.array([column.values, *doubts], dtype=float)
    for row in np.flatnonzero(np.isfinite(numbers[0]) & ~np.isnan(numbers[1:]).all(axis=0)).tolist():
        yield row, *numbers[:, row].tolist()


def _earned_digits(
    table: Table, answer: str, errors: dict[str, Any], intervals: dict[str, tuple[Any, Any]]
) -> dict[int, int]:
    """For each row whose answer is an estimate, how many digits it has."""
    if answer not in errors and answer not in intervals:
        return {}
    column = table.columns[table.keys.index(answer)]
    if answer in intervals:
        rows = [(row, ends[0], _reach(*ends)) for row, *ends in _estimates(column, 1, *intervals[answer])]
    else:
        rows = list(_estimates(column, 1, errors[answer]))
    return {
        row: max(_order(value) - _last_place(doubt) + 1, _FEWEST_DIGITS)
        for row, value, doubt in rows
        if value and 0 < doubt < math.inf
    }


def _reach(value: float, low: float, high: float) -> float:
    return min((gap for gap in (abs(value - low), abs(high - value)) if 0 < gap < math.inf), default=0.0)


def _time_unit(value: float, unit: str) -> tuple[float, str]:
    """The size and the name of the unit in which a duration is read."""
    if unit != SECONDS:
        return 1.0, ""
    name = durations.readable(abs(value)).split()[1]
    sizes = {"y": durations.YEAR, "d": durations.DAY, "h": durations.HOUR, "min": durations.MINUTE, "ms": 1e-3}
    return sizes.get(name, 1.0), f" {name}"


def _order(value: float) -> int:
    return int(f"{value:e}".partition("e")[2])


def _last_place(doubt: float) -> int:
    """The power of ten of the last digit worth writing."""
    return _order(doubt) - (f"{doubt:e}"[0] in "12")


def _significant(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def _fixed(value: float, place: int) -> str:
    return f"{round(value, -place) + 0.0:.{max(-place, 0)}f}"
