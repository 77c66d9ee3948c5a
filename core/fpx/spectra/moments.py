"""A process known only by a few spectral moments."""

import math

from fpx.errors import FpxError, require_positive

SLACK = 1 + 1e-12


class Moments:
    """Spectral moments in rad/s: `std` and `tz`, or `lambda0` and `lambda2`, with `lambda1` and `lambda4` if known."""

    sea_state = False

    def __init__(
        self,
        *,
        std: float | None = None,
        tz: float | None = None,
        lambda0: float | None = None,
        lambda1: float | None = None,
        lambda2: float | None = None,
        lambda4: float | None = None,
    ) -> None:
        named = {"std": std, "tz": tz, "lambda0": lambda0, "lambda1": lambda1, "lambda2": lambda2, "lambda4": lambda4}
        given = {key: value for key, value in named.items() if value is not None}
        require_positive(**given)
        for plain, moment in (("std", "lambda0"), ("tz", "lambda2")):
            if (plain in given) == (moment in given):
                fault = (
                    f"give `{plain}` or `{moment}`, not both" if plain in given else f"needs `{plain}` or `{moment}`"
                )
                raise FpxError(fault, "Give std and tz, or lambda0 and lambda2.", key=plain)
        variance = given["lambda0"] if std is None else std * std
        second = given["lambda2"] if tz is None else variance * (math.tau / tz) * (math.tau / tz)
        require_positive(lambda0=variance, lambda2=second)
        self._known: dict[float, float] = {0: variance, 1: lambda1 or math.nan, 2: second, 4: lambda4 or math.nan}
        self._require_consistent()

    def moment(self, order: float) -> float:
        """The moment of this order, or NaN if it was not given."""
        return self._known.get(order, math.nan)

    def advise(self) -> None:
        """Moments carry no warnings of their own."""

    def _require_consistent(self) -> None:
        """The logarithm of a spectrum's moment is convex in its order (Lyapunov's inequality)."""
        zeroth, first, second, fourth = (self._known[order] for order in (0, 1, 2, 4))
        hint = "Check that all the moments are one-sided and in rad/s."
        most = math.sqrt(zeroth) * math.sqrt(second)
        if first > most * SLACK:
            raise FpxError(f"no spectrum has it above sqrt(lambda0 lambda2) = {most:.6g}", hint, key="lambda1")
        least, formula = second * (second / zeroth), "lambda2^2 / lambda0"
        if not math.isnan(first):
            least, formula = second * (second / first) * (second / first), "lambda2^3 / lambda1^2"
        if fourth * SLACK < least:
            raise FpxError(f"no spectrum has it below {formula} = {least:.6g}", hint, key="lambda4")
