"""The loads of pairs_accuracy.py, each as a spec and as a plain path in time."""

import math

import numpy as np

import time_domain as td


def band(low, high, std):
    return {"type": "band", "from": f"{low} Hz", "to": f"{high} Hz", "std": std}


def oscillator(hertz, damping):
    return {"type": "oscillator", "frequency": f"{hertz} Hz", "damping": damping}


def states(*stays, **more):
    return {"climate": {"states": [{"model": model, "duration": f"{time} s"} for model, time in stays], **more}}


DT, N = 0.04, 1 << 20
UNIT = {"spectrum": band(0.5, 1.5, 1)}
RECORD = {"record": {"file": "r.npy", "dt": f"{DT} s"}}
SKEW = {"transform": {"type": "marginal", "distribution": "lognormal", "mean": 3, "std": 1.5}}
TENSOR = {"sources": [{**UNIT, "stress": {"sxx": 2}}, {"spectrum": band(0.2, 0.6, 1), "stress": {"sxy": 1}}]}
DRAG = {"quadratic": {"type": "wind-drag", "speed": 4, **UNIT}}
SN = "--sn-slope 5 --sn-constant 1 --sn-stress range"
COUNT = f"fatigue {SN} --method simulation --accuracy 0.02"
EXCEED = "exceedance --duration 20s --method simulation --accuracy 0.03"
TIDE = {"spectrum": [band(1e-5, 2.4e-5, 40), band(9, 11, 2)]}
TWO_SCALES = {"spectrum": [band(0.001, 0.003, 4), band(0.5, 1.5, 0.5)]}


def unit(seed=1, count=N):
    return td.band(0.5, 1.5, 1, DT, count, seed)


def skew(scores):
    return td.lognormal(scores, 3, 1.5)


def standard(path):
    return (path - path.mean()) / path.std()


def shear():
    return td.band(0.2, 0.6, 1, DT, N, 2)


def drag():
    return (4 + unit()) ** 2


def rate(path, level):
    return td.upcrossing_rate(path, DT, level)


def exceeds(path, level):
    return td.share_exceeding(path, DT, 20, level)


def two_scales():
    return td.band(0.001, 0.003, 4, 0.1, 1 << 23, 1) + np.tile(td.band(0.5, 1.5, 0.5, 0.1, 1 << 20, 2), 8)


def four_scales():
    """Bands of equal variance, a decade apart."""
    return sum(td.band(0.5 / 10**k, 1.5 / 10**k, 1, 0.1, 1 << 23, k) for k in range(4))


def tide_damage():
    """Each 600 s of the tide takes the highest and the lowest value of such a piece of the vibration."""
    tide = td.band(1e-5, 2.4e-5, 40, 600, 1 << 19, 1)
    vibration = td.band(0.9, 1.1, 2, 0.05, 12000 * 256, 2)
    pieces, chosen = vibration.reshape(256, -1), np.random.default_rng(3).integers(256, size=len(tide))
    ends = tide[:, None] + np.column_stack([pieces.max(axis=1), pieces.min(axis=1)])[chosen]
    return td.damage_rate(ends.ravel(), 300, 5, smooth=False) + td.damage_rate(vibration, 0.05, 5)


def in_turn(paths, seconds):
    """The paths take turns, each for its time."""
    sizes = [round(time / DT) for time in seconds]
    turns = min(len(path) // size for path, size in zip(paths, sizes, strict=True))
    joined = np.hstack([path[: turns * size].reshape(turns, size) for path, size in zip(paths, sizes, strict=True)])
    return joined.ravel()


def mission(low, high):
    return td.damage_rate(in_turn([low, high], [60, 180]), DT, 5, smooth=False)


def ramped(path):
    """Events of 20 s whose size grows from 0.5 to 1."""
    return path[: len(path) // 500 * 500].reshape(-1, 500) * np.linspace(0.5, 1, 500)


def by_crossings(events, level):
    """The Poisson probability, from the crossings counted in each event."""
    return -math.expm1(-np.sum((events[:, :-1] <= level) & (events[:, 1:] > level)) / len(events))


def on_the_tide(level):
    """The share of minutes in which the vibration passes a level, with the tide standing still in each."""
    tops = td.band(9, 11, 2, 0.005, 12000 * 256, 2).reshape(256, -1).max(axis=1)
    return np.mean(tops[:, None] + td.band(1e-5, 2.4e-5, 40, 6000, 1 << 14, 1) > level)


def event(model, **more):
    envelope = {"points": [["0 s", 0.5], ["20 s", 1]]}
    return {"transient": {"duration": "20 s", "modulated": {"model": model, "envelope": envelope}, **more}}


def longer(path, level, time):
    return np.mean(td.visits(path, 0.1, level) > time)


def drift_and_waves():
    return td.band(0.02, 0.06, 2, 0.1, 1 << 23, 1) + td.band(0.2, 0.4, 1, 0.1, 1 << 23, 2)


def measured():
    return skew(unit(count=1 << 18))


DRIFT = {"spectrum": [band(0.02, 0.06, 2), band(0.2, 0.4, 1)]}
ORDERED = {"order": "listed"}
EVENT = "exceedance --method simulation --accuracy 0.03"
FLIP = {"type": "gain", "value": -2}
FITTED = {"transform": {"type": "fitted"}}
SHAKER = {"transfer": oscillator(1, 0.1)}


def shaken(path):
    return td.oscillator(path, DT, 1, 0.1) * 1.0053  # straight lines between 25 samples a cycle lose this much
