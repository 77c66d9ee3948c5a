"""One spec document out of what a command line names: a spec, a bare block or a table, and overrides."""

import os
import re
from dataclasses import replace

from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.specs.decoding import check_keys
from fpx_cli.specs.document import Node, normal_key, parse_document, read_document
from fpx_cli.specs.model import OTHER_KEYS, SOURCES

_YAML_ENDINGS = (".yaml", ".yml", ".json")
_DATA_ENDINGS = (".csv", ".tsv", ".dat", ".npy", ".npz", ".xlsx", ".at2")


def whole_spec(path: str) -> Node:
    """The document of the spec given as the argument."""
    if not _is_yaml(path):
        raise FpxError(
            "this is not a spec",
            "Say what a table holds with --spectrum, --covariance, --record or --extremes. Any other table, such as a "
            "scatter diagram, is named in a spec: `fpx example` lists some.",
            file=files.display_name(path),
        )
    return read_document(path)


def spec_with(key: str, path: str) -> Node:
    """The document of a file given for one key: a whole spec, just that block, or a table."""
    if not _is_yaml(path) or _is_json_table(path) or (key == "transfer" and _is_orcaflex(path)):
        block = {"file": path} if key in ("record", "extremes") else {"type": "table", "file": path}
        entries = {name: Node(text, files.display_name(path), path=f"{key}.{name}") for name, text in block.items()}
        return Node({key: Node(entries, files.display_name(path))}, files.display_name(path))
    document = read_document(path)
    if isinstance(document.value, dict) and (key in document.value or document.value.keys() & SOURCES.keys()):
        return document
    if isinstance(document.value, dict):
        around = {name: node for name, node in document.value.items() if name in OTHER_KEYS}
        inside = {name: node for name, node in document.value.items() if name not in around}
        return replace(document, value={**around, key: replace(document, value=inside)})
    return document if document.value is None else replace(document, value={key: document})


def with_transfer(document: Node, path: str) -> Node:
    """The spec with one more filter at the end of its chain. The unit of the load is then the filter's, if any."""
    entries = spec_with("transfer", path).mapping()
    if (added := entries.get("transfer")) is None:
        raise FpxError("this file holds no transfer function", file=files.display_name(path))
    if not entries.keys() & SOURCES.keys():
        check_keys(entries, ["transfer", "name", "unit", "format"])
    present = document.mapping().get("transfer")
    if present is not None:
        chain = [link for node in (present, added) for link in (node.value if isinstance(node.value, list) else [node])]
        added = replace(present, value=chain)
    kept = {key: node for key, node in document.mapping().items() if key != "unit"}
    unit = {"unit": entries["unit"]} if "unit" in entries else {}
    return replace(document, value={**kept, **unit, "transfer": added})


def with_table_option(document: Node, key: str, text: str) -> Node:
    """The spec with an option such as `--column` set on the table that it reads.

    The unit of frequency goes to every table, and any other option to the source if that is a table.
    """
    option = "--" + key.replace("_", "-")
    tables = [name for name, node in document.mapping().items() if name in (*SOURCES, "transfer") and _is_table(node)]
    if key == "location" and "climate" in document.mapping():
        tables = ["climate"]
    elif key == "frequency_unit":
        tables = [name for name in tables if name in ("spectrum", "transfer")]
    else:
        tables = sorted(tables, key=lambda name: name == "transfer")[:1]
    if not tables:
        raise FpxError(f"{option} applies to a table, and this model has none for it", "Use --set for other keys.")
    for name in tables:
        document = document.with_value([name, key], Node(text, option))
    return document


def with_override(document: Node, assignment: str, folder: str = "") -> Node:
    """The spec after one `--set key.key=value`, whose value is YAML and names files from `folder`."""
    keys, equals, text = assignment.partition("=")
    if not equals or not text.strip() or not keys_of(keys):
        hint = "For example --set spectrum.hs=8. The value null clears a key."
        raise FpxError(f"'{assignment}' is not key=value", hint, key="--set")
    return document.with_value(keys.split("."), parse_document(text, "--set", folder, numbered=False))


def keys_of(path: str) -> list[str]:
    """The nested keys of `spectrum.hs`, or none if it is not such a path."""
    keys = [normal_key(key) for key in path.split(".")]
    return keys if all(keys) else []


def value_at(document: Node, path: str) -> str | None:
    """The text of the single value at a path of keys, if the spec has one there."""
    node: Node | None = document
    for key in keys_of(path):
        entries = node and node.value
        if isinstance(entries, list):
            entries = {str(position): item for position, item in enumerate(entries)}
        node = entries.get(key) if isinstance(entries, dict) else None
    return node.value if node and isinstance(node.value, str) else None


def _is_table(node: Node) -> bool:
    return isinstance(node.value, dict) and ("file" in node.value or "points" in node.value)


def _is_json_table(path: str) -> bool:
    if path.lower().endswith((".yaml", ".yml")):
        return False
    from fpx_cli.readers.tables import json_tables

    text = files.read_text(path)
    return json_tables.is_json(text) and json_tables.holds_table(text)


def _is_orcaflex(path: str) -> bool:
    from fpx_cli.readers.operators.orcaflex import SIGNATURE

    return SIGNATURE.search(files.read_text(path)) is not None


def _is_yaml(path: str) -> bool:
    """By the name, or else by a key of a spec at the start of a line, as on standard input."""
    ending = os.path.splitext(path.lower().removesuffix(".gz"))[1]
    if ending in _YAML_ENDINGS + _DATA_ENDINGS:
        return ending in _YAML_ENDINGS
    from fpx_cli.readers.instruments.recognition import format_of
    from fpx_cli.readers.netcdf import is_netcdf

    if files.matching(path) != [path] or is_netcdf(path) or format_of(path):
        return False
    try:
        start = files.decode(files.read_bytes(path)[:65536], path)
    except FpxError:
        files.read_bytes(path)  # A file that cannot be read says why; one that is not text is left to the table reader.
        return False
    keys = "|".join([*SOURCES, "transfer", "type", "file"])
    if not re.search(rf"(?:^[- ]*|[{{,]\s*)\"?(?:{keys})\"?\s*:", start, re.IGNORECASE | re.MULTILINE):
        return False
    rows_of_numbers = re.findall(r"^\s*[-+.]?[0-9][^:\n]*$", start, re.MULTILINE)
    return len(rows_of_numbers) < 2 or "points" in start or start.lstrip().startswith("{")
