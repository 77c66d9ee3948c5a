"""The hours outside a 20-year IFORM contour that was fitted to other years, and the area that it takes for that.

    python benchmarks/contour_accuracy.py FITTED LATER [FITTED LATER ...]    # pairs of hourly series
    python benchmarks/contour_accuracy.py SERIES                             # parts of one, each against the rest

The buoys of github.com/ec-benchmark-organizers/ec-benchmark are such series. Without a file, the sites are synthetic.
The plain method has the same Hs, fits the periods at the centres of the classes, and bounds neither their growth nor
their deviation.
"""

import sys
from dataclasses import replace

import numpy as np
from scipy import optimize, stats

from fpx import notices
from fpx.models.climate import joint_fit
from fpx_cli.readers.ocean.series import read_series
from harness import show
from synthetic_site import HOURS_A_YEAR, MIXED, mixed_seas

RADIUS = stats.norm.isf(1 / (20 * HOURS_A_YEAR))


def fitted(hs, tz):
    return joint_fit.fit_joint(joint_fit.quantiles_of_series(hs), joint_fit.classes_of_series(hs, tz))


def plain(hs, tz):
    heights, means, stds = joint_fit.classes_of_series(hs, tz)
    centres, bounds = (heights // 0.5 + 0.5) * 0.5, ([0, 0, -np.inf], np.inf)
    mean = optimize.curve_fit(lambda h, a, b, c: a + b * h**c, centres, means, [1, 1, 1], bounds=bounds)[0]
    std = optimize.curve_fit(lambda h, a, b, c: a + b * np.exp(c * h), centres, stds, [0.1, 0.1, -0.1], bounds=bounds)[
        0
    ]
    return replace(fitted(hs, tz), mean=tuple(mean), std=tuple(std))


def outside_and_area(model, hs, tz):
    centres, widths = model.log_periods(hs)
    first = stats.norm.isf(stats.exponweib(model.power, model.shape, scale=model.scale).sf(hs))
    angles = np.linspace(0, 2 * np.pi, 721)
    heights = model.heights(stats.norm.logcdf(RADIUS * np.cos(angles)))
    periods = np.exp(np.sum(np.array(model.log_periods(heights)) * [np.ones(721), RADIUS * np.sin(angles)], axis=0))
    area = abs(np.diff(periods) @ (heights[1:] + heights[:-1]) / 2)
    return np.sum(np.hypot(first, (np.log(tz) - centres) / widths) > RADIUS), area


def read(path):
    with notices.gather():
        return np.array(read_series(path, None, None, None)[:2])


def splits(whole):
    rows = np.arange(whole.shape[1])
    stretch = HOURS_A_YEAR if rows.size > 4 * HOURS_A_YEAR else HOURS_A_YEAR // 12
    halves, alternate = rows < rows.size / 2, rows // stretch % 2 == 0
    return [(whole[:, part], whole[:, ~part]) for part in (halves, ~halves, alternate, ~alternate)]


def trials(paths):
    """For each site, pairs of the seas to fit and the seas to count."""
    if len(paths) > 1:
        return {"Pairs": [(read(first), read(later)) for first, later in zip(paths[::2], paths[1::2], strict=True)]}
    if paths:
        return {"Series": splits(read(paths[0]))}
    return {name.capitalize(): splits(mixed_seas(name, 20, seed=7)) for name in MIXED}


if __name__ == "__main__":
    for site, pairs in trials(sys.argv[1:]).items():
        (ours, area), (theirs, their_area) = (
            np.sum([outside_and_area(fit(*first), *later) for first, later in pairs], axis=0) for fit in (fitted, plain)
        )
        hours = sum(later.shape[1] for _, later in pairs)
        show(f"{site}: hours outside, of {hours}, if the model were exact", hours * np.exp(-(RADIUS**2) / 2))
        show(f"{site}: hours outside, by the plain method", theirs)
        show(f"{site}: hours outside, by fpx", ours, at_most=theirs)
        show(f"{site}: area of the contour, times that of the plain method", area / their_area)
