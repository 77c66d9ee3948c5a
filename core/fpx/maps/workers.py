"""Running chunks on this machine's cores, or on a Dask cluster."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from typing import Any, NamedTuple

from fpx.errors import FpxError
from fpx.simulation.runner import usable_cores

_PATIENCE = 30  # seconds to wait for a scheduler, and for its first worker
_AHEAD = 3  # chunks in flight for each worker, which bounds the memory


class Workers(NamedTuple):
    """`submit(function, *arguments)` returns a future."""

    submit: Callable[..., Any]
    size: int

    def map(self, function: Callable[..., Any], arguments: Iterable[tuple[Any, ...]]) -> Iterator[Any]:
        """The results in order. Arguments are taken only a little ahead of them."""
        pending: deque[Any] = deque()
        for these in arguments:
            pending.append(self.submit(function, *these))
            if len(pending) >= _AHEAD * self.size:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()


@contextmanager
def threads(jobs: int | None) -> Iterator[Workers]:
    """NumPy releases the interpreter lock for nearly all of a chunk, so threads use every core."""
    cores = usable_cores()
    if jobs is not None and jobs < 1:
        raise FpxError(f"the number of jobs must be at least 1, not {jobs}")
    pool = ThreadPoolExecutor(size := min(jobs or cores, 4 * cores))
    try:
        yield Workers(pool.submit, size)
    finally:
        pool.shutdown(cancel_futures=True)


@contextmanager
def cluster(address: str) -> Iterator[Workers]:
    """Each task carries its own data: workers need no files, and the scheduler reruns a dead worker's tasks."""
    import logging
    import warnings

    try:
        import distributed
    except ImportError:
        raise FpxError(
            "a scheduler needs Dask", "Install the `cluster` extra: pip install 'dask[distributed]'"
        ) from None
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)  # It logs a lost scheduler with a traceback.
    try:
        client = distributed.Client(address, timeout=_PATIENCE, set_as_default=False)
    except (OSError, ValueError) as error:
        hint = "Start one with `dask scheduler`, and give the address that it prints."
        raise FpxError(f"no Dask scheduler answers at '{address}': {error}", hint) from None
    with client, warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Sending large graph")
        try:
            client.wait_for_workers(1, timeout=_PATIENCE)
            size = sum(client.nthreads().values())
            yield Workers(lambda *call: _Watched(client, client.submit(*call, pure=False)), max(size, 1))
        except TimeoutError:
            raise FpxError("the Dask cluster has no workers", f"Start some with `dask worker {address}`.") from None
        except (OSError, distributed.KilledWorker, distributed.CancelledError) as error:
            hint = "Check that the scheduler still runs, and that its workers have this version of fpx."
            raise FpxError(f"the Dask cluster failed: {error}", hint) from None


class _Watched(NamedTuple):
    """A Dask future that gives up once no worker is left, and does not wait for ever."""

    client: Any
    future: Any

    def result(self) -> Any:
        while True:
            try:
                return self.future.result(timeout=5)
            except TimeoutError:
                self.client.wait_for_workers(1, timeout=_PATIENCE)
