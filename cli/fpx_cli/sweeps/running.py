"""Running cases one after another, and on every core once they prove costly."""

import os
import sys
import time
from collections.abc import Callable, Iterator
from contextvars import copy_context
from typing import Any, TypeVar

from fpx import notices
from fpx.errors import FpxError

Answer = TypeVar("Answer")

_TRIAL = 0.015  # seconds of cases from which the rest is judged
_WORTH_SHARING = 0.25  # seconds
_SLOW_START = 2.0  # seconds, past which the first case cannot be put down to imports and files
_BATCH = 0.025  # seconds

_inherited: list[Callable[[int], Any]] = []
"""What a forked worker runs. It inherits that, with the files that have been read, so nothing is sent to it."""


def run_all(run: Callable[[int], Answer], count: int) -> list[Answer]:
    """The answers of the cases from 0 up, in order."""
    answers: list[Answer] = []
    with notices.progress(f"{count} cases") as advance:
        for answer in _answers(run, count):
            answers.append(answer)
            advance(len(answers) / count)
    return answers


def _answers(run: Callable[[int], Answer], count: int) -> Iterator[Answer]:
    started, used, timed = time.perf_counter(), time.process_time(), 0
    for index in range(count):
        yield run(index)
        spent, timed, left = time.perf_counter() - started, timed + 1, count - index - 1
        if index == 0 and spent < _SLOW_START:
            started, used, timed = time.perf_counter(), time.process_time(), 0
        elif spent > _TRIAL and left > 1 and spent / timed * left > _WORTH_SHARING:
            from fpx.simulation.runner import usable_cores

            busy = max(1.0, (time.process_time() - used) / spent)  # A simulation or a map has threads of its own.
            if (workers := min(round(usable_cores() / busy), left)) > 1:
                batch = max(1, min(int(_BATCH * timed / spent), left // (4 * workers)))
                yield from _shared(run, range(index + 1, count), workers, batch)
                return


def _shared(run: Callable[[int], Answer], indices: range, workers: int, batch: int) -> Iterator[Answer]:
    """In forked processes where forking is safe, and elsewhere in threads, which serve costly cases as well."""
    if sys.platform == "linux":
        yield from _forked(run, indices, workers, batch)
        return
    from fpx.maps.workers import threads

    with threads(workers) as pool:
        yield from pool.map(lambda context, index: context.run(run, index), ((copy_context(), i) for i in indices))


def _forked(run: Callable[[int], Answer], indices: range, workers: int, batch: int) -> Iterator[Answer]:
    import multiprocessing
    import warnings
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    try:
        pool = ProcessPoolExecutor(workers, multiprocessing.get_context("fork"), _start_worker)
    except (OSError, NotImplementedError):  # Some containers have no semaphores.
        yield from map(run, indices)
        return
    _inherited[:] = [run]
    others = set(multiprocessing.active_children())
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # Of the progress bar's thread, which no worker needs.
            answers = pool.map(_run_inherited, indices, chunksize=batch)
        yield from answers
    except BaseException as error:
        for child in set(multiprocessing.active_children()) - others:
            child.terminate()
        if isinstance(error, BrokenProcessPool):
            hint = "It may have run out of memory. Use fewer cores, as `taskset -c 0 fpx ...` does."
            raise FpxError("a process that ran some of the cases was ended", hint) from None
        raise
    finally:
        pool.shutdown(cancel_futures=True)
        _inherited.clear()


def _start_worker() -> None:
    """A worker draws nothing, leaves an interrupt to the command, and ends with it however that ends."""
    import multiprocessing
    import signal
    import threading

    def end_with_parent() -> None:
        if (parent := multiprocessing.parent_process()) is not None:
            parent.join()
            os._exit(1)

    notices.progress_bar.set(None)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()


def _run_inherited(index: int) -> Any:
    return _inherited[0](index)
