"""Design loads and return periods of random loads."""

__version__ = "0.1.0"
