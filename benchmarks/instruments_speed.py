"""One channel of 1e7 samples from each binary format, against the same from .npy.

The target is at most 1.5 times the time from .npy, plus the library's own reading. Each time is the least processor
time of `RecordSpec.read`, which gives the checked samples, after the imports. Every file holds two channels.
`--samples N` sets another length.
"""

import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import h5py
import nptdms
import numpy as np
import pyarrow.parquet
import pyuff
import scipy.io.wavfile

import instrument_files as write
from fpx import notices
from fpx_cli.specs.record import RecordSpec
from harness import in_process, show

STEP = 0.001


def by_nptdms(path):
    with nptdms.TdmsFile.open(path) as file:
        return file["run"]["load"][:]


def by_h5py(path, name):
    with h5py.File(path) as file:
        return file[name][()]


# A writer, the channel, and the library's own reading. fpx parses the last two itself, and gets no allowance.
FORMATS = {
    "UFF58b": (write.uff_binary, "load", lambda path: pyuff.UFF(path).read_sets(1)),
    "TDMS": (write.tdms, "load", by_nptdms),
    "MATLAB v5": (write.matlab, "load", partial(scipy.io.loadmat, variable_names=["load"])),
    "MATLAB v7.3": (write.matlab_73, "load", partial(by_h5py, name="load")),
    "WAV": (write.wav, "2", scipy.io.wavfile.read),
    "HDF5": (write.hdf5, "load", partial(by_h5py, name="run/load")),
    "Parquet": (
        write.parquet,
        "load (kN)",
        lambda path: [c.to_numpy() for c in pyarrow.parquet.read_table(path, columns=["time (s)", "load (kN)"])],
    ),
    "OpenFAST": (write.openfast, "load", None),
    "RPC-III": (partial(write.rpc, frame=1000, group=2000), "load", None),
}


processor_time = partial(in_process, repeats=3, clock=time.process_time)


def read(path, **keys):
    with notices.gather():
        return RecordSpec(path, **keys).read()[0]


def main():
    size = int(float(sys.argv[2])) if sys.argv[1:2] == ["--samples"] else 10_000_000
    channels = dict(zip(("other", "load"), np.random.default_rng(0).normal(size=(2, size)), strict=True))
    with tempfile.TemporaryDirectory() as folder:
        plain = str(Path(folder, "load.npy"))
        np.save(plain, channels["load"])
        for name, (writer, column, library) in FORMATS.items():
            path = str(Path(folder, "channels"))
            writer(path, channels, STEP)
            samples = read(path, column=column)
            assert np.abs(samples.values - channels["load"]).max() < 1e-3 and abs(samples.step / STEP - 1) < 1e-6
            del samples
            baseline = processor_time(partial(read, plain, dt=STEP))
            own = processor_time(partial(library, path)) if library else 0.0
            taken = processor_time(partial(read, path, column=column))
            what = f"{name}: {taken:.2f} s, less the library's {own:.2f} s, times .npy ({baseline:.2f} s)"
            show(what, (taken - own) / baseline, at_most=1.5)
            Path(path).unlink()


if __name__ == "__main__":
    main()
