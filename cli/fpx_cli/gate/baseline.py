"""Stored results, and drift from them."""

from collections.abc import Sequence

import msgspec
import numpy as np

from fpx import __version__
from fpx.errors import FpxError
from fpx_cli.gate.verdicts import Measured, Outcome, Verdict
from fpx_cli.readers import files

FORMAT = 1
_REWRITE = "If the change is meant, store it with --write-baseline."


class Stored(msgspec.Struct, omit_defaults=True):
    """One key of one check, in all its rows. An estimate has the half-widths of its 95 % intervals."""

    values: list[float]
    half_widths: list[float] = []


class Header(msgspec.Struct):
    format: int


class Baseline(Header):
    version: str
    checks: dict[str, dict[str, Stored]]


def as_baseline(outcomes: Sequence[Outcome]) -> str:
    def stored(measured: Measured) -> Stored:
        widths = (measured.high - measured.low) / 2
        return Stored(measured.values.tolist(), widths.tolist() if widths.any() else [])

    checks = {outcome.name: {key: stored(one) for key, one in outcome.measured.items()} for outcome in outcomes}
    return msgspec.json.format(msgspec.json.encode(Baseline(FORMAT, __version__, checks)), indent=2).decode() + "\n"


def read_baseline(path: str) -> Baseline:
    try:
        content = files.read_text(path)
        if (found := msgspec.json.decode(content, type=Header).format) != FORMAT:
            raise FpxError(
                f"this fpx reads baseline format {FORMAT}, not {found}", "A later fpx may read it.", file=path
            )
        return msgspec.json.decode(content, type=Baseline)
    except (msgspec.DecodeError, RecursionError) as error:
        raise FpxError(f"this is not a baseline: {error}", "--write-baseline makes one.", file=path) from None
    except FpxError as error:
        error.hint = error.hint or "--write-baseline makes one."
        raise


def hold_to_baseline(outcomes: list[Outcome], baseline: Baseline, tolerance: float) -> None:
    """Add a fault for each value that drifted or is not stored, and a failed outcome for each check that is gone."""
    for outcome in outcomes:
        for key, measured in outcome.measured.items():
            drift, fault = _drift(key, measured, baseline.checks.get(outcome.name, {}).get(key), tolerance)
            for verdict in [verdict for verdict in outcome.verdicts if verdict.key == key] or outcome.verdicts:
                verdict.drift = drift
                verdict.faults += [fault] if fault else []
    names = {outcome.name for outcome in outcomes}
    gone = f"this check is in the baseline, but no longer in the check file. {_REWRITE}"
    outcomes += [Outcome(name, verdicts=[Verdict(faults=[gone])]) for name in baseline.checks if name not in names]


def _drift(key: str, now: Measured, stored: Stored | None, tolerance: float) -> tuple[float | None, str]:
    """The relative change of the row that moved most, and the fault if it is more than tolerance and noise allow."""
    if stored is None or len(stored.values) != len(now.values) or len(stored.half_widths) not in (0, len(now.values)):
        return None, f"the baseline has no {key} for these rows. {_REWRITE}"
    before = np.array(stored.values)
    # One and a half 95 % half-widths are three standard errors, which chance alone seldom passes.
    noise = 1.5 * np.hypot((now.high - now.low) / 2, stored.half_widths or 0.0)
    change = now.values - before
    with np.errstate(divide="ignore", invalid="ignore"):
        relative = np.where(change == 0, 0.0, change / np.abs(before))
    beyond = np.abs(change) > tolerance * np.abs(before) + noise
    worst = int(np.argmax(np.where(beyond | ~beyond.any(), np.abs(relative), -1)))
    fault = f"{key} drifted from {before[worst]:.6g} to {now.values[worst]:.6g}. {_REWRITE}"
    return float(relative[worst]), fault if beyond.any() else ""
