"""Files as people have them give the closed-form result of the clean one, and what is guessed is shown."""

import json
import math
import zipfile

import openpyxl
import pytest
from pytest import approx

HZ = "--frequency-unit Hz"
ASD = "Frequency (Hz),ASD (g^2/Hz)\n"


def describe(fpx, text, options="", name="p.csv"):
    return fpx.ask(f"describe --spectrum {fpx.write(name, text)} {options}")


def stated(outcome):
    return "\n".join(outcome.json["assumptions"])


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (",freq,psd\n0,10,0.1\n1,20,0.1\n2,30,0.1\n", HZ),
        (",freq,psd\n0,10,0.1\n1,20,0.1\n2,30,0.1\n", f"{HZ} --column psd"),
        (",x,psd\n7,10,0.1\n3,20,0.1\n9,30,0.1\n", HZ),
        ("No.,x,psd\n1,10,0.1\n2,20,0.1\n3,30,0.1\n", HZ),
        ("psd,Frequenz\n0.1,10\n0.1,30\n", HZ),
        ("a,psd,x\n5,0.1,10\n6,0.1,30\n", f"{HZ} --column psd --set spectrum.frequency_column=x"),
        ("0 10 0.1\n1 20 0.1\n2 30 0.1\n", f"{HZ} --set spectrum.frequency_column=2"),
        ('f (Hz),psd\n"1,000",0.1\n"1,020",0.1\n', ""),
        ("f (Hz)\tpsd\n990\t0.1\n1,010\t0.1\n", ""),
        ("f (Hz),psd,note\n10,0.1,gauge 3 of 12 at 5 m\n30,0.1,gauge 4 of 12 at 5 m\n", ""),
        ("f (Hz)\tpsd\tnote\n10\t0.1\trun 3 of 12\n30\t0.1\trun 4 of 12\n", ""),
        ("f (Hz),psd,note\n10,0.1,\n30,0.1,12\n", ""),
        ("f (Hz),psd\n10,0.05\n20,0.05\n20,0.3\n25,0.3\n", ""),
        ("f (Hz),psd\n25,0.3\n20,0.3\n20,0.05\n10,0.05\n", "--interpolation loglog"),
        ("f (Hz),psd\n10,0\n10,0.05\n20,0.05\n20,0.3\n25,0.3\n25,0\n", ""),
        ("f (Hz),psd\n10-20,0.05\n20-25,0.3\n", ""),
        ("#\n" * 9_999 + "f (Hz),psd\n10,0.1\n30,0.1\n", ""),
    ],
    ids=lambda value: value[-40:],
)
def test_a_variance_of_two(fpx, text, options):
    assert describe(fpx, text, options)["lambda0"] == approx([2])


@pytest.mark.parametrize(
    "content",
    [
        {"freq": [10, 20, 30], "psd": [0.1, 0.1, 0.1], "station": "A"},
        {"spectrum": [0.1, 0.1], "frequency": [10, 30]},
        [{"freq": 10, "psd": 0.1}, {"psd": 0.1, "freq": 30}],
        {"data": [{"freq": "10", "psd": "0.1"}, {"freq": "30", "psd": "0.1"}], "status": "ok"},
        [[10, 0.1], [20, 0.1], [30, 0.1]],
        [[10, 20, 30], [0.1, 0.1, 0.1]],
        [["freq", "psd"], [10, 0.1], [30, 0.1]],
        {"freq": {"0": 10, "1": 30}, "psd": {"0": 0.1, "1": 0.1}},
        {"0": {"freq": 10, "psd": 0.1}, "1": {"freq": 30, "psd": 0.1}},
        {"columns": ["freq", "psd"], "index": [0, 1], "data": [[10, 0.1], [30, 0.1]]},
        {"type": "table", "points": [[10, 0.1], [30, 0.1]]},
        {"spectrum": {"type": "table", "points": [[10, 0.1], [30, 0.1]]}},
        '{"freq": 10, "psd": 0.1}\n{"freq": 30, "psd": 0.1}\n',
    ],
)
def test_json(fpx, content):
    text = content if isinstance(content, str) else json.dumps(content, indent=1)
    assert describe(fpx, text, HZ, "p.json")["lambda0"] == approx([2])


def test_describe_names_the_axis_and_the_values(fpx):
    assert "axis is column 'freq', and the values are column 'psd'" in stated(
        describe(fpx, ",freq,psd\n0,10,0.1\n1,20,0.1\n", HZ)
    )


@pytest.mark.parametrize("form", ["%.2E", "%.3g", "%.0f"])
def test_rounded_frequencies_are_an_even_grid(fpx, form):
    """S = f from 0 to 1200 Hz, whose area is 1200^2 / 2."""
    rows = "".join(f"{form % (row * 0.75)}\t{row * 0.75}\n" for row in range(1601))
    assert describe(fpx, rows, HZ)["lambda0"] == approx([720_000], rel=1e-3)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("f (Hz),S\n" + "".join(f"{f},1\n{f},5\n" for f in range(1, 9)), "repeats"),
        ("f (Hz),S\n1,1\n2,1\n2,2\n2,3\n5,1\n", "repeats"),
        ("0 10 0.1\n1 20 0.1\n2 30 0.1\n", "numbers the rows"),
        ("speed (rpm),S\n600,1\n900,1\n", "Convert"),
        ("period,S\n5,1\n9,1\n", "periods"),
        ('f (Hz),S\n1,0.5\n2,"1,234"\n3.5,1.25\n', "ambiguous"),
        ('{"freq": [1, 2, 3], "psd": [1, 2]}', "differ in length"),
        ('{"freq": [1, 2, 3], "psd": [1, 2', "not valid JSON"),
        ('{"freq": [1, 2, 3], "psd": [1, null, 2]}', "empty"),
        (ASD + "20-80,+3 dB/oct\n80-350,-3 dB/oct\n", "meets no level"),
        (ASD + "20,0.01\n80,+3 dB/oct\n", "range"),
        (ASD + "20-80,0.1\n50-350,0.2\n", "must rise"),
        ("#\n" * 10_001 + "f,S\n1,1\n2,1\n", "10,000"),
    ],
    ids=lambda value: value[-30:],
)
def test_what_stays_unclear_is_refused(fpx, text, cause):
    assert cause in fpx.refuses(f"describe --spectrum {fpx.write('p.csv', text)} {HZ}")


@pytest.mark.parametrize(
    ("rows", "grms"),
    [
        ("20-80,+3 dB/oct\n80-350,0.04\n350-2000,-3 dB/oct\n", 6.06),
        ("20,0.026\n20 - 50,+6 dB/octave\n50 – 800,0.16\n800 to 2000,−6 dB/oct\n2000,0.026\nOverall,14.1 Grms\n", 14.1),
        ("20,0.026\n20-50,+20 dB/decade\n50-800,0.16\n800-2000,-20 dB/decade\nOverall 14.1 Grms\n", 14.1),
    ],
)
def test_printed_test_specifications(fpx, rows, grms):
    """NAVMAT P-9492 and NASA GEVS, with their published overall levels."""
    for text in (ASD + rows, (ASD + rows).replace(",", "\t")):
        outcome = describe(fpx, text)
        assert (outcome["std"], outcome.codes) == (approx([grms], rel=4e-3), [])


@pytest.mark.parametrize("row", ["Overall,{} Grms", "Overall (Grms),{}", "Grms = {}", ",{} g rms", "Total,{} gRMS"])
def test_an_overall_level_is_compared(fpx, row):
    for level, codes in (("3.0", []), ("4.2", ["overall-level"])):
        outcome = describe(fpx, ASD + "100,0.01\n1000,0.01\n" + row.format(level) + "\n")
        assert (outcome["std"], outcome.codes) == (approx([3]), codes)


def test_a_slope_that_misses_its_level_warns(fpx):
    assert "slope-mismatch" in describe(fpx, ASD + "20,0.01\n20-80,+6 dB/oct\n80-350,0.04\n").codes


@pytest.mark.parametrize(
    ("header", "doubted"),
    [
        *((header, True) for header in ("g", "g pk", "g-s", "Accel (g pk)", "PSD (g)", "mm/s rms", "Accel g", "g/Hz")),
        *((header, False) for header in ("g^2-s", "PSD (m^2/s)", "G2/Hz", "Gxx", "PSD", "DU -X", "S_m")),
    ],
)
def test_amplitudes_are_doubted(fpx, header, doubted):
    assert ("not-a-density" in describe(fpx, f"Hz, {header}\n10,1\n20,1\n").codes) == doubted


@pytest.mark.parametrize(
    ("densities", "warned"),
    [((200, 0, 0, 4, 0), True), ((200, 100, 0, 4, 0), True), ((9, 7, 4, 2, 1), False), ((0.01, 0, 9, 4, 0), False)],
)
def test_a_mean_at_zero_frequency_warns(fpx, densities, warned):
    rows = "".join(f"{row},{density}\n" for row, density in enumerate(densities))
    assert ("mean-in-spectrum" in describe(fpx, "f (Hz),S\n" + rows).codes) == warned


@pytest.mark.parametrize(("cell", "cause"), [("#REF!", "error value"), ("=B3/2", "never calculated")])
def test_a_workbook_s_errors_are_not_empty_cells(fpx, cell, cause):
    book = openpyxl.Workbook()
    for row in (["Hs/Tz", 6.5, 8.5], [1.5, 900, 200], [3.5, 60, 190], [8.5, 0, cell]):
        book.active.append(row)
    book.save("s.xlsx")
    spec = "climate: {scatter: s.xlsx, spectrum: {type: jonswap}}"
    assert all(words in fpx.refuses("describe m.yaml", spec) for words in (cause, "line 4"))
    if cell[0] == "=":
        with zipfile.ZipFile("s.xlsx") as saved:
            parts = {name: saved.read(name).replace(b"<v />", b"<v></v>") for name in saved.namelist()}
        for stored, status in ((b"30", 0), (b"0", 2)):
            with zipfile.ZipFile("s.xlsx", "w") as archive:
                for name, content in parts.items():
                    archive.writestr(name, content.replace(b"<v></v>", b"<v>%s</v>" % stored))
            assert fpx("describe m.yaml").status == status


@pytest.mark.parametrize(("key", "order"), [("te", -1), ("tm01", 1)])
def test_one_sea_by_any_period(fpx, key, order):
    """The moments of Pierson-Moskowitz are gamma functions: T_k / Tp = (1.25^(k/4) Gamma(1 - k/4))^(-1/k)."""

    def ratio(k):
        return (1.25 ** (k / 4) * math.gamma(1 - k / 4)) ** (-1 / k)

    for sea in ({"type": "pierson-moskowitz"}, {"type": "jonswap", "gamma": 1}):
        outcome = fpx.ask("describe m.yaml", {"spectrum": sea | {"hs": 2, key: 8}})
        assert outcome["zero_crossing_period"] == approx([8 * ratio(2) / ratio(order)], rel=1e-5)
    assert "not both" in fpx.refuses("describe m.yaml", {"spectrum": sea | {"hs": 2, key: 8, "tp": 9}})


@pytest.mark.parametrize(
    "text",
    [
        "name: Sea\nspectrum:\xa0{type: jonswap, hs: 7, tp: 11}\n",
        "spectrum:\n\xa0\xa0type: jonswap\n\xa0\xa0hs: 7\n",
        "spectrum:\n  type:\xa0jonswap\n  hs: 7\n",
        "spectrum: {type: jonswap, hs:\xa07, tp: 11}\n",
    ],
)
def test_a_no_break_space_is_named(fpx, text):
    assert "no-break space" in fpx.refuses("describe m.yaml", text)


def test_a_no_break_space_within_a_value_is_harmless(fpx):
    spec = "name: Note:\xa0sea\nspectrum: {type: band, from: 1\xa0Hz, to: 2 Hz, std: 3}"
    assert fpx.ask("describe m.yaml", spec)["std"] == approx([3])


def test_too_many_nodes_are_refused_before_they_are_parsed(fpx, monkeypatch):
    monkeypatch.setattr("yaml.parse", None)
    for text in ("a: [" + "1," * 1_000_001 + "1]", "a:\n" + "- 1\n" * 1_000_001):
        assert "limit of 1000000 nodes" in fpx.refuses("describe m.yaml", text)
