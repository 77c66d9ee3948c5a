"""`fpx schema`."""

import json
import re
from typing import Annotated, Any

import msgspec

from fpx import lazy
from fpx_cli.commands.check_runner import options_of
from fpx_cli.commands.options import option
from fpx_cli.commands.question_table import QUESTIONS, questions
from fpx_cli.outputs import atomic
from fpx_cli.specs.checks import CheckSpec
from fpx_cli.specs.material import MaterialSpec
from fpx_cli.specs.model import FORMAT, SOURCES, TRANSFORM
from fpx_cli.specs.transfer import TransferSpec

_SPEC = {"$ref": "#/$defs/Spec"}


def schema(output: Annotated[str | None, option("FILE", "Write there, atomically.", "--output", "-o")] = None) -> None:
    """Print the JSON Schema of specs and check files.

    \b
    Example:
      fpx schema --output fpx.schema.json
    """
    with atomic.writing(output) as stream:
        stream.write(json.dumps(json_schema(), indent=1, ensure_ascii=False) + "\n")


def json_schema() -> dict[str, Any]:
    """The schema, from the same block definitions that read the files."""
    kinds = {key: lazy.load(part.kind) for key, part in {**SOURCES, "transform": TRANSFORM}.items()}
    kinds |= {"transfer": TransferSpec, "material": MaterialSpec, "name": str, "unit": str, "mean": float}
    schemas, definitions = msgspec.json.schema_components([*kinds.values(), CheckSpec], schema_hook=_complex_number)
    version = {"format": {"const": FORMAT}}
    definitions["Spec"] = {
        "type": "object",
        "properties": dict(zip(kinds, schemas, strict=False)) | version,
        "oneOf": [{"required": [key]} for key in SOURCES],
        "additionalProperties": False,
    }
    _add_commands(definitions["CheckSpec"])
    checks = {"checks": {"type": "array", "minItems": 1, "items": schemas[-1]}}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "An fpx spec or check file",
        "if": {"required": ["checks"]},
        "then": {"type": "object", "properties": checks | version, "additionalProperties": False},
        "else": _SPEC,
        "$defs": _as_written(definitions),
    }


def _complex_number(kind: type) -> dict[str, Any]:
    if kind is not complex:
        raise NotImplementedError(kind)
    return {"type": ["number", "string"], "description": "A real or complex number: 52, 30j or 5-2j"}


def _add_commands(check: dict[str, Any]) -> None:
    """Let `run` be any question, and `with` hold that question's options."""
    check["properties"]["run"]["enum"] = list(QUESTIONS)
    check["allOf"] = []
    for name, question in questions().items():
        flags = [flag for one in options_of(question) for flag in one.flags]
        names = list(dict.fromkeys(form for flag in flags for form in (flag, flag.replace("-", "_"))))
        options = {"properties": {"with": {"propertyNames": {"enum": names}}}}
        check["allOf"].append({"if": {"properties": {"run": {"const": name}}}, "then": options})


def _as_written(part: Any) -> Any:
    """The schema of what is written, where that is not what a block holds: a nested spec, or text read as a number."""
    if isinstance(part, list):
        return [_as_written(item) for item in part]
    if not isinstance(part, dict):
        return part
    if part.get("title") == "model":
        return {"description": part["description"], "anyOf": [{"type": "string"}, _SPEC]}
    if "pattern" in part:
        part = part | {"type": ["number", "string"] if re.search(part["pattern"], "1") else "string"}
    if part.get("title") == "limit":
        return {"type": ["number", "string"]}
    return {key: _as_written(value) for key, value in part.items()}
