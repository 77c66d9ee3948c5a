"""What a CalculiX input deck says of a model, and its results do not."""

import math
import os
import re
from collections.abc import Iterator
from typing import NamedTuple

from fpx.errors import FpxError
from fpx_cli.readers import files

_KEYWORD = re.compile(r"\n[ \t]*\*(?!\*)")
_PLAIN_ELEMENT = re.compile(r"C3D(4|6|8|10|15|20)R?|C(PS|PE|AX)\dR?|MASS|SPRING.|DASHPOTA|GAPUNI")
_HELPER_NODES = {"RIGIDBODY", "COUPLING", "MPC", "PRE-TENSIONSECTION"}
_DEEPEST = 8  # files included in one another


class PointMass(NamedTuple):
    """`body` holds the nodes of the rigid body that carries it, if one does."""

    node: int
    mass: float
    position: list[float]
    body: list[int]


class Deck(NamedTuple):
    """`plain` says that every degree of freedom is a translation. `densities` are in the order of the materials.

    `local_motion` and `local_stress` say that output is not in global axes.
    """

    plain: bool
    densities: list[float]
    point_masses: list[PointMass]
    local_motion: bool
    local_stress: bool
    files: tuple[str, ...]


class _Card(NamedTuple):
    keyword: str
    options: dict[str, str]
    body: str

    def rows(self) -> list[list[str]]:
        lines = (line.strip() for line in self.body.splitlines())
        return [line.rstrip(",").split(",") for line in lines if line and not line.startswith("**")]

    def number(self) -> float:
        return _real(self.rows()[0][0])


def read_deck(path: str) -> Deck | None:
    """None if it is not there or cannot be followed, since the results can do without it."""
    read: list[str] = []
    try:
        cards = list(_cards(path, os.path.dirname(path), read, _DEEPEST))
        densities: list[float] = []
        for card in cards:
            if card.keyword == "MATERIAL":
                densities.append(0.0)
            elif card.keyword == "DENSITY":
                densities[-1] = card.number()
        elements = [card for card in cards if card.keyword == "ELEMENT"]
        points = _point_masses(cards)
        plain = all(_PLAIN_ELEMENT.fullmatch(card.options["TYPE"]) for card in elements)
    except (FpxError, ValueError, LookupError):
        return None
    keywords = {card.keyword for card in cards}
    local = {card.keyword for card in cards if card.options.get("GLOBAL") == "NO"}
    motion = "TRANSFORM" in keywords and bool(local & {"NODEFILE", "NODEOUTPUT"})
    stress = bool(local & {"ELFILE", "ELEMENTOUTPUT"})
    plain = plain and not keywords & _HELPER_NODES
    return Deck(plain, densities, points, motion, stress, tuple(read)) if elements else None


def _real(word: str) -> float:
    return float(word.upper().replace("D", "E").strip() or 0)


def _point_masses(cards: list[_Card]) -> list[PointMass]:
    """A mass is NaN unless `*MASS` names the set that its `*ELEMENT` does."""
    masses = {card.options["ELSET"]: card.number() for card in cards if card.keyword == "MASS"}
    found = [
        (int(row[1]), masses.get(card.options.get("ELSET", ""), math.nan))
        for card in cards
        if card.keyword == "ELEMENT" and card.options["TYPE"] == "MASS"
        for row in card.rows()
    ]
    if not found:
        return []
    places: dict[int, list[str]] = {}
    sets: dict[str, list[int]] = {}
    for card in (card for card in cards if card.keyword in ("NODE", "NSET")):
        members = sets.setdefault(card.options.get("NSET", ""), [])
        for row in card.rows():
            if card.keyword == "NODE":
                places[int(row[0])] = [*row[1:], "", "", ""][:3]
                members.append(int(row[0]))
            elif "GENERATE" in card.options:
                members += range(int(row[0]), int(row[1]) + 1, int(row[2]) if len(row) > 2 else 1)
            else:
                words = (word.strip().upper() for word in row)
                members += [node for word in words for node in ([int(word)] if word.isdigit() else sets[word])]
    bodies: dict[int, list[int]] = {}
    for options in (card.options for card in cards if card.keyword == "RIGIDBODY" and "NSET" in card.options):
        body = sets[options["NSET"]]
        bodies |= dict.fromkeys([*body, int(options.get("REFNODE", 0))], body)
    return [PointMass(node, mass, [*map(_real, places[node])], bodies.get(node, [])) for node, mass in found]


def _cards(path: str, folder: str, read: list[str], depth: int) -> Iterator[_Card]:
    if not depth or not os.path.isfile(path):
        raise LookupError(path)
    read.append(path)
    for text in _KEYWORD.split("\n" + files.read_text(path))[1:]:
        head, _, body = text.partition("\n")
        keyword, *words = "".join(head.upper().split()).split(",")
        if keyword == "INCLUDE":
            yield from _cards(os.path.join(folder, head.partition("=")[2].strip(' \t"')), folder, read, depth - 1)
        else:
            yield _Card(keyword, dict(word.partition("=")[::2] for word in words), body)
