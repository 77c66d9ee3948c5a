"""`fpx` and `python -m fpx_cli`."""

import gc


def start() -> None:
    """Load the command with the collector off, since importing makes much to walk and next to no garbage."""
    gc.disable()
    from fpx_cli.main import main

    main()


if __name__ == "__main__":
    start()
