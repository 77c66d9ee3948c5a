"""For `test_hints.py`: small models whose answer is known in closed form, and faulty files for them."""

import gzip
import io
import math
import zipfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import openpyxl

import instrument_files


class Scene(NamedTuple):
    """A command that reads the file `d`, the spec that it may name, and what it must answer."""

    line: str
    answer: dict[str, float]
    spec: Any = None
    others: dict[str, str] = {}  # noqa: RUF012


class Case(NamedTuple):
    """The refusal of `faulty` holds `hint`, which is followed by saving `mended` or by changing the command."""

    scene: Scene
    hint: str
    faulty: Any
    mended: Any = None
    add: str = ""
    drop: str = ""
    then: Scene | None = None
    name: str = "d"


def npy(array, **keys):
    np.save(stream := io.BytesIO(), array, **keys)
    return stream.getvalue()


def npz(**arrays):
    np.savez(stream := io.BytesIO(), **arrays)
    return stream.getvalue()


def zipped(text):
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as archive:
        archive.writestr("table.csv", text)
    return stream.getvalue()


def xlsx(*sheets, hidden=0, far=None):
    book = openpyxl.Workbook()
    for number, rows in enumerate(sheets):
        sheet = book.create_sheet()
        sheet.sheet_state = "hidden" if number >= len(sheets) - hidden else "visible"
        for row in rows:
            sheet.append(row)
        if far:
            sheet[far] = "x"
    book.remove(book.active)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def climate(form, **keys):
    shape = {} if form == "spectra" else {"spectrum": {"type": "jonswap"}}
    return {"climate": {form: "d", **shape, **keys}}


HZ = " --frequency-unit Hz"
ASK = "describe m.yaml"

# A density of 0.1 from 10 to 30 Hz: its variance is 2, and Tz^-2 is the mean square frequency.
BAND = {"lambda0": 2, "zero_crossing_period": (1300 / 3) ** -0.5}
SPECTRUM = Scene("describe --spectrum d", BAND)
CLEAN = "f (Hz),S\n10,0.1\n20,0.1\n30,0.1\n"
SHEET = [["f (Hz)", "S"], [10, 0.1], [30, 0.1]]
ROWS = np.array(SHEET[1:], float)
ARRAY = Scene(SPECTRUM.line + HZ, BAND)
FIXED = "f (Hz),S\n" + "".join(f"{f},0.1000\n" for f in range(10, 31))
SLOPED = Scene(SPECTRUM.line, {"lambda0": 0.1 * 10 + 0.1 * 20 * math.log(2)})
WIDE = {"lambda0": 2, "zero_crossing_period": (400 / 3) ** -0.5}  # The same from 0 to 20 Hz.

TABLES = [
    Case(SPECTRUM, "Export the data as plain text", b"%PDF-1.4 ...", CLEAN),
    Case(SPECTRUM, "Save it as plain text", CLEAN.replace("20", "2\0"), CLEAN),
    Case(SPECTRUM, "Save it as plain text", CLEAN.encode("utf-16")[:-1], CLEAN),
    Case(SPECTRUM, "Copy or download it again", gzip.compress(CLEAN.encode())[:-9], gzip.compress(CLEAN.encode())),
    Case(SPECTRUM._replace(line="describe --spectrum dd"), "no such file", CLEAN, then=SPECTRUM),
    Case(SPECTRUM, "Unpack it", zipped(CLEAN), CLEAN),
    Case(SPECTRUM, "Hide the others", xlsx(SHEET, [[1, 2], [3, 4]]), xlsx(SHEET, [[1, 2], [3, 4]], hidden=1)),
    Case(SPECTRUM, "Delete the unused", xlsx(SHEET, far="XFD9000"), xlsx(SHEET)),
    Case(SPECTRUM, "Save it again", xlsx(SHEET)[:-40], xlsx(SHEET)),
    Case(SPECTRUM, "without a password, or as CSV", b"\xd0\xcf\x11\xe0" + bytes(600), CLEAN),
    Case(SPECTRUM, "Correct the formula", xlsx([*SHEET[:2], [30, "#REF!"]]), xlsx(SHEET)),
    Case(SPECTRUM, "Open the workbook", xlsx([*SHEET[:2], [30, "=B2"]]), xlsx(SHEET)),
    Case(ARRAY, "Save plain numbers", npy(ROWS.astype(object), allow_pickle=True), npy(ROWS)),
    Case(ARRAY, "array of floats", npy(ROWS.astype(int).astype("m8[s]")), npy(ROWS)),
    Case(ARRAY, "one array a file", npy(ROWS) * 2, npy(ROWS)),
    Case(ARRAY, "again with numpy.save", npy(ROWS).replace(b"descr", b"d"), npy(ROWS)),
    Case(ARRAY, "column_stack", npy([range(10, 31), [0.1] * 21]), npy(np.column_stack([range(10, 31), [0.1] * 21]))),
    Case(SPECTRUM, "rows of numbers, separated", "f (Hz)|S\n10|0.1\n30|0.1\n", CLEAN),
    Case(SPECTRUM, "Remove the lines above", "# log\n" * 10_001 + CLEAN, CLEAN),
    Case(SPECTRUM, "start a note with '#'", CLEAN.replace("20,", "again\n20,"), CLEAN.replace("20,", "#again\n20,")),
    Case(SPECTRUM, "one table a file", CLEAN + CLEAN, CLEAN),
    Case(SPECTRUM, "correct or sort", "f (Hz),S\n10,0.1\n15,0.1\n30,0.1\n20,0.1\n", CLEAN),
    Case(SPECTRUM, "one series a file", "f (Hz),S\n10,0.1\n10,5\n20,0.1\n20,7\n30,0.1\n30,9\n", CLEAN),
    Case(SPECTRUM, "one cell a column", CLEAN.replace("20,0.1", "20,0.1,4"), CLEAN),
    Case(SPECTRUM, "Copy it again, or remove", CLEAN + "4", CLEAN),
    Case(SPECTRUM, "end the file with a line break", FIXED[:-4], FIXED[:-4] + "\n"),
    Case(SPECTRUM, "each row on one line", 'f (Hz),S,note\n10,0.1,a\n20,0.1,a\n30,0.1,"a\nb"\n', CLEAN),
    Case(SPECTRUM, "need semicolons", "f (Hz),S\n10,0,1\n30,0,1\n", "f (Hz);S\n10;0,1\n30;0,1\n"),
    Case(ARRAY, "start it with '#'", "gain,2.5\n10,0.1\n30,0.1\n", "#gain,2.5\n10,0.1\n30,0.1\n"),
    Case(SPECTRUM, "Fill in the value, or remove", CLEAN.replace("20,0.1", "20,"), CLEAN.replace("20,0.1\n", "")),
    Case(SPECTRUM, "Units go in the header", CLEAN.replace("20,", "20 Hz,"), CLEAN),
    Case(SPECTRUM, "Correct the formula", ",f (Hz),S,note\n0,#REF!,0.1,a\n1,20,0.1,a\n2,30,0.1,a\n", CLEAN),
    Case(SPECTRUM, "one decimal mark", "f (Hz);S\n10;0,1\n20;0.1\n30;0,1\n", "f (Hz);S\n10;0,1\n20;0,1\n30;0,1\n"),
    Case(SPECTRUM, "no thousands marks", "f (Hz);S\n10,000;0,1\n30.000;0,1\n", "f (Hz);S\n10;0.1\n30;0.1\n"),
    Case(SPECTRUM, "an array for each column", '{"a": "b"}', '{"f (Hz)": [10, 30], "S": [0.1, 0.1]}'),
    Case(SPECTRUM, "one value a row", '{"f": [10, 30], "S": [0.1]}', '{"f": [10, 30], "S": [0.1, 0.1]}'),
    Case(SPECTRUM, "may be cut off", '{"f": [10, 30], "S": [0.1', '{"f": [10, 30], "S": [0.1, 0.1]}'),
    Case(SPECTRUM, "--frequency-unit", ",freq,psd\n0,10,0.1\n1,20,0.1\n2,30,0.1\n", add=HZ),
    Case(SPECTRUM, "'f (Hz)'", ",x,psd\n0,10,0.1\n1,30,0.1\n", ",f (Hz),psd\n0,10,0.1\n1,30,0.1\n"),
    Case(ARRAY, "number: 3 'a', 4 'b'.", ",freq,a,b\n0,10,9,0.1\n1,30,9,0.1\n", add="--column 4"),
    Case(ARRAY, "only numbers the rows", "0 10 0.1\n1 20 0.1\n2 30 0.1\n", "10 0.1\n20 0.1\n30 0.1\n"),
    Case(SPECTRUM, "Convert the column to Hz", "speed (rpm),S (N^2/Hz)\n600,0.1\n1800,0.1\n", CLEAN),
    Case(
        SPECTRUM,
        "`frequency_unit: s`",
        f"period,S (N^2/Hz)\n0.1,0.1\n{1 / 30},0.1\n",
        add="--set spectrum.frequency_unit=s",
    ),
    Case(SPECTRUM, "Correct one of them", CLEAN, drop="--frequency-unit rad/s"),
    Case(SPECTRUM, "Did you mean 'psd'", "f,psd,b\n10,0.1,9\n30,0.1,9\n", drop="--column pds", add="--column psd"),
    Case(SPECTRUM, "Choose from: 2 'S'", CLEAN, drop="--column 1", add="--column 2"),
    Case(SPECTRUM, "Choose by number", "f,S,S\n10,9,0.1\n30,9,0.1\n", drop="--column S", add="--column 3"),
    Case(SPECTRUM, "Write '#3'", "f/Hz,1,2\n10,9,0.1\n30,9,0.1\n", drop="--column 2", add="--column '#3'"),
    Case(SPECTRUM, "convert them first", "f (Hz),S\n10,-10\n30,-10\n", CLEAN),
    Case(SPECTRUM, "the density itself", "f (Hz),S (dB)\n10,10\n30,10\n", CLEAN),
    Case(SPECTRUM, "over the directions", "f (Hz),S (m^2/Hz/deg)\n10,0.01\n30,0.01\n", CLEAN),
    Case(SPECTRUM, "like g^2/Hz", CLEAN.replace("S", "S (Hz g2)"), CLEAN.replace("S", "S (g^2/Hz)")),
    Case(
        SPECTRUM,
        "like m^2/Hz",
        f"T (s),S (m^2 s)\n0.1,0.1\n{1 / 30},0.1\n",
        f"T (s),S (m^2/Hz)\n0.1,0.1\n{1 / 30},0.1\n",
    ),
    Case(SPECTRUM._replace(answer=WIDE), "add --two-sided", "f,S\n-20,0.05\n20,0.05\n", add="--two-sided"),
    Case(SPECTRUM, "add --two-sided", "f,two-sided S\n10,0.05\n30,0.05\n", add="--two-sided"),
    Case(SPECTRUM, "`two_sided: false`", "# from a two-sided S\n" + CLEAN, add="--set spectrum.two_sided=false"),
    Case(
        Scene(SPECTRUM.line + " --two-sided", WIDE),
        "from zero frequency up",
        "f,S\n-20,9\n0,0.05\n20,0.05\n",
        "f,S\n0,0.05\n20,0.05\n",
    ),
    Case(
        SLOPED,
        "density at one of its ends",
        "f,S\n20-40,-3 dB/oct\n40-80,0 dB/oct\n",
        "f,S\n10-20,0.1\n20-40,-10 dB/dec\n",
    ),
    Case(SLOPED, "Write a slope as", "f,S\n10-20,0.1\n20-40,-3\n", "f,S\n10-20,0.1\n20-40,-3.0103 dB/oct\n"),
    Case(SLOPED, "beside its range", "f,S\n10,0.1\n20,0.1\n40,-3 dB/oct\n", "f,S\n10,0.1\n20,0.1\n20-40,-10 dB/dec\n"),
]

# 4 exp(-t^2 / 2) has the period 2 pi.
COVARIANCE = Scene("describe --covariance d", {"std": 2, "zero_crossing_period": math.tau})
LAGS = "".join(f"{row},{row / 10},{4 * math.exp(-(row**2) / 200):.9f}\n" for row in range(70))
TABLES += [
    Case(COVARIANCE, "covariance.lag_unit=s", ",x,C\n" + LAGS, add="--set covariance.lag_unit=s"),
    Case(COVARIANCE, "'lag (s)'", ",lag (m),C\n" + LAGS, ",lag (s),C\n" + LAGS),
    Case(COVARIANCE, "Correct one of them", ",lag (s),C\n" + LAGS, drop="--set covariance.lag_unit=ms"),
    Case(COVARIANCE, "ms, s", ",x,C\n" + LAGS, drop="--set covariance.lag_unit=x", add="--set covariance.lag_unit=s"),
]

# A load of std 1 through a gain of 2. By heading, the gain is 2 at 90 degrees and 5 elsewhere.
SEA = {"type": "band", "from": "0.5 rad/s", "to": "1 rad/s", "std": 1}
TRANSFER = Scene(ASK, {"std": 2}, {"spectrum": SEA, "transfer": {"type": "table", "file": "d"}})
BEAM = TRANSFER._replace(line=ASK + " --set 'transfer.heading=90 deg'")
MATRIX = "omega,0,90,180\n0.4,5,2,5\n1.1,5,2,5\n"
PAIRS = "omega,heading (deg),H\n0.4,0,5\n0.4,90,2\n1.1,0,5\n1.1,90,2\n"


def gains(header, cells):
    return f"{header}\n0.4,{cells}\n1.1,{cells}\n"


def wamit(modes, axis=lambda w: math.tau / w):
    rows = [(w, mode, size * (w < 1.2)) for w in (0.3, 1.1, 1.3, 2.0) for mode, size in modes.items()]
    return "".join(f"{axis(w):.6E} 180.0 {mode} {size or 0.01} 0.0 {size or 0.01} 0.0\n" for w, mode, size in rows)


OPERATORS = [
    Case(TRANSFER, "transfer.column=2", gains("omega,a,b", "2,5"), add="--set transfer.column=2"),
    Case(TRANSFER, "transfer.phase_unit=deg", gains("omega,H,phase", "2,30"), add="--set transfer.phase_unit=deg"),
    Case(TRANSFER, "Correct one", gains("omega,H,phase (deg)", "2,30"), drop="--set transfer.phase_unit=rad"),
    Case(TRANSFER, "Choose the modulus", gains("omega,H,phase (deg)", "2,30"), drop="--column 3", add="--column 2"),
    Case(
        TRANSFER._replace(line=ASK + " --column re"),
        "`imaginary_column`",
        gains("omega,re,x,y", "1.2,7,1.6"),
        add="--set transfer.imaginary_column=y",
    ),
    Case(TRANSFER._replace(answer={"std": 0.1}), "(dB)", gains("omega,H", "-20"), gains("omega,H (dB)", "-20")),
    Case(TRANSFER, "transfer.heading=", MATRIX, then=BEAM),
    Case(BEAM, "Transpose", "heading,0.4,1.1\n0,5,5\n90,2,2\n180,5,5\n".replace("heading", "heading\\omega"), MATRIX),
    Case(
        BEAM,
        "Transpose",
        "heading,0.4 rad/s,1.1\n0,5,5\n90,2,2\n".replace("0.4 rad/s", "0.4"),
        MATRIX,
        drop="--column 2",
    ),
    Case(BEAM, "heading_unit=rad", gains("omega,0,1.5708,3.1416", "5,2,5"), add="--set transfer.heading_unit=rad"),
    Case(BEAM, "Correct one", PAIRS, drop="--set transfer.heading_unit=rad"),
    Case(
        BEAM,
        "'phase 30 (deg)'",
        gains("omega,0,0,90,90", "5,9,2,9"),
        gains("omega,0,phase 0 (deg),90,phase 90 (deg)", "5,9,2,9"),
    ),
    Case(BEAM, "one response a file", PAIRS + "0.4,90,7\n", PAIRS),
    Case(BEAM, "the same frequencies", PAIRS.removesuffix("1.1,90,2\n"), PAIRS),
    Case(TRANSFER, "transfer.mode=heave", wamit({1: 0.7, 3: 2}), add="--set transfer.mode=heave"),
    Case(TRANSFER, "'heave'", wamit({3: 2}), drop="--set transfer.mode=heav", add="--set transfer.mode=heave"),
    Case(TRANSFER, "Choose from: 3", wamit({3: 2}), drop="--set transfer.mode=1", add="--set transfer.mode=3"),
    Case(TRANSFER, "Set `length`", wamit({5: 160}), add="--set transfer.length=80"),
    Case(TRANSFER, "Set `iperout`", wamit({3: 2}, lambda w: w), add="--set transfer.iperout=2"),
    Case(
        TRANSFER,
        "3 for deep-water",
        wamit({3: 2}, lambda w: 80 * w * w / 9.80665),
        add="--set transfer.iperout=3 --set transfer.length=80",
    ),
    Case(TRANSFER, "in its .4 file", " WAMIT Numeric Output -- Filename  h.3\n" + wamit({3: 2}), wamit({3: 2})),
    Case(TRANSFER, "WAMIT's .4 file", wamit({3: 900}).replace("0.01", "90"), wamit({3: 2})),
]

# Eight samples, half a second apart.
SAMPLES = [1.5, 5.5, -3.5, 4.5, -6.5, 2.5, -1.5, 7.5]
RECORD = Scene("describe --record d", {"max": 7.5, "samples": 8, "dt": 0.5})
STEPPED = RECORD._replace(line=RECORD.line + " --dt 0.5s")
PEER = "PEER\nquake\nACCELERATION IN UNITS OF G\nNPTS= 8, DT= .5 SEC\n" + " ".join(map(str, SAMPLES)) + "\n"


def record(header, time=lambda row: row / 2, more=""):
    return header + "\n" + "".join(f"{time(row)},{value}{more}\n" for row, value in enumerate(SAMPLES))


TIMED = record("time (s),x")
COLUMN = "x\n" + "".join(f"{value}\n" for value in SAMPLES)
DAILY = RECORD._replace(answer=RECORD.answer | {"dt": 86400})
RECORDS = [
    Case(RECORD, "--column", record("time (s),x,y", more=",3"), add="--column x"),
    Case(RECORD, "leave out dt", TIMED, drop="--dt 2s"),
    Case(STEPPED, "head them 'row'", record("time,x", int), record("row,x", int)),
    Case(RECORD, "true step with --dt", record("time (s),x", lambda row: row // 2), then=STEPPED),
    Case(RECORD, "Remove a row", TIMED + "3.5,7.5\n", TIMED),
    Case(RECORD, "earliest first", "time (s),x\n" + "\n".join(TIMED.split("\n")[:0:-1]) + "\n", TIMED),
    Case(RECORD, "as s, ms, us", record("time (tick),x", lambda n: 500 * n), record("time (ms),x", lambda n: 500 * n)),
    Case(
        RECORD,
        "time (ms)",
        record("time,x", lambda row: 1_700_000_000_000 + 500 * row),
        record("time (ms),x", lambda row: 1_700_000_000_000 + 500 * row),
    ),
    Case(DAILY, "time (d)", record("timestamp,x", lambda n: 45356 + n), record("time (d),x", lambda n: 45356 + n)),
    Case(
        DAILY,
        "Write times as 2024-01-31",
        record("date,x", lambda row: f"0{row + 1}/02/2024"),
        record("date,x", lambda row: f"2024-02-0{row + 1}"),
    ),
    Case(RECORD, "use --spectrum", CLEAN, then=SPECTRUM),
    Case(STEPPED, "with decimal points", COLUMN.replace(".", ","), COLUMN),
    Case(STEPPED, "one value a line", "1.5," * 100_001 + "\n", COLUMN),
    Case(RECORD._replace(line=RECORD.line + " --set record.to=9s"), "such as --dt", COLUMN, add="--dt 0.5s"),
    Case(RECORD, "one record a file", PEER + "1.0 2.0\n", PEER),
    Case(RECORD, "cut off", PEER.replace(" 7.5", ""), PEER),
]

# Three hours at Hs 2 m and one at 6 m.
HEIGHTS = {"hs_mean": 3, "hs_max": 6}
SCATTER, SERIES = Scene(ASK, HEIGHTS, climate("scatter")), Scene(ASK, HEIGHTS, climate("series"))
CELLS, COUNTED, STATES = "Hs/Tz,8,10\n2,3,0\n6,0,1\n", "Hs,Tz,count\n2,8,3\n6,10,1\n", "Hs,Tz\n2,8\n2,8\n2,8\n6,10\n"
# Triangles over 0.1 to 0.3 Hz, of variance 1 and 4.
NDBC = "#YY  MM DD hh mm .1000 .2000 .3000\n2018 01 01 00 40 0.00 10.00 0.00\n2018 01 01 01 40 0.00 40.00 0.00\n"
PAIRED = (
    "#YY  MM DD hh mm Sep_Freq  < spec_1 (freq_1) spec_2 (freq_2) ... >\n"
    "2018 01 01 00 40 0.2 0.0 (0.1) 10.0 (0.2) 0.0 (0.3)\n2018 01 01 01 40 0.2 0.0 (0.1) 40.0 (0.2) 0.0 (0.3)\n"
)
SUMMARY = "#YY  MM DD hh mm WVHT DPD\n" + "".join(f"2018 01 01 0{n} 40 {hs} 10\n" for n, hs in enumerate((2, 2, 2, 6)))
SWAN = (
    "SWAN 1\nLONLAT\n 2\n 1.0 52.0 A\n 1.5 52.0 B\nAFREQ\n 3\n 0.1\n 0.2\n 0.3\n"
    "QUANT\n 3\nVaDens\nm2/Hz\n -99\nNDIR\ndegr\n -999\nDSPRDEGR\ndegr\n -9\n"
) + "".join(f"LOCATION {n}\n 0.0 270 20\n {peak} 270 20\n 0.0 270 20\n" for n, peak in ((1, 10), (2, 40)))
TIMED_SWAN = SWAN.replace("LONLAT", "TIME\n {}\nLONLAT").replace("LOCATION 1", "20180101.004000\nLOCATION 1")
BUOY = Scene("describe --spectrum d", {"std": 2})
LAST, AT_B = BUOY._replace(line=BUOY.line + " --time last"), BUOY._replace(line=BUOY.line + " --location B")
MEASURED = Scene(ASK, {"std": 2.5**0.5, "hs_max": 8}, climate("spectra"))
OCEAN = [
    Case(SPECTRUM, "climate: {scatter: FILE", CELLS, then=SCATTER),
    Case(SPECTRUM, "or `series` in place", STATES, then=SERIES),
    Case(SCATTER, "give the file as `series`", STATES, then=SERIES),
    Case(SERIES, "give the file as `scatter`", COUNTED, then=SCATTER),
    Case(SERIES, "is a `scatter`", CELLS, then=SCATTER),
    Case(SCATTER, "`weight_column`", COUNTED.replace("count", "seen"), add="--set climate.weight_column=seen"),
    Case(SCATTER, "Leave the corner cell empty", CELLS.replace("Hs/Tz", "0"), CELLS),
    Case(SCATTER, "`period: tz`", CELLS.replace("Hs/Tz", ""), add="--set climate.period=tz"),
    Case(SCATTER, "Correct one", CELLS, drop="--set climate.period=tp"),
    Case(SCATTER, "empty, or zero", CELLS.replace(",0\n", ",-1\n"), CELLS.replace(",0\n", ",\n")),
    Case(SCATTER, "their units", "Hs/Tz,8,10\n200,3,0\n600,0,1\n", "Hs (cm)/Tz,8,10\n200,3,0\n600,0,1\n"),
    Case(SCATTER, "without thousands marks", "Hs/Tz,8,10\n2,1.500,0\n6,0,500\n", "Hs/Tz,8,10\n2,1500,0\n6,0,500\n"),
    Case(SERIES, "`hs_column`", STATES.replace("Hs", "wave"), add="--set climate.hs_column=wave"),
    Case(SERIES, "Use m, cm or ft", STATES.replace("Hs", "Hs (x)"), STATES.replace("Hs", "Hs (m)")),
    Case(SERIES, "as NaN or -999", STATES + "-1,8\n", STATES + "-999,8\n"),
    Case(SERIES, "as NaN or -999", STATES + "88,8\n", STATES + ",8\n"),
    Case(SERIES, "as NaN or -999", STATES + "3,888\n", STATES + "3,NaN\n"),
    Case(SERIES, "the climate's `spectra`", NDBC, then=MEASURED),
    Case(BUOY, "as its `series`", SUMMARY, then=SERIES),
    Case(BUOY, "a time such as 2018-01-01T00:40, 2018-01-01T01:40", NDBC, add="--time 2018-01-01T01:40"),
    Case(BUOY, "climate: {spectra: FILE}", NDBC, then=MEASURED),
    Case(BUOY, "first, last or largest", NDBC, drop="--time noon", add="--time largest"),
    Case(LAST, "`swden` file", NDBC.replace("0.00", "130").replace("130 10.00", "20 130").replace("4130", "90"), NDBC),
    Case(LAST, "`swden` file", PAIRED.replace("spec_", "alpha1_"), PAIRED),
    Case(LAST, "one set of them a file", NDBC + NDBC.replace(".3000", ".4000"), NDBC),
    Case(LAST, "one set of them a file", PAIRED + "2018 01 01 02 40 0.2 0.0 (0.1) 1.0 (0.2) 0.0 (0.4)\n", PAIRED),
    Case(LAST, "may be cut off", PAIRED.replace(" (0.3)", ""), PAIRED),
    Case(LAST, "or remove this line", NDBC + "2018 01 01 02 40 0.0", NDBC),
    Case(BUOY, "by number (#1)", SWAN, add="--location '#2'"),
    Case(AT_B, "Leave out --time", SWAN, drop="--time last"),
    Case(AT_B, "cut off", SWAN[:-12], SWAN),
    Case(AT_B, "cut off", SWAN[:-4], SWAN),
    Case(AT_B, "with option 1", TIMED_SWAN.format(4), TIMED_SWAN.format(1)),
]

# Uniaxial stress, whose von Mises RMS is its own.
PSD = Scene(ASK, {"rms": 2**0.5}, {"stress": {"psd": {"file": "d"}}})
TERMS = "f (Hz),sxx\n10,0.1\n30,0.1\n"
CUBE = np.zeros((21, 3, 3)) + np.diag([0.1, 0, 0])
GRID = {"file": "d.npy", "frequency_step": "1 Hz", "frequency_start": "10 Hz"}
PSD_ARRAY = PSD._replace(spec={"stress": {"psd": GRID}})
MATRIX_FILE = Scene(ASK, {"rms": 2}, {"stress": {"covariance": {"stress": "d", "rate": np.diag([1, 1, 0]).tolist()}}})
STATIC = "{},syy,sxy\n2,0,0\n0,2,0\n0,0,0\n"
LOADS = [{"spectrum": {"type": "band", "from": "0.001 Hz", "to": "0.002 Hz", "std": 1}, "participation": [1]}]
MODAL = {"stresses": "d", "frequencies": ["1 rad/s"], "damping": 0.02, "loads": LOADS}
MAP = Scene("map m.yaml --duration 100h --top 1", {"rms": 3, "node": 7}, {"stress": {"modal": MODAL}})
NODES = "node,mode,sxx\n7,1,3\n8,1,1\n"
BY_MODES = {key: value for key, value in MODAL.items() if key != "frequencies"}
MODES = MAP._replace(spec={"stress": {"modal": BY_MODES | {"stresses": "s", "modes": "d"}}}, others={"s": NODES})
SOLVERS = [
    Case(PSD, "like sxx", "10,0.1\n30,0.1\n", TERMS),
    Case(PSD, "like sxx", TERMS.replace("sxx", "along"), TERMS),
    Case(PSD, "like sxx", "f (Hz),sxx,re_sxx_syy\n10,0.1,0\n30,0.1,0\n", TERMS),
    Case(PSD, "Set `two_sided`", "# two-sided\n" + TERMS.replace("0.1", "0.05"), add="--set stress.psd.two_sided=true"),
    Case(PSD, "Give power densities", TERMS.replace("sxx", "sxx (MPa/√Hz)"), TERMS.replace("sxx", "sxx (MPa^2/Hz)")),
    Case(
        PSD,
        "in one unit",
        "f (Hz),sxx (MPa^2/Hz),syy (Pa^2/Hz)\n10,0.1,0\n30,0.1,0\n",
        "f (Hz),sxx (MPa^2/Hz),syy (MPa^2/Hz)\n10,0.1,0\n30,0.1,0\n",
    ),
    Case(PSD_ARRAY, "numpy.moveaxis(psd, -1, 0)", npy(CUBE.T), npy(np.moveaxis(CUBE.T, -1, 0)), name="d.npy"),
    Case(PSD_ARRAY, "Save the array with numpy.save", TERMS, npy(CUBE), name="d.npy"),
    Case(PSD_ARRAY, "with numpy.savez", zipped(TERMS), npz(psd=CUBE), name="d.npy"),
    Case(PSD_ARRAY, "again with numpy.savez", npz(psd=CUBE)[:-30], npz(psd=CUBE), name="d.npy"),
    Case(MATRIX_FILE, "Head the columns sxx", STATIC.format("a"), STATIC.format("sxx")),
    Case(MAP, "Head it `node`", NODES.replace("node", "where"), NODES),
    Case(MAP, "node, mode, sxx", NODES.replace("mode", "shape"), NODES),
    Case(MAP, "Keep only", "node,mode,sxx,strain\n7,1,3,9\n8,1,1,9\n", NODES),
    Case(MAP, "Name its columns", "node,mode\n7,1\n8,1\n", NODES),
    Case(MODES, "'omega (rad/s)'", "mode,frequency\n1,1\n", "mode,omega (rad/s)\n1,1\n"),
    Case(MODES, "Number the modes alike", "mode,omega\n4,1\n", "mode,omega\n1,1\n"),
]

# A triangle of area 6; a mean of at most 3; a variance that peaks at 4 after 2 s.
PLANE = {"correlation": {"type": "squared-exponential", "scale": 1}, "std": 1}
POLYGON = Scene(ASK, {"area": 6}, {"field": PLANE | {"domain": {"polygon": "d"}}})
PROFILE = Scene(ASK, {"mean": 3}, {"field": PLANE | {"domain": {"rectangle": [1, 1]}, "mean": {"file": "d"}}})
LEVELS = "x,y,a\n0,0,3\n0,1,3\n1,0,3\n1,1,3\n"
TIMES = np.linspace(0, 2, 21)
KERNEL = np.outer(TIMES, TIMES) * np.exp(-(np.subtract.outer(TIMES, TIMES) ** 2) / 2)
OVER_TIME = Scene(ASK, {"std": 2, "peak_time": 2}, {"transient": {"duration": "2 s", "covariance": {"file": "d"}}})
BASIS = OVER_TIME._replace(spec={"transient": {"duration": "2 s", "basis": {"type": "table", "file": "d"}}})


def lines(*blocks):
    return "".join(",".join(f"{cell:.12g}" for cell in row) + "\n" for row in np.column_stack(blocks))


FUNCTIONS = [
    Case(POLYGON, "The columns are", "x,b,c\n0,0,1\n4,0,1\n0,3,1\n", "x,y,c\n0,0,1\n4,0,1\n0,3,1\n"),
    Case(PROFILE, "The columns are", LEVELS.replace("x,y", "u,v"), LEVELS),
    Case(PROFILE, "every pair of x and y", LEVELS.removesuffix("1,1,3\n"), LEVELS),
    Case(PROFILE, "`column`", LEVELS.replace("a", "a,b").replace("3", "3,9"), add="--set field.mean.column=a"),
    Case(OVER_TIME, "the matrix alone", lines(TIMES, TIMES, KERNEL), lines(KERNEL)),
    Case(OVER_TIME, "put the times there", lines(range(21), KERNEL), lines(TIMES, KERNEL)),
    Case(BASIS, "ms, s", "t (x),a\n" + lines(TIMES, TIMES), "t (s),a\n" + lines(TIMES, TIMES)),
]

SWEEP = Scene(ASK + " --cases d", {"std": 1.5}, {"spectrum": {"type": "jonswap", "hs": 4, "tp": 11}})
SWEEPS = [
    Case(SWEEP, "one case a row", "spectrum.hs\n", "spectrum.hs\n6\n"),
    Case(SWEEP, "one case a row", "spectrum.hs\n# none\n", "spectrum.hs\n6\n"),
    Case(SWEEP, "Start a title with '#'", "2024\nspectrum.hs\n6\n", "#2024\nspectrum.hs\n6\n"),
    Case(SWEEP, "Put quotes round", "name,spectrum.hs\na, b,6\n", 'name,spectrum.hs\n"a, b",6\n'),
    Case(SWEEP, "no thousands marks", "name;spectrum.hs\na;6,000\n", "name;spectrum.hs\na;6.000\n"),
]


def saved(write):
    """The bytes that a library writes to a file, made when the case runs."""

    def content():
        write("scratch")
        return Path("scratch").read_bytes()

    return content


def hdf5(outside=False, **arrays):
    def write(path):
        import h5py

        with h5py.File(path, "w") as file:
            for name, values in arrays.items():
                np.array(values).tofile("raw")
                stored = {"external": [("raw", 0, 64)]} if outside else {}
                file.create_dataset(name.replace("_", "/"), data=values, **stored)

    return saved(write)


def netcdf(period="pp1d", calendar="standard", members=1, height="swh"):
    """Three points on a meridian: land, the four sea states, and a calmer sea."""

    def write(path):
        import netCDF4

        axes = {"time": range(4), "number": range(members), "latitude": [52, 53, 54], "longitude": [3]}
        with netCDF4.Dataset(path, "w") as out:
            for name, values in axes.items():
                out.createDimension(name, len(values))
                out.createVariable(name, "f8", (name,))[:] = list(values)
            out["time"].setncatts({"units": "hours since 2020-01-01", "calendar": calendar})
            heights = np.outer([2, 2, 2, 6], [np.nan, 1, 0.5])[:, None, :, None].repeat(members, axis=1)
            for name, values, unit in ((height, heights, "m"), (period, 0 * heights + 10, "s")):
                out.createVariable(name, "f8", tuple(axes))[:] = values
                out[name].units = unit

    return saved(write)


SITE = SERIES._replace(line=ASK + " --location '53N 3E'")
BINARY = [
    Case(STEPPED, "--column", hdf5(x=SAMPLES, y=SAMPLES[::-1] * 2), add="--column x"),
    Case(STEPPED, "by name or number", hdf5(a_x=SAMPLES, b_x=[1.0, 2.0]), drop="--column x", add="--column a/x"),
    Case(STEPPED, "a plain array", hdf5(), hdf5(x=SAMPLES)),
    Case(STEPPED, "Fourier transform", hdf5(x=np.fft.fft(SAMPLES)), hdf5(x=SAMPLES)),
    Case(STEPPED, "the file that holds them", hdf5(x=SAMPLES, outside=True), hdf5(x=SAMPLES)),
    Case(STEPPED, "export it again", lambda: hdf5(x=SAMPLES)()[:700], hdf5(x=SAMPLES)),
    Case(SERIES, "--location", netcdf(), then=SITE),
    Case(SERIES, "as 53N 3E", netcdf(), drop="--location '95N 3E'", then=SITE),
    Case(SERIES, "nearest point is 53N 3E", netcdf(), drop="--location '53N 9E'", then=SITE),
    Case(SERIES, "farther out", netcdf(), drop="--location '52N 3E'", then=SITE),
    Case(
        SITE, "`period_column` and `period`", netcdf("p"), add="--set climate.period_column=p --set climate.period=tp"
    ),
    Case(SITE, "Its variables are", netcdf(height="wave"), add="--set climate.hs_column=wave"),
    Case(SITE, "'swh'", netcdf(), drop="--set climate.hs_column=swhh", add="--set climate.hs_column=swh"),
    Case(SITE, "the standard calendar", netcdf(calendar="360_day"), netcdf()),
    Case(SITE, "Keep one of them", netcdf(members=2), netcdf()),
]
TWO_FILES = RECORD._replace(line=ASK, spec={"record": {"file": ["d", "e"]}}, answer={"max": 7.5, "samples": 16})
RECORDS += [
    Case(TWO_FILES._replace(others={"e": TIMED}), "counts once", TIMED, drop="--set 'record.file=[d, d]'"),
    Case(
        TWO_FILES._replace(others={"e": record("time (s),x (kN)")}),
        "in one unit",
        record("time (s),x (MN)"),
        record("time (s),x (kN)"),
    ),
]

CHANNEL = {"x": np.array(SAMPLES)}
OUTB = saved(lambda path: instrument_files.openfast(path, CHANNEL, 0.5))
RPC = saved(lambda path: instrument_files.rpc(path, CHANNEL, 0.5, frame=8, group=8))
UFF = instrument_files.uff_dataset("PSD", np.full(21, 0.1), 1.0, function=9, axis=(18, "Hz"), unit="g²")
BINARY += [
    Case(RECORD, "export it again", lambda: OUTB()[:-3], OUTB),
    Case(RECORD, "of another kind", lambda: OUTB().replace(b"Time", b"Else"), OUTB),
    Case(RECORD, "a binary time history", lambda: RPC().replace(b"TIME_HISTORY", b"CONFIGURATIO"), RPC),
    Case(RECORD, "Read it with --spectrum", UFF, then=SPECTRUM._replace(answer=WIDE)),
    Case(
        RECORD._replace(line="describe --record d.outb"), "of another kind", bytes(range(7, 250)), OUTB, name="d.outb"
    ),
    Case(RECORD._replace(line="describe --record d.AT2"), "NPTS= 4000", PEER.replace("NPTS", "N"), PEER, name="d.AT2"),
    Case(SITE, "again", lambda: netcdf()()[:900], netcdf()),
    Case(
        LAST._replace(line="describe --spectrum 41010j2018.txt --time last"),
        "`swden` file",
        NDBC.replace(" 0.00", " 0.50"),
        NDBC,
        name="41010j2018.txt",
    ),
    Case(SPECTRUM, "The columns are", "f (Hz),a,b\n10,x,y\n30,x,y\n", CLEAN),
    Case(
        SPECTRUM,
        "`frequency_unit: s`",
        f"period,S (N^2/Hz)\n0.1,0.1\n{1 / 30},0.1\n",
        drop=HZ,
        add="--set spectrum.frequency_unit=s",
    ),
]

# A drift coefficient Q of 3 at all frequencies gives the mean force 2 Q times the sea's variance.
DRIFT = Scene(ASK, {"mean": 6}, {"quadratic": {"type": "qtf", "spectrum": SEA, "file": "d"}})
SCALED = DRIFT._replace(line=ASK + " --set quadratic.length=1")
QTF = "omega1 (rad/s),omega2 (rad/s),real,imag\n0.4,0.4,3,0\n0.4,1.1,3,0\n1.1,1.1,3,0\n"


def drift(axis=(15.7, 5.7), cases=((0, 1, 3),)):
    pairs = [(axis[0], axis[0]), axis, (axis[1], axis[1])]
    rows = [(*pair, heading, mode, size / 1025 / 9.80665) for pair in pairs for heading, mode, size in cases]
    return "".join(f"{a} {b} {heading} {heading} {mode} {q:E} 0 {q:E} 0\n" for a, b, heading, mode, q in rows)


OPERATORS += [
    Case(DRIFT, "Head them omega1", QTF.partition("\n")[2], QTF),
    Case(DRIFT, "Use rad/s or Hz", QTF.replace("rad/s", "m"), QTF),
    Case(DRIFT, "It has:", QTF.replace("real", "a"), QTF),
    Case(DRIFT, "Keep one heading", QTF + "1.1,1.1,9,0\n", QTF),
    Case(DRIFT, "Give every pair", QTF.replace("0.4,1.1,3,0\n", "0.4,0.7,3,0\n"), QTF),
    Case(SCALED, "in its .12d file", " WAMIT Numeric Output -- Filename  h.12s\n" + drift(), drift()),
    Case(DRIFT, "Set `length`", drift(), then=SCALED),
    Case(SCALED, "rad/s if it was 2", drift((0.4, 1.1)), add="--set quadratic.frequency_unit=rad/s"),
    Case(SCALED, "`mode`", drift(cases=((0, 1, 3), (0, 2, 9))), add="--set quadratic.mode=surge"),
    Case(SCALED, "'surge'", drift(), drop="--set quadratic.mode=surg", add="--set quadratic.mode=surge"),
    Case(SCALED, "Choose from: 1", drift(), drop="--set quadratic.mode=2", add="--set quadratic.mode=1"),
    Case(SCALED, "`heading`", drift(cases=((0, 1, 9), (90, 1, 3))), add="--set 'quadratic.heading=90 deg'"),
]

MESHED = MAP._replace(line=MAP.line + " --mesh d.inp -o out.vtu", others={"d": NODES})
INP = "*NODE\n8, 0, 0, 0\n7, 1, 0, 0\n*ELEMENT, TYPE=T3D2\n1, 7, 8\n"
SOLVERS += [
    Case(MESHED, "Export it as", "*NODE\nx\n", INP, name="d.inp"),
    Case(MESHED, "one block of nodes", INP.replace("*NODE\n", "*NODE\n7, 5, 0, 0\n"), INP, name="d.inp"),
]
OBJ = "v 0 0 0\nv 1 0 0\nv 0 1 0\nf 1 2 3\n"
SOLVERS += [
    Case(
        Scene(MAP.line + " --mesh m.obj -o out.vtu", {"rms": 3, "node": 2}, MAP.spec, {"m.obj": OBJ}),
        "Number all of them from 0 or 1",
        "node,mode,sxx\n10,1,1\n20,1,3\n30,1,1\n",
        "node,mode,sxx\n1,1,1\n2,1,3\n3,1,1\n",
    ),
]
LINE = np.linspace(0, 1, 30)
WAVES = 2 * np.column_stack([np.cos(LINE), np.sin(LINE)])
FUNCTIONS += [
    Case(
        Scene(ASK, {"std": 2}, {"field": {"basis": {"file": "d.npz"}}}),
        "numpy.savez(name, x=x",
        npz(at=LINE, f=WAVES),
        npz(x=LINE, functions=WAVES),
        name="d.npz",
    ),
]

CASES = BINARY + TABLES + OPERATORS + RECORDS + OCEAN + SOLVERS + FUNCTIONS + SWEEPS
