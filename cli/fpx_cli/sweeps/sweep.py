"""One question asked of every case, perhaps with a key solved for in each."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from fpx.errors import FpxError
from fpx.report import Working
from fpx_cli.outputs.formats import Result
from fpx_cli.specs.assembly import keys_of
from fpx_cli.specs.document import Node
from fpx_cli.sweeps import remarks
from fpx_cli.sweeps.cases import Cases, refuse_repeated, tabled, varied
from fpx_cli.sweeps.joining import Answered, Joining
from fpx_cli.sweeps.running import run_all


class Plan(NamedTuple):
    """The options of a sweep. Each of `vary` comes with the folder in which the files that it names are found."""

    vary: Sequence[tuple[str, str]]
    cases: str | None
    solve: str | None
    until: str | None


def sweep(plan: Plan, document: Node, ask: Callable[[Node], Result], side: str, fixed: Mapping[str, str]) -> Result:
    """`ask` answers for one spec. On the `side` "lower", the least level is the worst.

    `fixed` holds the keys that an option overrides in every case, each with that option.
    """
    cases = Cases([*([tabled(plan.cases, document)] if plan.cases else []), *(varied(*one) for one in plan.vary)])
    keys = [key for dimension in cases.dimensions for key in dimension.keys]

    def answer(spec: Node) -> Answered:
        return Answered(ask(spec))

    if plan.solve is not None or plan.until is not None:
        from fpx_cli.sweeps.goal import Goal
        from fpx_cli.sweeps.solve import Solver

        goal = Goal.of(plan.solve, plan.until)
        keys.append(goal.key)

        def answer(spec: Node) -> Answered:
            return Solver(goal, spec, ask).solve()

    def run(case: int) -> Answered | str:
        """What is kept of a case holds no model, and can be sent from another process."""
        try:
            result, rising = answer(cases.spec(case, document))
        except FpxError as error:
            return str(error)
        return Answered(replace(result, report=replace(result.report, charts=list, working=list), spec=None), rising)

    refuse_repeated(keys)
    for key in keys:
        if flag := fixed.get(".".join(keys_of(key))):
            hint = f"Leave out {flag}, or give its value in the spec or by --set."
            raise FpxError(f"{key} would change nothing, because {flag} overrides it", hint)
    if not cases.dimensions:
        return answer(document).result
    outcomes = run_all(run, len(cases))
    errors = {case: outcome for case, outcome in enumerate(outcomes) if isinstance(outcome, str)}
    answered = {case: outcome for case, outcome in enumerate(outcomes) if not isinstance(outcome, str)}
    if not answered:
        alike = len(set(errors.values())) == 1 < len(errors)
        raise FpxError(
            f"no case could run: {errors[0]}" if alike else "\n".join(remarks.failures_of(errors, cases.title))
        )
    joining = Joining(cases, answered, side)
    result = joining.result(errors)

    def working() -> list[Working]:
        """That of the governing case, which is asked again. A simulation or a map is too costly for that."""
        results = result.report.results
        if "standard_error" in results.keys or result.report.complete is not None:
            return []
        governs = results["governing"]
        case = int(joining.owners[governs.argmax()])
        which = "a governing" if governs.any() else "the first"
        said = Working([f"Every case is found in the same way. This is {which} one: {cases.title(case)}."])
        found = answer(cases.spec(case, document)).result.report.working()
        return [said, *found] if found else []

    return replace(
        result,
        report=replace(result.report, working=working),
        spec=document.plain,
        files=(*result.files, *filter(None, [plan.cases])),
    )
