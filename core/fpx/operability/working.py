"""The working of an operability: the criterion in the state that is nearest to it, and the sum over the states."""

import numpy as np

from fpx.arrays import Array
from fpx.models.climate.state_sum import StateSum
from fpx.models.climate.wave_site import WaveClimate
from fpx.models.gaussian.process import Gaussian
from fpx.operability.criterion import Criterion
from fpx.report import LOAD, Column
from fpx.working import Sheet


def write_of_states(sheet: Sheet, climate: StateSum, criterion: Criterion, names: Array, operable: Array) -> None:
    _write_criterion(sheet, climate, criterion)
    _write_sum(sheet, Column("state", names), climate.shares, climate.shares * operable)


def write_of_site(sheet: Sheet, climate: WaveClimate, criterion: Criterion, operable: Array) -> None:
    """`operable` is the share of each sea. The seas are gathered by the metre of their height."""
    _write_criterion(sheet, climate, criterion)
    metres, classes = np.unique(np.floor(climate.seas.hs), return_inverse=True)
    shares = climate.occurrence.shares
    names = Column("Hs", np.array([f"{metre:g} to {metre + 1:g}" for metre in metres.tolist()]), "m")
    _write_sum(sheet, names, np.bincount(classes, shares), np.bincount(classes, shares * operable))


def _write_sum(sheet: Sheet, names: Column, shares: Array, terms: Array) -> None:
    def columns(some: Array) -> list[Column]:
        return [
            names._replace(values=names.values[some]),
            Column("share of time", shares[some]),
            Column("operable part", terms[some] / shares[some]),
        ]

    sheet.say("The operability is the share of the time in each state times its operable part, summed.")
    sheet.add_up("O", "operability", "The sum over the states", Column("term", terms), columns)
    sheet.arrive("O", "operability")


def _write_criterion(sheet: Sheet, climate: StateSum, criterion: Criterion) -> None:
    used = np.concatenate([criterion.utilisation(group) for group in climate.blocks()])
    nearest = int(np.argmin(np.nan_to_num(np.abs(used - 1), nan=np.inf)))
    load = climate.state(nearest)
    if not isinstance(load, Gaussian):
        return

    def write() -> None:
        sheet.give("u", "level", criterion.level, LOAD)
        sheet.take("D", "duration", "duration")
        load.write_cycle(sheet)
        load.write_scores(sheet, criterion.side)
        count = "2 * D / T_z" if criterion.side == "both" else "D / T_z"
        sheet.let("a", "most probable extreme in standard deviations", f"sqrt(2 * ln({count}))")
        sheet.let("U", "utilisation of the state, which is operable up to 1", "a / z")
        sheet.say(f"The criterion is worked for state {nearest + 1}, which is nearest to the limit.")

    sheet.example("U", "U", float(used[nearest]), write)
