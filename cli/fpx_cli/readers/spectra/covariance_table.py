"""A table of lags and covariances."""

import re

import numpy as np

from fpx import notices
from fpx.arrays import Array
from fpx.errors import FpxError
from fpx_cli import quantities
from fpx_cli.readers.spectra.density_units import square_root
from fpx_cli.readers.tables import Column, Table, rising_order
from fpx_cli.readers.tables.roles import axis_column, without_row_numbers


def covariances_of(table: Table, choice: str | int | None, lag_unit: str | None) -> tuple[Array, Array, str]:
    """Rising lags in seconds, their covariances, and the unit of the load if the header gives it."""
    axis = axis_column(table, re.compile("(?i).*(?:lag|tau|τ).*|time|t"), "lag_column")
    column = (without_row_numbers(table, axis) if choice is None else table).value_column(choice, axis)
    lags, values = axis.floats() * _seconds_in_unit(lag_unit, axis), column.floats()
    order = rising_order(axis)
    at_zero = values[lags == 0]
    if at_zero.size and at_zero[0] > 0:
        message = "not a covariance: this is larger in size than the variance at zero lag"
        column.refuse_first(np.abs(values) > at_zero[0] * (1 + 1e-12), message)
        if at_zero[0] == 1 and not column.unit:
            notices.assume("the variance is 1; to scale a correlation, add a `gain` of the standard deviation")
    return lags[order], values[order], square_root(column.unit)


def _seconds_in_unit(lag_unit: str | None, axis: Column) -> float:
    hint = "Head the column 'lag (s)', or set the unit as in --set covariance.lag_unit=s."
    try:
        stated = quantities.seconds(f"1 {axis.unit}") if axis.unit else None
    except FpxError:
        raise axis.error(f"'{axis.unit}' is not a unit of time", hint) from None
    if lag_unit is None:
        if stated is None:
            raise axis.error("the lags have no unit", hint)
        return stated
    try:
        wanted = quantities.seconds(f"1 {lag_unit}")
    except FpxError as error:
        raise FpxError(f"'{lag_unit}' is not a unit of time", error.hint, key="lag_unit") from None
    if stated not in (None, wanted):
        raise axis.error(f"the header says {axis.unit}, but `lag_unit` is {lag_unit}", "Correct one of them.")
    return wanted
