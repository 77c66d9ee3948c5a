"""Units of loads and lengths as people write them: whether two are the same, and how one converts to the other.

factor("ft", "m")              # 0.3048, or None if either is unknown or they measure different things
same("N/mm²", "MPa")           # True
is_known("ch 1")               # False: what stands in a header's brackets need not be a unit
"""

import math
import re
from collections import Counter
from functools import lru_cache
from typing import NamedTuple

STANDARD_GRAVITY = 9.80665
_POUND = 0.45359237 * STANDARD_GRAVITY

# A size in the base units, which are m, s, N, rad, V and strain, and then the spellings. A lone g is never a gram.
_UNITS: tuple[tuple[float, dict[str, int], str], ...] = (
    (1e-6, {"m": 1}, "µm um micron"),
    (1e-3, {"m": 1}, "mm millimetre millimeter"),
    (1e-2, {"m": 1}, "cm centimetre centimeter"),
    (1.0, {"m": 1}, "m metre meter"),
    (1e3, {"m": 1}, "km"),
    (0.0254, {"m": 1}, "in inch inches"),
    (0.3048, {"m": 1}, "ft foot feet"),
    (1e-3, {"s": 1}, "ms"),
    (1.0, {"s": 1}, "s sec second"),
    (60.0, {"s": 1}, "min"),
    (3600.0, {"s": 1}, "h hr hour"),
    (1.0, {"s": -1}, "Hz"),
    (1852 / 3600, {"m": 1, "s": -1}, "kn kt kts knot"),
    (0.44704, {"m": 1, "s": -1}, "mph"),
    (STANDARD_GRAVITY, {"m": 1, "s": -2}, "g G gn g's"),
    (STANDARD_GRAVITY / 1e3, {"m": 1, "s": -2}, "mg"),
    (STANDARD_GRAVITY / 1e6, {"m": 1, "s": -2}, "µg ug"),
    (0.01, {"m": 1, "s": -2}, "Gal"),
    (1.0, {"N": 1}, "N newton"),
    (10.0, {"N": 1}, "daN"),
    (1e3, {"N": 1}, "kN kilonewton"),
    (1e6, {"N": 1}, "MN meganewton"),
    (STANDARD_GRAVITY, {"N": 1}, "kgf"),
    (STANDARD_GRAVITY * 1e3, {"N": 1}, "tf"),
    (_POUND, {"N": 1}, "lbf lb lbs"),
    (_POUND * 1e3, {"N": 1}, "kip"),
    (1.0, {"N": 1, "m": -1, "s": 2}, "kg"),
    (1e3, {"N": 1, "m": -1, "s": 2}, "t tonne"),
    (1e-3, {"N": 1, "m": 1}, "Nmm"),
    (1.0, {"N": 1, "m": 1}, "Nm"),
    (1e3, {"N": 1, "m": 1}, "kNm"),
    (1e6, {"N": 1, "m": 1}, "MNm"),
    (1.0, {"N": 1, "m": -2}, "Pa pascal"),
    (1e2, {"N": 1, "m": -2}, "hPa mbar"),
    (1e3, {"N": 1, "m": -2}, "kPa"),
    (1e5, {"N": 1, "m": -2}, "bar"),
    (1e6, {"N": 1, "m": -2}, "MPa megapascal"),
    (1e9, {"N": 1, "m": -2}, "GPa"),
    (_POUND / 0.3048**2, {"N": 1, "m": -2}, "psf"),
    (_POUND / 0.0254**2, {"N": 1, "m": -2}, "psi"),
    (_POUND / 0.0254**2 * 1e3, {"N": 1, "m": -2}, "ksi"),
    (1.0, {"rad": 1}, "rad radian"),
    (1e-3, {"rad": 1}, "mrad"),
    (math.pi / 180, {"rad": 1}, "deg degr degree °"),
    (1.0, {"V": 1}, "V volt"),
    (1e-3, {"V": 1}, "mV"),
    (1.0, {"strain": 1}, "strain ε"),
    (1e-6, {"strain": 1}, "µε µe ue uε µstrain ustrain microstrain"),
)
_BY_NAME = {name: (size, powers) for size, powers, names in _UNITS for name in names.split()}
# Case tells short symbols apart (mN, MN, Nm, nm), but MPA and Feet are plain.
_BY_FOLDED_NAME = {name.lower(): unit for name, unit in _BY_NAME.items() if len(name) > 2 or name in ("ft", "Hz", "kN")}
_PLAIN = str.maketrans({"²": "^2", "³": "^3", "⁴": "^4", "¹": "^1", "⁻": "^-", "−": "-", "μ": "µ"})
_TOKEN = re.compile(r"(?P<name>[^\W\d_]+(?:'s)?|°)|\^?(?P<power>-?[1-9])|(?P<sign>[/()])|[ *.·⋅-]")
_LONGEST = 60


class _Unit(NamedTuple):
    size: float
    powers: Counter[str]

    def times(self, other: "_Unit", power: int) -> "_Unit":
        powers = Counter(self.powers)
        powers.update({base: power * count for base, count in other.powers.items()})
        return _Unit(self.size * other.size**power, powers)


def is_known(unit: str) -> bool:
    return _parse(unit) is not None


def factor(source: str, target: str) -> float | None:
    """What turns a number in `source` into one in `target`. None if either is unknown, or they are not of one kind."""
    first, second = _parse(source), _parse(target)
    if first is None or second is None:
        return 1.0 if source.strip() == target.strip() else None
    return first.size / second.size if first.powers == second.powers else None


def same(first: str, second: str) -> bool:
    """Whether these are two spellings of one unit."""
    return math.isclose(factor(first, second) or 0.0, 1.0, rel_tol=1e-9)


def is_acceleration(unit: str) -> bool:
    return factor(unit, "g") is not None


@lru_cache(maxsize=256)
def _parse(text: str) -> _Unit | None:
    text = text.translate(_PLAIN).replace("**", "^").replace("^-^", "^-").replace(" per ", "/").strip()
    text = re.sub(r"(?<![a-zA-Z])([cm]?m)s(?=\^?-[12])", r"\1 s", text)  # ms^-2 is no millisecond.
    tokens = list(_TOKEN.finditer(text)) if len(text) <= _LONGEST else []
    if not tokens or sum(len(token[0]) for token in tokens) != len(text):
        return None
    rest = [token for token in reversed(tokens) if token.lastgroup]
    try:
        return _product(rest, closed=False)
    except (LookupError, ArithmeticError):
        return None


def _product(tokens: list[re.Match[str]], closed: bool) -> _Unit:
    """Take factors off the end of `tokens`, up to a closing bracket. All that follow a slash divide."""
    unit, sign = _Unit(1.0, Counter()), 1
    while True:
        token = tokens.pop()
        part = _product(tokens, closed=True) if token[0] == "(" else _named(token[0])
        power = int(tokens.pop()["power"]) if tokens and tokens[-1]["power"] else 1
        unit = unit.times(part, sign * power)
        if not tokens and not closed:
            return unit
        if closed and tokens[-1][0] == ")":
            tokens.pop()
            return unit
        if tokens[-1][0] == "/":
            tokens.pop()
            sign = -1


def _named(name: str) -> _Unit:
    folded = name.lower()
    size, powers = _BY_NAME.get(name) or _BY_FOLDED_NAME.get(folded) or _BY_FOLDED_NAME[folded.removesuffix("s")]
    return _Unit(size, Counter(powers))
