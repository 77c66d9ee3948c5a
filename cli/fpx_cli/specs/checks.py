"""Check files."""

from typing import Annotated, Any

import msgspec
from msgspec import Meta

from fpx_cli.specs.blocks import Block, NestedModel
from fpx_cli.specs.decoding import Decoder, check_keys
from fpx_cli.specs.document import Node, read_document
from fpx_cli.specs.model import check_format

Limit = Annotated[str, Meta(title="limit")]


class RequirementSpec(Block):
    """Limits on one key of the results. A time takes its unit (50y), and a share may be in per cent."""

    max: Limit | None = None
    min: Limit | None = None


class CheckSpec(Block):
    """One question about one model, and what its answer must meet."""

    name: Annotated[str, Meta(min_length=1)]
    run: Annotated[str, Meta(description="A question command, such as design-level")]
    model: NestedModel = None
    options: dict[str, Any] = msgspec.field(name="with", default_factory=dict)
    require: dict[str, RequirementSpec] = msgspec.field(default_factory=dict)
    allow: Annotated[list[str], Meta(description="Warning codes that --strict lets pass")] = msgspec.field(
        default_factory=list
    )


def read_checks(path: str) -> list[Node]:
    """The checks of a file, not yet decoded, so that a fault in one leaves the others to run."""
    document = read_document(path)
    entries = {} if document.value is None else document.mapping()
    check_format(entries, Decoder())
    check_keys(entries, ["checks", "format"])
    checks = entries.get("checks")
    if checks is None or not checks.value:
        raise (checks or document).error("there are no checks", "A gate needs at least one; see `fpx example checks`.")
    if not isinstance(checks.value, list):
        raise checks.error("expected a list", "Start each check with `- name: ...`.")
    return checks.value
