"""A transfer function on a record, against SciPy's state-space integration (lsim) and closed forms."""

import math

import numpy as np
import pytest
from scipy import signal

from fpx.models.record.response import response_from_rest
from fpx.spectra.transfer import Chain, Derivative, Gain, Oscillator, TransferTable


def integrated(load, step, hertz, damping, numerator=None):
    w = math.tau * hertz
    return signal.lsim((numerator or [w * w], [1, 2 * damping * w, w * w]), load, step * np.arange(len(load)))[1]


def described(fpx, load, step, transfer, **record):
    np.save(fpx.folder / "r.npy", load)
    if isinstance(transfer, tuple):
        transfer = {"type": "oscillator", "frequency": f"{transfer[0]} Hz", "damping": transfer[1]}
    return fpx.ask("describe m.yaml", {"record": {"file": "r.npy", "dt": f"{step} s", **record}, "transfer": transfer})


PULSE = np.concatenate([np.zeros(50), np.sin(np.pi * np.arange(200) / 100), np.zeros(250)])
LIFT = np.concatenate([np.zeros(25), np.arange(100.0), np.full(275, 100.0)])
W = math.tau


@pytest.mark.parametrize("damping", [1e-6, 0.02, 1, 30])
@pytest.mark.parametrize("load", [PULSE, LIFT, np.ones(300)], ids=["pulse", "lift", "step"])
def test_every_sample_of_the_response_from_rest(load, damping):
    for oscillator, numerator in (
        (Oscillator(W, damping), None),
        (Oscillator(W, damping, "base"), [2 * damping * W, W * W]),
        (Oscillator(W, damping, "base", "relative-velocity"), [-1, 0]),
    ):
        expected = integrated(load, 0.01, 1, damping, numerator)
        assert response_from_rest(load, 0.01, oscillator) == pytest.approx(expected, abs=4e-3 * np.abs(expected).max())


def test_a_chain_and_a_resonance_far_slower_than_the_record():
    chain = Chain([Derivative(-1), Oscillator(W, 0.01, output="velocity"), Gain(3), Oscillator(W, 0.01)])
    expected = 3 * integrated(integrated(PULSE, 0.01, 1, 0.01), 0.01, 1, 0.01)
    assert response_from_rest(PULSE, 0.01, chain) == pytest.approx(expected, abs=2e-3 * expected.max())
    slow = integrated(PULSE, 0.01, 1e-3, 1e-3)
    assert response_from_rest(PULSE, 0.01, Oscillator(W * 1e-3, 1e-3)) == pytest.approx(slow, abs=1e-3 * slow.max())


def test_a_table_of_a_sharp_resonance_does_not_wrap_round():
    omega = np.union1d(np.linspace(0, 30, 3000), np.linspace(1.4, 1.75, 800))
    table = TransferTable(omega, Oscillator(W / 4, 0.005).response(omega))
    assert response_from_rest(PULSE, 0.01, table) == pytest.approx(integrated(PULSE, 0.01, 0.25, 0.005), abs=0.01)


def test_an_event_starts_from_its_opening_level(fpx):
    lift = described(fpx, LIFT + 40, 0.02, (0.5, 0.02))
    assert (lift["min"][0], lift["max"][0]) == pytest.approx((40, 141.82), rel=1e-3)
    assert any("opening level" in text for text in lift.json["assumptions"])
    pulse = described(fpx, PULSE, 0.01, (0.25, 0.005))
    assert (pulse["min"][0], pulse["max"][0]) == pytest.approx((-1.3126, 0.90585), rel=1e-3)
    noisy = PULSE + 5 + 0.01 * np.random.default_rng(1).standard_normal(500) + 0.03 * (np.arange(500) == 0)
    assert described(fpx, noisy, 0.01, (0.25, 0.005))["max"] == pytest.approx([5.90585], abs=0.01)


def test_a_resting_level_can_be_given(fpx):
    """A load applied at once overshoots by exp(-pi damping / sqrt(1 - damping^2))."""
    sudden = described(fpx, np.full(400, 10.0), 0.01, (1, 0.05), rest=0)
    assert sudden["max"] == pytest.approx([18.5447], rel=1e-3)
    assert "transfer" in fpx.refuses("describe m.yaml", {"record": {"file": "r.npy", "dt": "1 s", "rest": 0}})


@pytest.mark.parametrize("missing", [1, 12])
def test_short_dropouts_do_not_restart_a_resonance(fpx, missing):
    """The amplitude grows as (1 - exp(-damping w t)) / (2 damping)."""
    load = np.sin(W * np.arange(1200) / 16)
    for first in range(200, 1200, 204):
        load[first : first + missing] = np.nan
    answer = described(fpx, load, 1 / 32, (2, 0.005))
    assert answer["max"] == pytest.approx([90.4], rel=0.015)
    assert "start-up" in answer.codes


def test_the_start_up_is_left_out_of_a_stationary_record(fpx):
    load = 7 + np.sin(W * np.arange(8000) / 16 + 1)
    load[4000:4400] = np.nan
    answer = described(fpx, load, 1 / 32, (2, 0.005))
    assert answer["std"] == pytest.approx([100 / math.sqrt(2)], rel=0.015)
    assert (answer["gaps"], answer["mean"]) == ([1], pytest.approx([7], abs=0.3))
    assert described(fpx, load, 1 / 32, (2, 0.005), rest="opening")["samples"] == [7600]


@pytest.mark.parametrize(("band", "mean", "warned"), [((0, 2), 0, True), ((0, 9), 5, False), ((0.1, 9), 5, True)])
def test_a_table_that_covers_part_of_the_band(fpx, band, mean, warned):
    time = np.arange(800) / 50
    table = {"type": "table", "points": [[band[0], 2], [band[1], 2]], "frequency_unit": "Hz"}
    answer = described(fpx, mean + np.sin(W * time) + 2 * np.sin(3 * W * time), 0.02, table)
    assert ("transfer-range" in answer.codes) == warned


def test_a_mean_that_replaces_the_records_own_is_pointed_out(fpx):
    for own, warned in ((20, True), (0, False)):
        np.save(fpx.folder / "r.npy", own + np.sin(np.arange(400) / 3))
        answer = fpx.ask("describe m.yaml", {"record": {"file": "r.npy", "dt": "1 s"}, "mean": 100})
        assert answer["mean"] == pytest.approx([100])
        assert ("mean-replaced" in answer.codes) == warned


def test_a_filter_does_not_hide_a_faulty_sample(fpx):
    load = np.sin(np.arange(4000) / 3)
    load[2000] = -999
    assert "spikes" in described(fpx, load, 0.01, (1, 0.05)).codes


SHOCK = np.concatenate([np.zeros(500), np.sin(np.pi * np.arange(50) / 50), np.zeros(3450)])


@pytest.mark.parametrize(("gap", "warned"), [(slice(510, 540), True), (slice(520, 523), False), (slice(9, 39), False)])
def test_a_gap_that_hides_the_top_of_a_shock_is_flagged(fpx, gap, warned):
    load = SHOCK.copy()
    load[gap] = np.nan
    answer = described(fpx, load, 0.001, (10, 0.02))
    assert ("bridged-gaps" in answer.codes) == warned
    assert warned or answer["max"] == pytest.approx([integrated(SHOCK, 0.001, 10, 0.02).max()], rel=0.01)


@pytest.mark.parametrize(("start", "warned"), [(490, False), (500, False), (510, True), (525, True)])
def test_a_record_that_opens_within_its_shock_is_flagged(fpx, start, warned):
    assert ("start-up" in described(fpx, 5 + SHOCK[start:], 0.001, (10, 0.02)).codes) == warned
    assert "start-up" not in described(fpx, 5 + SHOCK[start:], 0.001, (10, 0.02), rest=5).codes
