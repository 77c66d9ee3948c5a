"""A file in, plain arrays with names and units out. A refusal names its file, or the argument at fault as `key`."""
