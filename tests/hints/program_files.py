"""For `test_hints.py`: faulty files of seakeeping, wave and finite-element programs."""

import math
from pathlib import Path

import numpy as np

from hints.plain_files import ASK, BEAM, SEA, SERIES, SITE, SPECTRUM, SWAN, Case, Scene, netcdf, saved, wamit

# A sea of std 1 on the beam gives a heave of 2 m and a roll of 2 rad.
BLOCK = {"type": "vessel", "file": "d", "response": "heave", "heading": "90 deg"}
HEAVE = Scene(ASK, {"std": 2}, {"spectrum": SEA, "transfer": BLOCK})
ROLL = HEAVE._replace(spec={"spectrum": SEA, "transfer": BLOCK | {"response": "roll"}})
BY_MODE = "omega,heading (deg),mode,size\n" + "".join(
    f"{w},{heading},{mode},{2 if heading == 90 else 5}\n"
    for w in (0.4, 1.1)
    for heading in (0, 90, 180)
    for mode in ("heave", "roll")
)


def hydrostar(kind="MOTION", mode=3, speed=0):
    return (
        f"# Waterdepth : Inf.\n# Forward speed : {speed} m/s\n#   AMP/PHASE\n#RAOTYPE : {kind}\n#COMPONENT : {mode}\n"
        "#UNIT : m/m\n#NBHEADING 3\n#HEADING 0 90 180\n#---w(r/s)---\n0.4 5 2 5 0 0 0\n1.1 5 2 5 0 0 0\n#ENDFILE\n"
    )


def aqwa(structures=(2,)):
    text = " JOB AQWA  LINE\n ACCELERATION  DUE  TO GRAVITY . . . = 9.81\n CENTRE OF GRAVITY  0.000  0.000  0.000\n"
    for number, size in enumerate(structures, 1):
        text += f" * * * * H Y D R O   F O R   S T R U C T U R E   {number} * * * *\n"
        text += "   R.A.O.S-VARIATION WITH WAVE PERIOD/FREQUENCY\n"
        for heading in (0, 90, 180):
            for w, label in ((0.4, f"{heading:.2f}"), (1.1, "")):
                text += f"{math.tau / w:8.2f}{w:8.3f}{label:>10}" + f"{size:10.4f}   0.00" * 6 + "\n"
    return text


def orcaflex(*draughts):
    columns = (
        f"RAO{mode}{part}" for mode in ("Surge", "Sway", "Heave", "Roll", "Pitch", "Yaw") for part in ("Amp", "Phase")
    )
    key, text = ", ".join(["RAOPeriodOrFrequency", *columns]), "VesselTypes:\n- Name: A\n  Draughts:\n"
    for name, size in draughts:
        text += f"  - Name: {name}\n    DisplacementRAOs:\n      RAOOrigin: [0, 0, 0]\n      RAOs:\n"
        for heading in (0, 90, 180):
            text += (
                f"      - RAODirection: {heading}\n        {key}: {[[period, *[size, 0] * 6] for period in (5, 16)]}\n"
            )
    return text


def capytaine(depths):
    def write(path):
        import netCDF4

        with netCDF4.Dataset(path, "w") as out:
            axes = {"water_depth": depths, "omega": [0.4, 1.1], "wave_direction": [0, math.pi / 2, math.pi]}
            for name, values in (axes | {"rotation_center": [0, 0, 0]}).items():
                out.createDimension(name, len(values))
                out.createVariable(name, "f8", (name,))[:] = values
            for name, words in (("complex", ["re", "im"]), ("radiating_dof", ["Heave"])):
                out.createDimension(name, len(words))
                out.createVariable(name, str, (name,))[:] = np.array(words, object)
            values = np.zeros((2, len(depths), 2, 3, 1))
            values[0], values[0, -1] = 5, 2
            out.createVariable("RAO", "f8", ("complex", *axes, "radiating_dof"))[:] = values

    return saved(write)


VESSELS = [
    Case(HEAVE, "`mode_column`", BY_MODE.replace("mode", "which"), add="--set transfer.mode_column=which"),
    Case(HEAVE, "Write one of surge", BY_MODE.replace("heave", "up"), BY_MODE),
    Case(HEAVE, "`heading_column`", BY_MODE.replace("heading", "a"), add="--set transfer.heading_column=2"),
    Case(ROLL, "`rotation_unit` to rad/m", BY_MODE, add="--set transfer.rotation_unit=rad/m"),
    Case(HEAVE, "`type: table`", hydrostar("INTERNALLOAD"), then=BEAM),
    Case(HEAVE, "cut off", hydrostar().replace("1.1 5 2 5 0 0 0\n", ""), hydrostar()),
    Case(HEAVE, "cut off", hydrostar().replace("1.1 5 2 5 0 0 0", "1.1 5 2"), hydrostar()),
    Case(
        HEAVE._replace(line=ASK + " --set 'transfer.file=[d, e]'", others={"e": hydrostar(mode=2)}),
        "of one run",
        hydrostar(speed=5),
        hydrostar(),
    ),
    Case(BEAM, "transfer.mode=heave", aqwa(), add="--set transfer.mode=heave"),
    Case(BEAM, "'heave'", aqwa(), drop="--set transfer.mode=heav", add="--set transfer.mode=heave"),
    Case(HEAVE, "`body`", aqwa((5, 2)), add="--set transfer.body=2"),
    Case(HEAVE, "to its last stage", aqwa(()), aqwa()),
    Case(HEAVE, "cut off", aqwa().rsplit("\n", 2)[0] + "\n", aqwa()),
    Case(HEAVE, "one run a file", aqwa() + aqwa((5,)), aqwa()),
    Case(HEAVE, "`draught`", orcaflex(("light", 5), ("laden", 2)), add="--set transfer.draught=laden"),
    Case(
        HEAVE, "'laden'", orcaflex(("laden", 2)), drop="--set transfer.draught=lade", add="--set transfer.draught=laden"
    ),
    Case(HEAVE, "cut off", orcaflex(("laden", 2))[:-9], orcaflex(("laden", 2))),
    Case(HEAVE, "One that it includes", orcaflex(), orcaflex(("laden", 2))),
    Case(HEAVE, "`depth`", capytaine((30.0, 90.0)), add="--set transfer.depth=90"),
    Case(
        HEAVE._replace(line=ASK + " --set 'transfer.heading=180 deg' --set transfer.length=1"),
        "cut off",
        wamit({1: 0.7, 3: 2}).rsplit("\n", 2)[0] + "\n",
        wamit({1: 0.7, 3: 2}),
    ),
]


def wavewatch(name="sea_surface_wave_to_direction", dry=False):
    """At the second station, a triangle over 0.1 to 0.3 Hz of variance 4."""

    def write(path):
        import netCDF4

        axes = {"time": [0], "station": [1, 2], "frequency": [0.1, 0.2, 0.3], "direction": [0, 90, 180, 270]}
        with netCDF4.Dataset(path, "w") as out:
            for key, points in axes.items():
                out.createDimension(key, len(points))
                out.createVariable(key, "f8", (key,))[:] = points
            out["time"].units, out["direction"].standard_name = "hours since 2020-01-01", name
            values = np.zeros((1, 2, 3, 4)) + np.array([[0], [40 / math.tau], [0]])
            values[:, 0] = np.nan if dry else 0.1
            out.createVariable("efth", "f8", tuple(axes), fill_value=-999)[:] = np.ma.masked_invalid(values)
            out["efth"].units = "m2 s rad-1"

    return saved(write)


STATION = Scene("describe --spectrum d --time first", {"std": 2})
SECOND = STATION._replace(line=STATION.line + " --location '#2'")
SEAS = [
    Case(SPECTRUM, "as its `series`", netcdf(), then=SITE),
    Case(SECOND, "its `standard_name`", wavewatch("direction"), wavewatch()),
    Case(STATION, "location", wavewatch(dry=True), drop="--location '#1'", then=SECOND),
    Case(STATION, "Choose from", wavewatch(), drop="--location '53N 3E'", then=SECOND),
    Case(
        Scene("describe --spectrum d --location B", {"std": 2}),
        "cut off",
        SWAN[: SWAN.index("QUANT")],
        SWAN,
    ),
    Case(
        SERIES._replace(
            spec={
                "climate": SERIES.spec["climate"] | {"direction": {"column": "dir", "convention": "from"}},
                "transfer": {"type": "table", "file": "e", "bow": "0 deg"},
            },
            others={"e": "omega,0,90,180,270\n0.1,1,1,1,1\n9,1,1,1,1\n"},
        ),
        "its `unit`: deg or rad",
        "Hs,Tz,dir\n2,8,1\n2,8,2\n2,8,3\n6,10,1\n",
        add="--set climate.direction.unit=rad",
    ),
]

# One shell element under a slow base acceleration of 1 g. The stress is worked by hand in `test_calculix.py`.
SAMPLES = Path(__file__).parents[1] / "readers" / "solvers" / "samples"
FRD, DAT = ((SAMPLES / f"shell.{ending}").read_text() for ending in ("frd", "dat"))
LOAD = {"spectrum": {"type": "band", "from": "1 Hz", "to": "2 Hz", "std": 1}, "base": "z", "unit": "g"}
SHELL = Scene(
    ASK + " --set stress.node=9",
    {"rms": 9806.65 * 3.325545e-3 / 1.879657e7 * math.hypot(141504, 3**0.5 * 1810.64)},
    {"stress": {"modal": {"results": "d.frd", "units": "mm-t-s", "damping": 0.02, "loads": [LOAD]}}},
    {"d.frd": FRD, "d.dat": DAT},
)
RESULTS = [
    Case(SHELL, "as the solver wrote it", "node,mode,sxx\n9,1,1\n", FRD, name="d.frd"),
    Case(SHELL, "Let the solver finish", FRD[: len(FRD) // 2], FRD, name="d.frd"),
    Case(SHELL, "*EL FILE", FRD.replace("STRESS", "STRAIN"), FRD, name="d.frd"),
    Case(SHELL, ".dat", DAT[:200], DAT, name="d.dat"),
    Case(SHELL, "Choose from: 1", FRD, drop="--set stress.modal.step=4", add="--set stress.modal.step=1", name="d.frd"),
]

CASES = VESSELS + SEAS + RESULTS
