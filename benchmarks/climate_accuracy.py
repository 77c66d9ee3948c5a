"""What a climate's shortcuts cost in accuracy, and whether its simulated standard errors are honest."""

import numpy as np
from scipy import optimize

import fpx
from fpx.kernel.barrier import Barrier
from fpx.models.climate.occurrence import History, Scatter
from fpx.models.climate.response import Response
from fpx.models.climate.seas import ParametricSeas
from fpx.models.climate.shapes import JonswapShape
from fpx.models.climate.wave_site import WaveClimate
from fpx.models.gaussian.vanmarcke import Vanmarcke
from harness import show

PERIODS = fpx.YEAR * np.array([1, 100, 1e4])
SEEDS = 40


def shortcuts() -> None:
    rng = np.random.default_rng(1)
    hs = 0.661 + 3.041 * rng.weibull(1.484, 262_980)
    tz = np.exp(rng.normal(0.70 + 1.27 * hs**0.131, 0.1334 + 0.0264 * np.exp(-0.1906 * hs)))
    mount = fpx.Oscillator(0.6, 0.02)
    climate = WaveClimate(History(ParametricSeas(hs, tz, "tz", JonswapShape(gamma="auto"))), Response(mount))
    ((shares, states),) = climate.groups
    single = [fpx.Jonswap(hs[i], None, "auto", tz=tz[i]).filtered(mount).moment(0) for i in range(300)]
    show(
        "Largest error of a state's std, parts per million", 1e6 * np.abs(states.std[:300] / np.sqrt(single) - 1).max()
    )
    clumps = Vanmarcke(states, fpx.Settings())
    for method, log_hazards in (
        ("poisson", lambda level: states.log_rate(np.array([[level]]))),
        ("vanmarcke", lambda level: clumps.log_hazard(Barrier.at([[level]])).log),
    ):
        levels = fpx.design_level(climate, PERIODS, method=method)["level"]
        direct = [
            optimize.brentq(
                lambda u, t=period, f=log_hazards: np.exp(f(u)[0]) @ shares * t - 1, 0.9 * level, 1.1 * level
            )
            for level, period in zip(levels, PERIODS, strict=True)
        ]
        show(f"Largest error of a level from merging states, {method}, ppm", 1e6 * np.abs(levels / direct - 1).max())


def standard_errors() -> None:
    """Against every state simulated to 1 %."""
    hs, tz = (grid.ravel() for grid in np.meshgrid([7.0, 8, 9], np.linspace(6, 13, 8)))
    seas = ParametricSeas(hs, tz, "tz", JonswapShape(gamma=1.0))
    climate = WaveClimate(Scatter(seas, np.exp(-2 * hs)), Response(fpx.Oscillator(0.6, 0.05)))
    level = 4.5 * max(climate.state(index).std for index in range(hs.size))

    def period(process: object, **settings: float) -> dict[str, float]:
        return fpx.return_period(process, level, method="simulation", settings=fpx.Settings(**settings)).rows[0]

    hazards = [1 / period(climate.state(i), accuracy=0.01, seed=i)["return_period"] for i in range(hs.size)]
    rows = [period(climate, seed=seed) for seed in range(SEEDS)]
    scores = np.array([(row["return_period"] - 1 / (climate.shares @ hazards)) / row["standard_error"] for row in rows])
    show(f"Mean error of {SEEDS} simulations, in their standard errors", scores.mean())
    show("Root mean square error, in their standard errors", float(np.sqrt(np.mean(scores**2))), at_most=1.3)


if __name__ == "__main__":
    shortcuts()
    standard_errors()
