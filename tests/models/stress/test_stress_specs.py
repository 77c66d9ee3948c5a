"""Every form of the `stress` block gives the same stress, and what cannot be a stress is refused."""

import math

import numpy as np
import pytest

BAND = {"type": "band", "from": "40 Hz", "to": "60 Hz", "std": 1}
GAINS = np.array([52, 11 - 7j, 30j])
MATRIX = np.outer(GAINS, GAINS.conj())
MEAN = {"sxx": 60, "sxy": 25}
SOURCES = {"sources": [{"spectrum": BAND, "stress": {"sxx": 52, "syy": "11-7j", "sxy": "30j"}}], "mean": MEAN}
HEADER = "f (Hz),sxx (MPa^2/Hz),syy,sxy,re_sxx_syy,im_sxx_syy,re_sxx_sxy,im_sxx_sxy,re_syy_sxy,im_syy_sxy"
RATE = "crossing-rate m.yaml --level 150,350"
FLAT = np.tile(MATRIX / 20, (21, 1, 1))
ARRAY = {"file": "p.npy", "frequency_step": "1 Hz", "frequency_start": "40 Hz"}


def table(header=HEADER, matrix=MATRIX / 20, digits=12):
    crosses = [part for term in matrix[[0, 0, 1], [1, 2, 2]] for part in (term.real, term.imag)]
    cells = ",".join(f"{value:.{digits}g}" for value in [*np.diagonal(matrix).real, *crosses][: header.count(",")])
    return f"{header}\n" + "".join(f"{hertz},{cells}\n" for hertz in (40, 45, 60))


def covariances(**changes):
    second = math.tau**2 * (40**2 + 40 * 60 + 60**2) / 3
    blocks = {"stress": MATRIX.real, "rate": second * MATRIX.real, "cross": -math.tau * 50 * MATRIX.imag} | changes
    return {key: value.tolist() if isinstance(value, np.ndarray) else value for key, value in blocks.items()}


@pytest.fixture
def same(fpx):
    expected = np.array(fpx.ask(RATE, {"stress": SOURCES})["rate"])

    def check(rel=1e-3, **block):
        outcome = fpx.ask(RATE, {"stress": {**block, "mean": MEAN}})
        assert outcome["rate"] / expected == pytest.approx(1, rel=rel)
        assert not outcome.codes
        return outcome

    return check


@pytest.mark.parametrize(
    "header",
    [
        HEADER,
        "Frequency [Hz],S11,S22,S12,S11_S22 real,S11_S22 imag,S11_S12 real,S11_S12 imag,S22_S12 real,S22_S12 imag",
        "f,sigma_x,sigma_y,tau_xy,Re(sxx syy),Im(sxx syy),Re(sxx sxy),Im(sxx sxy),Re(syy syx),Im(syy syx)",
    ],
)
def test_table(fpx, same, header):
    same(psd={"file": fpx.write("p.csv", table(header))})


def test_table_rounded_to_three_digits_is_accepted_and_gives_its_unit(fpx, same):
    assert same(psd={"file": fpx.write("p.csv", table(digits=3))}, rel=0.1).json["model"]["unit"] == "MPa"


def test_arrays(same):
    np.save("p.npy", FLAT)
    same(psd=ARRAY)
    order = [0, 1, 5, 2, 3, 4]
    np.save("p.npy", np.pad(FLAT / 2, ((0, 0), (0, 3), (0, 3)))[:, order][:, :, order])
    same(psd={**ARRAY, "two_sided": True})
    np.savez("p.npz", psd=FLAT[:, ::-1, ::-1] / math.tau, omega=math.tau * np.arange(60, 39, -1))
    same(psd={"file": "p.npz", "components": ["sxy", "syy", "sxx"]})


def test_covariances_in_place_and_in_files(fpx, same):
    same(covariance=covariances())
    rows = [
        ",".join([name, *map(str, row[::-1])]) for name, row in zip(["sxx", "syy", "sxy"], MATRIX.real, strict=True)
    ]
    np.savetxt("rate.csv", covariances()["rate"], delimiter=",")
    same(covariance=covariances(stress=fpx.write("c.csv", "\n".join([",sxy,syy,sxx", *rows])), rate="rate.csv"))


def test_a_transfer_filters_a_table_as_it_does_sources(fpx):
    mount = {"type": "oscillator", "frequency": "48 Hz", "damping": 0.03}
    psd = {"psd": {"file": fpx.write("p.csv", table())}, "mean": MEAN}
    line = "crossing-rate m.yaml --level 2000"
    expected = fpx.ask(line, {"stress": {"sources": [{**SOURCES["sources"][0], "transfer": mount}], "mean": MEAN}})
    for block in (SOURCES, psd):
        assert fpx.ask(line, {"stress": block, "transfer": mount})["rate"] == pytest.approx(expected["rate"], rel=1e-3)


def test_missing_cross_terms_warn(fpx):
    psd = {"psd": {"file": fpx.write("p.csv", table("f (Hz),sxx,syy,sxy"))}}
    outcome = fpx.ask("describe m.yaml", {"stress": psd})
    assert outcome.codes == ["missing-cross-terms"]
    assert outcome["rms"] == pytest.approx([math.sqrt(52**2 + 170 + 3 * 30**2)])
    assert fpx.ask("describe m.yaml", {"stress": {"covariance": covariances(cross=None)}}).codes == outcome.codes


@pytest.mark.parametrize(("component", "std", "mean"), [("sxy", 30, 25), ("hydrostatic", abs(63 - 7j) / 3, 20)])
def test_one_component(fpx, component, std, mean):
    [row] = fpx.ask("describe m.yaml", {"stress": {**SOURCES, "component": component}}).rows
    assert (row["std"], row["mean"]) == pytest.approx((std, mean))


def test_sigma_counts_rms_values_from_the_static_stress(fpx):
    expected = math.sqrt(60**2 + 3 * 25**2) + 3 * math.sqrt(52**2 + 170 - 52 * 11 + 3 * 30**2)
    assert fpx.ask("crossing-rate m.yaml --level 3sigma", {"stress": SOURCES})["level"] == pytest.approx([expected])


@pytest.mark.parametrize(
    ("entries", "value", "words"),
    [
        (([0], [2]), 40, ["not Hermitian at 47 Hz", "sxx and sxy"]),
        (([1], [1]), 8 + 3j, ["not Hermitian at 47 Hz", "syy is not real"]),
        (([0, 1], [1, 0]), 60, ["not positive semidefinite at 47 Hz", "sxx and syy"]),
        (([0, 2], [2, 0]), 0, ["not positive semidefinite at 47 Hz", "sxx, syy, sxy contradict"]),
        (([2], [2]), -45, ["47 Hz", "sxy is negative"]),
        (([2], [2]), math.nan, ["47 Hz", "not a finite number"]),
    ],
)
def test_a_matrix_that_no_stress_has(fpx, entries, value, words):
    matrices = FLAT.copy()
    matrices[7][entries] = value
    np.save("p.npy", matrices)
    message = " ".join(fpx.refuses(RATE, {"stress": {"psd": ARRAY}}).split())
    assert all(word in message for word in ["p.npy", *words]), message


@pytest.mark.parametrize(
    ("block", "words"),
    [
        ({}, "sources, psd, covariance"),
        ({**SOURCES, "psd": ARRAY}, "both sources and psd"),
        ({"sources": [{"spectrum": BAND, "stress": {"sxx": "5k"}}]}, "not a number"),
        ({"sources": [{"spectrum": BAND, "stress": {"sxx": 0}}]}, "no source causes"),
        ({"sources": [{"spectrum": BAND, "stress": {"sxx": 1, "syy": 1, "szz": 1}}]}, "purely hydrostatic"),
        ({**SOURCES, "component": "szz"}, "does not vary"),
        ({"psd": {"file": "p.npy"}}, "frequency_step"),
        ({"psd": {**ARRAY, "components": ["sxx", "syy"]}}, "2 components are named"),
        ({"psd": {**ARRAY, "components": ["sxx", "szx", "sxz"]}}, "same component"),
        ({"psd": {**ARRAY, "file": "last.npy"}}, "(3, 3, 21)"),
        ({"psd": {"file": "phase.csv"}}, "not the name of a term"),
        ({"psd": {"file": "units.csv"}}, "unit differs"),
        ({"covariance": covariances(cross=np.ones((3, 3)) * 1e4)}, "not antisymmetric"),
        ({"covariance": covariances(rate=MATRIX.real)}, "the rate of"),
        ({"covariance": covariances(stress=np.triu(MATRIX.real))}, "not symmetric"),
        ({"covariance": covariances(rate=np.eye(2))}, "3 x 3"),
    ],
)
def test_refusals(fpx, block, words):
    np.save("p.npy", FLAT)
    np.save("last.npy", FLAT.T)
    fpx.write("phase.csv", table("f (Hz),sxx,syy,sxy,phase_sxx_syy"))
    fpx.write("units.csv", table("f (Hz),sxx (MPa^2/Hz),syy (Pa^2/Hz)"))
    assert words in " ".join(fpx.refuses(RATE, {"stress": block}).split())


def test_covariances_cannot_be_simulated(fpx):
    assert "only covariances" in fpx.refuses(f"{RATE} --method simulation", {"stress": {"covariance": covariances()}})
