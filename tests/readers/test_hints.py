"""No hint leads to a wrong answer. Each case is refused, follows the hint, and must then give the known result."""

import pytest
from pytest import approx

from hints import plain_files, program_files


def save(fpx, name, content):
    fpx.write(name, content() if callable(content) else content)


@pytest.mark.slow
@pytest.mark.parametrize("case", plain_files.CASES + program_files.CASES, ids=lambda case: case.hint)
def test_following_a_hint_gives_the_right_answer(fpx, case):
    for name, content in case.scene.others.items():
        fpx.write(name, content)
    save(fpx, case.name, case.faulty)
    assert case.hint in " ".join(fpx.refuses(f"{case.scene.line} {case.drop}", case.scene.spec).split())
    if case.mended is not None:
        save(fpx, case.name, case.mended)
    scene = case.then or case.scene
    [row] = fpx.ask(f"{scene.line} {case.add}", scene.spec).rows
    assert {key: row[key] for key in scene.answer} == approx(scene.answer, rel=1e-3)
