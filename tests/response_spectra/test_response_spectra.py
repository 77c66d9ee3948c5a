"""Response spectra, against published values, closed forms and Smallwood's filter."""

import math

import numpy as np
import pytest
import scipy.signal

from fpx.models.record.process import Record
from fpx.questions.response_spectrum import response_spectrum

NAVMAT = "frequency (Hz),ASD (g^2/Hz)\n20,0.01\n80,0.04\n350,0.04\n2000,0.007\n"
PSD = "response-spectrum --spectrum psd.csv --interpolation loglog --frequencies 100Hz,500Hz"


def smallwood(values, step, hertz, damping=0.05):
    """The absolute acceleration by the ramp-invariant filter (ISO 18431-4)."""
    decay, turn = math.exp(-damping * math.tau * hertz * step), math.tau * hertz * step * math.sqrt(1 - damping**2)
    cosine, sinc = decay * math.cos(turn), decay * math.sin(turn) / turn
    return scipy.signal.lfilter([1 - sinc, 2 * (sinc - cosine), decay**2 - sinc], [1, -2 * cosine, decay**2], values)


def of_record(values, step, hertz, damping=0.05, **more):
    return response_spectrum(Record(values, step), math.tau * np.array(hertz), damping, **more)


def test_navmat(fpx):
    """The values agree with FatigueDS and pyyeti."""
    fpx.write("psd.csv", NAVMAT)
    out = fpx.ask(f"{PSD} --q 10 --duration 1h --sn-slope 8")
    assert out["frequency"] == [100, 500]
    assert out["rms"] == pytest.approx([7.81985, 15.1153], rel=1e-5)
    assert out["extreme"] == pytest.approx([39.3724, 80.6524], rel=1e-5)
    assert out["damage"] == pytest.approx([2.72018e-22, 1.66475e-30], rel=1e-4, abs=0)
    assert fpx.ask(f"{PSD} --damping 5%").rows == [
        {"rms": row["rms"], "frequency": row["frequency"]} for row in out.rows
    ]


def test_a_test_of_twice_the_rms_needs_two_to_the_minus_slope_of_the_time(fpx):
    fpx.write("psd.csv", NAVMAT)
    rows = [line.split(",") for line in NAVMAT.splitlines()[1:]]
    points = "".join(f"{f},{float(density) * 9.80665**2 / 4}\n" for f, density in rows)
    fpx.write("mission.csv", "frequency (Hz),PSD ((m/s^2)^2/Hz)\n" + points)
    out = fpx.ask(f"{PSD} --duration 1h --sn-slope 4 --against mission.csv --against-duration 160h")
    assert out["rms_ratio"] == pytest.approx([2, 2]) and out["damage_ratio"] == pytest.approx([0.1, 0.1])
    assert out["test_duration"] == pytest.approx([36000, 36000])
    fpx.refuses(f"{PSD} --against mission.csv --output mission.csv")


def test_the_damage_of_a_mission_is_the_sum_of_its_states(fpx):
    def state(std):
        return {"spectrum": {"type": "band", "from": "10 Hz", "to": "200 Hz", "std": std}}

    line = "response-spectrum m.yaml --frequencies 50Hz --sn-slope 4 --duration"
    [calm], [rough] = fpx.ask(f"{line} 9h", state(1)).rows, fpx.ask(f"{line} 1h", state(3)).rows
    states = [{"model": state(1), "weight": 0.9}, {"model": state(3), "weight": 0.1}]
    [whole] = fpx.ask(f"{line} 10h", {"climate": {"states": states}}).rows
    assert whole["damage"] / (calm["damage"] + rough["damage"]) == pytest.approx(1)
    assert (whole["extreme"], whole["rms"]) == pytest.approx((rough["extreme"], calm["rms"] * 1.8**0.5))


@pytest.mark.parametrize("offset", [0, 1])
def test_a_half_sine_whose_record_ends_with_the_pulse(offset):
    """The peak of a soft oscillator comes after the record, and gravity is no step."""
    pulse, hertz = 10 * np.sin(np.linspace(0, math.pi, 221)), [2, 20, 73, 400]
    padded = np.append(pulse, np.zeros(20_000))
    expected = [np.abs(smallwood(padded, 5e-5, f)).max() for f in hertz]
    assert of_record(pulse + offset, 5e-5, hertz)["shock"] == pytest.approx(expected, rel=1e-3)


@pytest.mark.parametrize("samples_a_cycle", [3, 6, 40])
def test_a_coarse_sine_at_resonance(samples_a_cycle):
    """The steady amplitudes are Q and sqrt(1 + Q^2). The plain filter is 9 % low at six samples a cycle."""
    values = 5 + np.sin(math.tau * np.arange(600 * samples_a_cycle) / samples_a_cycle + 0.3)
    report = of_record(values, 0.1 / samples_a_cycle, [10], sn_slope=4, duration=100.0, settled=True, acceleration=2.0)
    assert (report["shock"][0], report["extreme"][0]) == pytest.approx((101**0.5, 10), rel=3e-3)
    assert report["rms"] == pytest.approx([50.5**0.5], rel=2e-3)
    assert report["damage"] == pytest.approx([1000 * (20 / (20 * math.pi) ** 2) ** 4], rel=0.01, abs=0)


def test_a_record_that_opens_away_from_its_mean_starts_from_rest_with_a_warning():
    values = np.cos(math.tau * np.arange(20_000) / 400)
    report = of_record(values, 1e-3, [20])
    assert report["shock"] == pytest.approx([np.abs(smallwood(values, 1e-3, 20)).max()], rel=5e-3)
    assert "start-up" in [notice.code for notice in report.warnings]
    assert of_record(values, 1e-3, [20], settled=True)["shock"] == pytest.approx([1 / (1 - 1 / 64)], rel=0.01)


def test_a_step_that_stays_is_not_dropped_at_the_end():
    """The first overshoot of a step is exp(-pi d / sqrt(1 - d^2)), and each half cycle is that much smaller."""
    report, ratio = of_record(np.append(np.zeros(50), np.ones(300)), 1e-3, [5], sn_slope=3), math.exp(-0.157276)
    assert report["extreme"] == pytest.approx([1 + ratio], rel=1e-3)
    halves = 0.5 * ((1 + ratio) / 2) ** 3 / (1 - ratio**3)
    assert report["damage"] * (10 * math.pi) ** 6 == pytest.approx([halves], rel=3e-3)


def test_a_long_steady_transient_has_the_spectrum_of_its_load(fpx):
    load = {"spectrum": {"type": "band", "from": "0.5 Hz", "to": "4 Hz", "std": 1}}
    line = "response-spectrum m.yaml --frequencies 2Hz --damping 0.1 --sn-slope 3 --duration 60s"
    [steady] = fpx.ask(line, load).rows
    envelope = {"points": [["0 s", 0], ["1 s", 1], ["60 s", 1]]}
    [event] = fpx.ask(
        line, {"transient": {"duration": "60 s", "modulated": {"model": load, "envelope": envelope}}}
    ).rows
    assert (event["rms"], event["extreme"]) == pytest.approx((steady["rms"], steady["extreme"]), rel=0.01)
    assert 0.96 < event["damage"] / steady["damage"] < 1


def test_a_harmonic_of_random_amplitude_at_resonance(fpx):
    spec = {"transient": {"duration": "30 s", "basis": {"type": "harmonic", "frequency": "2 Hz", "std": 3}}}
    out = fpx.ask("response-spectrum m.yaml --frequencies 2Hz", spec)
    assert out["rms"] == pytest.approx([3 * 101**0.5], rel=1e-3)


def test_a_floor_spectrum_equals_the_stationary_chain(fpx):
    """White noise of two-sided density 1 through the soil and the building, long after its start."""
    soil, building = {"frequency": "3 Hz", "damping": 0.4}, {"frequency": "1.5 Hz", "damping": 0.1}
    ground = {"intensity": 1, "filters": [soil]}
    floor = {"duration": "15 s", "ground_motion": ground, "structure": building | {"output": "absolute-acceleration"}}
    omega = np.linspace(0, 200, 200_001)
    gains = [
        (1 + 2j * d * r) / (1 - r**2 + 2j * d * r)
        for f, d in ((3, 0.4), (1.5, 0.1), (2, 0.05))
        for r in [omega / math.tau / f]
    ]
    expected = math.sqrt(2 * np.sum(np.abs(np.prod(gains, axis=0)) ** 2) * omega[1])
    out = fpx.ask("response-spectrum m.yaml --frequencies 2Hz", {"transient": floor})
    assert out["rms"] == pytest.approx([expected], rel=2e-3)
    assert "absolute-acceleration" in fpx.refuses("response-spectrum specs/firm-ground.yaml --frequencies 2Hz")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--q 10 --damping 0.05", "Keep one"),
        ("--q 0.05", "--damping"),
        ("--damping 5", "below 1"),
        ("--sn-slope 8", "--duration"),
        ("--frequencies 100", "no unit"),
        ("--rest mean", "belongs to a record"),
        ("--against-duration 1h", "--against"),
        ("--against specs/jonswap.yaml", "this load is in g"),
        ("--against bare.csv", "without a header"),
    ],
)
def test_refusals(fpx, options, words):
    fpx.write("psd.csv", NAVMAT)
    fpx.write("bare.csv", "10,0.1\n20,0.2\n30,0.1\n")
    assert words in fpx.refuses(f"{PSD} {options}")
