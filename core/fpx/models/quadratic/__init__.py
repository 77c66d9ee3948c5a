"""Loads that are linear plus quadratic in Gaussian ones: Rychlik's second lecture."""
