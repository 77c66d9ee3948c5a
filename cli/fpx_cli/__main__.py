"""`python -m fpx_cli`."""

from fpx_cli.main import main

if __name__ == "__main__":
    main()
