"""Reading a million rows, beside numpy.loadtxt on the plain form of the same table.

Run: python benchmarks/tables_speed.py
"""

import tempfile
from functools import partial
from pathlib import Path

import numpy as np

from fpx_cli.readers.tables import read_table
from harness import in_process, show

ROWS = 1_000_000


def write_forms(folder: Path) -> dict[str, Path]:
    """One record, saved in several ways."""
    loads = [f"{load:.6e}" for load in np.random.default_rng(0).normal(size=ROWS).tolist()]
    stamps = (np.datetime64("2020-01-01T00:00:00") + np.arange(ROWS)).astype(str).tolist()
    plain = "time (s),load (kN)\n" + "".join(f"{row / 100:.2f},{load}\n" for row, load in enumerate(loads))
    texts = {
        "commas": plain,
        "spaces": plain.replace(",", "  "),
        "semicolons, decimal commas and CRLF": plain.replace(",", ";").replace(".", ",").replace("\n", "\r\n"),
        "timestamps": "time,load\n" + "".join(f"{stamp},{load}\n" for stamp, load in zip(stamps, loads, strict=True)),
        "an empty cell every 1000 rows": "time,load\n"
        + "".join(f"{row / 100:.2f},{load if row % 1000 else ''}\n" for row, load in enumerate(loads)),
    }
    paths = {form: folder / f"{index}.csv" for index, form in enumerate(texts)}
    for form, path in paths.items():
        path.write_text(texts[form], newline="")
    return paths


def read_all(path: Path) -> None:
    for column in read_table(str(path)).columns:
        values = column.seconds() if column.kind == "timestamp" else column.floats("nan")
        assert len(values) == ROWS


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        paths = write_forms(Path(folder))
        peer = in_process(partial(np.loadtxt, paths["commas"], delimiter=",", skiprows=1), repeats=3)
        for form, path in paths.items():
            seconds = in_process(partial(read_all, path), repeats=3)
            show(f"{form} ({seconds:.2f} s), times numpy.loadtxt", seconds / peer)


if __name__ == "__main__":
    main()
