"""Fields: each closed form against simulation, and the grid bias of the simulation.

At a high level the Euler characteristic of a smooth field is the probability to many digits, so it shows the bias.
"""

import numpy as np

import fpx
from fpx.models.field.correlation import BrokenLineField, MaternField, SquaredExponentialField
from fpx.models.field.domain import Box, Interval, Region, ellipse, rectangle
from fpx.models.field.exceedances import Exceedances
from fpx.models.field.grid import Grid
from fpx.models.field.process import Field
from fpx.models.field.profile import Profile
from fpx.models.field.sea import Sea
from fpx.spectra.spreading import Cos2s

UNIT, SQUARE = SquaredExponentialField([1, 1]), Region(rectangle(6, 6))
STORM = Sea(fpx.Jonswap(hs=12, tp=14, cutoff=1.5), Cos2s(10))
MOMENT = Profile([0, 1, 0], x=[0, 18, 36])
CASES = {
    "interval of 10": (Field(SquaredExponentialField([1]), Interval(0, 10)), [2, 3, 4]),
    "6 x 6": (Field(UNIT, SQUARE), [2, 2.5, 3, 4, 6]),
    "box of 3": (Field(SquaredExponentialField([1, 1, 1]), Box(3, 3, 3)), [2.5, 3.5]),
    "Matern 2.5, 3 x 3": (Field(MaternField(2.5, [1, 1]), Region(rectangle(3, 3))), [2.5, 4]),
    "Matern 1.5, 2 x 2": (Field(MaternField(1.5, [1, 1]), Region(rectangle(2, 2))), [2.5, 4]),
    "broken line, circle": (Field(BrokenLineField(15, 0.9, [2, 2]), Region(ellipse(2, 2))), [2.5, 3.5]),
    "centre-point beam": (Field(UNIT, Region(rectangle(36, 12)), mean=-874, std=108, barrier=MOMENT), [-650, -450]),
    "deck": (Field(STORM, Region(rectangle(60, 40)), duration=3 * fpx.HOUR), [12.5, 15]),
}


def compare(accuracy: float = 0.01) -> None:
    print(f"{'':<22}{'level':>7}{'simulated':>11}{'ditlevsen':>11}{'euler':>8}{'tube':>8}")
    for name, (field, levels) in CASES.items():
        settings = fpx.Settings(accuracy=accuracy)
        simulated = fpx.exceedance(field, levels, method="simulation", settings=settings)["probability"]
        ratios = [
            fpx.exceedance(field, levels, method=m)["probability"] / simulated for m in ("ditlevsen", "euler", "tube")
        ]
        for row in zip(levels, simulated, *ratios, strict=True):
            print(f"{name:<22}" + "{:>7g}{:>11.3g}{:>11.2f}{:>8.2f}{:>8.2f}".format(*row), flush=True)


def grid_bias(level: float = 6, batches: int = 100) -> None:
    """The same random fields, judged on the default lattice and on one three times as fine."""
    field, totals = Field(UNIT, Region(rectangle(3, 3))), []
    for accuracy in (0.02, 0.002):
        grid, rng = Grid(field, np.array([[level, -1, 0]]), accuracy, 0), np.random.default_rng(1)
        sampling = Exceedances(field, grid, -np.inf, level, None, plain=False)
        totals.append(sum(sampling.draw(1000, rng)[:, 1].sum() for _ in range(batches)) * np.exp(sampling.log_scale))
    print(f"3 x 3 at {level}: the default lattice gives {100 * (totals[0] / totals[1] - 1):+.2f} % against a fine one")


def bias(seeds: int = 100) -> None:
    """Many runs at the default accuracy, and so on its grid."""
    field, levels = Field(UNIT, SQUARE), [4, 6]
    exact = fpx.exceedance(field, levels, method="euler")["probability"]
    runs = [fpx.exceedance(field, levels, method="simulation", settings=fpx.Settings(seed=s)) for s in range(seeds)]
    errors = 100 * (np.array([run["probability"] for run in runs]) / exact - 1)
    stated = 100 * np.mean([run["standard_error"] for run in runs], axis=0) / exact
    for level, column, claim in zip(levels, errors.T, stated, strict=True):
        print(
            f"6 x 6 at {level}: bias {column.mean():+.2f} % (standard error {column.std() / seeds**0.5:.2f}), "
            f"scatter {column.std():.2f} % against {claim:.2f} % stated"
        )


if __name__ == "__main__":
    grid_bias()
    bias()
    compare()
