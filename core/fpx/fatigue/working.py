"""The working of the fatigue formulas. Each entry here is the formula of the same name in `formulas.py`."""

import math
from collections.abc import Callable
from typing import NamedTuple, cast

import numpy as np

from fpx.arrays import Array
from fpx.fatigue.damage import Damage, Mixture, parts_of
from fpx.fatigue.formulas import FORMULAS
from fpx.fatigue.reliability import Scatter
from fpx.fatigue.sn_curve import SnCurve
from fpx.kernel.process import Process, Stationary
from fpx.models.climate.working import write_sum
from fpx.models.gaussian.process import Gaussian
from fpx.report import LOAD, RATE, SECONDS
from fpx.working import Sheet

_RAYLEIGH = "sqrt(2) * sigma"
_FOUND = {
    "rainflow": "The cycles of the record are counted by rainflow, and 1 / N of each is summed.",
    "simulation": "Cycles are counted by rainflow on simulated paths, and 1 / N of each is summed.",
    "narrow-band": "Each peak is paired with the valley that is crossed as often, and 1 / N is integrated numerically.",
}


class _Cycles(NamedTuple):
    """Formulas of a rate of cycles, and of the Weibull scale and shape of their amplitudes."""

    rate: str
    scale: str = _RAYLEIGH
    shape: str = "2"


def _narrow_band(sheet: Sheet, load: Gaussian) -> list[_Cycles]:
    load.write_cycle(sheet)
    return [_Cycles("1 / T_z")]


def _peak_rate(sheet: Sheet, load: Gaussian) -> None:
    load.write_cycle(sheet)
    load.write_alpha(sheet, 2)
    sheet.let("n_p", "rate of local maxima", "1 / (alpha_2 * T_z)", RATE)


def _dirlik(sheet: Sheet, load: Gaussian) -> list[_Cycles]:
    _peak_rate(sheet, load)
    load.write_alpha(sheet, 1)
    sheet.let("x_m", "mean frequency", "alpha_1 * alpha_2")
    sheet.let("D_1", "weight of the exponential part", "2 * (x_m - alpha_2**2) / (1 + alpha_2**2)")
    sheet.let("R", "scale of the smaller Rayleigh part", "(alpha_2 - x_m - D_1**2) / (1 - alpha_2 - D_1 + D_1**2)")
    sheet.let("D_2", "weight of that part", "(1 - alpha_2 - D_1 + D_1**2) / (1 - R)")
    sheet.let("D_3", "weight of the larger Rayleigh part", "1 - D_1 - D_2")
    return [
        _Cycles("D_1 * n_p", "1.25 * D_1 * sigma", "1"),
        _Cycles("D_2 * n_p", f"abs(R) * {_RAYLEIGH}"),
        _Cycles("D_3 * n_p"),
    ]


def _tovo_benasciutti(sheet: Sheet, load: Gaussian) -> list[_Cycles]:
    _peak_rate(sheet, load)
    load.write_alpha(sheet, 1)
    fit = "1.112 * (1 - alpha_1) * (1 - alpha_2) * exp(2.11 * alpha_2) + alpha_1 - alpha_2"
    sheet.let("b", "weight of the narrow-band cycles", f"(alpha_1 - alpha_2) * ({fit}) / (1 - alpha_2)**2")
    return [_Cycles("b / T_z"), _Cycles("(1 - b) * n_p", f"alpha_2 * {_RAYLEIGH}")]


def _zhao_baker(sheet: Sheet, load: Gaussian) -> list[_Cycles]:
    _peak_rate(sheet, load)
    sheet.let("b", "shape of the Weibull part", "1.1 + 9 * max(alpha_2 - 0.9, 0)")
    sheet.let("r", "its scale in standard deviations", "(8 - 7 * alpha_2)**(-1 / b)")
    sheet.let("w", "its weight", "(1 - alpha_2) / (1 - sqrt(2 / pi) * Gamma(1 + 1 / b) * r)")
    return [_Cycles("w * n_p", "r * sigma", "b"), _Cycles("(1 - w) * n_p")]


def _wirsching_light(sheet: Sheet, load: Gaussian) -> list[_Cycles]:
    load.write_cycle(sheet)
    load.write_alpha(sheet, 2)
    sheet.let("w", "least correction", "0.926 - 0.033 * k")
    sheet.let("rho", "correction for the bandwidth", "w + (1 - w) * (1 - sqrt(1 - alpha_2**2))**(1.587 * k - 2.323)")
    return [_Cycles("rho / T_z")]


def _single_moment(sheet: Sheet, load: Gaussian) -> list[_Cycles]:
    load.write_std(sheet)
    sheet.give("lambda_s", "spectral moment of order 2 / k, in rad/s", load.moment(2 / sheet["k"]))
    return [_Cycles("(lambda_s / lambda_0)**(k / 2) / (2 * pi)")]


_CYCLES: dict[str, Callable[[Sheet, Gaussian], list[_Cycles]]] = {
    "narrow-band": _narrow_band,
    "dirlik": _dirlik,
    "tovo-benasciutti": _tovo_benasciutti,
    "zhao-baker": _zhao_baker,
    "wirsching-light": _wirsching_light,
    "single-moment": _single_moment,
}


def write_damage_rate(sheet: Sheet, process: Process, method: str, curve: SnCurve, damage: Damage) -> None:
    """d, by the formula of the method where it has one for this load."""
    assert isinstance(process, Stationary)
    parts = list(parts_of(process)) if method in _CYCLES else []
    if not parts or not all(isinstance(part.load, Gaussian) for part in parts):
        sheet.say(_FOUND.get(method, "The damage of each part of the load is summed numerically."))
        sheet.give("d", "damage a second", damage.rate, RATE)
    elif isinstance(process, Mixture):
        _of_states(sheet, process, method, curve, damage)
    else:
        _of_load(sheet, process, method, curve)


def _of_states(sheet: Sheet, climate: Mixture, method: str, curve: SnCurve, damage: Damage) -> None:
    def terms_of(share: Array | float, load: Stationary) -> Array:
        parts = ((part.share, cast(Gaussian, part.load)) for part in parts_of(load, share))
        return np.hstack([weight * FORMULAS[method](one.moment, curve, one.mean) for weight, one in parts])

    terms = np.nan_to_num(np.hstack([terms_of(share, load) for share, load in climate.mixture()]))
    if len(terms) != len(climate.shares):
        sheet.say("The damage of each state is multiplied by its share of the time, and summed.")
        sheet.give("d", "damage a second", damage.rate, RATE)
        return
    write_sum(
        sheet, "d", "damage rate", terms, climate.shares, climate.state, lambda s: _of_load(sheet, s, method, curve)
    )
    if not math.isclose(sheet["d"], damage.rate, rel_tol=1e-6):
        sheet.steps["d_w"] = sheet.steps.pop("d")._replace(symbol="d_w", meaning="damage rate within the states")
        sheet.give("d_c", "damage rate of the changes between the states, counted", damage.rate - sheet["d_w"], RATE)
        sheet.let("d", "damage a second", "d_w + d_c", RATE)


def _of_load(sheet: Sheet, process: Stationary, method: str, curve: SnCurve) -> None:
    part, *others = parts_of(process)
    if others or not isinstance(load := part.load, Gaussian):
        sheet.stop()
    if part.equivalent:
        sheet.say("The moments are those of the equivalent stress of the tensor.")
    _write_curve(sheet, curve, load.mean)
    cycles = _CYCLES[method](sheet, load)
    names = [""] if len(cycles) == 1 else [f"_{letter}" for letter in "abc"[: len(cycles)]]
    for name, (rate, scale, shape) in zip(names, cycles, strict=True):
        of = f" of part {name[1:]}" if name else ""
        sheet.let(f"n{name}", f"rate of the cycles{of}", rate, RATE)
        sheet.let(f"s{name}", f"Weibull scale of their {curve.stress}s", f"f * {scale}", curve.unit or LOAD)
        sheet.let(f"d{name}", f"damage a second{of}", f"n{name} * ({_mean_damage(sheet, curve, name, shape)})", RATE)
    if len(cycles) > 1:
        sheet.let("d", "damage a second", " + ".join(f"d{name}" for name in names), RATE)


def _write_curve(sheet: Sheet, curve: SnCurve, mean: float) -> None:
    unit = curve.unit or LOAD
    sheet.give("k", "slope of the S-N curve", curve.slope)
    sheet.give("C", f"constant of the S-N curve, N s^k, for {curve.stress}s", curve.constant)
    per_amplitude = curve.factor * (2 if curve.stress == "range" else 1)
    meaning = f"{curve.stress} on the curve for a unit amplitude of the load, with any factor on the stress"
    if curve.goodman_strength is not None and mean > 0:
        sheet.give("f_0", meaning, per_amplitude)
        sheet.give("mu", "mean", mean, LOAD)
        sheet.give("S_u", "tensile strength", curve.goodman_strength, LOAD)
        sheet.let("f", "that factor with Goodman's correction", "f_0 / (1 - mu / S_u)")
    sheet.give("f", meaning, per_amplitude)
    if curve.cutoff is not None:
        sheet.give("S_0", "cut-off", curve.cutoff, unit)
    if curve.second_slope is not None:
        sheet.give("k_2", "second slope", curve.second_slope)
        sheet.give("N_k", "cycles at the knee", curve.knee_cycles)
        sheet.let("S_k", f"{curve.stress} at the knee", "(C / N_k)**(1 / k)", unit)
        if curve.second_constant:
            sheet.give("C_2", "constant of the second slope", curve.second_constant)
        sheet.let("C_2", "constant of the second slope", "N_k * S_k**k_2")


def _mean_damage(sheet: Sheet, curve: SnCurve, name: str, shape: str) -> str:
    """The formula of the mean of 1 / N, as `SnCurve.weibull_damage`."""
    scale, order, second = f"s{name}", *(f"1 + {k} / {shape}".removesuffix(" / 1") for k in ("k", "k_2"))
    if curve.is_straight:
        return f"{scale}**k * Gamma({order}) / C"
    knee = curve.knee_amplitude > curve.cutoff_amplitude
    sheet.let(f"x{name}", "where the first slope ends, reduced", f"({'S_k' if knee else 'S_0'} / {scale})**{shape}")
    first = f"{scale}**k * Gamma_upper({order}, x{name}) / C"
    if not knee:
        return first
    below = f"Gamma_lower({second}, x{name})"
    if curve.cutoff is not None:
        sheet.let(f"y{name}", "the cut-off, reduced", f"(S_0 / {scale})**{shape}")
        below = f"(Gamma_upper({second}, y{name}) - Gamma_upper({second}, x{name}))"
    return f"{first} + {scale}**k_2 * {below} / C_2"


def write_life(sheet: Sheet, curve: SnCurve, scatter: Scatter | None) -> None:
    """From d: the life, the damage in the duration and the probability of failure."""
    sheet.let("L", "life, at a Palmgren-Miner sum of 1", "1 / d", SECONDS)
    sheet.arrive("L", "nominal_life" if "risk" in sheet.row else "life")
    timed = sheet.row["duration"] > 0
    if timed:
        sheet.take("t", "duration", "duration")
        sheet.let("D", "damage", "d * t")
        sheet.arrive("D", "damage")
    if scatter is None:
        return
    if scatter.stress and not curve.is_straight:
        sheet.say("The curve bends, so the risk is integrated numerically over the uncertain factor on the stress.")
        return
    sheet.give("s_N", "standard deviation of log10 N", scatter.life)
    sheet.give("m", "standard deviations by which the S-N curve lies below the median", scatter.below_median)
    spread = "s_N"
    if scatter.stress:
        sheet.give("k", "slope of the S-N curve", curve.slope)
        sheet.give("V", "coefficient of variation of the stress", scatter.stress)
        sheet.let(spread := "s_D", "scatter of log10 of the damage", "sqrt(s_N**2 + k**2 * ln(1 + V**2) / ln(10)**2)")
    if timed:
        sheet.let("beta", "reliability index", f"(m * s_N - log10(D)) / {spread}")
        sheet.let("P", "probability of failure", "Phi(-beta)")
        sheet.arrive("P", "probability")
    if "risk" in sheet.row:
        sheet.take("p", "risk of failure", "risk")
        sheet.let("L_p", "life at that risk", f"L * 10**(m * s_N + {spread} * Phi_inv(p))", SECONDS)
        sheet.arrive("L_p", "life")


def write_equivalent_range(sheet: Sheet, process: Process, curve: SnCurve, rate: float, cycles: float | None) -> None:
    """`rate` is the sum of range^slope a second."""
    plain = SnCurve(curve.slope, 1.0, "range", goodman_strength=curve.goodman_strength, factor=curve.factor)
    sheet.say("With a constant of 1, the damage is the sum of the ranges to the power of the slope.")
    write_damage_rate(sheet, process, str(sheet.row["method"]), plain, Damage(rate))
    sheet.give("k", "slope of the S-N curve", curve.slope)
    if cycles is None:
        sheet.give("n_eq", "rate of the equivalent cycles", 1.0, RATE)
    else:
        sheet.take("t", "duration", "duration")
        sheet.give("N_eq", "equivalent cycles in the duration", cycles)
        sheet.let("n_eq", "their rate", "N_eq / t", RATE)
    sheet.let("S_eq", "equivalent range", "(d / n_eq)**(1 / k)", LOAD)
    sheet.arrive("S_eq", "equivalent_range")
