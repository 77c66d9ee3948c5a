"""Models of a random load."""
