"""What turns a function from a model to a report into a command, and lets `check` ask the same thing."""

import dataclasses
import functools
import inspect
from collections.abc import Callable
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fpx.report import Report, question
from fpx_cli.commands.delivery import EXIT_BAD_INPUT, EXIT_FAILED, ReportOptions
from fpx_cli.commands.options import ModelOptions, SimulationOptions
from fpx_cli.commands.sweep_options import SweepOptions
from fpx_cli.outputs import atomic, terminal
from fpx_cli.outputs.formats import Result
from fpx_cli.readers.once import keeping_files
from fpx_cli.specs.document import Node
from fpx_cli.specs.model import Model, build_model

if TYPE_CHECKING:
    from fpx_cli.sweeps.sweep import Plan

_DEBUG = inspect.Parameter(
    "debug",
    inspect.Parameter.KEYWORD_ONLY,
    default=False,
    annotation=Annotated[bool, typer.Option("--debug", help="Show a traceback on an error.")],
)


class ReadsFiles:
    """A group of options that names inputs besides the model. They are listed in the note, and never overwritten."""

    @property
    def files(self) -> tuple[str, ...]:
        raise NotImplementedError


class Question:
    """Decorates `ask(model, ...) -> Report`, whose other parameters are options and groups of options."""

    def __init__(self, ask: Callable[..., Report], output: type[ReportOptions] = ReportOptions) -> None:
        self.ask = ask
        self.output = output
        self.parameters = list(inspect.signature(ask).parameters.values())[1:]
        self.inputs = [*self.parameters, _group("source", ModelOptions), _group("sweep", SweepOptions)]
        self.__doc__ = ask.__doc__

    def answer(self, name: str, model: Model, options: dict[str, Any]) -> Result:
        """Ask about a model. `options` holds a value for each of `parameters`."""

        @question
        def ask() -> Report:
            model.notices.repeat()
            report = self.ask(model, **options)
            for group in options.values():
                if isinstance(group, SimulationOptions):
                    group.advise_if_unused(report)
            return report

        summary = {"kind": model.process.kind, "name": model.name, "unit": model.unit or None}
        report = ask()
        read = [path for group in options.values() if isinstance(group, ReadsFiles) for path in group.files]
        return Result(name, report, summary, (*model.files, *read), model.document.plain)

    def swept(
        self,
        name: str,
        assemble: Callable[[], tuple[Node, tuple[str, ...]]],
        options: dict[str, Any],
        plan: "Plan",
        prepare: Callable[[Model], None] = lambda model: None,
    ) -> Result:
        """Ask about every case of a spec. `assemble` gives that, with the files that were read for it."""
        from fpx_cli.commands.sn_options import overridden_keys
        from fpx_cli.sweeps.sweep import sweep

        flat: dict[str, Any] = {}
        for key, value in options.items():
            flat |= vars(value) if dataclasses.is_dataclass(value) else {key: value}
        fixed = overridden_keys(flat)
        sides = [options.get("side"), *(getattr(group, "side", None) for group in options.values())]
        side = "lower" if "lower" in sides else "upper"
        with keeping_files():
            document, files = assemble()

            def ask(case: Node) -> Result:
                prepare(model := build_model(case, files))
                return self.answer(name, model, options)

            return sweep(plan, document, ask, side, fixed)

    def command(self, name: str) -> Callable[..., None]:
        """The function that the command line runs."""

        def run(source: ModelOptions, sweep: SweepOptions, out: ReportOptions, **options: Any) -> None:
            out.check()
            if (plan := sweep.plan()) is None:
                model = source.load()
                atomic.refuse_overwriting(out.paths(), model.files)
                out.prepare(model)
                result = self.answer(name, model, options)
            else:
                if plan.vary or plan.cases:
                    out.prepare(None)
                result = self.swept(name, source.assemble, options, plan, out.prepare)
            atomic.refuse_overwriting(out.paths(), result.files)
            out.deliver(result)
            for failure in result.failures:
                terminal.show_error(failure)
            if result.failures:
                raise typer.Exit(EXIT_BAD_INPUT)
            if result.report.passed is not None and not result.report.passed:
                raise typer.Exit(EXIT_FAILED)

        run.__doc__ = self.ask.__doc__
        return with_groups(run, [*self.inputs, _group("out", self.output)])


def with_groups(function: Callable[..., Any], parameters: list[inspect.Parameter] | None = None) -> Callable[..., Any]:
    """The function with each dataclass parameter spread into its fields, which is how Typer wants them."""
    if parameters is None:
        parameters = list(inspect.signature(function).parameters.values())

    @functools.wraps(function)
    def spread(debug: bool = False, **values: Any) -> Any:
        return function(**regroup(parameters, values))

    flat = [*(field for parameter in parameters for field in fields_of(parameter)), _DEBUG]
    spread.__signature__ = inspect.Signature(flat)  # type: ignore[attr-defined]
    spread.__annotations__ = {parameter.name: parameter.annotation for parameter in flat}
    return spread


def regroup(parameters: list[inspect.Parameter], values: dict[str, Any]) -> dict[str, Any]:
    """The arguments for `parameters`, from the values of their fields."""
    arguments = {}
    for parameter in parameters:
        if dataclasses.is_dataclass(group := parameter.annotation) and isinstance(group, type):
            arguments[parameter.name] = group(**{field.name: values[field.name] for field in dataclasses.fields(group)})
        else:
            arguments[parameter.name] = values[parameter.name]
    return arguments


def _group(name: str, kind: type) -> inspect.Parameter:
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, annotation=kind)


def fields_of(parameter: inspect.Parameter) -> list[inspect.Parameter]:
    """The options that a parameter stands for: itself, or the fields of its group."""
    if not dataclasses.is_dataclass(parameter.annotation):
        return [parameter.replace(kind=inspect.Parameter.KEYWORD_ONLY)]
    return [
        inspect.Parameter(field.name, inspect.Parameter.KEYWORD_ONLY, default=field.default, annotation=field.type)
        for field in dataclasses.fields(parameter.annotation)
    ]
