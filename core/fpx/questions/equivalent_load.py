"""Which constant range does the same damage?"""

import numpy as np
from numpy.typing import ArrayLike

from fpx import notices
from fpx.errors import FpxError, require_positive
from fpx.fatigue.pictures import damage_charts
from fpx.fatigue.rainflow import Residue
from fpx.fatigue.sn_curve import SnCurve
from fpx.fatigue.working import write_equivalent_range
from fpx.kernel.process import Process
from fpx.kernel.settings import DEFAULTS, Settings
from fpx.questions.fatigue import advise_on_damages, chosen_method, damages_by, durations_of
from fpx.report import LOAD, SECONDS, Column, Report, Table, question
from fpx.working import Sheet, worked


@question
def equivalent_load(
    process: Process,
    curve: SnCurve,
    duration: ArrayLike | None = None,
    *,
    cycles: float | None = None,
    method: str | None = None,
    residue: Residue | None = None,
    settings: Settings = DEFAULTS,
) -> Report:
    """The `equivalent_range`, (sum n range^m / N)^(1/m), with N the `cycles` in the duration, or else one a second.

    Of the `curve` only the first slope, the factor on the stress and Goodman's correction count.
    """
    method, durations = chosen_method(process, method, residue), durations_of(process, duration)
    if cycles is not None:
        require_positive(equivalent_cycles=cycles)
    # Ranges are measured in standard deviations, so that no power of one overflows.
    size, slope = process.std or 1.0, curve.slope
    unit_curve = SnCurve(slope, 1.0, "range", goodman_strength=curve.goodman_strength, factor=1 / size)
    with notices.gather() as raised:
        damages = damages_by(process, method, unit_curve, residue or "half", settings)
        advise_on_damages(process, method, damages, durations, unit_curve)
    rates = np.array([damage.rate for damage in damages.values()])
    if cycles is None and np.isnan(rates).any():
        raise FpxError("the record has no times, so 1 Hz gives no number of cycles", "Add --dt or --equivalent-cycles.")
    if np.isnan(rates).any():
        shares = np.array([[damage.counted for damage in damages.values()]], dtype=float) / cycles
    elif cycles is not None and np.isnan(durations).any():
        raise FpxError("--equivalent-cycles needs the time that they stand for", "Add --duration, such as 20y.")
    else:
        shares = rates * (np.ones_like(durations) if cycles is None else durations / cycles)[:, None]
    raised.warnings = [warning for warning in raised.warnings if warning.code != "no-time"]
    raised.repeat()
    count = "one cycle a second" if cycles is None else f"{cycles:.6g} cycles in the duration"
    notices.assume(f"the equivalent range does the damage of the load in {count}, at a slope of {slope:g}")
    curve.advise_on_mean()
    ranges = curve.factor * size * shares ** (1 / slope)
    columns = [
        Column("equivalent_range", ranges, LOAD),
        Column("slope", slope),
        Column("equivalent_cycles", durations[:, None] if cycles is None else cycles),
        Column("duration", durations[:, None], SECONDS),
    ]
    if "simulation" in damages:
        errors = np.array([damage.error for damage in damages.values()], dtype=float)
        columns.append(Column("standard_error", ranges * errors / np.where(rates > 0, rates, 1.0) / slope, LOAD))
    if "rainflow" in damages:
        rules = [(residue or "half") if name == "rainflow" else None for name in damages]
        columns.append(Column("residue", np.array(rules, dtype=object)))
    drawn = {name: damage for name, damage in damages.items() if damage.exceeding and damage.rate > 0}
    results = Table([*columns, Column("method", list(damages))])

    def write(sheet: Sheet) -> None:
        rate = damages[str(sheet.row["method"])].rate * (curve.factor * size) ** slope
        write_equivalent_range(sheet, process, curve, rate, cycles)

    return Report(
        results,
        charts=lambda: damage_charts(process, drawn, unit_curve) if drawn else [],
        working=lambda: worked(results, write, rows=range(len(damages)) if len(damages) > 1 else None),
    )
