"""Reading a text .frd, beside `numpy.loadtxt` on the same bytes with a space before each value.

The file is a column of bricks in CalculiX's format, with the displacements and stresses of 10 modes.
"""

import re
import sys
import tempfile
from pathlib import Path

import numpy as np

from fpx_cli.readers.solvers.formats import open_results
from harness import in_process, run_once, show

MODES = 10
READ = "import sys; from fpx_cli.readers.solvers.formats import open_results; open_results(sys.argv[1]).modes(None)"


def rows(values: np.ndarray) -> str:
    form = " -1%10d" + "%12.5E" * values.shape[1] + "\n"
    return "".join(form % (node, *row) for node, row in enumerate(values.tolist(), 1)) + " -3\n"


def write(path: Path, nodes: int, results: list[str]) -> None:
    """Each of the `results` is a block for every mode."""
    rng = np.random.default_rng(0)
    blocks = {width: rows(rng.normal(size=(nodes, width)) * 1e3) for width in (3, 6)}
    with open(path, "w") as stream:
        stream.write(f"    1C\n    2C{nodes:30}{1:38}\n{blocks[3]}    3C{nodes // 4 - 1:30}{1:38}\n")
        for brick in range(nodes // 4 - 1):
            stream.write(
                f" -1{brick + 1:10}    1    0    1\n -2{'%10d' * 8 % (*range(4 * brick + 1, 4 * brick + 9),)}\n"
            )
        stream.write(" -3\n")
        for mode in range(1, MODES + 1):
            for name in results:
                width = 3 if name == "DISP" else 6
                stream.write(f"    1PSTEP 1 1 1\n    1PMODE {mode}\n  100CL  101{100.0 * mode:12.5f}{nodes:12}")
                stream.write(f"{2:22}{mode:5}MODAL      1\n -4  {name:8}{width:5}    1\n" + " -5  PART\n" * width)
                stream.write(blocks[width])
        stream.write(" 9999\n")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        frd, plain = Path(name, "a.frd"), Path(name, "plain.txt")
        write(frd, 50_000, ["STRESS"])
        first = re.search(r"(?: -1.{82}\n)+", frd.read_text())[0]
        plain.write_text(re.sub(r"(?<=\d)-(?=\d\.)", " -", first) * MODES)
        theirs = in_process(lambda: np.loadtxt(plain), 3) / plain.stat().st_size
        ours = in_process(lambda: open_results(str(frd)).modes(None), 3) / frd.stat().st_size
        show(f"A text .frd ({1e-6 / ours:.0f} MB/s), times the speed of numpy.loadtxt", theirs / ours, at_least=0.5)
        peaks = []
        for nodes, results in ((8, ["STRESS"]), (200_000, ["STRESS"]), (200_000, ["DISP", "STRESS", "TOSTRAIN"])):
            write(frd, nodes, results)
            peaks.append(run_once([sys.executable, "-c", READ, str(frd)]).megabytes)
        stresses = 200_000 * MODES * 6 * 4 / 2**20
        show(f"Memory, times the {stresses:.0f} MB of stresses", (peaks[1] - peaks[0]) / stresses, at_most=3)
        show(
            f"  with other results that make {frd.stat().st_size / 2**20:.0f} MB of text",
            (peaks[2] - peaks[0]) / stresses,
            at_most=3,
        )
