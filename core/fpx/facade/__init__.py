"""The public functions of `import fpx`. This is the one place in `fpx` that may name `fpx_cli`."""
