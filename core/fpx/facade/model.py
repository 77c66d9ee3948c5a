"""What `fpx.load` returns."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from fpx_cli.specs import model as specs


class Model:
    """A load with the name, unit and material of its spec. `fpx.load` makes one, and every question takes it."""

    def __init__(self, built: "specs.Model") -> None:
        self._built = built

    @property
    def kind(self) -> str:
        """Such as `gaussian`, `record` or `climate`."""
        return self._built.process.kind

    @property
    def name(self) -> str | None:
        return self._built.name

    @property
    def unit(self) -> str | None:
        """That of levels, limits and answers, if it is known."""
        return self._built.unit or None

    def __repr__(self) -> str:
        return f"<fpx.Model kind={self.kind!r} name={self.name!r} unit={self.unit!r}>"
