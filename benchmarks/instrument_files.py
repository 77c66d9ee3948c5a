"""Writers of instruments' files, for the tests and the benchmark. Each takes channels by name, in kN, and a step.

A format's own library writes it where there is one. OpenFAST and RPC-III files are packed here.
"""

import struct

import numpy as np


def uff_dataset(title, values, step, *, binary=False, function=1, axis=(17, "s"), unit="kN", abscissae=None, node=1):
    """One dataset 58 in single precision, with its heading in Windows-1252."""
    numbers = np.asarray(values if abscissae is None else np.column_stack([abscissae, values]).ravel(), "<f4")
    lines = [
        "    -1",
        f"    58b{1:6}{2:6}{11:12}{numbers.nbytes:12}{0:6}{0:6}{0:12}{0:12}" if binary else "    58",
        *(title, "NONE", "NONE", "NONE", "NONE"),
        f"{function:5}{0:10}{0:5}{0:10} {'NONE':10}{node:10}{3:4} {'NONE':10}{0:10}{0:4}",
        f"{2:10}{len(values):10}{int(abscissae is None):10}{0:13.5E}{step:13.5E}{0:13.5E}",
        *(f"{kind:10}{0:5}{0:5}{0:5} {'NONE':20} {name:20}" for kind, name in (axis, (0, unit), *[(0, "NONE")] * 2)),
    ]
    rows = (numbers[at : at + 6] for at in range(0, len(numbers), 6))
    body = numbers.tobytes() if binary else "".join("".join(f"{x:13.5E}" for x in row) + "\n" for row in rows).encode()
    return "".join(line + "\n" for line in lines).encode("cp1252") + body + b"    -1\n"


def uff(path, channels, step, binary=False):
    with open(path, "wb") as file:
        file.writelines(uff_dataset(name, values, step, binary=binary) for name, values in channels.items())


def uff_binary(path, channels, step):
    uff(path, channels, step, binary=True)


def tdms(path, channels, step):
    from nptdms import ChannelObject, TdmsWriter

    properties = {"wf_increment": step, "unit_string": "kN"}
    with TdmsWriter(str(path)) as writer:
        writer.write_segment([ChannelObject("run", name, values, properties) for name, values in channels.items()])


def matlab(path, channels, step, **options):
    from scipy.io import savemat

    with open(path, "wb") as file:
        savemat(file, {"fs": 1 / step, **channels}, **options)


def matlab_packed(path, channels, step):
    matlab(path, channels, step, do_compression=True)


def matlab_73(path, channels, step):
    import h5py

    with h5py.File(path, "w", userblock_size=512) as file:
        for name, values in {"fs": [1 / step], **channels}.items():
            file.create_dataset(name, data=np.asarray(values)[None]).attrs["MATLAB_class"] = np.bytes_("double")
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file".ljust(124) + b"\x00\x02IM")


def hdf5(path, channels, step):
    import h5py

    with h5py.File(path, "w") as file:
        for name, values in channels.items():
            file.create_dataset(f"run/{name}", data=values).attrs.update(delta=step, xunit="s", yunit="kN")


def wav(path, channels, step):
    from scipy.io import wavfile

    wavfile.write(path, round(1 / step), np.column_stack(list(channels.values())).astype("f4"))


def parquet(path, channels, step):
    import pyarrow
    from pyarrow.parquet import write_table

    times = step * np.arange(len(next(iter(channels.values()))))
    write_table(pyarrow.table({"time (s)": times, **{f"{name} (kN)": x for name, x in channels.items()}}), path)


def openfast(path, channels, step, layout=4):
    table = np.column_stack(list(channels.values()))
    rows, count = table.shape
    length = 14 if layout == 4 else 10
    scale = (65000 / np.ptp(table, axis=0)).astype("<f4")
    offset = (-32500 - scale * table.min(axis=0)).astype("<f4")
    with open(path, "wb") as file:
        file.write(struct.pack("<hh", 4, length) if layout == 4 else struct.pack("<h", layout))
        file.write(struct.pack("<iidd", count, rows, *((100 / step, -5000.0) if layout == 1 else (60.0, step))))
        file.write(b"" if layout == 3 else scale.tobytes() + offset.tobytes())
        file.write(struct.pack("<i", 7) + b"Made up")
        file.writelines(text.encode().ljust(length) for text in ["Time", *channels, "(s)", *["(kN)"] * count])
        file.write((100 * np.arange(rows)).astype("<i4").tobytes() if layout == 1 else b"")
        file.write((table.astype("<f8") if layout == 3 else (table * scale + offset).round().astype("<i2")).tobytes())


def rpc(path, channels, step, dtype="<i2", frame=100, group=400):
    size = len(next(iter(channels.values())))
    header = {
        "FILE_TYPE": "TIME_HISTORY",
        "DATA_TYPE": "SHORT_INTEGER" if dtype[1] == "i" else "FLOATING_POINT",
        "DELTA_T": step,
        "CHANNELS": len(channels),
        "PTS_PER_FRAME": frame,
        "PTS_PER_GROUP": group,
        "FRAMES": size // frame,
    }
    stored = np.zeros((len(channels), -(-size // group) * group), dtype)
    for number, (name, values) in enumerate(channels.items(), 1):
        scale = np.abs(values).max() / 32752 if dtype[1] == "i" else 1.0
        stored[number - 1, :size] = (values / scale).round() if dtype[1] == "i" else values
        header |= {f"DESC.CHAN_{number}": name, f"UNITS.CHAN_{number}": "kN", f"SCALE.CHAN_{number}": scale}
    blocks = (len(header) + 6) // 4
    order = "BINARY_IEEE_BIG_END" if dtype[0] == ">" else "BINARY_IEEE_LITTLE_END"
    header = {"FORMAT": order, "NUM_HEADER_BLOCKS": blocks, "NUM_PARAMS": len(header) + 3, **header}
    records = (key.encode().ljust(32, b"\0") + str(value).encode().ljust(96, b"\0") for key, value in header.items())
    with open(path, "wb") as file:
        file.write(b"".join(records).ljust(512 * blocks, b"\0"))
        file.write(stored.reshape(len(channels), -1, group).transpose(1, 0, 2).tobytes())
