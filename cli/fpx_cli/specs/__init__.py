"""Spec files: YAML in, a process out."""
