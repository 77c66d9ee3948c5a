"""NDBC and SWAN files. Each spectrum is a triangle over 0.1 to 0.3 Hz, so its variance is a tenth of its peak."""

import gzip

import pytest
from pytest import approx

HISTORICAL = "#YY  MM DD hh mm .1000 .2000 .3000\n2018 01 01 00 40 0.00 10.00 0.00\n2018 01 01 01 40 0.00 40.00 0.00\n"
REAL_TIME = (
    "#YY  MM DD hh mm Sep_Freq  < spec_1 (freq_1) spec_2 (freq_2) spec_3 (freq_3) ... >\n"
    "2018 01 01 02 40 9.999 MM (0.100) MM (0.200) MM (0.300)\n"
    "2018 01 01 01 40 MM 0.000 (0.100) 40.000 (0.200) 0.000 (0.300)\n"
    "2018 01 01 00 40 0.225 0.000 (0.100) 10.000 (0.200) 0.000 (0.300)\n"
)
SWAN = (
    "SWAN   1      Swan standard spectral file, version\n$ A comment\nTIME   time-dependent data\n"
    " 1  time coding option\n"
    "LONLAT\n 2  number of locations\n 1.0 52.0 dry\n 1.5 52.0 'Buoy A'\nAFREQ\n 3\n 0.1\n 0.2\n 0.3\n"
)


def swan_1d(quantity="VaDens", unit="m2/Hz", scale=1):
    header = f"QUANT\n 3\n{quantity}\n{unit}\n -0.9900E+02\nNDIR\ndegr\n -999\nDSPRDEGR\ndegr\n -9\n"
    spectrum = "2018010{}\nNODATA\nLOCATION 2\n -0.9900E+02 -999.0 -9.0\n {} 270.0 20.0\n 0.0 270.0 20.0\n".format
    return SWAN + header + spectrum("1.004000", 10 * scale) + spectrum("1.014000   date and time", 40 * scale)


def swan_2d(directions, factor):
    header = f"NDIR\n 4\n{directions.replace(' ', chr(10))}\nQUANT\n 1\nVaDens\nm2/Hz/degr\n -99\n"
    spectrum = "2018010{}\nZERO\nFACTOR\n {}\n 0 0 0 0\n 10 60\n 30 0\n 0 0 0 0\n".format
    return SWAN + header + spectrum("1.004000", factor) + spectrum("1.014000", 4 * factor)


FILES = [
    (HISTORICAL, None),
    (gzip.compress(HISTORICAL.encode()), None),
    (HISTORICAL + HISTORICAL.partition("\n")[0] + "\n2018 01 01 02 40 999.00 999.00 999.00\n", None),
    ("YYYY MM DD hh .100 .200 .300\n2018 01 01 00 .00 10.00 .00\n2018 01 01 01 .00 40.00 .00\n", None),
    (HISTORICAL.replace("#YY ", "YYYY"), None),
    (REAL_TIME, None),
    (swan_1d(), "2"),
    (swan_1d("EnDens", "J/m2/Hz", 1025 * 9.81), "buoy a"),
    (swan_2d("225 135 45 -45", 0.1 / 90), "2"),
    (swan_2d("340 350 0 10", 0.1 / 10), "#2"),
]


@pytest.mark.parametrize(("content", "location"), FILES, ids=range(len(FILES)))
def test_one_pair_of_spectra_in_every_format(fpx, content, location):
    name, place = fpx.write("waves.dat", content), f"--location '{location}'" if location else ""
    for time, std in (("first", 1), ("2018-01-01T01", 2), ("largest", 2)):
        outcome = fpx.ask(f"describe --spectrum {name} --time {time} {place}")
        assert (outcome["std"], outcome.json["model"]["unit"]) == (approx([std]), "m")
    whole = fpx.ask("describe m.yaml", {"climate": {"spectra": name, "location": location}}).rows[0]
    assert (whole["std"] ** 2, whole["hs_max"], whole["duration"]) == approx((2.5, 8, 7200))


def test_two_digit_years_are_of_the_last_century(fpx):
    name = fpx.write("old.txt", "YY MM DD hh .100 .200 .300\n96 02 29 23 .00 10.00 .00\n")
    assert fpx.ask(f"describe --spectrum {name} --time 1996-02-29T23:00")["std"] == approx([1])


def test_missing_rows_are_counted(fpx):
    outcome = fpx("describe m.yaml", {"climate": {"spectra": fpx.write("b.txt", REAL_TIME)}})
    assert "1 of the 3 sea states are missing" in outcome.out
    assert "missing-states" in outcome.err


@pytest.mark.parametrize(
    ("content", "options", "cause"),
    [
        (HISTORICAL, "", "2018-01-01T00:40, 2018-01-01T01:40"),
        (HISTORICAL, "--time 2019-01-01", "no spectrum at"),
        (HISTORICAL, "--time noon", "not a time"),
        (HISTORICAL[:-10], "--time first", "line 3"),
        (HISTORICAL.replace("40.00", "-4.00"), "--time first", "negative"),
        (HISTORICAL.replace("01 01 01", "02 30 01"), "--time first", "a date and a time"),
        (HISTORICAL + HISTORICAL.replace(".3000", ".4000"), "--time first", "frequencies change"),
        (HISTORICAL.replace(" 0.00", " 270").replace(".00 ", " "), "--time first", "not densities"),
        ("#YY  MM DD hh mm WVHT  SwH\n#yr  mo dy hr mn m m\n2020 06 08 03 40 1.1 1.0\n", "", "summary"),
        ("#YY  MM DD hh mm alpha1_1 (freq_1)\n2020 06 08 03 40 120.0 (0.1)\n", "", "not a spectrum"),
        (swan_1d(), "--time first", "2 Buoy A (1.5, 52)"),
        (swan_1d(), "--time first --location dry", "no data"),
        (swan_1d("AcDens", "m2s/Hz"), "--location 2", "AcDens"),
        (swan_1d()[:-20], "--location 2", "cut off"),
        (swan_2d("0 90 180 270", 1)[:-4], "--location 2", "cut off"),
        (swan_2d("0 10 180 270", 1), "--location 2", "evenly spaced"),
        (swan_2d("0 90 180 270", 1), "--location 1 --time last", "calm"),
        ("f (Hz),S\n0.1,0\n0.2,1\n", "--time first", "neither"),
    ],
    ids=lambda value: value if len(value) < 30 else "",
)
def test_a_faulty_file_or_choice_is_refused_with_its_cause(fpx, content, options, cause):
    assert cause in fpx.refuses(f"describe --spectrum {fpx.write('waves.dat', content)} {options}")


@pytest.mark.parametrize("row", ["136 134 310", "136.0 134.0 310.0", "59 63 58"])
def test_directions_are_not_densities_beside_a_row_of_zeros(fpx, row):
    text = f"#YY MM DD hh mm .1000 .2000 .3000\n2019 02 06 00 40 {row}\n2019 02 06 01 40 0 0 0\n"
    assert "not densities" in fpx.refuses(f"describe --spectrum {fpx.write('d.txt', text)} --time first")


def test_small_negative_cells_of_swan_count_in_the_sum(fpx):
    text = swan_2d("0 90 180 270", 0.01 / 90).replace("10 60\n 30 0", "199 600\n 300 -99")
    line = "describe --spectrum a.sp2 --location 2 --time first"
    fpx.write("a.sp2", text.replace("\n 0 0 0 0\n 199", "\n 0 -1 0 0\n 199"))
    assert fpx.ask(line)["std"] == approx([1])
    fpx.write("a.sp2", text.replace("600", "-600"))
    assert "negative" in fpx.refuses(line)
