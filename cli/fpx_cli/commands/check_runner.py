"""Running a question command from a check file: the same function, with its options read from YAML."""

import dataclasses
import inspect
import json
import os
from functools import cache
from typing import Any, NamedTuple, get_args, get_origin

from fpx import lazy
from fpx.errors import FpxError, suggest
from fpx_cli.commands.options import ModelOptions
from fpx_cli.commands.question import Question, fields_of, regroup
from fpx_cli.commands.question_table import QUESTIONS
from fpx_cli.commands.sweep_options import SweepOptions
from fpx_cli.outputs.formats import Result
from fpx_cli.specs.checks import CheckSpec
from fpx_cli.specs.decoding import Decoder, check_keys
from fpx_cli.specs.document import Node, normal_key
from fpx_cli.specs.model import Model


class Option(NamedTuple):
    """An option of a command: its parameter, its flags without the dashes, and what it takes."""

    parameter: inspect.Parameter
    flags: list[str]
    kind: Any
    metavar: str | None
    repeats: bool


@cache
def options_of(question: Question) -> list[Option]:
    """The options that shape the answer: all but those of the output."""
    options = []
    for parameter in (field for group in question.inputs for field in fields_of(group)):
        kind, info = get_args(parameter.annotation)[:2]
        declared = [info.default, *(getattr(info, "param_decls", None) or ())]
        flags = [flag[2:] for flag in declared if isinstance(flag, str) and flag.startswith("--")]
        if parameter.name != "spec":
            repeats = any(get_origin(one) is list for one in (kind, *get_args(kind)))
            options.append(Option(parameter, flags or [parameter.name.replace("_", "-")], kind, info.metavar, repeats))
    return options


class CheckRunner:
    """Asks the questions of checks, and reads a model that several share only once.

    The `sweep` of the command line applies to every check, beside any that a check has of its own.
    """

    def __init__(self, sweep: SweepOptions | None = None) -> None:
        self._sweep = sweep
        self._models: dict[str, Model] = {}

    def ask(self, check: CheckSpec) -> Result:
        if check.run not in QUESTIONS:
            raise check.error(f"'{check.run}' is not a question", suggest(check.run, QUESTIONS), key="run")
        question: Question = lazy.load(QUESTIONS[check.run])
        arguments = regroup(question.inputs, _values(check, question))
        source, node = _source(check, arguments.pop("source"))
        folder = check.node.folder
        if plan := arguments.pop("sweep").plan(folder, self._sweep):
            return question.swept(check.run, lambda: source.assemble(node, folder), arguments, plan)
        key = repr((source, node and node.plain()))
        if key not in self._models:
            self._models[key] = source.load(node, folder)
        return question.answer(check.run, self._models[key], arguments)


def _source(check: CheckSpec, source: ModelOptions) -> tuple[ModelOptions, Node | None]:
    """The options that name the model of a check, and its spec if that is written in place."""
    node: Node | None = check.model
    if node is not None and isinstance(node.value, str):
        source, node = dataclasses.replace(source, spec=os.path.join(node.folder, node.value)), None
    if node is None and not source.given:
        raise FpxError("missing model", "Name a spec file, or write its keys in place.")
    return source, node


@cache
def _options_by_key(question: Question) -> dict[str, Option]:
    return {normal_key(flag): option for option in options_of(question) for flag in option.flags}


def _values(check: CheckSpec, question: Question) -> dict[str, Any]:
    options, by_key = options_of(question), _options_by_key(question)
    check_keys(check.options, list(by_key))
    given: dict[str, Any] = {"spec": None}
    for key, node in check.options.items():
        option = by_key[key]
        if option.parameter.name in given:
            raise node.error(f"this is another name for {option.flags[0]}, which is given too")
        given[option.parameter.name] = _value(node, option)
    for option in options:
        if given.setdefault(option.parameter.name, option.parameter.default) is inspect.Parameter.empty:
            raise check.error(f"{check.run} needs {option.flags[0]}", key="with")
    return given


def _assignments(node: Node, several: bool) -> Node:
    """`{spectrum.hs: [3, 4]}` as a command line writes it: `spectrum.hs=3,4`."""
    written = []
    for key, entry in node.mapping().items():
        values = entry.plain() if isinstance(entry.value, list) else [entry.plain()]
        if isinstance(entry.value, str):
            written.append(dataclasses.replace(entry, value=f"{key}={entry.value}"))
        else:
            items = (one if isinstance(one, str) and "," not in one else json.dumps(one) for one in values)
            written.append(dataclasses.replace(entry, value=f"{key}={', '.join(items)}"))
    return written[0] if len(written) == 1 and not several else dataclasses.replace(node, value=written)


def _value(node: Node, option: Option) -> Any:
    if node.value in (None, "", []):
        raise node.error("this key has no value")
    if isinstance(node.value, dict) and option.metavar in ("KEY=VALUES", "RESULT=VALUE"):
        node = _assignments(node, option.repeats)
    if option.repeats and not isinstance(node.value, list):
        node = dataclasses.replace(node, value=[node])
    value = Decoder().decode(node, option.kind)
    if option.metavar != "FILE":
        return value
    return [os.path.join(node.folder, path) for path in value] if option.repeats else os.path.join(node.folder, value)
