"""Buildings and systems against plain time stepping that shares no code with fpx, as Markdown rows.

    python benchmarks/structures_accuracy.py [linear] [moving] [yielding] [cubic] [stationary] [loads]

The plain building is in floor displacements, stepped by central differences. The first three run by default.
"""

import math
import sys
import tempfile
from pathlib import Path

import numpy as np
import yaml
from scipy import linalg, signal

import fpx
from fpx_cli.specs.document import read_document
from fpx_cli.specs.model import build_model
from harness import ROOT

BLOCK = yaml.safe_load((ROOT / "specs/building.yaml").read_text())["transient"]
MASSES, STIFFNESSES = np.array([[storey["mass"], storey["stiffness"]] for storey in BLOCK["structure"]["storeys"]]).T
STEP, DURATION, PATHS, BATCH = 0.004, 12.0, 12_000, 2000
TIMES = STEP * np.arange(round(DURATION / STEP) + 1)
BAND = {"type": "band", "from": "0.5 Hz", "to": "8 Hz", "std": 2}
RAMP = {"points": [["0 s", 0], ["2 s", 1], ["8 s", 1], ["12 s", 0.3]]}
DROP = {"points": [["0 s", 1.3], ["6 s", 1.1], ["6 s", 0.9], ["12 s", 0.9]]}


def process_of(spec):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "m.yaml").write_text(yaml.safe_dump(spec))
        return build_model(read_document(f"{folder}/m.yaml")).process


def filtered(load, numerator, hertz, damping):
    """Through numerator(s / w) / (1 + 2 damping s / w + (s / w)^2), along the last axis."""
    w = math.tau * hertz
    top = np.array(numerator) * w ** -np.arange(len(numerator))[::-1]
    return signal.lfilter(*signal.bilinear(top, [w**-2, 2 * damping / w, 1], 1 / STEP), load)


def firm_ground(rng):
    noise = rng.standard_normal((BATCH, TIMES.size), np.float32) * math.sqrt(math.tau * 0.0233 / STEP)
    late = np.maximum(TIMES - 3, 0)
    first = filtered(noise * 0.718 * (np.exp(-0.256 * TIMES) - np.exp(-2.568 * TIMES)), [1.2, 1], 5, 0.6)
    return first + filtered(noise * 1.3 * (np.exp(-0.193 * late) - np.exp(-2.901 * late)), [0.8, 1], 2.5, 0.4)


def band(rng, low=0.5, high=8.0, points=8192):
    hertz = np.fft.rfftfreq(points, STEP)
    shares = np.clip(np.minimum(hertz - low, high - hertz) / hertz[1] + 0.5, 0, 1)
    noise = rng.standard_normal((BATCH, 2 * hertz.size), np.float32).view(np.complex64)
    return np.fft.irfft(noise * np.sqrt(shares / shares.sum() / 4).astype(np.float32), norm="forward")


def building(ground, yields_at=None, cubic=0.0):
    """At each step, the drifts and the absolute acceleration of the roof. The stiffness after yield is a tenth."""
    difference = np.eye(5) - np.eye(5, k=-1)
    squares, shapes = linalg.eigh(difference.T @ np.diag(STIFFNESSES) @ difference, np.diag(MASSES))
    damper = shapes @ np.diag(0.1 * np.sqrt(squares)) @ shapes.T * MASSES
    spring = difference.T * STIFFNESSES / MASSES[:, None]
    ahead = np.linalg.inv(np.eye(5) + STEP / 2 * damper)
    difference, damper, spring, ahead = (matrix.astype(np.float32) for matrix in (difference, damper, spring, ahead))
    place, speed, z = np.zeros((3, 5, BATCH), np.float32)
    for shaking in np.ascontiguousarray(ground.T, np.float32):
        drift = difference @ place
        force = (drift if yields_at is None else 0.1 * drift + 0.9 * z) + cubic * drift * drift * drift
        relative = ahead @ (-shaking - spring @ force - damper @ speed)
        yield drift, relative[-1] + shaking
        speed += STEP * relative
        place += STEP * speed
        if yields_at is not None:
            move = STEP * difference @ speed
            middle = z + 0.5 * (move - (np.abs(move) * z + move * np.abs(z)) / (2 * yields_at))
            z += move - (np.abs(move) * middle + move * np.abs(middle)) / (2 * yields_at)


def peaks(steps, drift, acceleration=math.inf, barrier=None, skip=0):
    """By response and path, the largest size over its limit."""
    found = np.zeros((6, BATCH), np.float32)
    for number, (drifts, roof) in enumerate(steps):
        if number >= skip:
            np.maximum(found[:5], np.abs(drifts) / (drift * (1 if barrier is None else barrier[number])), out=found[:5])
            np.maximum(found[5], np.abs(roof) / acceleration, out=found[5])
    return found[: 5 + math.isfinite(acceleration)]


def two_loads(rng):
    slow, fast = band(rng, 0.2, 2.0), band(rng, 1.0, 6.0)
    first = filtered(slow, [1], 1.0, 0.2) + 0.5 * fast
    both = np.abs([first / 4.6, (filtered(fast, [1], 3.0, 0.1) - slow) / 8.0])
    return both[:, :, -TIMES.size :].max(axis=2)


def with_roof(drift, acceleration, barrier=None, **spring):
    responses = [{"limit": drift} | ({"barrier": barrier} if barrier else {})]
    responses.append({"limit": acceleration, "output": "absolute-acceleration", "storey": 5})
    block = {key: value for key, value in BLOCK.items() if key != "limit"}
    return block | {"responses": responses, "structure": BLOCK["structure"] | spring}


def moving():
    block = with_roof(0.032, 20, DROP) | {"modulated": {"model": {"spectrum": BAND}, "envelope": RAMP}}
    del block["ground_motion"]
    return {"transient": block}


def oscillator(hertz, damping):
    return {"type": "oscillator", "frequency": f"{hertz} Hz", "damping": damping}


RAMPED = np.interp(TIMES, [0, 2, 8, 12], [0, 2, 2, 0.6])
DROPPED = np.where(TIMES < 6, 1.3 - TIMES / 30, 0.9).astype(np.float32)
LOADS = {
    "loads": {
        "slow": BAND | {"from": "0.2 Hz", "to": "2 Hz", "std": 1},
        "fast": BAND | {"from": "1 Hz", "to": "6 Hz", "std": 1},
    },
    "responses": [
        {
            "limit": 4.6,
            "side": "both",
            "transfers": {"slow": oscillator(1, 0.2), "fast": {"type": "gain", "value": 0.5}},
        },
        {
            "limit": 8.0,
            "side": "both",
            "transfers": {"fast": oscillator(3, 0.1), "slow": {"type": "gain", "value": -1}},
        },
    ],
}
CASES = {
    "linear": ({"transient": BLOCK}, lambda rng: peaks(building(firm_ground(rng)), 0.03)),
    "moving": (moving(), lambda rng: peaks(building(band(rng)[:, : TIMES.size] * RAMPED), 0.032, 20, DROPPED)),
    "yielding": (
        {"transient": with_roof(0.03, 8, bouc_wen={"yield_displacement": 0.015, "stiffness_ratio": 0.1})},
        lambda rng: peaks(building(firm_ground(rng), yields_at=0.015), 0.03, 8),
    ),
    "cubic": (
        {"transient": with_roof(0.028, 27, cubic=300)},
        lambda rng: peaks(building(firm_ground(rng), cubic=300), 0.028, 27),
    ),
    "stationary": (
        {"system": {"spectrum": BAND, "structure": BLOCK["structure"], "limit": 0.033}},
        lambda rng: peaks(building(2 * band(rng)[:, : TIMES.size + 1500]), 0.033, skip=1500),
    ),
    "loads": ({"system": LOADS}, two_loads),
}

if __name__ == "__main__":
    print("| Case | Counted | `ditlevsen` | `simulation` | Counted shares | Simulated | Of exits |")
    for name in sys.argv[1:] or list(CASES)[:3]:
        (spec, plain), rng = CASES[name], np.random.default_rng(0)
        process, found = process_of(spec), np.hstack([plain(rng) for _ in range(PATHS // BATCH)])
        failed = found.max(axis=0) > 1
        counted, shares = failed.mean(), np.bincount(found.argmax(axis=0)[failed], minlength=len(found)) / failed.sum()
        report = fpx.exceedance(process, 1, DURATION, method="simulation", settings=fpx.Settings(accuracy=0.04))
        row, linear = report.rows[0], process.default_method != "simulation"
        error = math.hypot(row["standard_error"] / row["probability"], math.sqrt((1 - counted) / failed.sum()))
        formula = f"{fpx.exceedance(process, 1, DURATION)['probability'][0] / counted:.2f}" if linear else ""
        tables = [report.tables[key]["share"] for key in ("simulated_shares", "responses") if key in report.tables]
        listed = " | ".join(", ".join(f"{share:.2f}" for share in np.ravel(each)) for each in (shares, *tables))
        print(
            f"| {name} | {counted:.4f} | {formula} | {row['probability'] / counted:.2f} ± {error:.2f} | {listed} |",
            flush=True,
        )
