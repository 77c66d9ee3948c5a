"""`fpx response-spectrum`."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Annotated

import typer

from fpx import notices
from fpx.errors import FpxError
from fpx.questions.response_spectrum import Other
from fpx.questions.response_spectrum import response_spectrum as ask
from fpx.report import Report
from fpx_cli import quantities, units
from fpx_cli.commands import options
from fpx_cli.commands.options import option
from fpx_cli.commands.question import Question, ReadsFiles
from fpx_cli.specs.any_load import any_load
from fpx_cli.specs.model import Model

_USUAL_DAMPING = 0.05


@dataclass(frozen=True)
class AgainstOptions(ReadsFiles):
    against: Annotated[str | None, option("FILE", "Another load: a spec, a PSD or a record.", "--against")] = None
    against_duration: Annotated[
        str | None, option("TIME", "How long that lasts. Default: --duration, or its own.", "--against-duration")
    ] = None

    @cached_property
    def model(self) -> Model | None:
        return None if self.against is None else any_load(self.against)

    @property
    def files(self) -> tuple[str, ...]:
        return self.model.files if self.model else ()

    def other(self, unit: str) -> Other | None:
        """The other load, for a comparison with one in this unit."""
        if (model := self.model) is None:
            if self.against_duration is not None:
                raise FpxError("needs --against FILE", key="--against-duration")
            return None
        for code, message in model.notices.warnings:
            notices.warn(f"against-{code}", f"The other load: {message}")
        for words in (f"it is {model.process.called}", *model.notices.assumptions):
            notices.assume(f"the other load: {words}")
        if (scale := units.factor(model.unit, unit) if unit and model.unit else 1.0) is None:
            raise FpxError(f"this load is in {unit}, and the other in {model.unit}", "Give both as accelerations.")
        if bool(unit) != bool(model.unit):
            notices.warn(
                "unit-unknown",
                f"Only one of the two loads names its unit, so both are taken to be in {unit or model.unit}. Give the "
                "other a `unit` in its spec, or one in its header.",
            )
        return Other(model.process, options.one_duration(self.against_duration, model, "--against-duration"), scale)


@Question
def response_spectrum(
    model: Model,
    *,
    frequencies: Annotated[
        list[str], option("FREQUENCY", "Natural frequencies: 100Hz,500Hz, or 20Hz:2kHz:1/12oct.", "--frequencies")
    ],
    q: Annotated[str | None, option("Q", "The amplification at resonance. Default: 10.", "--q")] = None,
    damping: Annotated[str | None, option("SHARE", "Or the damping, 1 / 2Q: 0.05 or 5%.", "--damping")] = None,
    duration: Annotated[
        str | None, option("TIME", "How long the load lasts. A record or a transient has its own.", "--duration")
    ] = None,
    sn_slope: Annotated[str | None, option("B", "Add the damage, with this S-N slope.", "--sn-slope")] = None,
    against: AgainstOptions,
    rest: Annotated[
        str | None, option("opening|mean|LOAD", "The load at rest before a record. Default: by its look.", "--rest")
    ] = None,
    settled: Annotated[bool, typer.Option("--settled", help="Leave out the start-up under a record.")] = False,
) -> Report:
    """What does it do to an oscillator of each frequency?

    The load is the acceleration of the base: a spectrum, a record, a transient or a mission of several states. Gives
    the vibration response spectrum (VRS, `rms`), the extreme response spectrum (ERS, `extreme`), for a record the
    shock response spectrum (SRS, `shock`), and with --sn-slope the fatigue damage spectrum (FDS, `damage`).

    To tailor a shaker test, give the test as the model and the mission with --against. That adds the ratios of test
    to mission, and the `test_duration` that does the mission's damage.

    \b
    Examples:
      fpx response-spectrum --spectrum specs/data/shaker.csv --frequencies 20Hz:2kHz:1/3oct --q 10 --duration 1h
      fpx response-spectrum specs/shaker.yaml --frequencies 180Hz,400Hz --damping 2% --duration 1h --sn-slope 8
    """
    if model.unit and units.is_known(model.unit) and not units.is_acceleration(model.unit):
        notices.warn(
            "not-acceleration",
            f"A response spectrum takes the load as the acceleration of a base, and this one is in {model.unit}. Of a "
            "displacement or a velocity, add a `derivative` to its `transfer`.",
        )
    return ask(
        model.process,
        quantities.values(frequencies, _hertz, "--frequencies") * math.tau,
        _damping(q, damping),
        duration=options.one_duration(duration, model),
        sn_slope=_number(sn_slope, "--sn-slope"),
        against=against.other(model.unit),
        acceleration=units.factor(model.unit, "m/s^2"),
        rest=_rest(rest),
        settled=settled,
    )


def _number(text: str | None, name: str) -> float | None:
    return None if text is None else options.one(quantities.values([text], quantities.number, name), name)


def _hertz(text: str) -> float:
    return quantities.angular_frequency(text) / math.tau


def _damping(q: str | None, damping: str | None) -> float:
    if q is not None and damping is not None:
        raise FpxError("--q and --damping are two ways to give the damping", "Keep one. A Q of 10 is 5%.")
    if (amplification := _number(q, "--q")) is not None:
        if amplification <= 0.5:
            raise FpxError(
                f"must be above 0.5, not {amplification:g}", "For a share of critical, use --damping.", key="--q"
            )
        return 0.5 / amplification
    share = options.one_fraction(damping, "--damping")
    return _USUAL_DAMPING if share is None else share


def _rest(text: str | None) -> str | float | None:
    if text in (None, "opening", "mean"):
        return text
    try:
        return quantities.number(str(text))
    except FpxError as error:
        raise FpxError(error.message, "Give opening, mean or a load.", key="--rest") from None
