"""Numbers as people type them: with units, as per cent, and as lists and ranges."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from functools import lru_cache

import numpy as np

from fpx import durations
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.kernel.barrier import Side
from fpx.kernel.process import Process

MAX_VALUES = 1_000_000
NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
OCTAVES = re.compile(rf"\s*(?:({NUMBER})\s*(?:/\s*({NUMBER}))?)?\s*oct(?:aves?)?\s*", re.IGNORECASE)
"""The step of a range on a logarithmic scale: `1/12oct`."""
_QUANTITY = re.compile(rf"\s*({NUMBER})\s*(.*?)\s*", re.DOTALL)

_TIME_UNITS = {
    name: seconds
    for names, seconds in (
        ("ms millisecond milliseconds", 1e-3),
        ("s sec secs second seconds", 1.0),
        ("min mins minute minutes", durations.MINUTE),
        ("h hr hrs hour hours", durations.HOUR),
        ("d day days", durations.DAY),
        ("y yr yrs year years", durations.YEAR),
    )
    for name in names.split()
}
_FREQUENCY_UNITS = {"hz": 2 * math.pi, "khz": 2000 * math.pi, "rad/s": 1.0, "rad/sec": 1.0}
_ANGLE_UNITS = {"deg": math.pi / 180, "degrees": math.pi / 180, "°": math.pi / 180, "rad": 1.0, "radians": 1.0}


@lru_cache(maxsize=256)
def split(text: str) -> tuple[float, str]:
    """A finite number, and the unit after it in lower case."""
    match = _QUANTITY.fullmatch(text.replace("−", "-"))
    if not match:
        raise FpxError(f"{quoted(text)} is not a number")
    if re.match(r",[0-9]", match[2]):
        raise FpxError(f"{quoted(text)} is not a number", "Write decimals with a point, and no thousands separator.")
    if not math.isfinite(value := float(match[1])):
        raise FpxError(f"{quoted(text)} is too large a number")
    return value, match[2].lower()


def quoted(text: str) -> str:
    """A user's text for a message: in quotes, and short."""
    return repr(text if len(text) <= 60 else text[:57] + "...")


def number(text: str) -> float:
    value, unit = split(text)
    if unit:
        raise FpxError(f"{quoted(text)} is not a plain number", "This value takes no unit.")
    return value


def seconds(text: str) -> float:
    """A time, which always has a unit."""
    return _with_unit(text, _TIME_UNITS, "time", "ms, s, min, h, d or y")


def angular_frequency(text: str) -> float:
    """A frequency in rad/s, from one in Hz or rad/s."""
    return _with_unit(text, _FREQUENCY_UNITS, "frequency", "Hz, kHz or rad/s")


def radians(text: str) -> float:
    return _with_unit(text, _ANGLE_UNITS, "angle", "deg or rad")


def fraction(text: str) -> float:
    """A share written as `0.01` or `1%`."""
    value, unit = split(text)
    if unit not in ("", "%"):
        raise FpxError(f"{quoted(text)} is neither a fraction nor a percentage", "Write it as 0.01, 1e-2 or 1%.")
    return value / 100 if unit else value


def rate(text: str) -> float:
    """A count a second, or in another unit of time, as in `2/h`."""
    count, slash, unit = text.partition("/")
    if not slash:
        return number(text)
    time = seconds(unit if unit.strip()[:1].isdecimal() else f"1{unit}")
    if time <= 0:
        raise FpxError(f"{quoted(text)} is a count in no time")
    return number(count) / time


def duration(text: str, process: Process) -> float:
    """A time, which may also be given in `cycles` of the process."""
    value, unit = split(text)
    if unit in ("cycle", "cycles"):
        return value * process.zero_crossing_period
    return _with_unit(text, _TIME_UNITS, "time", "ms, s, min, h, d, y or cycles")


def level(text: str, process: Process, side: Side) -> float:
    """A number, or a count of `sigma` from the mean towards the side asked about."""
    value, unit = split(text)
    if not unit:
        return value
    if unit not in ("sigma", "σ"):
        raise FpxError(f"{quoted(text)} is not a level", "Give a plain number in the unit of the load, or 4sigma.")
    origin, sigma = process.sigma_basis()
    if side == "lower":
        return origin - abs(value) * sigma
    return (abs(origin) if side == "both" else origin) + value * sigma


def values(texts: Sequence[str], read: Callable[[str], float], option: str, most: int = MAX_VALUES) -> Array:
    """All the values of an option that may be repeated, and may hold lists (`a,b`) and ranges (`start:stop:step`)."""
    parts: list[Array | list[float]] = []
    try:
        if grouped := next((text for text in texts if re.search("[0-9],0[0-9]", text)), None):
            raise FpxError(
                f"the comma in {quoted(grouped)} would start another value",
                "Write decimals with a point, and no thousands separator.",
            )
        for item in (item for text in texts for item in text.split(",")):
            parts.append(_range(item, read, most) if ":" in item else [read(item)])
            if len(parts[-1]) > 1 and sum(map(len, parts)) > most:
                raise FpxError(f"more values than the limit of {most}")
    except FpxError as error:
        error.key = error.key or option
        raise
    return np.concatenate(parts)


def _range(item: str, read: Callable[[str], float], most: int) -> Array:
    """The values from start to stop, which is included if a step lands on it."""
    if item.count(":") != 2:
        raise FpxError(f"{quoted(item)} is not a range", "Write start:stop:step, such as 2:8:0.5 or 1h:6h:1h.")
    start, stop, step = item.split(":")
    first, last = read(start), read(stop)
    if octaves := OCTAVES.fullmatch(step):
        top, bottom = float(octaves[1] or 1), float(octaves[2] or 1)
        if not (first > 0 and last > 0 and top > 0 and bottom > 0 and 0 < top / bottom < math.inf):
            raise FpxError(f"{quoted(item)} steps by octaves, so its ends and its step must be above zero")
        span = math.log2(last) - math.log2(first)
        return first * 2 ** _offsets(item, span, math.copysign(top / bottom, span), most)
    size, unit = split(step)
    if len({split(part)[1] in ("sigma", "σ") for part in (start, stop, step)}) > 1:
        raise FpxError(f"{quoted(item)} mixes sigma with plain numbers", "Write all three alike: 2sigma:5sigma:1sigma.")
    stride = math.copysign(read(f"{abs(size)!r}{unit}") - read(f"0{unit}"), last - first)
    if stride == 0:
        raise FpxError(f"the step of {quoted(item)} is zero")
    steps = first + _offsets(item, last - first, stride, most)
    digits = 14 - math.floor(math.log10(max(abs(first), abs(last), abs(stride))))
    return steps.round(digits) if abs(digits) <= 22 else steps


def _offsets(item: str, span: float, stride: float, most: int) -> Array:
    if (count := span / stride + 1e-9) >= most:
        raise FpxError(f"{quoted(item)} has more values than the limit of {most}")
    return stride * np.arange(int(count) + 1)


def _with_unit(text: str, units: Mapping[str, float], kind: str, names: str) -> float:
    value, unit = split(text)
    if unit not in units:
        problem = "has no unit" if not unit else "has an ambiguous unit" if unit == "m" else f"has no unit of {kind}"
        raise FpxError(f"{quoted(text)} {problem}", f"Give the {kind} with its unit: {names}.")
    if not math.isfinite(value * units[unit]):
        raise FpxError(f"{quoted(text)} is too large a number")
    return value * units[unit]
