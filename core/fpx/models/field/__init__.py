"""Gaussian random fields over an interval, a plane region or a box, with or without time."""
