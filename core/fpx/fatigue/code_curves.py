"""The S-N curves of design codes, for ranges in MPa. docs/sn-curves.md says where the constants were taken from."""

from typing import NamedTuple

from fpx import notices
from fpx.errors import FpxError
from fpx.fatigue.sn_curve import SnCurve

UNIT = "MPa"
REFERENCE_THICKNESS = 0.025
"""In metres. A thinner plate earns no credit."""
BELOW_MEDIAN = 2.0
"""How many standard deviations of log N a design curve lies below the median."""

# DNV-RP-C203 (2016), tables 2-1 and 2-2: the first slope; its log a in air, and in seawater with cathodic protection;
# the log a of the second slope, which is 5; and the thickness exponent.
_DNV_2016 = {
    "B1": (4, 15.117, 14.917, 17.146, 0.00),
    "B2": (4, 14.885, 14.685, 16.856, 0.00),
    "C": (3, 12.592, 12.192, 16.320, 0.05),
    "C1": (3, 12.449, 12.049, 16.081, 0.10),
    "C2": (3, 12.301, 11.901, 15.835, 0.15),
    "D": (3, 12.164, 11.764, 15.606, 0.20),
    "E": (3, 12.010, 11.610, 15.350, 0.20),
    "F": (3, 11.855, 11.455, 15.091, 0.25),
    "F1": (3, 11.699, 11.299, 14.832, 0.25),
    "F3": (3, 11.546, 11.146, 14.576, 0.25),
    "G": (3, 11.398, 10.998, 14.330, 0.25),
    "W1": (3, 11.261, 10.861, 14.101, 0.25),
    "W2": (3, 11.107, 10.707, 13.845, 0.25),
    "W3": (3, 10.970, 10.570, 13.617, 0.25),
}
# EN 1993-1-9 (2005), figure 7.1: the range of direct stress at 2e6 cycles.
_EUROCODE = (160, 140, 125, 112, 100, 90, 80, 71, 63, 56, 50, 45, 40, 36)


class CodeCurve(NamedTuple):
    """`constants` are as the code prints them, and `left_out` are its safety factors."""

    curve: SnCurve
    thickness_exponent: float
    constants: str
    left_out: str
    thickness_scope: str = ""

    def advise(self) -> None:
        notices.assume(self.constants)
        notices.assume(
            "these constants come from public implementations of the code, and must be checked against your edition; "
            f"{self.left_out}"
        )


def code_curve(name: str) -> CodeCurve:
    """The curve of a name such as `dnv-2016-air-D` or `eurocode-71`, in any case."""
    match name.strip().upper().split("-"):
        case ["DNV", "2016", "AIR" | "SEAWATER" as place, detail] if detail in _DNV_2016:
            return _dnv(detail, in_air=place == "AIR")
        case ["EUROCODE", category] if category in map(str, _EUROCODE):
            return _eurocode(int(category))
    raise FpxError(
        f"there is no S-N curve named '{name}'",
        f"Choose dnv-2016-air-X or dnv-2016-seawater-X, with X one of {', '.join(_DNV_2016)}; or eurocode-X, with X "
        f"one of {', '.join(map(str, _EUROCODE))}. Give any other curve by its slope and constant.",
    )


def _dnv(detail: str, in_air: bool) -> CodeCurve:
    slope, air, seawater, second, exponent = _DNV_2016[detail]
    first, knee, place = (air, 7, "air") if in_air else (seawater, 6, "seawater with cathodic protection")
    return CodeCurve(
        SnCurve(slope, 10**first, "range", 5, 10.0**knee, second_constant=10**second, unit=UNIT),
        exponent,
        f"DNV-RP-C203 (2016), class {detail} in {place}: m1 = {slope} and log a1 = {first:.3f} up to 1e{knee} cycles, "
        f"then m2 = 5 and log a2 = {second:.3f}; thickness exponent {exponent:g}",
        "no design fatigue factor is applied",
    )


def _eurocode(category: int) -> CodeCurve:
    return CodeCurve(
        SnCurve(3, 2e6 * category**3, "range", 5, 5e6, unit=UNIT).cut_at(1e8),
        0.2,
        f"Eurocode 3 (EN 1993-1-9:2005), category {category} for direct stress: {category} MPa at 2e6 cycles, m = 3 up "
        "to 5e6, then m = 5 up to the cut-off at 1e8; thickness exponent 0.2",
        "no partial factor is applied",
        "; the code asks for it only of some details, such as transverse butt welds",
    )
