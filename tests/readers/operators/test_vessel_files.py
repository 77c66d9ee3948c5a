"""One body written in each program's conventions, as its manual gives them, reads back as the same six modes."""

import math

import netCDF4
import numpy as np
import pytest
import yaml
from pytest import approx

from barge import BAND, CIRCLE, MODES, OMEGA, G, band_mean, modes, wamit
from fpx import notices
from fpx_cli.readers.operators.formats import read_motions
from fpx_cli.readers.operators.response import Choices

TRUE = modes() * np.exp(-0.2j * OMEGA)[:, None, None]  # A lag tells a sign of time from a sign of an axis.
DEGREES = TRUE * np.repeat([1, 180 / math.pi], 3)


def capytaine(path, *, rao=True, centre=True, form="NETCDF4"):
    with netCDF4.Dataset(path, "w", format=form) as out:
        out.createDimension("letters", 8)
        dofs = [mode.title() for mode in MODES]
        for name, words in (("complex", ["re", "im"]), ("radiating_dof", dofs), ("influenced_dof", dofs[::-1])):
            out.createDimension(name, len(words))
            out.createVariable(name, "S1", (name, "letters"))[:] = np.array(words, "S8").view("S1").reshape(-1, 8)
        for name, values in (("omega", OMEGA), ("wave_direction", np.radians(CIRCLE)), ("rotation_center", [0, 0, 0])):
            out.createDimension(name, len(values))
            if centre or name != "rotation_center":
                out.createVariable(name, "f8", (name,))[:] = values

        def put(name, values, *axes):
            values = np.stack([values.real, values.imag]) if axes[0] == "complex" else values
            out.createVariable(name, "f8", axes)[:] = values

        if rao:
            return put("RAO", TRUE.conj(), "complex", "omega", "wave_direction", "radiating_dof")
        mass, stiffness = np.eye(6) + 0.1 * np.tri(6), 3 * np.eye(6)
        w, pair = OMEGA[:, None, None], ("influenced_dof", "radiating_dof")
        force = np.einsum("wij,whj->whi", stiffness - 1.5 * w**2 * mass - 1j * w * (0.2 + 0.3) * np.eye(6), TRUE.conj())
        put("excitation_force", force[..., ::-1], "complex", "omega", "wave_direction", "influenced_dof")
        put("added_mass", 0.5 * mass[::-1] + 0 * w, "omega", *pair)
        put("radiation_damping", 0.2 * np.eye(6)[::-1] + 0 * w, "omega", *pair)
        put("inertia_matrix", mass[::-1], *pair)
        return put("hydrostatic_stiffness", stiffness[::-1], *pair)


def hydrostar(mode, speed=0.0, kind="MOTION"):
    values = DEGREES[..., mode]
    rows = np.column_stack([OMEGA, np.abs(values), np.angle(values, deg=True)])
    return (
        f"#     Waterdepth           :  Inf.\n#     Ref.pt incident wave : (  0.0 0.0)\n# Forward speed : {speed} m/s\n"
        f"# Reference point of body 1: (0 0 0)\n#   AMP/PHASE\n#RAOTYPE    :  {kind}\n#COMPONENT  :  {mode + 1}\n"
        f"#UNIT  :  {'deg/m' if mode > 2 else 'm/m'}\n#NBHEADING  24\n#HEADING  {' '.join(map(str, CIRCLE))}\n"
        "#---w(r/s)------\n" + "".join(" ".join(map(str, row)) + "\n" for row in rows) + "#ENDFILE\n"
    )


def aqwa(values=DEGREES, gravity=9.81, centre=(0, 0, 0)):
    def table(title, values):
        lines = [
            " * * * * H Y D R O   F O R   S T R U C T U R E   1 * * * *",
            f"   {title}-VARIATION WITH WAVE PERIOD/FREQUENCY",
        ]
        for j, heading in enumerate(CIRCLE):
            for i, w in enumerate(OMEGA):
                cells = "".join(f"{abs(v):10.6f}{-np.angle(v, deg=True):7.2f}" for v in values[i, j])
                lines.append(f"{math.tau / w:8.2f}{w:8.3f}{'' if i else f'{heading:.2f}':>10}{cells}")
        return "\n".join(lines) + "\n"

    place = "".join(f"{value:12.3f}" for value in centre)
    head = f" JOB AQWA  LINE\n ACCELERATION  DUE  TO GRAVITY . . . = {gravity}\n CENTRE OF GRAVITY {place}\n"
    return head + table("R.A.O.S", values) + table("VEL R.A.O.S", 2 * values)


def orcaflex(values, phase, axis=OMEGA, degrees=CIRCLE, **conventions):
    key = ", ".join(["RAOPeriodOrFrequency", *(f"RAO{m.title()}{p}" for m in MODES for p in ("Amp", "Phase"))])
    cells = np.stack([np.abs(values), phase(np.angle(values))], axis=-1).reshape(OMEGA.size, -1, 12)
    raos = [{"RAODirection": int(h), key: np.column_stack([axis, cells[:, j]]).tolist()} for j, h in enumerate(degrees)]
    draught = {"Name": "laden", "LoadRAOs": {"RAOs": []}, "DisplacementRAOs": {"RAOOrigin": [0, 0, 0], "RAOs": raos}}
    return yaml.dump({"VesselTypes": [{"Name": "A", **conventions, "Draughts": [draught]}]}, Dumper=yaml.CSafeDumper)


def plain(header="amplitude", unit=lambda mode: ""):
    return f"omega (rad/s),heading (deg),mode,{header},phase (deg){unit(None)}\n" + "".join(
        f"{OMEGA[i]},{CIRCLE[j]},{MODES[m].title()},{abs(v)},{np.angle(v, deg=True)}{unit(m)}\n"
        for (i, j, m), v in np.ndenumerate(DEGREES)
    )


SLOPES = np.where(np.arange(6) > 2, G / OMEGA[:, None, None] ** 2, 1)
WRITERS = {
    "wamit": (lambda: wamit(TRUE, CIRCLE, 40), {"length": 40}),
    "aqwa": (aqwa, {}),
    "aqwa in feet": (lambda: aqwa(DEGREES * np.repeat([1, 0.3048], 3), 32.17), {}),
    "orcaflex by default": (lambda: orcaflex(DEGREES, lambda lead: -np.degrees(lead), math.tau / OMEGA), {}),
    "orcaflex otherwise": (
        lambda: orcaflex(
            TRUE * SLOPES * [-1, 1, 1, 1, -1, 1],
            lambda lead: lead + math.pi / 2,  # The crest comes a quarter of a period before the down-crossing.
            OMEGA / math.tau,
            RAOWaveUnit="max slope",
            WavesReferredToBy="frequency (Hz)",
            RAOPhaseConvention="leads",
            RAOPhaseUnitsConvention="radians",
            RAOPhaseRelativeToConvention="zero down-crossing",
            SurgePositive="aft",
            PitchPositiveBow="up",
        ),
        {},
    ),
    "table": (plain, {"rotation_unit": "deg/m"}),
    "table with units": (lambda: plain(unit=lambda m: ",unit" if m is None else ",deg/m" if m > 2 else ",m/m"), {}),
}


def check(paths, **keys):
    with notices.gather():
        motions = read_motions(Choices(**keys), [str(path) for path in paths])
    assert (motions.omega, motions.headings) == (approx(OMEGA, rel=5e-4), approx(np.radians(CIRCLE)))
    assert np.abs(np.stack([motions.modes[mode] for mode in MODES], axis=-1) - TRUE).max() < 2e-4


@pytest.mark.parametrize("name", WRITERS)
def test_text_files_give_the_same_modes(tmp_path, name):
    write, keys = WRITERS[name]
    (tmp_path / "hull").write_text(write())
    check([tmp_path / "hull"], **keys)


@pytest.mark.parametrize(("rao", "form"), [(True, "NETCDF4"), (False, "NETCDF3_CLASSIC")])
def test_capytaine_is_conjugated_or_solved(tmp_path, rao, form):
    capytaine(tmp_path / "hull", rao=rao, form=form)
    check([tmp_path / "hull"], damping=None if rao else dict.fromkeys(MODES, 0.3))


def test_hydrostar_has_a_file_a_mode(fpx):
    check([fpx.write(f"{mode}.rao", hydrostar(mode)) for mode in range(6)])


def spec(file, response="z", **keys):
    point = {} if response in MODES else {"point": [10, 5, 0]}
    return {
        "spectrum": BAND,
        "transfer": {"type": "vessel", "file": file, "response": response, "heading": "90 deg", **point, **keys},
    }


def test_hydrostar_as_a_table_brings_its_speed(fpx):
    table = {"type": "table", "file": fpx.write("load", hydrostar(2, 5.0, "INTERNALLOAD")), "heading": "180 deg"}
    expected = band_mean(lambda w: (w + 5 * w * w / G) ** 2)
    assert fpx.ask("describe m.yaml", {"spectrum": BAND, "transfer": table})["lambda2"] == approx([expected], rel=1e-4)
    assert "rao-speed" in fpx.ask("describe m.yaml --set 'transfer.speed=0 kn'").codes


def test_a_point_is_in_the_axes_of_the_file(fpx):
    """AQWA's motions and phases are both of its centre of gravity."""
    fpx.write("a", aqwa(centre=(30, 2, 0)))
    fpx.write("b", aqwa())
    moved, at_zero = spec("a", "relative-wave", point=[40, 7, 0]), spec("b", "relative-wave")
    assert fpx.ask("describe m.yaml", moved)["std"] == approx(fpx.ask("describe m.yaml", at_zero)["std"])


def test_an_orcaflex_file_is_a_transfer_and_no_spec(fpx):
    fpx.write("ship.yml", orcaflex(DEGREES, lambda lead: -np.degrees(lead), math.tau / OMEGA))
    line = "describe m.yaml --transfer ship.yml --set transfer.mode=heave --set 'transfer.heading=90 deg'"
    assert fpx.ask(line, {"spectrum": BAND})["std"] == approx([1])


def test_a_body_of_revolution_needs_one_heading(fpx):
    text = orcaflex(DEGREES[:, :1], lambda lead: -np.degrees(lead), math.tau / OMEGA, [0], Symmetry="Circular")
    expected = band_mean(lambda w: 1 + (5 * w * w / G) ** 2)
    assert fpx.ask("describe m.yaml", spec(fpx.write("spar", text)))["lambda0"] == approx([expected], rel=1e-3)


def test_what_is_missing_is_named(fpx):
    assert "no roll and no pitch" in fpx.refuses("describe m.yaml", spec(fpx.write("heave.rao", hydrostar(2))))
    assert "`rotation_unit`" in fpx.refuses("describe m.yaml", spec(fpx.write("t.csv", plain())))
    assert fpx.ask("describe m.yaml", spec("t.csv", "heave"))["std"] == approx([1])
    assert "ULEN" in fpx.refuses("describe m.yaml", spec(fpx.write("h.4", wamit())))
    assert "cut off" in fpx.refuses("describe m.yaml", spec(fpx.write("a.lis", aqwa()[:9000])))
    assert "no displacement RAOs" in fpx.refuses(
        "describe m.yaml", spec(fpx.write("o", orcaflex(TRUE, abs, degrees=[])))
    )
    capytaine(fpx.folder / "old.nc", rao=False, centre=False)
    assert "`origin" in fpx.refuses("describe m.yaml", spec("old.nc"))
    assert "no-viscous-damping" in fpx.ask("describe m.yaml", spec("old.nc", origin=[0, 0, 0])).codes


@pytest.mark.parametrize(
    ("label", "unit", "scale"), [("roll (deg/deg)", None, 1), ("pitch / ka", "deg", 180 / math.pi)]
)
def test_a_rotation_per_wave_slope_is_converted(fpx, label, unit, scale):
    table = fpx.write("r.csv", f"omega (rad/s),{label}\n" + "".join(f"{w},2\n" for w in OMEGA))
    outcome = fpx.ask("describe m.yaml", {"unit": unit, "spectrum": BAND, "transfer": {"type": "table", "file": table}})
    assert outcome["lambda0"] == approx([band_mean(lambda w: (2 * scale * w * w / G) ** 2)], rel=2e-3)
    assert outcome.json["model"]["unit"] == (unit or "rad")
