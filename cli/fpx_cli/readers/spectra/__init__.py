"""Spectral densities and covariances of one load."""
