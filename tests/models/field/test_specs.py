import numpy as np
import pytest

from models.field.surfaces import warped_bumps

SMOOTH = {"type": "squared-exponential", "scale": 1}
SEA = {"type": "jonswap", "hs": 4, "tp": 10, "cutoff": "1.2 rad/s"}
SIX_BY_SIX = 0.09424804  # Ditlevsen's eq. 21 at 3 sigma, worked out independently


def spec(domain=None, **keys):
    source = {} if {"spectrum", "gradient_covariance", "basis", "correlation"} & set(keys) else {"correlation": SMOOTH}
    return {"field": {**source, "domain": domain or {"rectangle": [6, 6]}, **keys}}


@pytest.mark.parametrize(
    "model",
    [
        spec(),
        {"mean": 874, **spec(std=108)},
        spec(gradient_covariance=4, std=2),
        spec({"rectangle": [3, 12]}, gradient_covariance=[[4, 0], [0, 0.25]]),
        spec({"rectangle": [3, 12]}, correlation={**SMOOTH, "scale": [2, 0.5], "angle": "90 deg"}),
        spec({"polygon": [[0, 0], [0, 6], [6, 6], [6, 3], [6, 0], [0, 0]]}),
        spec({"polygon": "corners.csv"}, mean={"x": [0, 6], "values": [2, 2]}, barrier=2),
        spec({"interval": [1, 7], "duration": "6 s"}, correlation={**SMOOTH, "time_scale": "1 s"}),
        spec({"interval": 6, "duration": "1 min"}, gradient_covariance=[1, 0.01]),
    ],
)
def test_many_ways_to_write_one_field(fpx, model):
    fpx.write("corners.csv", "y;x\n0;0\n0;6\n6;6\n6;0\n")
    assert fpx.ask("exceedance m.yaml --level 3sigma", model)["probability"] == pytest.approx([SIX_BY_SIX])


def test_a_profile_from_a_file_equals_the_same_in_place(fpx):
    fpx.write("mean.csv", "y,x,level\n6,6,0.5\n0,0,0\n0,6,1\n6,0,0\n")
    inline = {"x": [0, 6], "y": [0, 6], "values": [[0, 0], [1, 0.5]]}
    answers = [fpx.ask("exceedance m.yaml --level 4", spec(mean=mean)).rows for mean in (inline, {"file": "mean.csv"})]
    assert answers[0] == answers[1]
    assert 0.0037 < answers[0][0]["probability"] < SIX_BY_SIX


def test_a_basis_from_a_table_equals_one_from_arrays(fpx):
    x, y = np.linspace(0, 2, 9), np.linspace(1, 2, 6)
    functions = warped_bumps(x, y)
    np.savez("basis.npz", x=x, y=y, functions=functions)
    rows = np.column_stack([np.repeat(x, 6), np.tile(y, 9), functions.reshape(54, -1)])[::-1]
    np.savetxt("basis.csv", rows, delimiter=",", header="x,y," + ",".join(f"f{n}" for n in range(49)), comments="")
    first, second = (fpx.ask("describe m.yaml", {"field": {"basis": {"file": f}}}) for f in ("basis.npz", "basis.csv"))
    assert first.rows[0] == pytest.approx(second.rows[0])
    assert first["area"] == [2]
    assert first["std"] == pytest.approx([np.linalg.norm(functions, axis=-1).max()], rel=0.01)


def test_the_examples(fpx):
    """Ditlevsen (2004): 575 psi for the 12 in. beam, which is stronger when only its middle is fully stressed."""
    third, centre = (fpx.ask(f"maximum specs/beam-{at}-point.yaml --side lower") for at in ("third", "centre"))
    assert third["mean"] == pytest.approx([575], abs=0.5)
    assert 575 < centre["mean"][0] < 874
    storm, hour = (fpx.ask(f"design-level specs/deck.yaml --probability 1% {more}") for more in ("", "--duration 1h"))
    assert (storm["duration"], hour["duration"]) == ([10800], [3600])
    assert storm["level"] > hour["level"]


@pytest.mark.parametrize(
    "model", [spec({"interval": 9}), spec({"box": [2, 2, 0.5]}), spec(gradient_covariance=1), spec(spectrum=SEA)]
)
def test_plots(fpx, model):
    fpx.ask("describe m.yaml --plot field.svg", model)
    text = (fpx.folder / "field.svg").read_text()
    assert "A sample field" in text or "The domain" in text


TRIANGLE = [[1, 1], [2, 1], [1, 2]]


@pytest.mark.parametrize(
    ("model", "cause"),
    [
        (spec({"polygon": [[0, 0], [1, 1], [1, 0], [0, 1]]}), "crosses itself"),
        (spec({"polygon": [[0, 0], [2, 0], [1, 1], [2, 2], [0, 2], [1, 1]]}), "crosses itself"),
        (spec({"polygon": [[0, 0], [1, 1], [2, 2]]}), "no area"),
        (spec({"rectangle": [1.5, 6], "holes": [TRIANGLE]}), "hole 1 meets the outline"),
        (spec({"rectangle": [0.5, 0.5], "holes": [TRIANGLE]}), "outside the outline"),
        (spec({"rectangle": [6, 6], "ellipse": [1, 1]}), "exactly one of"),
        (spec({"interval": [3, 1]}), "end above its start"),
        (spec({"rectangle": [6, 6], "duration": "1 h"}), "does not change with time"),
        (spec(correlation={"type": "matern", "scale": 1, "nu": 0.5}), "not smooth"),
        (spec(correlation={"type": "exponential", "scale": 1}), "not smooth"),
        (spec(correlation={**SMOOTH, "scale": [1, 2, 3]}), "one for each axis"),
        (spec(spectrum={"type": "jonswap", "hs": 4, "tp": 10}), "cutoff"),
        (spec(spectrum=SEA, std=2), "sets the standard deviation"),
        (spec(spreading={"type": "cos-n", "n": 2}), "belongs to a sea"),
        (spec(gradient_covariance=[[1, 2], [2, 1]]), "not a covariance"),
        (spec(mean={"x": [0, 5], "values": [0, 1]}), "none are extrapolated"),
        (spec(std={"x": [0, 6], "values": [1, -1]}), "negative"),
        (spec(std={"x": [0, 6], "values": [1, 1, 1]}), "expected 2 values"),
        (spec(mean={"file": "gaps.csv"}), "do not fill a grid"),
        (spec(basis={"file": "noise.npz"}), "not smooth"),
    ],
)
def test_bad_models_name_the_cause(fpx, model, cause):
    fpx.write("gaps.csv", "x,y,mean\n0,0,1\n6,0,1\n0,6,1\n")
    grid = np.linspace(0, 6, 5)
    np.savez("noise.npz", x=grid, y=grid, functions=np.eye(25).reshape(5, 5, 25))
    message = " ".join(fpx.refuses("exceedance m.yaml --level 3", model).split())
    assert cause in message


@pytest.mark.parametrize(
    ("line", "model", "cause"),
    [
        ("return-period m.yaml --level 3", spec(), "no return period"),
        ("design-level m.yaml --T 1y", spec(), "no return period"),
        ("exceedance m.yaml --level 3 --duration 1h", spec(), "does not change with time"),
        ("exceedance m.yaml --level 3 --start safe", spec(), "no start"),
        ("exceedance m.yaml --level 3 --method poisson", spec(), "ditlevsen"),
        ("exceedance m.yaml --level 3 --method simulation", spec(gradient_covariance=1), "how to draw"),
        ("exceedance m.yaml --level 6 --method simulation", spec({"rectangle": [1e4, 1e4]}), "out of reach"),
        ("exceedance m.yaml --level 3", spec(spectrum=SEA), "needs a duration"),
        ("return-period m.yaml --level 3", spec(spectrum=SEA, offset=1), "offset"),
        ("simulate m.yaml --duration 1min", spec(spectrum=SEA), "no single record"),
        ("peaks m.yaml --level 3", spec(), "field"),
    ],
)
def test_questions_without_meaning_name_the_cause(fpx, line, model, cause):
    assert cause in " ".join(fpx.refuses(line, model).split())


def test_a_barrier_of_zero_is_named_as_the_cause(fpx):
    assert "--side lower" in " ".join(fpx.refuses("maximum specs/beam-centre-point.yaml").split())
    assert fpx.ask("exceedance specs/beam-centre-point.yaml --level 1500").codes == ["zero-barrier"]
    assert not fpx.ask("exceedance specs/beam-centre-point.yaml --level 450 --side lower").codes


@pytest.mark.parametrize("side", ["upper", "lower"])
def test_an_offset_moves_the_level(fpx, side):
    """Against Gauss-Hermite quadrature over the answers without an offset."""
    keys = {"mean": {"x": [0, 6], "values": [-0.5, 0.5]}, "barrier": 2}
    nodes, weights = np.polynomial.hermite_e.hermegauss(20)
    level = 2 if side == "upper" else -2
    levels = ",".join(map(str, (level - 0.5 * nodes / 2).tolist()))
    given = fpx.ask(f"exceedance m.yaml --level={levels} --side {side}", spec(**keys))["probability"]
    found = fpx.ask(f"exceedance m.yaml --level={level} --side {side}", spec(offset=0.5, **keys))["probability"]
    assert found[0] == pytest.approx(weights @ given / weights.sum(), rel=1e-4)
