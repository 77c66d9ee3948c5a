"""A table of lags and covariances, as a spectrum."""

import re

import numpy as np

from fpx import notices
from fpx.errors import FpxError
from fpx.spectra.covariance_table import CovarianceTable
from fpx_cli import quantities
from fpx_cli.readers.spectra.density_units import square_root
from fpx_cli.readers.tables.frequencies import refuse_first, table_of
from fpx_cli.readers.tables import Column, rising_order
from fpx_cli.specs.covariance import CovarianceTableSpec


def read_covariance(spec: CovarianceTableSpec) -> tuple[CovarianceTable, str]:
    """The spectrum, and the unit of the load if the header gives it."""
    table = table_of(spec, spec.file, spec.points)
    axis = next((column for column in table.columns if re.search("(?i)lag|tau|τ", column.name)), table.columns[0])
    column = table.value_column(spec.column, axis)
    lags, values = axis.floats() * _seconds_in_unit(spec, axis), column.floats()
    order = rising_order(axis)
    at_zero = values[lags == 0]
    if at_zero.size and at_zero[0] > 0:
        message = "not a covariance: this is larger in size than the variance at zero lag"
        refuse_first(column, np.abs(values) > at_zero[0] * (1 + 1e-12), message)
        if at_zero[0] == 1 and not column.unit:
            notices.assume("the variance is 1; to scale a correlation, add a `gain` of the standard deviation")
    try:
        return CovarianceTable(lags[order], values[order]), square_root(column.unit)
    except FpxError as error:
        raise (table.error(error.message, error.hint) if spec.file else error) from None


def _seconds_in_unit(spec: CovarianceTableSpec, axis: Column) -> float:
    hint = "Head the column 'lag (s)', or set the unit as in --set covariance.lag_unit=s."
    try:
        stated = quantities.seconds(f"1 {axis.unit}") if axis.unit else None
    except FpxError:
        raise axis.error(f"'{axis.unit}' is not a unit of time", hint) from None
    if spec.lag_unit is None:
        if stated is None:
            raise axis.error("the lags have no unit", hint)
        return stated
    try:
        wanted = quantities.seconds(f"1 {spec.lag_unit}")
    except FpxError as error:
        raise spec.error(f"'{spec.lag_unit}' is not a unit of time", error.hint, "lag_unit") from None
    if stated not in (None, wanted):
        raise axis.error(f"the header says {axis.unit}, but `lag_unit` is {spec.lag_unit}", "Correct one of them.")
    return wanted
