from fpx_cli.commands.check_runner import CheckRunner as Asker  # noqa: F401
