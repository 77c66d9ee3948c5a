"""Opening and decoding. Expected values are the text that each test encodes."""

import gzip
import hashlib
import io
import os
import sys

import pytest

from fpx.errors import FpxError
from fpx_cli.readers.files import decode, read_bytes, read_text, sha256

TEXT = "Frequenz [Hz];ASD [g²/Hz] – µ\n20;0,026\n"


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "utf-32-be", "cp1252"]
)
def test_encodings_and_line_ends(encoding, line_end):
    assert decode(TEXT.replace("\n", line_end).encode(encoding), "t") == TEXT


def test_a_windows_byte_leaves_the_utf8_around_it_intact():
    assert decode("g²/Hz ".encode() + "°".encode("cp1252"), "t") == "g²/Hz °"


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (bytes(range(256)), "binary"),
        (b"1,2\n" * 30_000 + b"\0" * 100, "line 30001"),
        (b"%PDF-1.7", "PDF"),
        (TEXT.encode("utf-16")[:-1], "cut off"),
    ],
    ids=["binary", "zeros", "pdf", "half a character"],
)
def test_what_is_not_text_is_refused(data, cause):
    with pytest.raises(FpxError, match=cause):
        decode(data, "t")


def test_gzip_is_known_by_content_and_its_checksum_is_of_the_stored_bytes(tmp_path):
    path = tmp_path / "plain.csv"
    path.write_bytes(gzip.compress(TEXT.encode()))
    assert read_text(str(path)) == TEXT
    assert sha256(str(path)) == hashlib.sha256(path.read_bytes()).hexdigest()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_the_limit_is_on_the_unpacked_size(tmp_path, pack):
    data = b"0123456789" * 300_000
    path = tmp_path / "t"
    path.write_bytes(pack(data))
    assert read_bytes(str(path), 3_000_000) == data
    with pytest.raises(FpxError, match="limit of 2.9 MB"):
        read_bytes(str(path), 2_900_000)


def test_files_that_cannot_be_read(tmp_path):
    (tmp_path / "empty.csv").touch()
    (tmp_path / "cut.gz").write_bytes(gzip.compress(TEXT.encode())[:-6])
    causes = {"empty.csv": "is empty", "emty.csv": "Did you mean .*empty.csv", ".": "folder", "cut.gz": "cut off"}
    for name, cause in causes.items():
        with pytest.raises(FpxError, match=cause):
            read_bytes(str(tmp_path / name))


def test_standard_input_can_be_read_twice(monkeypatch):
    for data in (b"1,2\n", b"3,4\n"):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(data)))
        assert read_bytes("-") == read_bytes("-") == data
        assert sha256("-") == hashlib.sha256(data).hexdigest()


@pytest.mark.skipif(not os.path.isdir("/dev/fd"), reason="needs /dev/fd")
def test_process_substitution_can_be_read_twice():
    reader, writer = os.pipe()
    os.write(writer, b"1,2\n")
    os.close(writer)
    try:
        assert read_text(f"/dev/fd/{reader}") == read_text(f"/dev/fd/{reader}") == "1,2\n"
    finally:
        os.close(reader)
