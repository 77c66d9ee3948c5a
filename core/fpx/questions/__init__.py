"""The questions, each written once for every model and method."""
