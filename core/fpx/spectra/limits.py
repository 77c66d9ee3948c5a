"""The range of sizes within which every moment of a model fits in a floating-point number."""

from fpx.errors import FpxError, require_positive

SMALLEST, LARGEST = 1e-30, 1e30


def require_sizes(**values: float) -> None:
    """Refuse the first of the named values that is not above zero, or is too large or too small to work with."""
    require_positive(**values)
    for key, value in values.items():
        if not SMALLEST <= value <= LARGEST:
            raise FpxError(
                f"{value:g} is outside the limits of {SMALLEST:g} to {LARGEST:g}", "Change its unit.", key=key
            )
