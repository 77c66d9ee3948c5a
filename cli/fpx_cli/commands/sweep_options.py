"""The options that ask a question of many cases, or the other way round."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, Annotated

from fpx.errors import FpxError
from fpx_cli.commands.options import option

if TYPE_CHECKING:
    from fpx_cli.sweeps.sweep import Plan


@dataclass(frozen=True)
class SweepOptions:
    HEADING = "Sweeps"

    vary: Annotated[
        list[str] | None,
        option("KEY=VALUES", "Run a key over a list, 5:15:1 or 20Hz:2kHz:1/12oct. Twice makes a grid.", "--vary"),
    ] = None
    cases: Annotated[
        str | None, option("FILE", "Run each row of a table whose headers are keys, or `name`.", "--cases")
    ] = None
    solve: Annotated[
        str | None, option("KEY", "Find the value of this key; KEY=LOW:HIGH says where to look.", "--solve")
    ] = None
    until: Annotated[str | None, option("RESULT=VALUE", "What --solve must reach: level=1.5.", "--until")] = None

    def plan(self, folder: str = "", outer: "SweepOptions | None" = None) -> "Plan | None":
        """The sweep to run, if any. A check names files from its `folder`, and has the command's options `outer`."""
        outer = outer or _NONE
        if self == _NONE == outer:
            return None
        from fpx_cli.sweeps.sweep import Plan

        for name in ("cases", "solve", "until"):
            if getattr(self, name) and getattr(outer, name):
                raise FpxError("is given both in the check and on the command line", key=f"--{name}")
        vary = [*((one, folder) for one in self.vary or []), *((one, "") for one in outer.vary or [])]
        return Plan(vary, self.cases or outer.cases, self.solve or outer.solve, self.until or outer.until)


_NONE = SweepOptions()
