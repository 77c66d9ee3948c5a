"""How long does it last?"""

import math

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array
from fpx.durations import YEAR, readable
from fpx.errors import FpxError, InapplicableError, require_positive, suggest
from fpx.fatigue.damage import Damage
from fpx.fatigue.pictures import damage_charts, risk_chart
from fpx.fatigue.rainflow import Residue
from fpx.fatigue.reliability import Reliability, Scatter
from fpx.fatigue.sn_curve import SnCurve
from fpx.fatigue.working import write_damage_rate, write_life
from fpx.kernel import methods
from fpx.kernel.barrier import Barrier
from fpx.kernel.process import AnsweredLevels, Process, Trait
from fpx.kernel.settings import DEFAULTS, Settings
from fpx.models.record.process import samples_of
from fpx.numerics.normal import HALF_WIDTH_95
from fpx.questions.arguments import positive
from fpx.questions.fatigue_risk import reliability_by, with_risk
from fpx.report import RATE, SECONDS, Column, Report, Table, question
from fpx.working import Sheet, worked

ALL = "all"
_NOTABLE_OVERSTATEMENT = 1.25


@question
def fatigue_life(
    process: Process,
    curve: SnCurve,
    duration: ArrayLike | None = None,
    *,
    method: str | None = None,
    residue: Residue | None = None,
    damage_limit: float | None = None,
    material_limit: float | None = None,
    scatter: Scatter | None = None,
    probability: ArrayLike | None = None,
    settings: Settings = DEFAULTS,
) -> Report:
    """The `life` in seconds, at which the Palmgren-Miner sum reaches 1, and the `damage` within each duration.

    The method is by default `rainflow` for a record and `narrow-band` for any other load; `all` gives a row for each
    that applies. The duration of a record is by default its own. With a `damage_limit`, every row must be within it.
    The `material_limit` stands in for it wherever there is a duration. A `scatter` adds the `probability` of failure
    within the duration; a given `probability` makes `life` the time at which failure is that likely.
    """
    samples = samples_of(process)
    method = chosen_method(process, method, residue)
    if probability is not None and scatter is None:
        raise FpxError(
            "a life at a given risk needs the scatter of the S-N curve",
            "Add --sn-scatter, the standard deviation of log10 N. It is about 0.2 for a weld.",
        )
    damage_limit = _limit(damage_limit, material_limit, timed=duration is not None or samples is not None)
    durations = durations_of(process, duration)

    if damage_limit is not None and duration is None and not (own := float(durations[0])) >= YEAR:
        span = readable(own) if own > 0 else "samples"
        notices.warn(
            "record-duration",
            f"The damage limit was held against the record's own {span}, not against a time in service. "
            "Give that with --duration, for example --duration 20y.",
        )
    curve.advise()
    meaning = "life" if probability is None else "life: the time at which failure has the given risk; nominal life"
    notices.assume(f"{meaning}: the time in which the Palmgren-Miner sum reaches 1")
    damages = damages_by(process, method, curve, residue or "half", settings)
    columns, damage = _columns(damages, durations, whole_record=duration is None)
    advise_on_damages(process, method, damages, durations, curve)
    risks: dict[str, Reliability] = {}
    if scatter is not None:
        scatter.advise(curve)
        risks = {name: reliability_by(process, name, one, curve, scatter, residue) for name, one in damages.items()}
        columns = with_risk(columns, damages, risks, durations, probability)
    passed = None
    if damage_limit is not None:
        within = _within(damage, damage_limit)
        passed = bool(within.all())
        columns += [Column("damage_limit", damage_limit), Column("passed", within)]
    if "rainflow" in damages:
        rules = [(residue or "half") if name == "rainflow" else None for name in damages]
        columns.append(Column("residue", np.array(rules, dtype=object)))
    results = Table([*columns, Column("method", list(damages))])
    timed = {name: risk for name, risk in risks.items() if damages[name].rate > 0}

    def write(sheet: Sheet) -> None:
        name = str(sheet.row["method"])
        write_damage_rate(sheet, process, name, curve, damages[name])
        write_life(sheet, curve, scatter)

    return Report(
        results,
        passed=passed,
        charts=lambda: [*damage_charts(process, damages, curve), *risk_chart(timed)],
        working=lambda: worked(results, write, rows=range(len(damages)) if len(damages) > 1 else None),
    )


def chosen_method(process: Process, method: str | None, residue: Residue | None) -> str:
    samples = samples_of(process)
    method = method or ("narrow-band" if samples is None else "rainflow")
    if method not in (choices := [*methods.names("fatigue"), ALL]):
        raise FpxError(f"unknown method '{method}' for this question", suggest(method, choices))
    if residue is not None and method != "rainflow" and (samples is None or method != ALL):
        raise FpxError(
            f"a residue rule means nothing to the {method} method here", "It belongs to rainflow on a record."
        )
    return method


def durations_of(process: Process, duration: ArrayLike | None) -> Array:
    """Those that are asked for, or else that of a record, or else NaN."""
    samples = samples_of(process)
    own = samples.duration if samples is not None and samples.step else math.nan
    durations = np.array([own]) if duration is None else positive(duration, "duration")
    if duration is not None and samples is not None:
        require_positive(duration=samples.duration)
    return durations


def _limit(asked: float | None, of_material: float | None, *, timed: bool) -> float | None:
    """The damage limit to check, if there is one and a time to check it over."""
    if asked is not None:
        require_positive(damage_limit=asked)
        if not timed:
            raise FpxError("a damage limit needs the time in service", "Add --duration, for example --duration 20y.")
        return asked
    if of_material is not None and not timed:
        notices.warn("limit-unchecked", "The material's damage limit is not checked without --duration.")
    return of_material if timed else None


def damages_by(
    process: Process, method: str, curve: SnCurve, residue: Residue, settings: Settings
) -> dict[str, Damage]:
    if method != ALL:
        estimator = methods.choose("fatigue", method, process, settings)
        try:
            return {method: estimator(curve, residue)}
        except InapplicableError as error:
            hint = error.hint or "--method all shows the methods that do."
            raise InapplicableError(f"the {method} method does not apply: {error.message}", hint) from error
    damages: dict[str, Damage] = {}
    refusals: dict[str, list[str]] = {}
    for name in methods.names("fatigue"):
        try:
            damages[name] = methods.build("fatigue", name, process, settings)(curve, residue)
        except InapplicableError as error:
            refusals.setdefault(error.message, []).append(name)
    reasons = [f"{', '.join(names)} left out: {message}" for message, names in refusals.items()]
    if not damages:
        raise InapplicableError("no fatigue method applies to this model", "; ".join(reasons))
    for reason in reasons:
        notices.assume(reason)
    return damages


def _columns(damages: dict[str, Damage], durations: Array, whole_record: bool) -> tuple[list[Column], Column]:
    """The rows, with durations on the first axis and methods on the second, and their column of damage."""
    rates = np.array([damage.rate for damage in damages.values()])
    errors = np.array([damage.error for damage in damages.values()], dtype=float)
    if np.isinf(rates).any():
        raise FpxError("the damage is past any number", "Check that the load and the S-N curve are in one unit.")
    simulated, counted = "simulation" in damages, damages.get("rainflow") or damages.get("simulation")
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        lives, totals = 1 / rates, durations[:, None] * rates
        standard_error = [Column("standard_error", errors * lives * lives, SECONDS)] if simulated else []
        ratio = [Column("ratio", rates / counted.rate)] if counted and len(damages) > 1 else []
    if whole_record and counted and counted.counted is not None:
        totals[:, list(damages).index("rainflow")] = counted.counted
    damage = Column("damage", totals, error=durations[:, None] * np.nan_to_num(errors) if simulated else None)
    rate = Column("damage_rate", rates, RATE, error=np.nan_to_num(errors) if simulated else None)
    duration = Column("duration", durations[:, None], SECONDS)
    return [Column("life", lives, SECONDS), damage, duration, rate, *standard_error, *ratio], damage


def _within(damage: Column, limit: float) -> Array:
    """A simulated damage passes only if its whole 95 % interval does."""
    within = damage.values + (0.0 if damage.error is None else HALF_WIDTH_95 * damage.error) <= limit
    if np.any(~within & (damage.values <= limit)):
        notices.warn(
            "undecided",
            "A simulated damage is below the limit by less than its 95 % interval, so it does not pass. A smaller "
            "--accuracy may decide it.",
        )
    return within


def advise_on_damages(
    process: Process, method: str, damages: dict[str, Damage], durations: Array, curve: SnCurve
) -> None:
    _advise(process, damages, durations, curve)
    if method == "narrow-band":
        _advise_wide_band(process, damages[method], curve)


def _advise(process: Process, damages: dict[str, Damage], durations: Array, curve: SnCurve) -> None:
    rate = max(damage.rate for damage in damages.values())
    if rate == 0 or any(damage.counted == 0 for damage in damages.values()):
        cause = "above the cut-off" if curve.cutoff else "that a number can hold"
        notices.warn("no-damage", f"The load as it is given does no damage {cause}, so its nominal life has no end.")
    if list(damages) == ["rainflow"]:
        return
    if Trait.GAUSSIAN in process.traits and rate > 0:
        horizon = np.nan_to_num(durations, nan=1 / rate)
        process.advise(AnsweredLevels(Barrier.at([process.mean + process.std]), "upper", duration=horizon))
    else:
        process.advise(None)


def _advise_wide_band(process: Process, bound: Damage, curve: SnCurve) -> None:
    """Say when the bound is loose, by the first closer formula that applies."""
    strict = ", though not a strict one with a cut-off" * bool(curve.cutoff)
    scope = " within each state" * (Trait.CLIMATE in process.traits)
    notices.assume(f"narrow-band is an upper bound on the mean rainflow damage{scope}{strict}")
    for name in ("tovo-benasciutti", "single-moment"):
        try:
            with notices.gather():
                closer = methods.build("fatigue", name, process, DEFAULTS)(curve, "half")
        except InapplicableError:
            continue
        if bound.rate > _NOTABLE_OVERSTATEMENT * closer.rate > 0:
            notices.warn(
                "wide-band",
                f"The spectrum is wide, and narrow-band overstates the damage about {bound.rate / closer.rate:.2g} "
                f"times. This errs on the safe side; --method {name} or --method simulation is closer.",
            )
        return
