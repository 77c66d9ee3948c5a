"""The `climate` block: the sea states of a site, or any list of stationary models."""

from typing import Annotated, Literal

from msgspec import Meta

from fpx.models.climate.shapes import JonswapShape, PeriodKind, Shape, TorsethaugenShape
from fpx_cli.specs.blocks import Angle, Block, Duration, File, Fraction, Frequency, NestedModel, NonNegative, Positive
from fpx_cli.specs.spreading import SpreadingSpec

Gamma = float | Literal["auto"] | None


class JonswapShapeSpec(Block, tag="jonswap"):
    """JONSWAP seas. Their gamma is 3.3 unless given; auto takes it from each sea's steepness."""

    gamma: Gamma = None
    cutoff: Frequency | None = None

    def build(self) -> Shape:
        return JonswapShape(gamma=self.gamma, cutoff=self.cutoff)


class PiersonMoskowitzShapeSpec(Block, tag="pierson-moskowitz"):
    """Pierson-Moskowitz (Bretschneider) seas."""

    cutoff: Frequency | None = None

    def build(self) -> Shape:
        return JonswapShape(gamma=1.0, cutoff=self.cutoff)


class TmaShapeSpec(Block, tag="tma"):
    """JONSWAP seas in water of a finite depth (m)."""

    depth: Positive
    gamma: Gamma = None
    cutoff: Frequency | None = None

    def build(self) -> Shape:
        return JonswapShape(gamma=self.gamma, depth=self.depth, cutoff=self.cutoff)


class TorsethaugenShapeSpec(Block, tag="torsethaugen"):
    """Wind sea and swell. The sea states must give Tp."""

    cutoff: Frequency | None = None

    def build(self) -> Shape:
        return TorsethaugenShape(cutoff=self.cutoff)


class WeibullSpec(Block):
    """P(Hs < h) = (1 - exp(-((h - location) / scale)^shape))^power, in metres."""

    scale: Positive
    shape: Positive
    location: NonNegative = 0.0
    power: Positive = 1.0


class LognormalSpec(Block):
    """The log of the period in seconds is normal, with mean a0 + a1 Hs^a2 and std b0 + b1 exp(b2 Hs)."""

    mean: tuple[float, float, float]
    std: tuple[float, float, float]


class JointSpec(Block):
    """The distribution of Hs, and that of one kind of period given Hs."""

    hs: WeibullSpec
    tz: LognormalSpec | None = None
    tp: LognormalSpec | None = None
    tm01: LognormalSpec | None = None
    te: LognormalSpec | None = None


class HeadingSpec(Block):
    """A mean heading of the waves, in the transfer table's convention, and how often it occurs."""

    heading: Angle
    weight: Fraction


class DirectionSpec(Block):
    """The column of mean wave directions: compass bearings they come from or go to, or anticlockwise from east."""

    column: str | int
    convention: Literal["from", "to", "cartesian"]
    unit: Literal["deg", "rad"] | None = None


class StateSpec(Block):
    """A stationary model, with its weight or the time spent in it."""

    model: NestedModel
    weight: Fraction | None = None
    duration: Duration | None = None
    name: str | None = None


class ClimateSpec(Block):
    """One of scatter, series, spectra, joint and states, with what it needs."""

    scatter: File | None = None
    series: File | None = None
    spectra: File | None = None
    joint: JointSpec | None = None
    states: Annotated[list[StateSpec], Meta(min_length=1)] | None = None
    order: Literal["listed"] | None = None
    spectrum: JonswapShapeSpec | PiersonMoskowitzShapeSpec | TmaShapeSpec | TorsethaugenShapeSpec | None = None
    period: PeriodKind | None = None
    rows: Literal["hs", "period"] | None = None
    hs_column: str | int | None = None
    period_column: str | int | None = None
    weight_column: str | int | None = None
    location: str | None = None
    direction: DirectionSpec | None = None
    headings: Angle | Annotated[list[Angle | HeadingSpec], Meta(min_length=1, max_length=720)] | None = None
    spreading: SpreadingSpec | None = None
    fit: Literal["joint", "storms"] | None = None
    threshold: float | Literal["auto"] | None = None
    separation: Duration | None = None
    distribution: Literal["gpd", "exponential", "weibull"] | None = None
    second_order: bool | None = None
    depth: Positive | None = None
