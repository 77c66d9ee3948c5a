"""The files that oceanographers and naval architects have, one module a format."""
