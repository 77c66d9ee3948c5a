"""A YAML file as a tree of text that remembers its lines. What each scalar means is for its key to decide."""

import os
import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import yaml

from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.readers.once import once

SIZE_LIMIT = 5_000_000
DEPTH_LIMIT = 50
NODE_LIMIT = 1_000_000

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_ODD_SPACE = "[\u00a0\u2000-\u200b\u202f\u205f\u3000]"
_ODD_SEPARATOR = re.compile(rf"(?:[\w-]+:|-){_ODD_SPACE}")
_NULLS = ("", "~", "null", "Null", "NULL")


@dataclass(frozen=True, slots=True)
class Node:
    """A scalar (text, or None), a list of nodes, or a mapping from `normal_key` to nodes.

    `path` is its place in the document, such as `spectrum.hs`, and `folder` where the files that it names are found.
    """

    value: "str | list[Node] | dict[str, Node] | None"
    file: str | None = None
    line: int | None = None
    path: str = ""
    folder: str = ""

    def error(self, message: str, hint: str = "") -> FpxError:
        return FpxError(message, hint, file=self.file, line=self.line, key=self.path or None)

    def mapping(self) -> "dict[str, Node]":
        if not isinstance(self.value, dict):
            raise self.error("keys with values are expected here", "Write them as `key: value`, one a line.")
        return self.value

    def plain(self) -> Any:
        """The content as dicts, lists and text."""
        if isinstance(self.value, dict):
            return {key: entry.plain() for key, entry in self.value.items()}
        return [item.plain() for item in self.value] if isinstance(self.value, list) else self.value

    def with_value(self, keys: list[str], value: "Node") -> "Node":
        """A copy in which the entry at these nested keys (or list positions, from 0) is `value`."""
        if not keys:
            return Node(value.value, value.file, value.line, self.path, value.folder)
        key = normal_key(keys[0])
        if isinstance(self.value, list):
            if not (key.isdecimal() and int(key) < len(self.value)):
                raise value.error(
                    f"{self.path} is a list, so '{key}' must be a position from 0 to {len(self.value) - 1}"
                )
            items = list(self.value)
            items[int(key)] = items[int(key)].with_value(keys[1:], value)
            return replace(self, value=items)
        if isinstance(self.value, str):
            raise value.error(f"{self.path} is a single value, and has no key '{key}'")
        entries = self.value or {}
        child = entries.get(key) or replace(value, value=None, path=_join(self.path, key))
        return Node({**entries, key: child.with_value(keys[1:], value)}, self.file, self.line, self.path, self.folder)


def normal_key(key: str) -> str:
    """Keys ignore letter case, and take a hyphen for an underscore."""
    return key.strip().lower().replace("-", "_")


@once
def read_document(path: str) -> Node:
    folder = "" if path == files.STANDARD_INPUT else os.path.dirname(path)
    return parse_document(files.read_text(path, SIZE_LIMIT), files.display_name(path), folder)


def parse_document(text: str, file: str, folder: str = "", numbered: bool = True) -> Node:
    if len(text) > NODE_LIMIT and _written_nodes(text) > NODE_LIMIT:
        raise FpxError(f"past the limit of {NODE_LIMIT} nodes", "Name a long table with `file`.", file=file)
    try:
        return _Composer(yaml.parse(text, _LOADER), file, folder, numbered).document()
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = str(getattr(error, "problem", None) or getattr(error, "reason", "it cannot be parsed"))
        line = mark.line + 1 if mark and numbered else None
        if "nesting depth" in problem:  # The parser looks ahead, and can meet its own limit first.
            raise FpxError(f"past the limit of {DEPTH_LIMIT} levels of nesting", file=file, line=line) from None
        lines = text.split("\n")
        for number in range(mark.line, max(mark.line - 3, -1), -1) if mark and mark.line < len(lines) else ():
            if odd := re.search(rf"(?:^ *|[:,-]){_ODD_SPACE}", lines[number]):
                raise _odd_space(odd[0][-1], file, number + 1 if numbered else None) from None
        tabs = line is not None and "\t" in "".join(text.splitlines()[line - 1 : line])
        hint = "Indent with spaces, not tabs." if tabs else "Check the indentation, colons and brackets near there."
        raise FpxError(f"not valid YAML: {problem}", hint, file=file, line=line) from None


def _written_nodes(text: str) -> int:
    """The count of nodes from their punctuation, which takes a fraction of the time that parsing them does."""
    text = re.sub(r"""#(?<!\S#).*|"[^"\n]*"|'[^'\n]*'""", "x", text)
    entries = sum(map(text.count, (",", "[", "{", ": ", ":\n", "- ", "-\n")))
    empty = sum(map(text.count, ("[]", "{}", ",]", ",}", ", ]", ", }")))
    return entries - empty + len(re.findall(r"\n[ -]*+\w++:", text))


def _odd_space(character: str, file: str, line: int | None) -> FpxError:
    return FpxError(
        f"a {unicodedata.name(character).lower()} (U+{ord(character):04X}) stands where YAML needs a plain space",
        "Text copied from a web page or a document often has them. Replace each with a plain space.",
        file=file,
        line=line,
    )


def _join(path: str, key: str) -> str:
    return f"{path}.{key}" if path else key


class _Composer:
    """Builds the tree from parser events, so that the limits hold before anything large or deep exists."""

    def __init__(self, events: Iterator[Any], file: str, folder: str, numbered: bool) -> None:
        self.events = events
        self.file = file
        self.folder = folder
        self.numbered = numbered
        self.anchors: dict[str, tuple[Node, int, int]] = {}
        self.count = 0
        self.deepest = 0

    def document(self) -> Node:
        root = Node(None, self.file, None, "", self.folder)
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                node = self.node(next(self.events), "", 1)
                if root.value is not None and node.value is not None:
                    raise node.error("a second document starts here", "Keep one document in a file.")
                root = root if node.value is None else node
        return root

    def node(self, event: Any, path: str, depth: int) -> Node:
        line = event.start_mark.line + 1 if self.numbered else None
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise self.error(f"the alias *{event.anchor} has no finished anchor before it", line, path)
            node, size, height = self.anchors[event.anchor]
            self.grow(line, size, depth + height)
            return node
        if event.tag not in (None, "!") and not event.tag.endswith((":str", ":float", ":int", ":map", ":seq")):
            raise self.error(f"the tag {event.tag} is not supported: a spec holds plain data only", line, path)
        before, outer_deepest, self.deepest = self.count, self.deepest, 0
        self.grow(line, 1, depth)
        node = Node(self.content(event, path, depth), self.file, line, path, self.folder)
        if event.anchor:
            self.anchors[event.anchor] = (node, self.count - before, self.deepest - depth)
        self.deepest = max(self.deepest, outer_deepest)
        return node

    def error(self, message: str, line: int | None, path: str = "") -> FpxError:
        return FpxError(message, file=self.file, line=line, key=path or None)

    def grow(self, line: int | None, size: int, depth: int) -> None:
        self.count += size
        self.deepest = max(self.deepest, depth)
        if depth > DEPTH_LIMIT or self.count > NODE_LIMIT:
            limit = f"{DEPTH_LIMIT} levels of nesting" if depth > DEPTH_LIMIT else f"{NODE_LIMIT} nodes after aliases"
            raise self.error(f"past the limit of {limit}", line)

    def content(self, event: Any, path: str, depth: int) -> str | list[Node] | dict[str, Node] | None:
        if isinstance(event, yaml.ScalarEvent):
            if not event.value.isascii() and not event.style:
                self.check_spaces(event, path)
            return None if not event.style and event.value in _NULLS else event.value
        if isinstance(event, yaml.MappingStartEvent):
            return self.entries(path, depth)
        items: list[Node] = []
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            items.append(self.node(event, _join(path, str(len(items))), depth + 1))
        return items

    def check_spaces(self, event: Any, path: str) -> None:
        """To YAML a no-break space is a letter, so it neither indents a line nor ends a key. A name is free text."""
        odd = re.match(_ODD_SPACE, event.value) if event.start_mark.column == 0 else None
        if odd := odd or (None if path.lower().endswith("name") else _ODD_SEPARATOR.match(event.value)):
            raise _odd_space(odd[0][-1], self.file, event.start_mark.line + 1 if self.numbered else None)

    def entries(self, path: str, depth: int) -> dict[str, Node]:
        entries: dict[str, Node] = {}
        merged: dict[str, Node] = {}
        while not isinstance(event := next(self.events), yaml.MappingEndEvent):
            name = self.node(event, path, depth + 1)
            if not isinstance(name.value, str):
                raise name.error("a key must be a word")
            key = normal_key(name.value)
            value = self.node(next(self.events), _join(path, name.value), depth + 1)
            if key == "<<":
                for source in value.value if isinstance(value.value, list) else [value]:
                    merged = source.mapping() | merged
            elif key in entries:
                raise name.error(f"the key '{name.value}' is repeated", f"It is also on line {entries[key].line}.")
            else:
                entries[key] = value if value.line == name.line else replace(value, line=name.line)
        return merged | entries
