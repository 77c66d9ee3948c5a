"""`fpx example`."""

import re
from pathlib import Path
from typing import Annotated

import typer

from fpx.errors import FpxError, suggest
from fpx.report import Column, Report, Table
from fpx_cli.commands.delivery import OutputOptions
from fpx_cli.commands.options import option
from fpx_cli.outputs import atomic
from fpx_cli.outputs.formats import Result

_NAMED_FILE = re.compile(r"(?<![\w/.-])(?:data/)?[\w.-]+\.\w+")


def example(
    *,
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="Left out, lists them.")] = None,
    into: Annotated[str | None, option("FOLDER", "Copy it there, with the files that it reads.", "--into")] = None,
    out: OutputOptions,
) -> None:
    """Print a bundled spec, or list them.

    \b
    Examples:
      fpx example
      fpx example jonswap | fpx design-level - --T 3h
      fpx example site --into my-site
    """
    specs = bundled_specs()
    if name is None:
        if into is not None:
            raise FpxError("--into needs the name of an example", f"Choose from: {', '.join(specs)}.")
        summaries = [path.read_text("utf-8").partition("\n")[0].removeprefix("# ") for path in specs.values()]
        out.deliver(Result("example", Report(Table([Column("name", list(specs)), Column("summary", summaries)]))))
        return
    if (spec := specs.get(name.removesuffix(".yaml"))) is None:
        raise FpxError(f"there is no example '{name}'", suggest(name, specs))
    if out.json or out.format:
        raise FpxError("an example is YAML, and only the list of them has other formats")
    if into is not None and out.output is not None:
        raise FpxError("give --into or --output, not both")
    if into is not None:
        _copy(spec, Path(into))
        return
    with atomic.writing(out.output) as stream:
        stream.write(spec.read_text("utf-8"))
    if len(_files_of(spec)) > 1:
        typer.echo(f"note: this spec reads other files; `fpx example {name} --into FOLDER` copies them too.", err=True)


def bundled_specs() -> dict[str, Path]:
    """The specs in the installed package, or those of the checkout that it runs from."""
    package = Path(__file__).resolve().parents[1]
    folder = package / "bundled" if (package / "bundled").is_dir() else package.parents[1] / "specs"
    return {path.stem: path for path in sorted(folder.glob("*.yaml"))}


def _files_of(spec: Path) -> list[Path]:
    """A spec, and the bundled files that it names, directly or through other specs."""
    found = [spec]
    for path in found:
        if path.suffix == ".yaml":
            names = _NAMED_FILE.findall(re.sub(r"#.*", "", path.read_text("utf-8")))
            found += [other for name in names if (other := spec.parent / name).is_file() and other not in found]
        elif path.suffix == ".frd":  # CalculiX's factors, and the deck that made both
            found += [path.with_suffix(".dat"), path.with_suffix(".inp")]
    return list(dict.fromkeys(found))


def _copy(spec: Path, folder: Path) -> None:
    copies = {folder / source.relative_to(spec.parent): source.read_bytes() for source in _files_of(spec)}
    try:
        for target, content in copies.items():
            if target.exists() and target.read_bytes() != content:
                raise FpxError("a different file of this name exists", "Choose another folder.", file=str(target))
        for target, content in copies.items():
            target.parent.mkdir(parents=True, exist_ok=True)
            with atomic.replacing(str(target)) as scratch:
                Path(scratch).write_bytes(content)
            typer.echo(target)
    except (NotADirectoryError, IsADirectoryError, FileExistsError, PermissionError) as error:
        raise FpxError(f"cannot be written: {error.strerror}", file=str(folder)) from None
