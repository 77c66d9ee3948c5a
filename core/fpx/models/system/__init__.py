"""Several responses, each with its own limit."""
