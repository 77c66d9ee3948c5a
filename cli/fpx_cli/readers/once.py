"""Reading each file once, however many cases of a sweep name it."""

import functools
import os
import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple, ParamSpec, TypeVar

from fpx import notices

KEPT_BYTES = 1_000_000_000
"""Past this size of files, those that were used longest ago are dropped. The last few always stay."""
_ALWAYS_KEPT = 8

Arguments = ParamSpec("Arguments")
Content = TypeVar("Content")


class _Entry(NamedTuple):
    content: Any
    raised: notices.Notices
    size: int


class _Store:
    def __init__(self) -> None:
        self.entries: OrderedDict[Hashable, _Entry] = OrderedDict()
        self.size = 0
        self.lock = threading.RLock()

    def get(self, key: Hashable, arguments: tuple[Any, ...], read: Callable[[], Any]) -> _Entry:
        with self.lock:
            if key not in self.entries:
                with notices.gather() as raised:
                    content = read()
                self.entries[key] = _Entry(content, raised, _size_of_files(arguments))
                self.size += self.entries[key].size
                while self.size > KEPT_BYTES and len(self.entries) > _ALWAYS_KEPT:
                    self.size -= self.entries.popitem(last=False)[1].size
            self.entries.move_to_end(key)
            return self.entries[key]


def _size_of_files(arguments: tuple[Any, ...]) -> int:
    return sum(os.path.getsize(path) for path in arguments if isinstance(path, str) and os.path.isfile(path))


_store: ContextVar[_Store | None] = ContextVar("store", default=None)


@contextmanager
def keeping_files() -> Iterator[None]:
    """Within this block, a reader marked `once` remembers what it has read."""
    token = _store.set(_store.get() or _Store())
    try:
        yield
    finally:
        _store.reset(token)


def is_keeping() -> bool:
    return _store.get() is not None


def once(read: Callable[Arguments, Content]) -> Callable[Arguments, Content]:
    """Mark a reader whose arguments are plain values. Its callers must not change what it returns."""

    @functools.wraps(read)
    def remembering(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Content:
        if (store := _store.get()) is None:
            return read(*args, **kwargs)
        entry = store.get((read, repr((args, kwargs))), args, lambda: read(*args, **kwargs))
        entry.raised.repeat()
        return entry.content

    return remembering
