"""Loads whose statistics change with time: earthquakes, modulated loads, expansions and nonlinear structures."""
