"""Measured records, one module a format."""
