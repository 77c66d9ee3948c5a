"""Endurance criteria, S-N curves, damage and cycle counting."""
