"""The vocabulary of typed specs. A block is a msgspec struct, so the JSON Schema comes from the same definitions.

    class Band(Block, tag="band"):
        start: Frequency = msgspec.field(name="from")
        std: Positive = 1.0

A tagged block is chosen by its `type` key. Fields may be numbers, text, literals, lists, tuples, dicts, blocks, the
types below, and unions of them. The docstring of a block is its description in the schema.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Annotated, Any, Literal, NamedTuple

import msgspec
from msgspec import Meta

from fpx.errors import FpxError
from fpx_cli import quantities
from fpx_cli.specs.document import Node, normal_key


class Block(msgspec.Struct, forbid_unknown_fields=True, dict=True):
    """A mapping in a spec, which knows where it was written."""

    @property
    def node(self) -> Node:
        return self.__dict__.get("_node") or Node(None)

    def given(self, key: str) -> bool:
        """Whether the user wrote this key, as opposed to leaving it at its default."""
        return isinstance(self.node.value, dict) and key in self.node.value

    def error(self, message: str, hint: str = "", key: str | None = None) -> FpxError:
        """A refusal that points at this block, or at one of its keys."""
        return locate(FpxError(message, hint, key=key), self.node)

    def refuse_keys(self, keys: tuple[str, ...], reason: str) -> None:
        """Refuse the first of these keys that has a value."""
        for key in keys:
            if getattr(self, key) is not None:
                raise self.error(reason, key=key)

    @contextmanager
    def located(self) -> Iterator[None]:
        """Point at this block any refusal raised inside that does not yet name a file."""
        try:
            yield
        except FpxError as error:
            raise locate(error, self.node) from None


def locate(error: FpxError, node: Node) -> FpxError:
    """Give a refusal the file, line and full key of a node, or of the entry in it that the refusal names."""
    if error.file is None and node.file is not None:
        entry = node.value.get(normal_key(error.key)) if error.key and isinstance(node.value, dict) else None
        error.file, error.line = (entry or node).file, (entry or node).line
        error.key = entry.path if entry else ".".join(filter(None, (node.path, error.key))) or None
    return error


class Reader(NamedTuple):
    """In an `Annotated` type: how its value is read from the text of a scalar."""

    read: Callable[[str], Any]


def text_schema(description: str, unit: str) -> Meta:
    pattern = rf"^\s*{quantities.NUMBER}\s*{unit}\s*$"
    return Meta(description=description, extra_json_schema={"pattern": pattern})


Positive = Annotated[float, Meta(gt=0)]
NonNegative = Annotated[float, Meta(ge=0)]
AxisUnit = Literal["Hz", "kHz", "rad/s", "s"]

Frequency = Annotated[
    float, Reader(quantities.angular_frequency), text_schema("With Hz or rad/s", "([kK]?[hH][zZ]|rad/s(ec)?)")
]
"""Written with its unit, and held in rad/s."""

Duration = Annotated[float, Reader(quantities.seconds), text_schema("With ms, s, min, h, d or y", "[a-zA-Z]+")]
"""Written with its unit, and held in seconds."""

Angle = Annotated[float, Reader(quantities.radians), text_schema("With deg or rad", "(deg(rees)?|°|rad(ians)?)")]
"""Written with its unit, and held in radians."""

Fraction = Annotated[float, Reader(quantities.fraction), text_schema("0.01 or 1%", "%?")]
"""Written as `0.01` or `1%`."""

FILE = Meta(description="A file, relative to this one")
File = Annotated[str, FILE]
"""A file that is read. It is held as a path that opens from here, and is listed among the model's inputs."""

NestedModel = Annotated[Any, Meta(title="model", description="A spec: its file, or its keys in place")]
"""Held as its `Node`, for `Context.nested`. A plain `Any` is also held as its node."""
