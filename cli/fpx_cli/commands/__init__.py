"""The commands: options in, one call to the numerics, a report out."""
