"""Whole finite-element models: a stress tensor at every node, and its extremes node by node."""
