"""Readers import no model, so they spell out the few names and limits that they share with one."""

from fpx.models.climate import seas, shapes
from fpx.models.stress import components
from fpx_cli.readers.ocean import names, series
from fpx_cli.readers.solvers import stress_names


def test_readers_and_models_agree():
    assert stress_names.NAMES == components.NAMES
    assert names.PeriodKind == shapes.PeriodKind
    assert series.PERIOD_RANGE == seas.PERIOD_RANGE
