"""Spectra, covariances, transfer functions and their moments: one-sided, in rad/s."""
