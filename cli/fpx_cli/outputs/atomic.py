"""Writing a file so that it is either whole or as it was."""

import os
import stat
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO

from fpx.errors import FpxError


@contextmanager
def replacing(path: str) -> Iterator[str]:
    """The name of a scratch file, with the same ending, which becomes `path` if the block finishes.

    A device or a pipe cannot be replaced, and is written directly.
    """
    target = os.path.realpath(path)
    folder, name = os.path.split(target)
    scratch = os.path.join(folder, f".{os.urandom(6).hex()}.{name[-100:]}")
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            yield path
            return
        if os.path.exists(target) and not os.access(target, os.W_OK):
            raise FpxError("cannot be written: the file is read-only", file=path)
        open(scratch, "xb").close()
        yield scratch
        with open(scratch, "rb+") as written:
            os.fsync(written.fileno())
        if os.path.exists(target):
            os.chmod(scratch, stat.S_IMODE(os.stat(target).st_mode))
        os.replace(scratch, target)
    except BrokenPipeError:
        raise
    except OSError as error:
        raise FpxError(f"cannot be written: {error.strerror or error}", file=path) from None
    finally:
        with suppress(OSError):
            os.remove(scratch)


@contextmanager
def writing(path: str | None) -> Iterator[IO[str]]:
    """A text stream to a file that is replaced atomically, or to standard output for None and `-`."""
    if path is not None and path != "-":
        with replacing(path) as scratch, open(scratch, "w", encoding="utf-8", errors="replace", newline="") as stream:
            yield stream
        return
    try:
        yield sys.stdout
        sys.stdout.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise FpxError(f"cannot be written: {error.strerror or error}", file="standard output") from None


def refuse_overwriting(outputs: list[str | None], inputs: tuple[str, ...]) -> None:
    """Refuse an output that is one of the inputs, or that is named twice."""
    taken = {os.path.realpath(path): "an input" for path in inputs}
    for path in outputs:
        if path is None or path == "-" or (os.path.exists(path) and not os.path.isfile(path)):
            continue
        if (real := os.path.realpath(path)) in taken:
            raise FpxError(f"this output would overwrite {taken[real]}", "Give it another name.", file=path)
        taken[real] = "another output"
