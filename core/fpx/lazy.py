"""Tables name their entries as `module:name`, so that a run loads only what it uses."""

from functools import cache
from importlib import import_module
from typing import Any


@cache
def load(reference: str) -> Any:
    """The object that `package.module:name` refers to."""
    module, _, name = reference.partition(":")
    return getattr(import_module(module), name)
