"""Asking a command's own question, with Python values for its options."""

import functools
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, ParamSpec

from fpx import lazy
from fpx.errors import FpxError
from fpx.facade.model import Model
from fpx.facade.report import Report, presented
from fpx.facade.values import as_text, flattened
from fpx.kernel.process import Process
from fpx.kernel.settings import DEFAULTS, Settings

if TYPE_CHECKING:
    from fpx_cli.commands.check_runner import Option
    from fpx_cli.specs import model as specs

Arguments = ParamSpec("Arguments")

_UNITS = {"TIME": "s", "FREQUENCY": "rad/s", "LENGTH": "m"}
"""Of a plain number, by what the option takes."""


def ask(command: str, model: Model | Process, settings: Settings = DEFAULTS, **given: Any) -> Report:
    """The answer of a command. Each keyword is one of its options, and None leaves that at its default."""
    from fpx_cli.commands.check_runner import options_of
    from fpx_cli.commands.question import regroup
    from fpx_cli.commands.question_table import QUESTIONS

    built, question = _built(model), lazy.load(QUESTIONS[command])
    options = {flag.replace("-", "_"): option for option in options_of(question) for flag in option.flags}
    against = given.pop("against", None)
    values = {option.parameter.name: option.parameter.default for option in options.values()}
    for key, value in (given | _changed(settings)).items():
        if key not in options:
            raise FpxError(f"does not apply to {command}", key=key)
        if value is not None:
            values[options[key].parameter.name] = _value(value, key, options[key])
        elif options[key].parameter.default is inspect.Parameter.empty:
            raise FpxError(f"{command} needs a value", key=key)
    arguments = regroup(question.parameters, values)
    if against is not None:
        vars(arguments["against"])["model"] = _built(against)  # In place of the one that it would read from a file.
    result = question.answer(command, built, arguments)
    return presented(result.report, result)


def direct_for_a_process(reference: str) -> Callable[[Callable[Arguments, Report]], Callable[Arguments, Report]]:
    """Hand a bare process with plain numbers straight to the question that the command calls, which has this signature.

    There is then no spec and no text to read, so a loop pays nothing for the command's options.
    """

    def decorate(function: Callable[Arguments, Report]) -> Callable[Arguments, Report]:
        @functools.wraps(function)
        def asking(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Report:
            values = (*args, *(value for key, value in kwargs.items() if key not in ("side", "method")))
            if any(map(_needs_reading, values)):
                return function(*args, **kwargs)
            return presented(lazy.load(reference)(*args, **kwargs))

        return asking

    return decorate


def _needs_reading(value: object) -> bool:
    """Whether this is a loaded model, text with a unit, or a time span."""
    if isinstance(value, list | tuple):
        return any(map(_needs_reading, value))
    if isinstance(value, str):
        try:
            float(value)
        except ValueError:
            return True
    kind = getattr(getattr(value, "dtype", None), "kind", "")
    return isinstance(value, Model) or hasattr(value, "total_seconds") or kind == "m"


def _built(model: Model | Process) -> "specs.Model":
    from fpx.notices import Notices
    from fpx_cli.specs import model as specs
    from fpx_cli.specs.document import Node
    from fpx_cli.specs.material import MaterialSpec

    if isinstance(model, Model):
        return model._built
    if not isinstance(model, Process):
        raise FpxError(f"a {type(model).__name__} is not a model", "Pass fpx.load(spec), or fpx.Gaussian(spectrum).")
    return specs.Model(model, None, "", MaterialSpec(), Node(None), (), Notices())


def _changed(settings: Settings) -> dict[str, object]:
    return {key: value for key, value in vars(settings).items() if value != getattr(DEFAULTS, key)}


def _value(value: object, key: str, option: "Option") -> Any:
    """What the command line would have made of it."""
    from fpx_cli.specs.decoding import Decoder
    from fpx_cli.specs.document import Node

    texts = [as_text(one, key, _UNITS.get(option.metavar or "", "")) for one in flattened(value)]
    if not texts or (len(texts) > 1 and not option.repeats):
        raise FpxError("takes one value here, not a list" if texts else "is an empty list", key=key)
    try:
        return texts if option.repeats else Decoder().decode(Node(texts[0]), option.kind)
    except FpxError as error:
        raise FpxError(error.message, error.hint, key=key) from None
