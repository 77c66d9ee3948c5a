"""The `field` source: a random field over a domain."""

from typing import Annotated, TypeAlias

import numpy as np
from msgspec import Meta

from fpx import notices
from fpx.errors import FpxError
from fpx.models.field.correlation import BrokenLineField, MaternField, SquaredExponentialField
from fpx.models.field.domain import Box, Domain, Interval, Region, ellipse, rectangle
from fpx.models.field.process import Field
from fpx.models.field.profile import Profile
from fpx.models.field.structure import GradientOnly, Structure
from fpx_cli.readers import files
from fpx_cli.specs.blocks import Angle, Block, Duration, File, NonNegative, Positive
from fpx_cli.specs.context import Context
from fpx_cli.specs.spectrum import SpectrumSpec, build_spectrum
from fpx_cli.specs.spreading import SpreadingSpec

Corners: TypeAlias = Annotated[list[tuple[float, float]], Meta(min_length=3)]
# Not a tuple: msgspec 0.23 crashes on the schema of a union of a bounded number and a tuple of fixed length.
Ends: TypeAlias = Annotated[list[float], Meta(min_length=2, max_length=2)]
Scales: TypeAlias = Positive | list[Positive]

_STRUCTURES = ("correlation", "gradient_covariance", "spectrum", "basis")
_SHAPES = ("interval", "rectangle", "ellipse", "polygon", "box")


def _the_one(block: Block, keys: tuple[str, ...], what: str) -> str:
    given = [key for key in keys if getattr(block, key) is not None]
    if len(given) != 1:
        found = f"and this one has {' and '.join(given)}" if given else "and this one has none"
        raise block.error(f"{what} needs exactly one of {', '.join(keys)}, {found}")
    return given[0]


class DomainSpec(Block):
    """One shape. A rectangle, ellipse or box is given by its full sides, and lies between the origin and them."""

    interval: Positive | Ends | None = None
    rectangle: tuple[Positive, Positive] | None = None
    ellipse: tuple[Positive, Positive] | None = None
    polygon: Corners | File | None = None
    box: tuple[Positive, Positive, Positive] | None = None
    holes: list[Corners | File] | None = None
    duration: Duration | None = None

    def build(self) -> Domain:
        shape = _the_one(self, _SHAPES, "a domain")
        if self.holes and shape in ("interval", "box"):
            raise self.error("only a plane domain can have holes", key="holes")
        with self.located():
            if self.interval is not None:
                return Interval(*(self.interval if isinstance(self.interval, list) else (0.0, self.interval)))
            if self.box is not None:
                return Box(*self.box)
            holes = [_corners(hole) for hole in self.holes or ()]
            if self.ellipse is not None:
                notices.assume("the ellipse is {:g} by {:g} overall: full axes, not half".format(*self.ellipse))
                return Region(ellipse(*self.ellipse), holes)
            return Region(rectangle(*self.rectangle) if self.rectangle else _corners(self.polygon or []), holes)


def _corners(corners: list[tuple[float, float]] | str) -> list[tuple[float, float]]:
    if not isinstance(corners, str):
        return corners
    from fpx_cli.readers.functions.of_space import read_corners

    return [(x, y) for x, y in read_corners(corners).tolist()]


class _CorrelationSpec(Block, kw_only=True):
    angle: Angle = 0.0
    time_scale: Duration | None = None

    def scales(self, scale: float | list[float], dimension: int) -> list[float]:
        if isinstance(scale, list) and len(scale) != dimension:
            raise self.error(f"expected one scale, or {dimension}: one for each axis of the domain", key="scale")
        if self.time_scale is not None and self.time_scale <= 0:
            raise self.error("must be above zero", key="time_scale")
        return scale if isinstance(scale, list) else [scale] * dimension


class SquaredExponentialFieldSpec(_CorrelationSpec, tag="squared-exponential"):
    """exp(-d^2 / 2 scale^2). A list gives a scale for each axis, which angle turns. A time_scale adds time."""

    scale: Scales

    def build(self, dimension: int) -> Structure:
        return SquaredExponentialField(self.scales(self.scale, dimension), self.angle, self.time_scale)


class MaternFieldSpec(_CorrelationSpec, tag="matern"):
    """The Matern correlation of smoothness nu, above 1, at the argument sqrt(2 nu) d / scale."""

    scale: Scales
    nu: Positive

    def build(self, dimension: int) -> Structure:
        return MaternField(self.nu, self.scales(self.scale, dimension), self.angle, self.time_scale)


class BrokenLineFieldSpec(_CorrelationSpec, tag="broken-line"):
    """Ditlevsen's sum of broken-line fields whose meshes shrink by quotient. It has no correlation past scale."""

    terms: int
    quotient: Positive
    scale: Scales = 2.0

    def build(self, dimension: int) -> Structure:
        if not self.given("scale"):
            notices.assume("the widest broken-line mesh is 1, so there is no correlation past 2")
        scales = self.scales(self.scale, dimension)
        return BrokenLineField(self.terms, self.quotient, scales, self.angle, self.time_scale)


class ExponentialFieldSpec(_CorrelationSpec, tag="exponential"):
    """exp(-d / scale). It is always refused, with the reason: such a field is not smooth."""

    scale: Scales

    def build(self, dimension: int) -> Structure:
        raise FpxError(
            "a field with an exponential correlation is not smooth: it has no gradient, which every method needs",
            "Use `type: matern` with `nu` above 1, or `squared-exponential`, fitted to the scale that matters.",
            key="type",
        )


class FieldProfileSpec(Block):
    """Values, linear between points along x or y, or on a grid of both with a row for each x. Or a table of them."""

    values: list[float | list[float]] | None = None
    x: list[float] | None = None
    y: list[float] | None = None
    file: File | None = None
    column: str | None = None

    def build(self) -> Profile:
        with self.located():
            _the_one(self, ("values", "file"), "a profile")
            if self.file is not None:
                if self.x or self.y:
                    raise FpxError("the file gives the coordinates", key="x" if self.x else "y")
                from fpx_cli.readers.functions.of_space import read_profile

                axes, values = read_profile(self.file, self.column)
                with files.naming(self.file):
                    return Profile(values, **axes)
            if self.column is not None:
                raise FpxError("chooses from a `file`, and there is none", key="column")
            if self.x is None and self.y is None:
                raise FpxError("missing x or y: the coordinates of the values")
            return Profile(_regular(self.values or [], "values"), self.x, self.y)


def _regular(rows: float | list[float | list[float]], key: str) -> float | list[float | list[float]]:
    if isinstance(rows, list) and len({np.shape(row) for row in rows}) > 1:
        raise FpxError("the rows differ in length", key=key)
    return rows


class BasisSpec(Block):
    """A table of x, y if in the plane, and a column for each function; or an .npz file of x, y and functions."""

    file: File

    def build(self) -> tuple[Structure, Domain]:
        """The functions, and the domain that their grid spans."""
        from fpx.models.field.basis import Basis
        from fpx_cli.readers.functions.of_space import read_basis

        axes, functions = read_basis(self.file)
        with files.naming(self.file):
            if "x" not in axes:
                raise FpxError("a basis needs the coordinate x")
            basis = Basis(functions, **axes)
        (left, right), *rest = (axis[[0, -1]] for axis in basis.axes)
        if not rest:
            return basis, Interval(left, right)
        bottom, top = rest[0]
        return basis, Region([[left, bottom], [right, bottom], [right, top], [left, top]])


class FieldSpec(Block):
    """A Gaussian field over a domain, from a correlation, a gradient_covariance, a wave spectrum or a basis."""

    domain: DomainSpec | None = None
    correlation: SquaredExponentialFieldSpec | MaternFieldSpec | BrokenLineFieldSpec | ExponentialFieldSpec | None = (
        None
    )
    gradient_covariance: Positive | list[float | list[float]] | None = None
    spectrum: SpectrumSpec | None = None
    spreading: SpreadingSpec | None = None
    direction: Angle = 0.0
    depth: Positive | None = None
    basis: BasisSpec | None = None
    std: Positive | FieldProfileSpec | None = None
    mean: float | FieldProfileSpec | None = None
    barrier: Positive | FieldProfileSpec = 1.0
    offset: NonNegative = 0.0
    slopes: Annotated[list[float | list[float]], Meta(min_length=1)] | None = None
    length_unit: str | None = None


def build_field(spec: FieldSpec, context: Context) -> Field:
    source = _the_one(spec, _STRUCTURES, "a field")
    _check_keys(spec, source, context)
    structure, domain = _structure_and_domain(spec, context)
    if spec.std is None and source in ("correlation", "gradient_covariance"):
        notices.assume("std 1")
    slopes = None if spec.slopes is None else np.reshape(_regular(spec.slopes, "slopes"), (len(spec.slopes), -1))
    return Field(
        structure,
        domain,
        mean=context.take_mean() if spec.mean is None else _profile(spec.mean),
        std=_profile(spec.std or 1.0),
        barrier=_profile(spec.barrier),
        offset=spec.offset,
        duration=spec.domain.duration if spec.domain else None,
        slopes=slopes,
        length_unit=spec.length_unit,
    )


def _check_keys(spec: FieldSpec, source: str, context: Context) -> None:
    for key in ("spreading", "direction", "depth"):
        if spec.given(key) and source != "spectrum":
            raise spec.error("belongs to a sea, which is given by a `spectrum`", key=key)
    if spec.std is not None and source in ("spectrum", "basis"):
        raise spec.error(f"the {source} sets the standard deviation", "Leave `std` out.", key="std")
    if spec.length_unit not in (None, "m") and source == "spectrum":
        raise spec.error("a sea is in metres", key="length_unit")
    if spec.mean is not None and "mean" in context.untaken:
        raise spec.error("the mean is given twice, here and at the top of the spec", key="mean")


def _profile(value: float | FieldProfileSpec) -> float | Profile:
    return value.build() if isinstance(value, FieldProfileSpec) else value


def _structure_and_domain(spec: FieldSpec, context: Context) -> tuple[Structure, Domain]:
    if spec.basis is not None:
        basis, whole = spec.basis.build()
        return basis, whole if spec.domain is None else spec.domain.build()
    if spec.domain is None:
        raise spec.error("missing domain", "For example `domain: {rectangle: [6, 6]}`.")
    domain = spec.domain.build()
    if spec.correlation is not None:
        with spec.correlation.located():
            return spec.correlation.build(domain.dimension), domain
    if spec.spectrum is None:
        return _from_gradient(spec, domain.dimension), domain
    if domain.dimension == 3:
        raise spec.error("a sea is a surface, so its domain is an interval or a plane region", key="domain")
    spreading = None if spec.spreading is None else spec.spreading.build()
    spectrum = build_spectrum(spec.spectrum, context)
    context.offer_unit("m", "a wave spectrum", certain=False)
    depth = spec.depth or getattr(spec.spectrum, "depth", None)
    from fpx.models.field.sea import Sea

    return Sea(spectrum, spreading, spec.direction, depth, domain.dimension), domain


def _from_gradient(spec: FieldSpec, dimension: int) -> Structure:
    """A number is isotropic and a list is a diagonal. One axis more than the domain has is time."""
    key = "gradient_covariance"
    if isinstance(spec.std, FieldProfileSpec):
        raise spec.error("with a gradient_covariance it must be one number", "Give a `correlation`.", key="std")
    matrix = np.asarray(_regular(spec.gradient_covariance or [], key), dtype=float)
    if matrix.ndim < 2:
        matrix = np.diag(matrix if matrix.ndim else np.full(dimension, matrix))
    if len(matrix) not in (dimension, dimension + 1):
        raise spec.error(f"expected {dimension} rows, one for each axis of the domain, or one more for time", key=key)
    if timed := len(matrix) > dimension:
        notices.assume("the last axis of the gradient covariance is time, in seconds")
    try:
        return GradientOnly(matrix / (spec.std or 1.0) ** 2, timed=timed)
    except FpxError as error:
        raise spec.error(error.message, key=key) from None
