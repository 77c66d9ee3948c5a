"""`fpx.load`: a model from a spec file, a mapping or data, built as the commands build it."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fpx.errors import FpxError
from fpx.facade.model import Model
from fpx.facade.tables import as_file
from fpx.facade.values import as_text, flattened, items_of
from fpx_cli.readers import files
from fpx_cli.specs import assembly
from fpx_cli.specs.document import DEPTH_LIMIT, Node, normal_key
from fpx_cli.specs.model import OTHER_KEYS, SOURCES, build_model

_ORIGIN = "fpx.load"
_IN_TIME = ("record", "extremes")
_TABLES = ("spectrum", "covariance", *_IN_TIME)
_TIMES = ("dt", "from", "to", "segment", "maxima", "blocks", "separation", "observed")


def load(spec: str | os.PathLike[str] | Mapping[str, Any] | None = None, /, **keys: Any) -> Model:
    """The model of a spec file, or of a mapping with the same keys.

    Each keyword sets a key of the spec, or else of its source: `unit="MPa"`, `hs=8`, `material={"sn": {"scf": 1.2}}`.
    `spectrum`, `covariance`, `record` and `extremes` also take a file, an array, or a pandas Series or DataFrame, as
    in `fpx.load(record=samples, dt=0.25)`. Warnings about the input appear in every report on the model.
    """
    writer = _Writer()
    document = writer.start(spec)
    keys = {normal_key(key): value for key, value in keys.items()}
    for key in sorted(keys, key=lambda key: (key not in SOURCES, key != "transfer")):
        document = writer.with_key(document, key, keys[key])
    with files.holding(writer.held):
        return Model(build_model(document, tuple(writer.read)))


class _Writer:
    """Writes the document of a spec. Data become the files in `held`, and `read` lists those that were opened."""

    def __init__(self) -> None:
        self.held: dict[str, bytes] = {}
        self.read: list[str] = []

    def start(self, spec: object) -> Node:
        if isinstance(spec, str | os.PathLike):
            return assembly.whole_spec(self._path(spec))
        if spec is None or isinstance(spec, Mapping):
            return self._node(spec or {}, ())
        hint = "Say what data are, as in fpx.load(record=samples, dt=0.25) or fpx.load(extremes=maxima)."
        raise FpxError(f"a spec is a file or a mapping, not a {type(spec).__name__}", hint)

    def with_key(self, document: Node, key: str, value: object) -> Node:
        is_path = isinstance(value, str | os.PathLike)
        if is_path and key == "transfer":
            return assembly.with_transfer(document, self._path(value))
        if is_path and key in _TABLES:
            given = assembly.spec_with(key, self._path(value))
            return Node(document.mapping() | given.mapping(), document.file) if document.value else given
        if key in SOURCES or key in OTHER_KEYS:
            return self._over(document, (key,), value)
        if (source := next((name for name in document.mapping() if name in SOURCES), None)) is None:
            raise FpxError("the spec has no source for this key", f"Add one of: {', '.join(SOURCES)}.", key=key)
        if source in _IN_TIME and key in _TIMES and value is not None:
            value = as_text(value, key, "s")
        return self._over(document, (source, key), value)

    def _path(self, path: object) -> str:
        self.read.append(os.path.expanduser(as_text(path, "file")))
        return self.read[-1]

    def _over(self, document: Node, place: tuple[str, ...], value: object) -> Node:
        """A mapping changes only the keys that it names, unless its `type` makes it a whole block."""
        if value is None:
            return _without(document, place)
        if not isinstance(value, Mapping) or "type" in value or len(place) > DEPTH_LIMIT:
            return document.with_value(list(place), self._node(value, place))
        for key, entry in value.items():
            document = self._over(document, (*place, normal_key(str(key))), entry)
        return document

    def _node(self, value: object, place: tuple[str, ...]) -> Node:
        if len(place) > DEPTH_LIMIT:
            raise FpxError(f"past the limit of {DEPTH_LIMIT} levels of nesting", key=place[0])
        return Node(self._content(value, place), _ORIGIN, path=".".join(place))

    def _content(self, value: Any, place: tuple[str, ...]) -> str | list[Node] | dict[str, Node] | None:
        path = ".".join(place)
        if value is None:
            return None
        if isinstance(value, Mapping):
            entries = {(key := normal_key(str(name))): self._node(one, (*place, key)) for name, one in value.items()}
            if len(entries) < len(value):
                raise FpxError("a key is repeated", "Letter case and hyphens do not tell keys apart.", key=path or None)
            return entries
        if _is_data(value):
            if place[-1] in _TABLES:
                return self._content({"file": value} | ({} if place[-1] in _IN_TIME else {"type": "table"}), place)
            if "file" in place[-2:] or hasattr(value, "columns"):
                name = f"<{path.removesuffix('.file')}>"
                self.held[name] = as_file(value, path, in_time=any(key in _IN_TIME for key in place))
                return name
        if (items := items_of(value)) is None:
            return as_text(flattened(value)[0], path)
        if place[-1] in _IN_TIME and any(map(_is_data, items)):
            hint = "Give times and values as numpy.column_stack([times, values]), or several runs as {'file': [a, b]}."
            raise FpxError("these may be the columns of one table, or several runs", hint, key=path)
        nodes = [self._node(item, (*place, str(position))) for position, item in enumerate(items)]
        return {"file": Node(nodes, _ORIGIN, path=f"{path}.file")} if place[-1] in _IN_TIME else nodes


def _without(node: Node, place: tuple[str, ...]) -> Node:
    """The node less the key at this place. A key that is not there stays empty, so a misspelt one is refused."""
    if not isinstance(node.value, dict) or place[0] not in node.value:
        return node.with_value(list(place), Node(None, _ORIGIN))
    if len(place) == 1:
        return replace(node, value={key: entry for key, entry in node.value.items() if key != place[0]})
    return replace(node, value=node.value | {place[0]: _without(node.value[place[0]], place[1:])})


def _is_data(value: Any) -> bool:
    """Whether this is an array, a pandas object or a flat list of numbers."""
    if isinstance(value, list | tuple | range):
        kinds = (str, os.PathLike, Mapping, list, tuple)
        return bool(value) and not any(isinstance(one, kinds) or getattr(one, "shape", ()) for one in value)
    return bool(getattr(value, "shape", ()))
