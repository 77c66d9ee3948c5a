"""Is the endurance limit respected?"""

import math
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.arrays import Array
from fpx.charts import Axis, Chart, Series
from fpx.errors import FpxError
from fpx.fatigue.crossland import Material, Maxima, Maximum, advise_on_load
from fpx.kernel import methods
from fpx.kernel.largest import largest
from fpx.kernel.process import Process
from fpx.kernel.settings import DEFAULTS, Settings
from fpx.numerics import normal
from fpx.numerics.normal import HALF_WIDTH_95
from fpx.questions.arguments import positive, standard_error
from fpx.report import LOAD, SECONDS, Column, Report, Table, question
from fpx.working import worked

MOST_DURATIONS = 200
_LONGEST = math.log(1e280)
# Reduced variates y = -ln H of a maximum, from a probability of exceedance of 1 down to the least that a float holds.
_VARIATES = np.sinh(np.linspace(math.asinh(-3.7), math.asinh(745), 24))


class _Term:
    """One of the two maxima over one duration."""

    def __init__(self, maximum: Maximum, duration: float) -> None:
        self._maximum = maximum
        self._curve = None if maximum.curve is None else maximum.curve(duration)
        found = None if self._curve is None else largest(self._curve)
        self.height = 0.0 if found is None else found.mean
        self.mean = maximum.offset + maximum.factor * self.height
        self.error = None if found is None or found.error is None else maximum.factor * found.error
        if math.isnan(self.mean):
            raise FpxError("the method gives no expected maximum here", "Try a longer duration or another method.")

    def quantiles(self, variates: Array) -> Array:
        if self._curve is None:
            return np.full(variates.shape, self.mean)
        return self._maximum.offset + self._maximum.factor * self._curve.invert_distribution(-variates)[0]

    def sharpen(self, variate: float) -> None:
        """Have a simulated curve look at this quantile itself."""
        if self._curve is not None:
            self._curve.invert(np.array([-variate]))


class _Check:
    """The criterion over one duration."""

    def __init__(self, maxima: Maxima, material: Material, duration: float) -> None:
        self.material, self.duration = material, duration
        self.shear, self.hydrostatic = _Term(maxima.shear, duration), _Term(maxima.hydrostatic, duration)
        self.utilisation = float(material.utilisation(self.shear.mean, self.hydrostatic.mean))

    @property
    def error(self) -> float | None:
        """The two simulations share a seed, so their standard errors are added as if fully correlated."""
        if self.shear.error is None and self.hydrostatic.error is None:
            return None
        total = (self.shear.error or 0.0) + abs(self.material.alpha) * (self.hydrostatic.error or 0.0)
        return total / self.material.torsion_limit

    @property
    def margin(self) -> float:
        """Half the width of the 95 % interval."""
        return HALF_WIDTH_95 * (self.error or 0.0)

    @cached_property
    def probability(self) -> float:
        """That the criterion is violated, if the two maxima are at the same quantile."""
        variate = self._limit_variate()
        if self.error is not None and math.isfinite(variate) and variate > 0:
            self.shear.sharpen(variate)
            self.hydrostatic.sharpen(variate)
            variate = self._limit_variate()
        return float(np.exp(normal.log_probability_of(-variate)))

    def _limit_variate(self) -> float:
        variates = _VARIATES
        for _ in range(3):
            pressures = self.hydrostatic.quantiles(variates) if self.material.alpha > 0 else self.hydrostatic.mean
            values = self.material.utilisation(self.shear.quantiles(variates), pressures)
            known = ~np.isnan(values)
            variates, values = variates[known], values[known]
            above = int(np.searchsorted(np.maximum.accumulate(values), 1.0))
            if above in (0, len(values)):
                return math.inf if above else -math.inf
            found = float(np.interp(1.0, values[above - 1 : above + 1], variates[above - 1 : above + 1]))
            variates = np.linspace(variates[above - 1] - 1e-6, variates[above] + 1e-6, 24)
        return found


class _Criterion(NamedTuple):
    maxima: Maxima
    material: Material

    def at(self, duration: float) -> _Check:
        return _Check(self.maxima, self.material, duration)

    def duration_at(self, utilisation: float) -> float:
        """When the utilisation reaches this value: zero if at once, and infinite if never.

        It is close to linear in the square root of the log number of cycles, so the secant method is quick there.
        """
        start = math.log(self.maxima.cycle)

        def excess(root: float) -> float:
            return self.at(math.exp(start + root**2)).utilisation - utilisation

        a, b, last = 2.5, 4.0, math.sqrt(_LONGEST - start)
        if (at_a := excess(a)) <= 0:
            at_b = excess(b)
        else:  # A single cycle reaches down to the smallest stresses, which are costly, so it is tried only now.
            a, at_a, b, at_b = 0.0, excess(0.0), a, at_a
            if at_a > 0:
                return 0.0
        while at_b < 0:
            if b == last:
                return math.inf
            a, at_a, b = b, at_b, min(2 * b, last)
            at_b = excess(b)
        for _ in range(40):
            root = b - at_b * (b - a) / (at_b - at_a)
            if abs(value := excess(root)) < 1e-8:
                break
            a, at_a = (b, at_b) if (value > 0) != (at_b > 0) else (a, at_a * max(1 - value / at_b, 0.1))
            b, at_b = root, value
        return math.exp(start + root**2)


@question
def crossland(
    process: Process,
    duration: ArrayLike | None,
    tension_limit: float,
    torsion_limit: float,
    *,
    method: str | None = None,
    settings: Settings = DEFAULTS,
) -> Report:
    """The `utilisation` of Crossland's criterion over each duration, in seconds. It has `passed` if that is at most 1.

    The limits are the endurance limits in fully reversed tension and torsion. A simulated utilisation passes only if
    its whole 95 % interval does. `load_factor` on the whole stress, `dynamic_load_factor` on its fluctuating part, or a
    duration of `limit_duration` would each bring the utilisation to 1.
    """
    material, method = Material(tension_limit, torsion_limit), method or "poisson"
    settings = replace(settings, start="stationary")
    criterion = _Criterion(methods.choose("crossland", method, process, settings), material)
    durations = process.exposure(None if duration is None else positive(duration, "duration"))
    if len(durations) > MOST_DURATIONS:
        raise FpxError(f"{len(durations)} durations are too many for this question: the limit is {MOST_DURATIONS}")
    exact = _Criterion(methods.build("crossland", "poisson", process, settings), material)
    checks = [criterion.at(one) for one in durations.tolist()]
    simulated = checks[0].error is not None
    limit = _simulated_limit(criterion, exact, checks[0]) if simulated else criterion.duration_at(1.0)

    advise_on_load(process, durations)
    _advise(criterion, checks, limit)
    if method == "dominant":
        _compare_with_exact(exact, checks)
    columns = _columns(checks, criterion.maxima.static_hydrostatic, limit)
    results = Table([*columns, Column("method", method)])
    drawn = exact if simulated else criterion
    return Report(
        results,
        passed=bool(results["passed"].all()),
        charts=lambda: [_chart(drawn, checks, limit)],
        working=lambda: worked(results, material.write_utilisation),
    )


def _columns(checks: list[_Check], static_hydrostatic: float, limit: float) -> list[Column]:
    material = checks[0].material
    utilisation = np.array([check.utilisation for check in checks])
    static = material.utilisation(0.0, static_hydrostatic)
    errors = None if checks[0].error is None else np.array([check.error for check in checks])
    return [
        Column("utilisation", utilisation),
        Column("shear_amplitude", [check.shear.mean for check in checks], LOAD),
        Column("hydrostatic_max", [check.hydrostatic.mean for check in checks], LOAD),
        Column("alpha", material.alpha),
        Column("probability", [check.probability for check in checks]),
        Column("load_factor", 1 / np.where(utilisation > 0, utilisation, np.nan)),
        Column(
            "dynamic_load_factor", max(1 - static, 0) / np.where(utilisation > static, utilisation - static, np.nan)
        ),
        Column("limit_duration", limit, SECONDS),
        Column("duration", [check.duration for check in checks], SECONDS),
        *standard_error(errors),
        Column("passed", [check.utilisation + check.margin <= 1 for check in checks]),
    ]


def _simulated_limit(criterion: _Criterion, exact: _Criterion, check: _Check) -> float:
    """Clumps stretch time. The stretch is measured on one more simulation, near the limit."""
    limit = exact.duration_at(1.0)
    if not 0 < limit < math.inf:
        return limit
    for attempt in range(2):
        equivalent = exact.duration_at(check.utilisation)
        stretched = limit * (check.duration / equivalent if 0 < equivalent < math.inf else 1.0)
        if attempt == 0:
            check = criterion.at(stretched)
    return stretched


def _advise(criterion: _Criterion, checks: list[_Check], limit: float) -> None:
    criterion.material.advise()
    durations = np.array([check.duration for check in checks])
    with notices.gather() as raised:
        criterion.maxima.shear.advise(durations, np.array([check.shear.height for check in checks]))
        criterion.maxima.hydrostatic.advise(durations, np.array([check.hydrostatic.height for check in checks]))
    if any(notice.code == "clumping" for notice in raised.warnings):
        notices.warn(
            "clumping",
            "Crossings come in clumps, and counting each one overstates the maxima a little. This errs on the safe "
            "side; --method simulation is closer.",
        )
    raised.repeat()
    notices.assume("the utilisation is of expected maxima, so at 1 the criterion is violated about half the time")
    if criterion.material.alpha > 0:
        notices.assume("probability: the two maxima are fully dependent, which errs on the safe side when it is small")
    else:
        notices.assume("probability: the hydrostatic maximum is held at its expected value")
    if math.isinf(limit):
        notices.assume("limit_duration has no value: the utilisation stays below 1 for any duration")
    if any(abs(check.utilisation - 1) < check.margin for check in checks):
        notices.warn(
            "inconclusive",
            "The 95 % interval of the simulated utilisation includes 1, so the check does not pass. "
            "A smaller --accuracy narrows it.",
        )


def _compare_with_exact(exact: _Criterion, checks: list[_Check]) -> None:
    for check in checks:
        truth = exact.at(check.duration).utilisation
        if truth > check.utilisation + 0.005 * abs(truth) or check.utilisation <= 1 < truth:
            notices.warn(
                "unsafe-method",
                f"The dominant method gives {check.utilisation:.4g} where the exact rate gives {truth:.4g}: it leaves "
                "out directions that matter here. Design with --method poisson or simulation.",
            )


def _chart(criterion: _Criterion, checks: list[_Check], limit: float) -> Chart:
    """The utilisation and its shear term against the duration."""
    asked = [check.duration for check in checks]
    shown = [*asked, limit] if min(asked) / 1e6 < limit < max(asked) * 1e7 else asked
    durations = np.geomspace(
        max(min(shown) / 100, criterion.maxima.cycle), max(*shown, criterion.maxima.cycle) * 100, 25
    )
    curve = [criterion.at(duration) for duration in durations.tolist()]
    margins = None if checks[0].error is None else [check.margin for check in checks]
    series = [
        Series("Utilisation" if margins is None else "Without clumping", durations, [one.utilisation for one in curve]),
        Series("Shear term", durations, [one.shear.mean / criterion.material.torsion_limit for one in curve]),
        Series("Limit", durations[[0, -1]], [1.0, 1.0], "dashed"),
        Series("Answer", asked, [check.utilisation for check in checks], "answer", margins),
    ]
    return Chart("Crossland's criterion", Axis("Duration", log=True, duration=True), Axis("Utilisation"), series)
