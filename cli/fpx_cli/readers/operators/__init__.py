"""Transfer functions and RAOs, one module a format."""
