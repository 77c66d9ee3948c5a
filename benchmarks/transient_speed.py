"""The speed of transients: the targets, the growth with the duration, and plain Monte Carlo at equal error."""

import numpy as np

from fpx import Settings, exceedance
from harness import against_baseline, fpx, in_process, show, whole_process
from transient_accuracy import process_of

FIRM = "exceedance specs/firm-ground.yaml"


def plain_seconds(seconds_a_path: float, row: dict) -> float:
    """What counting on plain paths, from the same generator, needs for the standard error of this row."""
    return seconds_a_path * row["probability"] * (1 - row["probability"]) / row["standard_error"] ** 2


def against_plain(what: str, process, level: float, accuracy: float, seconds_a_path: float) -> None:
    rows, how = [], Settings(accuracy=accuracy)
    seconds = in_process(lambda: rows.extend(exceedance(process, level, method="simulation", settings=how).rows), 1)
    plain = plain_seconds(seconds_a_path, rows[0])
    show(f"{what}, P = {rows[0]['probability']:.2g}: times faster than plain paths on one core", plain / seconds)


if __name__ == "__main__":
    against_baseline("Firm ground by tube", f"{FIRM} --level 0.19,0.25 --method tube", at_most=8)
    linear, nonlinear, yielding = whole_process(
        fpx(f"{FIRM} --level 0.325 --method simulation --accuracy 0.05"),
        fpx("exceedance specs/duffing.yaml --level 0.225 --accuracy 0.1"),
        fpx("exceedance specs/bouc-wen.yaml --level 0.41 --accuracy 0.1"),
        repeats=1,
    )
    show("Seconds for a linear probability of 1e-6 to 5 %", linear.seconds, at_most=5)
    show("Seconds for a Duffing probability of 1e-4 to 10 %", nonlinear.seconds, at_most=30)
    show("Seconds for a Bouc-Wen probability of 1e-4 to 10 %", yielding.seconds, at_most=30)

    for method, length in (("tube", 2000), ("simulation", 500)):
        line = f"{FIRM} --level 0.25 --method {method} --set transient.duration="
        short, middle, long = whole_process(
            *(fpx(f"{line}{seconds}s") for seconds in (20, length, 4 * length)), repeats=2
        )
        for field in ("seconds", "megabytes"):
            start, once, four_times = (getattr(cost, field) for cost in (short, middle, long))
            show(f"Added {field} of {method} for 4 times the duration", (four_times - start) / max(once - start, 0.01))

    rng = np.random.default_rng(0)
    firm, duffing = process_of("firm-ground", None), process_of("duffing", None)
    each = in_process(lambda: firm.whole.fluctuation.paths(500, rng)[0].max(axis=1)) / 500
    against_plain("Linear", firm, 0.325, 0.05, each)
    response = duffing.until(duffing.duration)
    shape = 4000, response.dynamics.size
    each = in_process(lambda: response.heights(rng.standard_normal(shape, np.float32), "upper")) / shape[0]
    against_plain("Duffing", duffing, 0.225, 0.1, each)
