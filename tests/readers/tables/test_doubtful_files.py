"""Files that may mean two things are read as they stand, with a warning. Each density is 0.1, so areas are plain."""

import json
import zipfile

import numpy as np
import pytest
from pytest import approx

ASK = "describe --frequency-unit Hz --spectrum"
OPEN = "urn:oasis:names:tc:opendocument:xmlns"


def test_an_array_of_few_rows_and_many_columns(fpx):
    np.save("s.npy", np.column_stack([[10, 20, 30], np.full((3, 12), 0.1)]))
    answer = fpx.ask(f"{ASK} s.npy --column 5")
    assert answer["lambda0"] == approx([2]) and "axis-guessed" in answer.codes


def test_frequencies_that_look_like_row_numbers(fpx):
    fpx.write("s.txt", "1 10 0.1\n2 20 0.1\n3 30 0.1\n")
    answer = fpx.ask(f"{ASK} s.txt --column 3")
    assert answer["lambda0"] == approx([0.2]) and "axis-guessed" in answer.codes


@pytest.mark.parametrize("by_row", [False, True])
def test_json_whose_row_numbers_were_sorted_as_text(fpx, by_row):
    rows = {str(row): {"f": 10 + row, "S": 0.1} for row in range(21)}
    columns = {name: {key: row[name] for key, row in rows.items()} for name in ("f", "S")}
    fpx.write("s.json", json.dumps(rows if by_row else columns, sort_keys=True))
    assert fpx.ask(f"{ASK} s.json")["lambda0"] == approx([2])


def ods_cell(value):
    if value == "#REF!":  # As LibreOffice saves an error.
        return '<table:table-cell table:formula="of:=#REF!" office:value-type="string" office:string-value=""/>'
    if isinstance(value, str):
        return f'<table:table-cell office:value-type="string"><text:p>{value}</text:p></table:table-cell>'
    return f'<table:table-cell office:value-type="float" office:value="{value}"/>'


@pytest.mark.parametrize("count", [4, "#REF!"])
def test_an_empty_cell_of_an_open_document_may_hide_an_error(fpx, count):
    rows = [["Hs/Tz", 8, 9], [1, 2, 2], [3, count, 4]]
    body = "".join(f"<table:table-row>{''.join(map(ods_cell, row))}</table:table-row>" for row in rows)
    names = " ".join(f'xmlns:{name}="{OPEN}:{name}:1.0"' for name in ("office", "table", "text"))
    with zipfile.ZipFile("s.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", f'<manifest:manifest xmlns:manifest="{OPEN}:manifest:1.0"/>')
        archive.writestr(
            "content.xml",
            f'<office:document-content {names}><office:body><office:spreadsheet><table:table table:name="A">{body}'
            "</table:table></office:spreadsheet></office:body></office:document-content>",
        )
    answer = fpx.ask("describe m.yaml", {"climate": {"scatter": "s.ods", "spectrum": {"type": "jonswap"}}})
    assert ("empty-cells" in answer.codes) == (count == "#REF!")
    assert answer["hs_mean"] == approx([28 / 12 if count == 4 else 16 / 8])
