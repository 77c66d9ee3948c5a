"""The options that commands share. A dataclass here is a group, which a command takes as one parameter."""

from dataclasses import dataclass
from typing import Annotated, Any

import typer

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx.kernel.barrier import Side
from fpx.kernel.method_table import Family
from fpx.kernel.settings import DEFAULT_ACCURACY, DEFAULT_SEED, Settings, Start
from fpx.report import Report
from fpx_cli import quantities
from fpx_cli.specs import assembly
from fpx_cli.specs.document import Node
from fpx_cli.specs.model import Model, build_model


def option(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


def method_option(family: Family, default: str) -> Any:
    """`--method`. The completions take its choices from the family that it names."""
    return option("METHOD", f"How to answer. `fpx methods` lists the {family} family. Default: {default}.", "--method")


Levels = Annotated[list[str], option("LEVEL", "A number or 4sigma; also a list (3,4) or a range (2:8:0.5).", "--level")]
Durations = Annotated[
    list[str] | None, option("TIME", "With ms, s, min, h, d, y or cycles; also a list or a range.", "--duration")
]
SideOption = Annotated[Side, typer.Option("--side", help="upper is X > level, lower X < level, both |X| > level.")]
PassageMethod = Annotated[str | None, method_option("passage", "the model's own, mostly poisson")]


@dataclass(frozen=True)
class ModelOptions:
    HEADING = "The model"

    spec: Annotated[
        str | None, typer.Argument(metavar="SPEC", help="A spec file; - is standard input.", show_default=False)
    ] = None
    spectrum: Annotated[str | None, option("FILE", "A spectrum: a table or YAML.", "--spectrum")] = None
    covariance: Annotated[str | None, option("FILE", "A covariance function: a table or YAML.", "--covariance")] = None
    record: Annotated[str | None, option("FILE", "A record: a table, an instrument's file or YAML.", "--record")] = None
    extremes: Annotated[str | None, option("FILE", "Maxima, or a long series, to fit.", "--extremes")] = None
    transfer: Annotated[list[str] | None, option("FILE", "Add a filter: a table or YAML.", "--transfer")] = None
    overrides: Annotated[list[str] | None, option("KEY=VALUE", "Override a key: spectrum.hs=8.", "--set")] = None
    column: Annotated[str | None, option("NAME", "The column or channel, by name or number.", "--column")] = None
    frequency_unit: Annotated[
        str | None, option("Hz|rad/s", "For a table whose header does not say.", "--frequency-unit")
    ] = None
    interpolation: Annotated[str | None, option("linear|loglog", "Between a table's rows.", "--interpolation")] = None
    two_sided: Annotated[bool, typer.Option("--two-sided", help="The table holds a two-sided density.")] = False
    dt: Annotated[str | None, option("TIME", "The time step of a record read or simulated: 0.25s.", "--dt")] = None
    time: Annotated[str | None, option("WHEN", "Which time of a buoy or wave-model file.", "--time")] = None
    location: Annotated[str | None, option("PLACE", "Which place of a wave-model file.", "--location")] = None

    @property
    def given(self) -> dict[str, str]:
        """The file of each option that names a model."""
        keys = ("spec", "spectrum", "covariance", "record", "extremes")
        return {key: path for key in keys if (path := getattr(self, key))}

    def load(self, inline: Node | None = None, folder: str = "") -> Model:
        return build_model(*self.assemble(inline, folder))

    def assemble(self, inline: Node | None = None, folder: str = "") -> tuple[Node, tuple[str, ...]]:
        """The spec that these options name, or that they adjust if it is given `inline`, and the files read for it.

        A file that an override names is found from `folder`.
        """
        given = self.given
        if len(given) + (inline is not None) != 1:
            raise FpxError(
                "more than one model is given" if given else "no model is given",
                "Name one spec file, or one of --spectrum, --covariance, --record and --extremes. "
                + ("Put a pattern for several files in quotes." if given else "`fpx example` lists specs."),
            )
        if inline is None:
            [(key, path)] = given.items()
            document = assembly.whole_spec(path) if key == "spec" else assembly.spec_with(key, path)
        else:
            document = inline
        for transfer in self.transfer or []:
            document = assembly.with_transfer(document, transfer)
        for name in ("column", "frequency_unit", "interpolation", "two_sided", "dt", "time", "location"):
            if (value := getattr(self, name)) not in (None, False):
                document = assembly.with_table_option(document, name, str(value))
        for assignment in self.overrides or []:
            document = assembly.with_override(document, assignment, folder)
        return document, (*given.values(), *(self.transfer or []))


@dataclass(frozen=True)
class SimulationOptions:
    HEADING = "Simulation"

    accuracy: Annotated[
        str | None,
        option("SHARE", f"Simulate to this relative standard error. Default: {DEFAULT_ACCURACY}.", "--accuracy"),
    ] = None
    seed: Annotated[int, option("N", f"Seed of a simulation. Default: {DEFAULT_SEED}.", "--seed")] = DEFAULT_SEED

    def settings(self, **more: Any) -> Settings:
        if self.accuracy is not None:
            more["accuracy"] = one_fraction(self.accuracy, "--accuracy")
        return Settings(seed=self.seed, **more)

    def advise_if_unused(self, report: Report) -> None:
        """Whoever gives these options expects a simulation, so say if there was none."""
        given = ["--accuracy"] * (self.accuracy is not None) + ["--seed"] * (self.seed != DEFAULT_SEED)
        keys = report.results.keys
        if not given or "standard_error" in keys or "interval_low" in keys:
            return
        if "method" not in keys or "simulation" not in report["method"].tolist():
            notices.warn("unused-option", f"Nothing was simulated, so {' and '.join(given)} had no effect.")


@dataclass(frozen=True)
class PassageOptions(SimulationOptions):
    """How a first-passage question is meant, whichever method answers it."""

    HEADING = ""

    side: SideOption = "upper"
    start: Annotated[Start, typer.Option("--start", help="safe: given that the load starts safe.")] = "stationary"
    depth: Annotated[int | None, option("K", "Conditioning depth of --method acer.", "--depth")] = None

    def arguments(self) -> dict[str, Any]:
        """The `side` and `settings` of a question."""
        return {"side": self.side, "settings": self.settings(start=self.start, depth=self.depth)}


def levels(texts: list[str], model: Model, side: Side = "upper", name: str = "--level") -> Array:
    return quantities.values(texts, lambda text: quantities.level(text, model.process, side), name)


def durations(texts: list[str] | None, model: Model, name: str = "--duration") -> Array | None:
    return quantities.values(texts, lambda text: quantities.duration(text, model.process), name) if texts else None


def fractions(texts: list[str] | None, name: str) -> Array | None:
    return quantities.values(texts, quantities.fraction, name) if texts else None


def one_duration(text: str | None, model: Model, name: str = "--duration") -> float | None:
    found = None if text is None else durations([text], model, name)
    return None if found is None else one(found, name)


def one_fraction(text: str | None, name: str) -> float | None:
    return None if text is None else one(quantities.values([text], quantities.fraction, name), name)


def one(values: Array, name: str) -> float:
    """The value of an option that takes no list."""
    if len(values) != 1:
        raise FpxError("takes one value here, not a list", key=name)
    return float(values[0])
