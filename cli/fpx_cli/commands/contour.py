"""`fpx contour`."""

from typing import Annotated

from fpx import lazy
from fpx.report import Report
from fpx_cli.commands import options
from fpx_cli.commands.options import SideOption, method_option, option
from fpx_cli.commands.question import Question
from fpx_cli.specs.model import Model


@Question
def contour(
    model: Model,
    *,
    period: Annotated[
        list[str], option("TIME", "A return period, such as 100y; also a list.", "--T", "--return-period")
    ],
    state_duration: Annotated[
        str | None, option("TIME", "How long a sea state lasts. Default: a series' step, or 3h.", "--state-duration")
    ] = None,
    points: Annotated[int | None, option("N", "List this many points of each contour.", "--points")] = None,
    method: Annotated[str | None, method_option("contour", "iform")] = None,
    side: SideOption = "upper",
) -> Report:
    """Which sea states have this return period?

    Gives the environmental contour of a climate with `joint` or `fit: joint`. With a transfer function it adds the
    worst state on the contour, the exact long-term level, and the fractile at which the two agree.

    \b
    Examples:
      fpx contour specs/site.yaml --T 100y --state-duration 3h
      fpx contour specs/site.yaml --T 1y,100y --method isorm --points 36 --format csv
    """
    report: Report = lazy.load("fpx.questions.contour:contour")(
        model.process,
        options.durations(period, model, "--T"),
        options.one_duration(state_duration, model, "--state-duration"),
        points=points,
        side=side,
        method=method,
    )
    return report
