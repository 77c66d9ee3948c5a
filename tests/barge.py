"""A body that follows the water at every frequency, so that each of its motions has a closed form.

Its modes are the long-wave limits of linear wave theory (Newman, Marine Hydrodynamics, section 7.2), as exp(+iwt).
"""

import math

import numpy as np

G = 9.80665
MODES = ("surge", "sway", "heave", "roll", "pitch", "yaw")
OMEGA = np.round(np.arange(0.1, 1.3, 0.05), 2)
CIRCLE, HALF = np.arange(0, 360, 15), np.arange(0, 181, 15)
BAND = {"type": "band", "from": "0.5 rad/s", "to": "1 rad/s", "std": 1}


def modes(omega=OMEGA, degrees=CIRCLE):
    """By frequency, heading and mode."""
    k, beta = np.broadcast_arrays(np.asarray(omega)[:, None] ** 2 / G, np.radians(degrees))
    sin, cos = np.sin(beta), np.cos(beta)
    return np.stack([-1j * cos, -1j * sin, 1 + 0 * k, -1j * k * sin, 1j * k * cos, 0 * k], axis=-1)


def wamit(values=None, degrees=HALF, length=1):
    values = (modes(degrees=degrees) if values is None else values) * np.repeat([1, length], 3)
    return "".join(
        f"{math.tau / OMEGA[i]:.8E} {degrees[j]:.4f} {m + 1} {abs(v):.8E} {np.angle(v, deg=True):.4f} "
        f"{v.real:.8E} {v.imag:.8E}\n"
        for (i, j, m), v in np.ndenumerate(values)
    )


def vessel(fpx, response, **keys):
    return {"type": "vessel", "file": fpx.write("barge.4", wamit()), "length": 1, "response": response, **keys}


def band_mean(function):
    """Over the frequencies of BAND, by the midpoint rule."""
    return float(np.mean(function(0.5 + (np.arange(4000) + 0.5) / 8000)))
