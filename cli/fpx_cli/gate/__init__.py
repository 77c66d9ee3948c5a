"""Judging results against requirements and baselines, for `fpx check`."""
