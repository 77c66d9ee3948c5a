"""Arrays written by NumPy and workbooks written by openpyxl read back as what was written."""

import datetime
import gzip
import sys

import numpy as np
import openpyxl
import pytest

from fpx.errors import FpxError
from fpx_cli.readers.arrays import read_array, read_arrays
from fpx_cli.readers.tables import read_table

CUBE = np.arange(24.0).reshape(2, 3, 4) * (1 + 2j)


@pytest.fixture
def saved(tmp_path):
    def save(array):
        np.save(tmp_path / "a.npy", array)
        return str(tmp_path / "a.npy")

    return save


@pytest.fixture
def workbook(tmp_path):
    def save(**sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            for row in rows:
                sheet.append(row)
        book.save(tmp_path / "b.xlsx")
        return str(tmp_path / "b.xlsx")

    return save


@pytest.mark.parametrize("mmap", [False, True])
@pytest.mark.parametrize("array", [CUBE, np.asfortranarray(CUBE), CUBE.real.astype(">f4")])
def test_npy(saved, array, mmap):
    found = read_array(saved(array), mmap=mmap)
    assert np.array_equal(found, array)
    assert isinstance(found, np.memmap) == mmap


@pytest.mark.parametrize("mmap", [False, True])
@pytest.mark.parametrize("save", [np.savez, np.savez_compressed])
def test_npz(tmp_path, save, mmap):
    save(tmp_path / "a.npz", node=np.array(["a", "bc"]), psd=CUBE, step=0.5)
    arrays = read_arrays(str(tmp_path / "a.npz"), mmap=mmap)
    assert (arrays["node"].tolist(), arrays["step"]) == (["a", "bc"], 0.5)
    assert np.array_equal(arrays["psd"], CUBE)
    assert isinstance(arrays["psd"], np.memmap) == (mmap and save is np.savez)
    with pytest.raises(FpxError, match="holds 3: node, psd, step"):
        read_array(str(tmp_path / "a.npz"))


@pytest.mark.parametrize(
    ("array", "cause"),
    [(np.array([{}]), "pickled"), (np.zeros((0, 3)), "empty"), (np.array(["a"]), "not numbers")],
)
def test_arrays_that_are_refused(saved, array, cause):
    with pytest.raises(FpxError, match=cause):
        read_array(saved(array))


def test_a_header_is_checked_against_the_file(saved, tmp_path):
    path = saved(CUBE)
    data = (tmp_path / "a.npy").read_bytes()
    damaged = {
        data[:-8]: "cut off",
        data + data: "one array a file",
        data.replace(b"(2, 3, 4), }" + b" " * 12, b"(2, 3, 4000000000000), }"): "cut off",
        data.replace(b"'shape'", b"'shape("): "header is damaged",
        b"1,2\n": "not a NumPy",
    }
    for content, cause in damaged.items():
        (tmp_path / "a.npy").write_bytes(content)
        with pytest.raises(FpxError, match=cause):
            read_array(path)
    (tmp_path / "a.npy").write_bytes(gzip.compress(data))
    assert np.array_equal(read_array(path, mmap=True), CUBE)


def test_an_array_as_a_table(saved):
    assert read_table(saved(np.array([1, 2, 3]))).column(1).floats().tolist() == [1, 2, 3]
    column = read_table(saved(np.array([[1, 2 + 1j], [3, np.nan]]))).column(2)
    assert column.complexes("nan")[0] == 2 + 1j
    with pytest.raises(FpxError, match="line 1.*complex"):
        column.floats()
    with pytest.raises(FpxError, match=r"shape \(2, 3, 4\)"):
        read_table(saved(CUBE))
    with pytest.warns(match="one series a column"):
        read_table(saved(np.zeros((2, 500))))


def test_a_workbook_with_a_cover_sheet_an_offset_and_dates(workbook):
    start = datetime.datetime(1970, 1, 1, 23)
    rows = [[None, start + datetime.timedelta(hours=hour), hour / 3] for hour in range(3)]
    path = workbook(Notes=[["Run", 12], ["Rate", 100]], Data=[[], [None, "time", "Stress\n[MPa]"], *rows])
    table = read_table(path)
    assert table.lines.tolist() == [3, 4, 5]
    assert table.column(1).seconds().tolist() == [82800, 86400, 90000]
    assert table.column("stress").floats().tolist() == [0, 1 / 3, 2 / 3]
    assert table.column(2).unit == "MPa"


def test_workbooks_that_are_refused(workbook, tmp_path, monkeypatch):
    rows = [["f", "S"], [1, 2], [3, 4]]
    with pytest.raises(FpxError, match="2 sheets.*'X', 'Y'"):
        read_table(workbook(X=rows, Y=rows))
    with pytest.raises(FpxError, match="reaches cell XFD4003"):
        read_table(workbook(X=[*rows, *[[]] * 3999, {"XFD": 1}]))
    path = workbook(X=rows)
    with monkeypatch.context() as patch, pytest.raises(FpxError, match=r"fpx-extremes\[excel\]"):
        patch.setitem(sys.modules, "python_calamine", None)
        read_table(path)
    (tmp_path / "b.xlsx").write_bytes((tmp_path / "b.xlsx").read_bytes()[:-50])
    with pytest.raises(FpxError, match="cut off"):
        read_table(path)
