"""A whole spec: one source, and what goes with it."""

import os
from dataclasses import dataclass
from typing import NamedTuple

from fpx import lazy, notices
from fpx.errors import FpxError
from fpx.kernel.process import Process
from fpx_cli.readers.files import matching
from fpx_cli.specs.blocks import File, locate
from fpx_cli.specs.context import Context, label
from fpx_cli.specs.decoding import Decoder, check_keys
from fpx_cli.specs.document import Node, read_document
from fpx_cli.specs.material import MaterialSpec

FORMAT = 1
_DEEPEST_NESTING = 8


class Part(NamedTuple):
    """A key of a spec: the type of its value, and the function of that value and a `Context` which builds it."""

    kind: str
    build: str


SOURCES = {
    "spectrum": Part("fpx_cli.specs.spectrum:SpectrumSpec", "fpx_cli.specs.spectrum:from_spectrum"),
    "covariance": Part("fpx_cli.specs.covariance:CovarianceSpec", "fpx_cli.specs.covariance:from_covariance"),
    "moments": Part("fpx_cli.specs.covariance:MomentsSpec", "fpx_cli.specs.covariance:from_moments"),
    "record": Part("fpx_cli.specs.record:RecordSpec", "fpx_cli.specs.record:build_record"),
    "extremes": Part("fpx_cli.specs.extremes:ExtremesSpec", "fpx_cli.specs.extremes:build_extremes"),
    "stress": Part("fpx_cli.specs.stress_blocks:StressSpec", "fpx_cli.specs.stress:build_stress"),
    "climate": Part("fpx_cli.specs.climate_blocks:ClimateSpec", "fpx_cli.specs.climate:build_climate"),
    "quadratic": Part("fpx_cli.specs.quadratic:QuadraticSpec", "fpx_cli.specs.quadratic:build_quadratic"),
    "slamming": Part("fpx_cli.specs.slamming:SlammingSpec", "fpx_cli.specs.slamming:build_slamming"),
    "system": Part("fpx_cli.specs.system:SystemSpec", "fpx_cli.specs.system:build_system"),
    "transient": Part("fpx_cli.specs.transient:TransientSpec", "fpx_cli.specs.transient:build_transient"),
    "field": Part("fpx_cli.specs.field:FieldSpec", "fpx_cli.specs.field:build_field"),
}
TRANSFORM = Part("fpx_cli.specs.transform:TransformSpec", "fpx_cli.specs.transform:build_transform")
OTHER_KEYS = ["name", "unit", "mean", "transfer", "transform", "material", "format"]


@dataclass(frozen=True)
class Model:
    """A process with what the spec said around it. `notices` were raised while it was read."""

    process: Process
    name: str | None
    unit: str
    material: MaterialSpec
    document: Node
    files: tuple[str, ...]
    notices: notices.Notices


def build_model(document: Node, files: tuple[str, ...] = (), within: tuple[str, ...] = ()) -> Model:
    """The model of a spec. `files` were read to get the document, and `within` are the specs that include it."""
    if document.value is None:
        raise document.error("the spec is empty", "`fpx example` lists specs to start from.")
    entries = document.mapping()
    decoder = Decoder()
    check_format(entries, decoder)
    source = _source_key(document)

    def nested(node: Node) -> tuple[Process, str]:
        inner = nested_model(node, within)
        inner.notices.repeat()
        decoder.files += inner.files
        return inner.process, inner.unit

    context = Context(entries, decoder, nested)
    with notices.gather() as raised:
        process = _build(SOURCES[source], entries[source], context)
        if "transform" in entries:
            process = _build(TRANSFORM, entries["transform"], context, process)
        unit = context.settled_unit()
    for key, node in context.untaken.items():
        raise node.error(f"this {source} model takes no top-level {key}")
    name = label(entries, "name")
    material = decoder.decode(entries["material"], MaterialSpec) if "material" in entries else MaterialSpec()
    read = tuple(dict.fromkeys(path for name in (*files, *decoder.files) for path in matching(name)))
    return Model(process, name, unit, material, document, read, raised)


def nested_model(node: Node, within: tuple[str, ...] = ()) -> Model:
    """The model of a spec that another file holds in place, or names."""
    if not isinstance(node.value, str):
        return build_model(node, within=within)
    path = Decoder().decode(node, File)
    if os.path.realpath(path) in within or len(within) >= _DEEPEST_NESTING:
        raise node.error(f"'{node.value}' includes itself, or specs nest deeper than the limit of {_DEEPEST_NESTING}")
    return build_model(read_document(path), (path,), (*within, os.path.realpath(path)))


def check_format(entries: dict[str, Node], decoder: Decoder) -> None:
    """Refuse a file of a format that this version does not know."""
    if "format" in entries and (version := decoder.decode(entries["format"], int)) != FORMAT:
        raise entries["format"].error(f"this fpx reads format {FORMAT}, not {version}", "A later fpx may read it.")


def _source_key(document: Node) -> str:
    entries = document.mapping()
    sources = [key for key in entries if key in SOURCES]
    if not sources and "type" in entries:
        raise document.error("this is one block, not a whole spec", "Pass it with --spectrum or --covariance.")
    if not sources and "checks" in entries:
        raise document.error("this is a check file, not a model", "Run it with `fpx check`.")
    check_keys(entries, [*SOURCES, *OTHER_KEYS])
    if not sources:
        raise document.error("the spec has no source", f"Add one of: {', '.join(SOURCES)}.")
    if len(sources) > 1:
        raise entries[sources[1]].error(f"a spec has one source, and this one has {' and '.join(sources)}")
    return sources[0]


def _build(part: Part, node: Node, context: Context, *inner: Process) -> Process:
    try:
        return lazy.load(part.build)(context.decode(node, lazy.load(part.kind)), *inner, context)
    except FpxError as error:
        raise locate(error, node) from None
