"""Plain calculations in time, which share nothing with fpx: synthesis, integration and counting."""

import math

import numpy as np
from scipy import signal

TAU = math.tau


def band(low, high, std, step, count, seed):
    """A flat band between two frequencies in Hz, from random phases."""
    hertz = np.fft.rfftfreq(count, step)
    phases = np.exp(1j * TAU * np.random.default_rng(seed).random(len(hertz)))
    path = np.fft.irfft(phases * ((hertz >= low) & (hertz <= high)), count)
    return path * std / path.std()


def oscillator(load, step, hertz, damping):
    """The displacement over the static one, from rest, for a load that is straight between samples."""
    w = TAU * hertz
    top, bottom, _ = signal.cont2discrete(([w * w], [1, 2 * damping * w, w * w]), step, method="foh")
    return signal.lfilter(top.ravel(), bottom, load)


def lognormal(scores, mean, std):
    spread = math.sqrt(math.log(1 + (std / mean) ** 2))
    return mean * np.exp(spread * scores - spread**2 / 2)


def von_mises(sxx, sxy):
    return np.sqrt(sxx**2 + 3 * sxy**2)


def upcrossing_rate(path, step, level):
    return np.count_nonzero((path[:-1] <= level) & (path[1:] > level)) / (step * len(path))


def share_exceeding(path, step, duration, level):
    size = round(duration / step)
    return np.mean(path[: len(path) // size * size].reshape(-1, size).max(axis=1) > level)


def visits(path, step, level):
    """The length of each stay above the level."""
    index = np.flatnonzero((path[1:] > level) != (path[:-1] > level))
    times = step * (index + (level - path[index]) / (path[index + 1] - path[index]))
    return np.diff(times[int(path[0] > level) :])[::2]


def rainflow(path, smooth=True):
    """The ranges and means of a history that repeats, by the three-point rule. Smooth peaks lie on parabolas."""
    path = np.roll(path, -np.argmax(path))
    path = np.concatenate([path[-1:], path, path[:2]])
    rise, fall = path[1:-1] - path[:-2], path[1:-1] - path[2:]
    turns = rise * fall > 0
    points = path[1:-1][turns] + smooth * (rise - fall)[turns] ** 2 / (8 * (rise + fall)[turns])
    points[[0, -1]] = points.max()
    stack, found = [], []
    for point in points.tolist():
        while len(stack) > 1 and abs(point - stack[-1]) >= abs(stack[-1] - stack[-2]):
            found += stack.pop(), stack.pop()
        stack.append(point)
    pairs = np.reshape(found, (-1, 2))
    return np.ptp(pairs, axis=1), pairs.mean(axis=1)


def damage_rate(path, step, slope, strength=math.inf, smooth=True):
    """For N range^slope = 1, with Goodman's correction of tensile means."""
    ranges, means = rainflow(path, smooth)
    return np.sum((ranges / (1 - np.maximum(means, 0) / strength)) ** slope) / (step * len(path))
