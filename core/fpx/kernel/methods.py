"""Choosing a method from the table, and saying what works when it does not apply."""

from contextlib import suppress
from typing import Any

from fpx import lazy, notices
from fpx.errors import FpxError, InapplicableError, suggest
from fpx.kernel.method_table import METHODS, Family, Method
from fpx.kernel.process import Process
from fpx.kernel.settings import Settings


def names(family: Family) -> list[str]:
    """The methods of a family, in the table's order."""
    return [method.name for method in METHODS if method.family == family]


def find(family: Family, name: str) -> Method:
    """The table's entry for a method."""
    for method in METHODS:
        if method.family == family and method.name == name:
            return method
    raise FpxError(f"unknown method '{name}' for this question", suggest(name, names(family)))


def build(family: Family, name: str, process: Process, settings: Settings) -> Any:
    """The method applied to the process: by its first route that fits, or else through the parts of the process."""
    method = find(family, name)
    if family in process.meaningless:
        raise FpxError(*process.meaningless[family])
    for trait, entry in method.routes.items():
        if trait in process.traits:
            return lazy.load(entry)(process, settings)
    if family == "passage" and (whole := process.delegate(lambda part: build(family, name, part, settings), settings)):
        return whole
    needs = " or ".join(trait.value for trait in method.routes)
    raise InapplicableError(f"it needs {needs}, and this is {process.called}")


def applicable(family: Family, process: Process, settings: Settings, query: object = None) -> dict[str, Any]:
    """Every method of the family that applies to the process, and can answer the query if there is one, by name."""
    built = {}
    with notices.gather():
        for name in names(family):
            with suppress(InapplicableError):
                built[name] = _checked(family, name, process, settings, query)
    return built


def choose(family: Family, name: str, process: Process, settings: Settings, query: object = None) -> Any:
    """`build`, with a refusal that lists the methods which do apply."""
    try:
        return _checked(family, name, process, settings, query)
    except InapplicableError as error:
        others = ", ".join(applicable(family, process, settings, query))
        instead = f"Methods that apply here: {others}." if others else "No method answers this question for this model."
        hint = f"{error.hint} {instead}".strip()
        raise InapplicableError(f"the {name} method does not apply: {error.message}", hint) from error


def first_applicable(family: Family, process: Process, settings: Settings, query: object) -> str:
    """The name of the first method that can answer the query, or a refusal with the reason of each."""
    refused: dict[str, list[str]] = {}
    cures: dict[str, None] = {}
    for name in names(family):
        try:
            _checked(family, name, process, settings, query)
        except InapplicableError as error:
            refused.setdefault(error.message, []).append(name)
            cures[error.hint] = None
        else:
            notices.assume(f"method {name}: the first that applies")
            return name
    reasons = [f"{', '.join(group)}: {message}." for message, group in refused.items()]
    hint = "\n".join([*reasons, *filter(None, cures)])
    raise InapplicableError(f"no method answers this for {process.called}", hint)


def _checked(family: Family, name: str, process: Process, settings: Settings, query: object) -> Any:
    built = build(family, name, process, settings)
    if query is not None:
        built.check(query)
    return built
