"""From a document tree to typed blocks, with refusals that give the file, the line and the key."""

import cmath
import operator
import os
import types
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, NamedTuple, Union, get_args, get_origin, get_type_hints

import msgspec

from fpx.errors import FpxError, suggest
from fpx_cli import quantities
from fpx_cli.specs.blocks import FILE, Block, Reader, locate
from fpx_cli.specs.document import Node, normal_key

_TRUTH = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}

Options = list[tuple[Any, tuple[Any, ...]]]
_KNOWN_FORMS: dict[int, tuple[Any, tuple[Options, dict[Any, Options]]]] = {}  # Holding the type keeps its id its own.


class _Field(NamedTuple):
    name: str
    kind: Any
    required: bool


class Decoder:
    """Reads nodes as types, and lists the files that they name."""

    def __init__(self) -> None:
        self.files: list[str] = []

    def decode(self, node: Node, kind: Any) -> Any:
        options, by_shape = _forms(kind)
        if Any in by_shape:
            return node
        if node.value is None:
            if any(base is type(None) for base, _ in options):
                return None
            raise node.error("this key has no value")
        if not (fitting := by_shape.get(type(node.value))):
            words: dict[type, str] = {str: "a single value", list: "a list", dict: "keys with values"}
            wanted = dict.fromkeys(words[shape] for base, _ in options if (shape := _shape(base)))
            raise node.error(f"expected {' or '.join(wanted)}, not {words[type(node.value)]}", _form_hint(options))
        if isinstance(node.value, dict) and _is_block(fitting[0][0]):
            return self._block(node, _tagged(node, [base for base, _ in fitting]))
        return self._first_that_reads(node, fitting)

    def _first_that_reads(self, node: Node, options: Options) -> Any:
        errors = []
        for base, marks in options:
            try:
                value = self._scalar(node, base, marks) if isinstance(node.value, str) else self._container(node, base)
                for mark in marks:
                    _check_bounds(value, mark)
                return value
            except FpxError as error:
                errors.append(error)
        errors[0].hint = " ".join(dict.fromkeys(error.hint for error in errors if error.hint))
        raise locate(errors[0], node)

    def _scalar(self, node: Node, base: Any, marks: tuple[Any, ...]) -> Any:
        text = str(node.value)
        for mark in marks:
            if mark is FILE:
                path = text if text == "-" else os.path.join(node.folder, os.path.expanduser(text))
                self.files.append(path)
                return path
            if isinstance(mark, Reader):
                return mark.read(text)
        if base is bool:
            return _choice(text, _TRUTH)
        readers: dict[type, Callable[[str], Any]] = {float: quantities.number, int: _whole, complex: _complex, str: str}
        if isinstance(base, type):
            return readers[base](text)
        return _choice(text, {str(choice): choice for choice in get_args(base)})

    def _container(self, node: Node, base: Any) -> Any:
        kinds = get_args(base)
        if isinstance(node.value, dict):
            return {key: self.decode(entry, kinds[1]) for key, entry in node.value.items()}
        items = node.value if isinstance(node.value, list) else []
        if get_origin(base) is tuple and Ellipsis not in kinds:
            if len(items) != len(kinds):
                raise node.error(f"expected {len(kinds)} values, not {len(items)}")
            return tuple(self.decode(item, kind) for item, kind in zip(items, kinds, strict=True))
        return get_origin(base)(self.decode(item, kinds[0]) for item in items)

    def _block(self, node: Node, kind: type[Block]) -> Block:
        fields = _fields(kind)
        entries = {key: entry for key, entry in node.mapping().items() if key != "type" or not _tag(kind)}
        check_keys(entries, list(fields))
        if missing := [key for key, field in fields.items() if field.required and key not in entries]:
            raise node.error(f"missing {', '.join(missing)}", f"The keys here are: {', '.join(fields)}.")
        block = kind(**{fields[key].name: self.decode(entry, fields[key].kind) for key, entry in entries.items()})
        block.__dict__["_node"] = node
        return block


def check_keys(entries: dict[str, Node], known: list[str]) -> None:
    """Refuse the first key that is not known, and suggest one that is."""
    for key, entry in entries.items():
        if key not in known:
            run_together = entry.value is None and (":" in key or key.isdecimal())
            hint = "Put a space after each colon, and write decimals with a point." if run_together else ""
            raise entry.error("unknown key", hint or suggest(key, known))


def _forms(kind: Any) -> tuple[Options, dict[Any, Options]]:
    """The options of a type, and those that each kind of node may hold. Types hash slowly, so the key is the id."""
    if id(kind) not in _KNOWN_FORMS:
        options = _options(kind)
        shapes = {shape: [one for one in options if _shape(one[0]) is shape] for shape in (str, list, dict)}
        free = {Any: options} if any(base is Any for base, _ in options) else {}
        _KNOWN_FORMS[id(kind)] = (kind, (options, {**shapes, **free}))
    return _KNOWN_FORMS[id(kind)][1]


def _options(kind: Any, marks: tuple[Any, ...] = ()) -> Options:
    """The plain types of a union, each with the annotations that apply to it."""
    if get_origin(kind) is Annotated:
        return _options(kind.__origin__, marks + kind.__metadata__)
    if get_origin(kind) in (Union, types.UnionType):
        return [option for member in get_args(kind) for option in _options(member, marks)]
    return [(kind, marks)]


def _form_hint(options: Options) -> str:
    """How to write a value that was given in the wrong shape."""
    if tags := [_tag(base) for base, _ in options if _is_block(base) and _tag(base)]:
        return f"Write it as {{type: ...}} with its keys. The types are: {', '.join(tags)}."
    return "Give just the name of the file." if any(mark is FILE for _, marks in options for mark in marks) else ""


def _is_block(base: Any) -> bool:
    return isinstance(base, type) and issubclass(base, Block)


def _shape(base: Any) -> type | None:
    """Which kind of node holds a value of this type."""
    if base is type(None):
        return None
    if get_origin(base) is dict or _is_block(base):
        return dict
    return list if get_origin(base) in (list, tuple) else str


def _tag(kind: type[Block]) -> str:
    return str(kind.__struct_config__.tag or "")


def _tagged(node: Node, kinds: list[type[Block]]) -> type[Block]:
    tag = node.mapping().get("type")
    if len(kinds) == 1 and (tag is None or not _tag(kinds[0])):
        return kinds[0]
    by_tag = {_tag(kind): kind for kind in kinds}
    if tag is None or not isinstance(tag.value, str):
        raise node.error("missing type", f"Choose from: {', '.join(by_tag)}.")
    try:
        return _choice(tag.value, by_tag)
    except FpxError as error:
        raise locate(error, tag) from None


@cache
def _fields(kind: type[Block]) -> dict[str, _Field]:
    hints = get_type_hints(kind, include_extras=True)
    return {
        normal_key(field.encode_name): _Field(field.name, hints[field.name], field.required)
        for field in msgspec.structs.fields(kind)
    }


def _choice(text: str, choices: dict[str, Any]) -> Any:
    for name, value in choices.items():
        if normal_key(name) == normal_key(text):
            return value
    raise FpxError(f"{quantities.quoted(text)} is not a valid choice", suggest(text, choices))


def _whole(text: str) -> int:
    value = quantities.number(text)
    if value != int(value):
        raise FpxError(f"{quantities.quoted(text)} is not a whole number")
    return int(value)


def _complex(text: str) -> complex:
    try:
        value = complex(text.replace(" ", "").lower().replace("i", "j"))
    except ValueError:
        value = cmath.nan
    if not cmath.isfinite(value):
        raise FpxError(f"{quantities.quoted(text)} is not a number", "Write a real or complex one: 52, 30j or 5-2j.")
    return value


def _check_bounds(value: Any, mark: Any) -> None:
    if not isinstance(mark, msgspec.Meta):
        return
    bounds = (
        (mark.gt, "above", operator.gt),
        (mark.ge, "at least", operator.ge),
        (mark.lt, "below", operator.lt),
        (mark.le, "at most", operator.le),
    )
    for bound, words, holds in bounds:
        if bound is not None and not holds(value, bound):
            raise FpxError(f"must be {words} {bound:g}, not {value:g}")
    if mark.min_length is not None and len(value) < mark.min_length:
        raise FpxError(f"needs at least {mark.min_length} entries, and has {len(value)}" if value else "is empty")
    if mark.max_length is not None and len(value) > mark.max_length:
        raise FpxError(f"takes at most {mark.max_length} entries, and has {len(value)}")
