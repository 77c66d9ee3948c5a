"""`--help` in sections: commands by subject, and options by the group that they come from."""

import dataclasses
from collections.abc import Iterable, Mapping
from typing import Any

from typer.core import TyperCommand, TyperGroup

_SUBJECTS = {
    "The load": ("describe", "simulate"),
    "Extremes": ("design-level", "return-period", "exceedance", "maximum", "crossing-rate", "compare"),
    "Fatigue and vibration": ("fatigue", "cycles", "crossland", "map", "response-spectrum"),
    "Waves and sites": ("peaks", "excursions", "operability", "contour"),
    "Requirements": ("check",),
}
_OTHER_COMMANDS = "Reference"
_OWN_OPTIONS, _GENERAL_OPTIONS = "The question", "General"


class SectionedGroup(TyperGroup):
    def format_commands(self, ctx: Any, formatter: Any) -> None:
        placed = {name for names in _SUBJECTS.values() for name in names}
        width = max(map(len, self.commands))
        for heading, names in {**_SUBJECTS, _OTHER_COMMANDS: [n for n in self.commands if n not in placed]}.items():
            rows = [
                (name.ljust(width), self.commands[name].get_short_help_str(formatter.width - 6 - width))
                for name in names
                if name in self.commands
            ]
            _section(formatter, heading, rows)


class SectionedCommand(TyperCommand):
    """`headings` has the section of each option that is not the command's own."""

    headings: Mapping[str, str] = {}

    def format_options(self, ctx: Any, formatter: Any) -> None:
        own = _OWN_OPTIONS if len(set(self.headings.values())) > 1 else "Options"
        sections: dict[str, list[tuple[str, str]]] = {"Arguments": [], own: []}
        for parameter in self.get_params(ctx):
            heading = self.headings.get(parameter.name or "", own)
            if parameter.param_type_name == "argument":
                heading = "Arguments"
            elif parameter.name in ("debug", "help"):
                heading = _GENERAL_OPTIONS
            if record := parameter.get_help_record(ctx):
                sections.setdefault(heading, []).append(record)
        for heading, rows in sections.items():
            _section(formatter, heading, rows)


def headings_of(groups: Iterable[Any]) -> dict[str, str]:
    """The section of each option in a group: the `HEADING` of the class that brings it in."""
    return {
        field.name: heading
        for group in groups
        if dataclasses.is_dataclass(group) and isinstance(group, type)
        for kind in group.__mro__
        if (heading := getattr(kind, "HEADING", None))
        for field in dataclasses.fields(kind)
    }


def _section(formatter: Any, heading: str, rows: list[tuple[str, str]]) -> None:
    if rows:
        with formatter.section(heading):
            formatter.write_dl(rows)
