"""Instruments' files. The expected values are those that were written into them."""

import contextlib
import gzip
import struct
import sys
import wave
from functools import partial
from pathlib import Path

import h5py
import numpy as np
import pyarrow
import pyarrow.parquet
import pytest
import scipy.io
from hypothesis import given, settings
from hypothesis import strategies as st

import instrument_files as write
from fpx import notices
from fpx.errors import FpxError
from fpx_cli.readers import files
from fpx_cli.readers.instruments.formats import Reading, read_record

OTHER, LOAD = np.random.default_rng(1).normal([[0], [20]], [[1], [5]], size=(2, 600))
CHANNELS, STEP = {"other": OTHER, "load": LOAD}, 0.02
TIMES = STEP * np.arange(600)
OWN_PARSERS = {
    **{f"openfast-{layout}": partial(write.openfast, layout=layout) for layout in (1, 2, 3, 4)},
    **{f"rpc{dtype}": partial(write.rpc, dtype=dtype) for dtype in ("<i2", ">i2", "<f4")},
    "uff": write.uff,
    "uff-binary": write.uff_binary,
}
WRITERS = OWN_PARSERS | {
    name: getattr(write, name) for name in ("tdms", "matlab", "matlab_packed", "matlab_73", "hdf5", "wav", "parquet")
}


def read(path, **keys):
    with notices.gather():
        return read_record(str(path), Reading(**keys))[:4]


def column_of(name):
    return {"wav": "2", "parquet": "load (kN)"}.get(name, "load")


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    """The bytes of each format, and a place for a changed copy. No name tells the format."""
    path, contents = tmp_path_factory.mktemp("instruments") / "run", {}
    for name, writer in WRITERS.items():
        writer(path, CHANNELS, STEP)
        contents[name] = path.read_bytes()
    return contents, path


@pytest.mark.parametrize("packed", [False, True])
@pytest.mark.parametrize("name", WRITERS)
def test_each_format_gives_the_channel_its_step_and_its_unit(stored, name, packed):
    contents, path = stored
    path.write_bytes(gzip.compress(contents[name]) if packed else contents[name])
    values, clock, unit, _ = read(path, column=column_of(name))
    assert values == pytest.approx(LOAD, abs=1e-3)
    assert clock.step == pytest.approx(STEP)
    assert unit == ("" if name.startswith(("wav", "matlab")) else "kN")


@pytest.mark.parametrize("name", WRITERS)
def test_several_channels_are_listed(fpx, stored, name):
    message = fpx.refuses(f"describe --record {fpx.write('run', stored[0][name])}")
    assert "2 channels" in message and ("'channel 2'" if name == "wav" else "'load") in message


@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=12)
@given(share=st.floats(0.01, 0.999))
def test_a_cut_off_file_is_refused(stored, name, share):
    contents, path = stored
    path.write_bytes(contents[name][: max(int(share * len(contents[name])), 130)])
    with pytest.raises(FpxError, match="cut off|no column 'load'"):  # The second, if it ends between channels.
        read(path, column=column_of(name))


@pytest.mark.parametrize("name", OWN_PARSERS)
@settings(max_examples=30)
@given(changes=st.lists(st.tuples(st.integers(0, 80) | st.integers(0, 2100), st.integers(0, 255)), min_size=1))
def test_a_damaged_header_is_refused_or_gives_no_more_than_is_there(stored, name, changes):
    contents, path = stored
    content = bytearray(contents[name])
    for at, byte in changes[:3]:
        content[at] = byte
    path.write_bytes(content)
    with contextlib.suppress(FpxError):
        values, clock, _, _ = read(path, column="load")
        assert len(values) <= len(content) / 2 and not np.isinf(values).any()
        assert clock.step is None or clock.step > 0


@pytest.mark.parametrize("name", ["x.tdms", "x.outb", "x.mat", "x.rsp", "x.wav", "x.h5", "x.parquet", "x.uff"])
def test_a_foreign_file_is_refused_as_such(fpx, name):
    assert "is not a file in the" in fpx.refuses(f"describe --record {fpx.write(name, bytes(range(7, 250)) * 9)}")


def test_text_stays_a_table_whatever_its_name_and_first_rows(fpx):
    fpx.write("x.mat", "".join(f"{value:6}\n" for value in [-1, 58, 3, -7, 12, 5]))
    assert fpx.ask("describe --record x.mat --dt 1s")["max"] == [58]


def test_a_missing_library_is_named(fpx, stored, monkeypatch):
    monkeypatch.setitem(sys.modules, "nptdms", None)
    assert "fpx-extremes[instruments]" in fpx.refuses(f"describe --record {fpx.write('x', stored[0]['tdms'])}")


def test_a_missing_step_is_asked_for_and_a_wrong_one_is_not_taken_in_silence(fpx, stored):
    scipy.io.savemat("x.mat", {"load": LOAD})
    assert "--dt" in fpx.refuses("crossing-rate --record x.mat --level 25")
    assert fpx.ask("describe --record x.mat --dt 20ms")["duration"] == [pytest.approx(599 * STEP)]
    assert "and dt is" in fpx.refuses(f"describe --record {fpx.write('x', stored[0]['tdms'])} --column load --dt 1s")
    guessed = fpx.ask(f"describe --record {fpx.write('x', stored[0]['matlab'])} --column load --dt 1s")
    assert guessed["dt"] == [1] and "time-step" in guessed.codes


def test_gaps_and_missing_values_work_as_in_a_table(fpx):
    seconds = np.arange(600) + 50 * (np.arange(600) > 300)
    load = [None if row == 100 else value for row, value in enumerate(LOAD)]
    stamps = np.datetime64("2024-01-01T00:00:00", "ns") + seconds.astype("m8[s]")
    pyarrow.parquet.write_table(pyarrow.table({"note": ["a"] * 600, "x": load, "when": stamps}), "x.parquet")
    fpx.write("x.csv", "time,x\n" + "".join(f"{t},{x or ''}\n" for t, x in zip(seconds, load, strict=True)))
    binary, text = fpx.ask("describe --record x.parquet"), fpx.ask("describe --record x.csv")
    assert binary.rows[0] == pytest.approx(text.rows[0])
    assert {"gaps", "missing-values"} <= set(binary.codes) == set(text.codes)


def test_structures_matrices_and_times_in_single_precision(fpx):
    run = {"time": (3000 + TIMES).astype("f4"), "signals": {"values": np.column_stack([OTHER, LOAD]), "unit": "MPa"}}
    scipy.io.savemat("x.mat", {"run": run, "title": "a test"})
    for choice in ("values[2]", "run.signals.values[2]", "3"):
        values, clock, unit, _ = read("x.mat", column=choice)
        assert (values.tolist(), clock.step, unit) == (LOAD.tolist(), pytest.approx(STEP, rel=1e-4), "MPa")
    scipy.io.savemat("x.mat", {"data": np.column_stack([TIMES, LOAD])})
    assert fpx.ask("describe --record x.mat --set record.time_column=1")["dt"] == [pytest.approx(STEP)]


def test_hdf5_paths_records_and_packed_values(fpx):
    with h5py.File("x.h5", "w") as file:
        file["a/load"], file["b/load"] = OTHER, LOAD
        file["log"] = np.rec.fromarrays([1000 * TIMES, LOAD], names="time_ms,strain")
        packed = file.create_dataset("packed", data=np.array([0, 10, -99, 30], "i2"))
        packed.attrs.update(scale_factor=0.5, add_offset=100.0, _FillValue=-99)
    assert "2 channels are named" in fpx.refuses("describe --record x.h5 --column load")
    assert read("x.h5", column="/b/load")[0].tolist() == LOAD.tolist()
    assert read("x.h5", column="strain")[1].step == pytest.approx(STEP)
    np.testing.assert_equal(read("x.h5", column="packed")[0], [100, 105, np.nan, 115])


def test_no_other_file_is_read_and_the_limits_hold_after_unpacking(fpx, monkeypatch):
    write.hdf5("other.h5", CHANNELS, STEP)
    LOAD.tofile("raw")
    with h5py.File("x.h5", "w") as file:
        file["linked"] = h5py.ExternalLink("other.h5", "run/load")
        file.create_dataset("outside", (600,), "f8", external=[("raw", 0, 4800)])
        file.create_dataset("huge", (10**10,), "f8", chunks=(1000,), compression="gzip")
        file["small"] = LOAD
    assert "no column" in fpx.refuses("describe --record x.h5 --column linked")
    assert "other files" in fpx.refuses("describe --record x.h5 --column outside")
    assert "limit" in fpx.refuses("describe --record x.h5 --column huge")
    assert len(read("x.h5", column="small")[0]) == 600  # So the others are not read.
    scipy.io.savemat("x.mat", {"run": {"zeros": np.zeros(50_000)}}, do_compression=True)
    monkeypatch.setattr(files, "SIZE_LIMIT", 100_000)
    assert "limit" in fpx.refuses("describe --record x.mat")


@pytest.mark.parametrize("width", [1, 2, 3, 4])
def test_wav_gives_the_counts_at_every_width(fpx, width):
    counts = [0, 100, -100, 7]
    with wave.open("x.wav", "wb") as file:
        file.setparams((1, width, 8000, 4, "NONE", ""))
        file.writeframes(b"".join(struct.pack("<i", count + 128 * (width == 1))[:width] for count in counts))
    values, clock, unit, _ = read("x.wav")
    assert (values.tolist(), clock.step, unit) == (counts, 1 / 8000, "counts")


def test_uff_datasets_of_one_title_are_named_by_place(fpx):
    first = write.uff_dataset("Time Response", OTHER, STEP, unit="m/s²", node=7)
    second = write.uff_dataset("Time Response", LOAD, 0, abscissae=1000 * TIMES, axis=(17, "ms"), node=8)
    fpx.write("x.unv", b"    -1\n   151\nmodel\n    -1\n" + first + second)
    assert read("x.unv", column="Time Response 7+Z")[2] == "m/s²"
    assert read("x.unv", column="Time Response 8+Z")[1].step == pytest.approx(STEP)


FREQUENCIES, DENSITY = 2.0 * np.arange(51), np.full(51, 0.04)  # 0.04 g²/Hz over 100 Hz is 2 g rms.


def stored_density(name):
    if name == "uff":
        spectrum = write.uff_dataset("PSD", DENSITY, 2.0, function=9, axis=(18, "Hz"), unit="g²")
        Path("x").write_bytes(write.uff_dataset("load", LOAD, STEP) + spectrum)
    elif name == "matlab":
        scipy.io.savemat("x", {"f": FREQUENCIES, "Pxx": DENSITY}, appendmat=False)
    elif name == "hdf5":
        with h5py.File("x", "w") as file:
            file.create_dataset("psd", data=DENSITY).attrs.update(delta=2.0, xunit="Hz", yunit="g^2/Hz")
    else:
        pyarrow.parquet.write_table(pyarrow.table({"ASD (g^2/Hz)": DENSITY, "frequency (Hz)": FREQUENCIES}), "x")


@pytest.mark.parametrize("name", ["uff", "matlab", "hdf5", "parquet"])
def test_a_stored_spectrum(fpx, name):
    stored_density(name)
    outcome = fpx.ask("describe --spectrum x")
    assert outcome["std"] == [pytest.approx(2.0)] and not outcome.codes
    assert outcome.json["model"]["unit"] == (None if name == "matlab" else "g")


def test_what_is_no_density_or_no_record_is_not_read_as_one(fpx, stored):
    assert "--record" in fpx.refuses(f"describe --spectrum {fpx.write('y', stored[0]['tdms'])} --column load")
    stored_density("hdf5")
    assert "--spectrum" in fpx.refuses("describe --record x")
    fpx.write("x", write.uff_dataset("H", DENSITY, 2.0, function=4, axis=(18, "Hz")))
    assert "frequency response" in fpx.refuses("describe --spectrum x")
    scipy.io.savemat("x.mat", {"f": FREQUENCIES, "psd": DENSITY, "peak": DENSITY, "cross": DENSITY * 1j})
    assert "complex" in fpx.refuses("describe --spectrum x.mat --column cross")
    assert "not-a-density" in fpx.ask("describe --spectrum x.mat --column peak").codes


@pytest.mark.parametrize(("encoding", "end"), [("utf-16", "\r\n"), ("utf-8-sig", "\n"), ("ascii", "\r")])
def test_uff_as_an_editor_saves_it(fpx, stored, encoding, end):
    fpx.write("x", stored[0]["uff"].decode().replace("\n", end).encode(encoding))
    assert read("x", column="load")[0] == pytest.approx(LOAD, abs=1e-3)


def test_a_matlab_element_of_no_known_type_is_refused(fpx, stored):
    content = bytearray(stored[0]["matlab"])
    content[content.index(LOAD.tobytes()) - 8] = 200
    assert "damaged" in fpx.refuses(f"describe --record {fpx.write('x', bytes(content))} --column load")
