"""Sample paths and rare-event estimators."""
