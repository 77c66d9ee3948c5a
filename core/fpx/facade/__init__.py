"""The public functions of `import fpx`. This is the one place in `fpx` that may name `fpx_cli`.

It writes Python values as the text of a spec or an option, and arrays as files in memory, and then calls the command's
own `Question`, so the two cannot disagree. Only `fpx/__init__.py` imports it, on first use. `fpx.fatigue`,
`fpx.excursions` and `fpx.operability` are functions that also carry the modules of the packages of those names.
"""
