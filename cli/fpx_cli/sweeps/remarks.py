"""The warnings, assumptions and refusals of many cases, each said once."""

import re
from collections.abc import Callable, Mapping, Sequence

from fpx.notices import Notice
from fpx.report import Report

MOST_NAMED = 12
_MOST_VARIANTS = 3
_MOST_FAILURES = 20
_LINE = re.compile(r", line \d+")
_FIGURE = re.compile(r"[-+]?\d+(?:\.\d+)?(?:e[-+]?\d+)?(?: (?:ms|s|min|h|d|y)\b)?")

Title = Callable[[int], str]


def listing(cases: Sequence[int], title: Title) -> str:
    rest = len(cases) - MOST_NAMED
    return "; ".join(map(title, cases[:MOST_NAMED])) + f"; and {rest} more" * (rest > 0)


def raised_by(reports: Mapping[int, Report]) -> dict[str, dict[int, str]]:
    """For each code, its message in each case that raised it."""
    raised: dict[str, dict[int, str]] = {}
    for case, report in reports.items():
        for code, message in report.warnings:
            raised.setdefault(code, {})[case] = message
    return raised


def warnings_of(raised: dict[str, dict[int, str]], count: int, title: Title, governing: int) -> list[Notice]:
    """A message whose figures differ between the cases is given as the governing case has it, or else the first."""
    warnings = []
    for code, messages in raised.items():
        cases = list(messages)
        speaker = governing if governing in messages else cases[0]
        where = f"{len(cases)} cases" if len(cases) < count else f"all {count} cases"
        where = f"In {where if len(cases) > 1 else 'the case'}"
        where += f": {listing(cases, title)}." if len(cases) < count or count <= MOST_NAMED else "."
        whose = f" The figures are those of {title(speaker)}." * (len(set(messages.values())) > 1)
        warnings.append(Notice(code, f"{messages[speaker]} {where}{whose}"))
    return warnings


def assumptions_of(reports: Mapping[int, Report], title: Title, governing: int) -> list[str]:
    """What holds in only some cases names them. Of many that differ in their figures alone, one stands for all."""
    made: dict[str, list[int]] = {}
    for case, report in reports.items():
        for words in report.assumptions:
            made.setdefault(words, []).append(case)
    kinds: dict[str, list[str]] = {}
    for words in made:
        kinds.setdefault(_FIGURE.sub("#", words), []).append(words)
    lines = []
    for variants in kinds.values():
        partial = [words for words in variants if len(made[words]) < len(reports)]
        lines += [words for words in variants if len(made[words]) == len(reports)]
        if len(partial) > _MOST_VARIANTS:
            words = next((words for words in partial if governing in made[words]), partial[0])
            case = governing if governing in made[words] else made[words][0]
            lines.append(f"{words} ({title(case)}; other cases have other figures)")
        else:
            lines += [f"{words} ({listing(made[words], title)})" for words in partial]
    return lines


def failures_of(errors: Mapping[int, str], title: Title) -> list[str]:
    """One message for the cases that were refused in the same words, on whichever line of a table."""
    alike: dict[str, list[int]] = {}
    for case, message in errors.items():
        alike.setdefault(_LINE.sub("", message, 1), []).append(case)
    groups = [(message if len(cases) > 1 else errors[cases[0]], cases) for message, cases in alike.items()]
    lines = [
        f"case{'s' * (len(cases) > 1)} {listing(cases, title)} could not run: {message}"
        for message, cases in groups[:_MOST_FAILURES]
    ]
    rest = [case for _, cases in groups[_MOST_FAILURES:] for case in cases]
    return lines + [f"{len(rest)} more cases could not run: {listing(rest, title)}"] * bool(rest)
