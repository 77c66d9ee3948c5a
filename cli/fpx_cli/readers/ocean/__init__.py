"""Sea states and wave spectra, one module a format."""
