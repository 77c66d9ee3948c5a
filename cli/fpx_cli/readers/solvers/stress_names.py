"""What the header of a column of stress data names: its components, and whether it is a real or an imaginary part."""

import re
from typing import Literal, NamedTuple

from fpx_cli.readers.tables import Column

NAMES = ("sxx", "syy", "szz", "sxy", "syz", "szx")
_AXES = str.maketrans("123", "xyz")
_TOKEN = re.compile(
    r"(?:(?:sigma|sig|tau|[stστ])[_ ]?)?(?P<pair>[xyz]{2})|(?:sigma|sig|tau|[stστ])_?(?P<digits>[123]{2})"
    r"|(?:sigma|sig|[sσ])_?(?P<single>[xyz])(?![xyz])"
    r"|(?P<real>real|re)|(?P<imaginary>imaginary|imag|im)|part|psd|csd|auto|cross|conj|[sg](?=[_ (\[])|[\W_]"
)


class Term(NamedTuple):
    """`places` holds one component for an auto-spectrum or a label, and two for a cross term."""

    places: tuple[int, ...]
    part: Literal["real", "imaginary"] | None


def term_of(text: str) -> Term | None:
    """Read `sxx`, `S11`, `tau_xy`, `re_sxx_sxy` or `Im(sxx, sxy)`. None if anything in it is not understood."""
    text, start, places, parts = text.casefold(), 0, [], []
    while start < len(text):
        if (token := _TOKEN.match(text, start)) is None:
            return None
        start = token.end()
        if axes := token["pair"] or (token["digits"] or "").translate(_AXES) or (token["single"] or "") * 2:
            places.append(NAMES.index(f"s{axes}" if f"s{axes}" in NAMES else f"s{axes[::-1]}"))
        elif token.lastgroup:
            parts.append(token.lastgroup)
    if not 1 <= len(places) <= 2 or len(parts) > 1:
        return None
    return Term(tuple(places), None if not parts else "real" if parts[0] == "real" else "imaginary")


def column_term(column: Column) -> Term | None:
    """What follows the name in brackets is part of it, as in `sxx_sxy (im)`, or else its unit."""
    return term_of(column.label) or term_of(column.name)
