"""Notes as headless Chromium lays them out and prints them. It loads only the files written here."""

import html
import json
import os
import re
import shutil
import subprocess

import pytest

pytestmark = pytest.mark.slow

FLAGS = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
FLAGS += " --disable-component-update --disable-sync --no-pdf-header-footer"
A4_POINTS = (595.3, 841.9)  # ISO 216: 210 by 297 mm
NAME = "<b>deck</b> & <script>document.title='run'</script> " + "W" * 150
NOTES = {
    "climate": "design-level specs/site.yaml --T 1y,100y --method vanmarcke",
    "wide": "crossland specs/bracket.yaml --duration 1h,1d",
    "sweep": "fatigue specs/weld.yaml --duration 20y --method dirlik --vary mean=0:59:1",
    "map": "map specs/plate.yaml --duration 1h",
    "check": "check specs/checks.yaml",
    "named": "design-level m.yaml --T 100y",
}
# Each note is framed at the width of A4 less its margins, under its own rules for print.
MEASURE = """<script>onload = () => { document.body.textContent = JSON.stringify([...Array(frames.length)]
.map((_, i) => frames[i].document).map(page => ({
  overflow: page.documentElement.scrollWidth - page.documentElement.clientWidth,
  headings: [...page.querySelectorAll("h2")].map(one => one.textContent),
  pictures: [...page.images].map(one => one.naturalWidth),
  scripts: page.scripts.length, text: page.body.innerText }))) }</script>"""


@pytest.fixture
def chromium(tmp_path):
    program = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
    if program is None:
        (pytest.fail if os.environ.get("FPX_REQUIRE_BROWSER") else pytest.skip)("there is no Chromium")
    as_root = ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)

    def run(option, page):
        command = [program, *FLAGS.split(), *as_root, f"--user-data-dir={tmp_path / 'profile'}", option, page.as_uri()]
        return subprocess.run(command, capture_output=True, text=True, timeout=180, check=True).stdout

    return run


def test_notes_fit_the_page_and_show_what_they_hold(fpx, chromium):
    fpx.write("m.yaml", f"name: {json.dumps(NAME)}\nspectrum: {{type: jonswap, hs: 7, tp: 11}}")
    frames = ""
    for name, line in NOTES.items():
        assert fpx(f"{line} --report {name}.html").status < 2
        note = (fpx.folder / f"{name}.html").read_text().replace("@media print", "@media all")
        frames += f'<iframe style="width:180mm;height:260mm" srcdoc="{html.escape(note)}"></iframe>'
    (fpx.folder / "all.html").write_text(f'<!DOCTYPE html><meta charset="utf-8">{MEASURE}{frames}')
    dumped = re.search("<body>(.*)</body>", chromium("--dump-dom", fpx.folder / "all.html"), re.S)[1]
    pages = dict(zip(NOTES, json.loads(html.unescape(dumped)), strict=True))
    for name, page in pages.items():
        assert (page["overflow"], page["scripts"]) == (0, 0), name
        assert page["headings"][:2] == ["Results", "Warnings"] and page["headings"][-1] == "Signatures", name
        assert page["pictures"] and all(page["pictures"]), name
        assert "`" not in page["text"] and "--json has all" not in page["text"], name
    assert NAME in pages["named"]["text"] and "√(2" in pages["named"]["text"]


def test_a_note_prints_on_a4(fpx, chromium):
    fpx.ask("design-level specs/jonswap.yaml --T 100y --report note.html")
    chromium(f"--print-to-pdf={fpx.folder / 'note.pdf'}", fpx.folder / "note.html")
    sizes = re.findall(rb"/MediaBox \[0 0 ([0-9.]+) ([0-9.]+)\]", (fpx.folder / "note.pdf").read_bytes())
    assert 1 <= len(sizes) <= 2
    assert all(tuple(map(float, size)) == pytest.approx(A4_POINTS, abs=1) for size in sizes)
