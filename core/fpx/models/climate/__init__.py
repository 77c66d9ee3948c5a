"""Climates: a load that spends a known share of the time in each of many stationary states."""
