"""The working of a sum over the states of a climate."""

from collections.abc import Callable

import numpy as np

from fpx.arrays import Array
from fpx.kernel.process import Stationary
from fpx.report import LOAD, RATE, SECONDS, Column
from fpx.working import Sheet


def write_sum(
    sheet: Sheet,
    symbol: str,
    meaning: str,
    terms: Array,
    shares: Array,
    state: Callable[[int], Stationary],
    write_state: Callable[[Stationary], object],
) -> None:
    """A rate as the sum of `terms`, each a state's share of the time times the rate that `write_state` works out."""
    top = int(np.argmax(terms))
    if not hasattr(state(top), "groups"):
        own = float(terms[top] / shares[top])
        sheet.example(symbol, f"{symbol}_1", own, lambda: write_state(state(top)))
    if f"{symbol}_1" in sheet:
        sheet.give("p_1", "share of the time in that state", shares[top])
        sheet.let("t_1", "first term of the sum", f"p_1 * {symbol}_1", RATE)
        sheet.say(f"State {top + 1}, which adds most, is worked in full. The others follow in the same way.")

    def columns(some: Array) -> list[Column]:
        return [*state_columns(some, shares, state), Column("in the state", terms[some] / shares[some], RATE)]

    sheet.say(f"The {meaning} is that of each state times its share of the time, summed over the states.")
    sheet.add_up(symbol, f"{meaning} of the climate", "The sum over the states", Column("term", terms, RATE), columns)


def state_columns(some: Array, shares: Array, state: Callable[[int], Stationary]) -> list[Column]:
    loads = [state(index) for index in some.tolist()]
    return [
        Column("state", [str(index + 1) for index in some.tolist()]),
        Column("share of time", shares[some]),
        Column("mean", [float(load.mean) for load in loads], LOAD),
        Column("std", [float(load.std) for load in loads], LOAD),
        Column("Tz", [float(load.zero_crossing_period) for load in loads], SECONDS),
    ]
