"""Two hundred closed-form checks against one, and with their calculation note."""

import tempfile
from pathlib import Path

from harness import fpx, show, whole_process


def check_file(count: int, distinct: bool) -> str:
    questions = [
        "run: design-level, with: {{T: {n}h}}, require: {{level: {{max: 20}}}}",
        "run: exceedance, with: {{level: 12, duration: {n}min}}, require: {{probability: {{max: 1%}}}}",
        "run: return-period, with: {{level: 12.{n}}}, require: {{return_period: {{min: 1d}}}}",
    ]
    lines = ["checks:"]
    for n in range(1, count + 1):
        model = f"{{spectrum: {{type: jonswap, hs: {7 - n / 100 * distinct}, tp: 11}}}}"
        lines.append(f"- {{name: check {n}, model: {model}, {questions[(n - 1) % 3].format(n=n)}}}")
    return "\n".join(lines)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        for file, count, distinct in (("one", 1, False), ("shared", 200, False), ("distinct", 200, True)):
            (folder / f"{file}.yaml").write_text(check_file(count, distinct))
        commands = [fpx(f"check {file}.yaml") for file in ("one", "shared", "distinct")]
        one, shared, distinct = whole_process(*commands, repeats=11, folder=folder)
        [noted] = whole_process(fpx("check distinct.yaml --report note.html"), repeats=3, folder=folder)
    show("200 checks of one model, times one check", shared.seconds / one.seconds, at_most=2)
    show("200 checks of 200 models, times one check", distinct.seconds / one.seconds, at_most=2)
    show("200 checks of 200 models with their note, times one check", noted.seconds / one.seconds)
    show("the same, in seconds", noted.seconds, at_most=10)
