"""Crests, local maxima, visits beyond a level, and the speed at a crossing."""
