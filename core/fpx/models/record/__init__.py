"""Measured records: their samples, their spectrum and what may be wrong with them."""
