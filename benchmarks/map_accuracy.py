"""The error of a map against the single-tensor result, on random tensors of every rank, with and without a mean."""

import math
import sys

import numpy as np

import fpx
from fpx.maps.chunk import Task
from fpx.maps.modal import ModalStress
from fpx.maps.modes import Modes
from fpx.models.stress.components import NAMES
from fpx.questions.map import evaluate


def random_nodes(count: int, rng: np.random.Generator) -> ModalStress:
    """Six modes, some close together, under two loads. A node uses one to six of them, and half have a mean."""
    hertz = np.sort(rng.choice([10.0, 10.3, 11, 25, 26, 60, 150, 400], 6, replace=False))
    band = fpx.Band(2 * math.tau, 500 * math.tau, 1.0)
    modes = Modes(math.tau * hertz, 10 ** rng.uniform(-2.3, -1, 6), [(band, rng.normal(size=6)) for _ in range(2)])
    shapes = rng.normal(size=(count, 6, 6))
    alike = rng.random(count) < 0.4  # Directions of equal strength are the hardest for an approximation.
    shapes[alike] = np.linalg.qr(shapes[alike, :, :3])[0] @ np.eye(6)[3:]
    shapes[alike, :3, 3:] = np.linalg.qr(rng.normal(size=(alike.sum(), 3, 3)))[0]
    shapes *= 10 ** (rng.uniform(-1.5, 0, (count, 6, 1)) * (rng.random((count, 1, 1)) < 0.5))
    shapes *= rng.permuted(np.tile(np.arange(6), (count, 1)), axis=1)[..., None] <= np.arange(count)[:, None, None] % 6
    shapes /= np.sqrt(np.diagonal(modes.moment(0).real))[:, None]
    static = rng.normal(size=(count, 6)) * 10 ** rng.uniform(-1, 1.5, (count, 1)) * (rng.random((count, 1)) < 0.5)
    return ModalStress(shapes, NAMES, modes, static=static)


if __name__ == "__main__":
    models = int(sys.argv[1]) if len(sys.argv) > 1 else 20
    print("duration (s)  tensors  quick against refined  tensors  refined against single tensors")
    for duration in (1.0, 10.0, 60.0, 3600.0, fpx.YEAR):
        errors = []
        for seed in range(100, 100 + models):
            nodes = random_nodes(120, np.random.default_rng(seed))
            quick, refined = (
                evaluate(nodes, Task(duration), refined=refine)["expected_max"] for refine in (False, True)
            )
            exact = [fpx.maximum(nodes.tensor_at(index), duration)["mean"][0] for index in range(12)]
            errors.append([np.abs(quick / refined - 1).max(), np.abs(refined[:12] / exact - 1).max()])
        quick, refined = 100 * np.max(errors, axis=0)
        print(f"{duration:12g} {120 * models:8d} {quick:20.2f} % {12 * models:8d} {refined:29.3f} %", flush=True)
