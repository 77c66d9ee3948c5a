"""Functions tabulated over space or time."""
