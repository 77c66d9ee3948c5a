"""From what users type and store to core objects."""
