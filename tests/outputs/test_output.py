"""Output formats, files and exit statuses."""

import csv
import io
import os
import subprocess
import sys

import pytest
from pytest import approx

from fpx import __version__
from fpx_cli.outputs import atomic

SEA = "name: Sea\nspectrum: {type: jonswap, hs: 7, tp: 11}\n"
ASK = "design-level m.yaml --T 3h,100y"


def test_json_has_the_promised_shape(fpx):
    document = fpx.ask(ASK, SEA).json
    assert (document["format"], document["version"], document["command"]) == (1, __version__, "design-level")
    assert document["model"] == {"kind": "gaussian", "name": "Sea", "unit": "m"}
    assert list(document["results"][0]) == ["level", "return_period", "method"]
    assert list(document["warnings"][0]) == ["code", "message"]


def test_every_format_gives_the_same_answer(fpx):
    exact = fpx.ask(ASK, SEA)["level"]
    assert [float(line) for line in fpx(f"{ASK} --format value").out.split()] == exact
    assert [float(row["level"]) for row in csv.DictReader(io.StringIO(fpx(f"{ASK} --format csv").out))] == exact
    table = fpx(ASK)
    assert ["10.992", "100", "y"] in [line.split() for line in table.out.splitlines()]
    assert "level [m]" in table.out
    assert "single-sea-state" in table.err
    assert "| 10.992 | 100 y | poisson |" in fpx(f"{ASK} --format markdown").out


def test_a_divergent_moment_is_null_with_a_warning(fpx):
    answer = fpx.ask("describe m.yaml", SEA)
    assert (answer["lambda4"], answer.codes) == ([None], ["divergent-moment"])


def test_output_takes_its_format_from_the_ending(fpx):
    assert fpx(f"{ASK} --output out.csv", SEA).out == ""
    assert (fpx.folder / "out.csv").read_text().startswith("level,return_period,method\n")


@pytest.mark.parametrize("more", ["--T 100", "--plot missing/plot.png", "--plot plot.bmp", "--report out.txt"])
def test_a_failed_run_leaves_the_earlier_file(fpx, more):
    fpx.write("out.txt", "earlier")
    fpx.refuses(f"{ASK} --output out.txt {more}", SEA)
    assert (fpx.folder / "out.txt").read_text() == "earlier"
    assert sorted(os.listdir()) == ["m.yaml", "out.txt", "specs"]


def test_an_interrupted_write_leaves_the_earlier_file(tmp_path):
    target = tmp_path / "out.txt"
    target.write_text("earlier")
    with pytest.raises(KeyboardInterrupt), atomic.writing(str(target)) as stream:
        stream.write("half")
        raise KeyboardInterrupt
    assert [path.read_text() for path in tmp_path.iterdir()] == ["earlier"]


def test_an_input_is_never_overwritten(fpx):
    assert "overwrite an input" in fpx.refuses(f"{ASK} --output ./m.yaml", SEA)


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_plots(fpx, ending, start):
    assert fpx(f"{ASK} --set 'name=cost $x^$' --plot p.{ending}", SEA).status == 0
    assert (fpx.folder / f"p.{ending}").read_bytes().startswith(start)


def test_a_missing_extra_is_an_install_hint(fpx, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert "pip install" in fpx.refuses(f"{ASK} --plot p.png", SEA)


def test_a_fault_is_status_3_with_a_traceback_only_on_request(fpx, monkeypatch):
    monkeypatch.setattr("fpx.models.gaussian.process.Gaussian.describe", lambda self: 1 / 0)
    quiet, loud = fpx("describe m.yaml", SEA), fpx("describe m.yaml --debug")
    assert (quiet.status, "Traceback" in quiet.err, "Traceback" in loud.err) == (3, False, True)


def test_version_and_examples(fpx):
    assert fpx("--version").out == f"fpx {__version__}\n"
    assert float(fpx("describe - --format value", stdin=fpx("example jonswap").out).out) == approx(1.75)
    assert "'jonswap'" in fpx.refuses("example jonswop")
    assert fpx("example checks --into copy").status == fpx("check copy/checks.yaml").status == 0
    fpx.write("copy/jonswap.yaml", "mine")
    assert "exists" in fpx.refuses("example checks --into copy")


def test_a_closed_pipe_ends_quietly(fpx):
    command = [sys.executable, "-m", "fpx_cli", "crossing-rate", "specs/jonswap.yaml", "--level", "0:9:0.0001"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


def test_the_main_job_loads_nothing_heavy(fpx):
    script = (
        "import sys; from fpx_cli.main import run; run('design-level specs/jonswap.yaml --T 100y'.split());"
        "print([name for name in ('scipy.special', 'scipy.linalg', 'rich', 'matplotlib') if name in sys.modules])"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.endswith("[]\n")


@pytest.mark.parametrize(
    ("more", "why"),
    [
        ("--side upper --side lower", "more than once"),
        ("--method ''", "empty"),
        ("--set spectrum.gamma=", "key=value"),
        ("--T 1,000y", "thousands"),
    ],
)
def test_no_option_is_dropped_in_silence(fpx, more, why):
    assert why in fpx.refuses(f"{ASK} {more}", SEA)


def test_an_accuracy_without_a_simulation_is_pointed_out(fpx):
    assert fpx.ask("design-level m.yaml --T 3h --accuracy 1%", SEA).codes == ["unused-option"]


def test_a_large_mean_does_not_hide_the_answer(fpx):
    """sqrt(2 ln 360) = 3.4311 standard deviations above the mean."""
    spec = "mean: 101325\nmoments: {std: 1, tz: 10 s}"
    assert "101328.431" in fpx("design-level m.yaml --T 1h", spec).out
    assert "rounding" in fpx.refuses("design-level m.yaml --T 1h --set mean=1e18", spec)


def test_an_added_filter_sets_the_unit(fpx):
    fpx.write("gain.yaml", "type: oscillator\nfrequency: 1 Hz\ndamping: 0.1\nunit: kN")
    assert fpx.ask("describe specs/jonswap.yaml --transfer gain.yaml").json["model"]["unit"] == "kN"


@pytest.mark.skipif(not os.path.exists("/dev/full"), reason="needs /dev/full")
def test_a_full_disk_is_not_taken_for_a_failed_check():
    with open("/dev/full", "w") as full:
        assert subprocess.run([sys.executable, "-m", "fpx_cli", "--version"], stdout=full, stderr=full).returncode == 2


def test_a_linear_axis_of_time_has_round_ticks():
    pytest.importorskip("matplotlib")
    from fpx_cli.outputs.plot import _round_times

    assert _round_times(3240, 11160) == pytest.approx([3600, 5400, 7200, 9000, 10800])
