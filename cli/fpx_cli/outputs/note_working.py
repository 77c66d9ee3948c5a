"""The working of an answer as HTML: each formula in symbols, then with this run's numbers, then its value."""

import ast
import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache

from fpx import durations
from fpx.report import SECONDS, Step, Table, Working
from fpx.working import evaluate
from fpx_cli.outputs import text
from fpx_cli.outputs.figures import Figures
from fpx_cli.outputs.note_tables import escape, prose, rows

_FEWEST_DIGITS, _MOST_DIGITS = 6, 16
_REDONE_WITHIN = 2e-5
_NAMES = "alpha beta gamma delta epsilon kappa lambda mu nu xi pi rho sigma tau phi Phi Gamma sqrt"
_LETTERS = dict(zip(_NAMES.split(), "αβγδεκλμνξπρστφΦΓ√", strict=True))
_FUNCTIONS = {"Phi_inv": "Φ⁻¹", "Gamma_upper": "Γ", "Gamma_lower": "γ", "log10": "log₁₀"}
_LEGEND = {
    "Phi": "Φ is the standard normal distribution function.",
    "Gamma(": "Γ(a) is the gamma function.",
    "Gamma_": "Γ(a, x) and γ(a, x) are the upper and lower incomplete gamma functions, not normalised.",
}
_MINUS, _TIMES = "\N{MINUS SIGN}", "\N{MULTIPLICATION SIGN}"
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_OPERATORS = {ast.Add: ("+", _SUM), ast.Sub: (_MINUS, _SUM), ast.Mult: (_TIMES, _PRODUCT), ast.Div: ("/", _PRODUCT)}


def as_html(working: Working, unit: str) -> list[str]:
    lines = [f'<p class="caption">{escape(working.title)}</p>'] * bool(working.title)
    formulas = " ".join(step.formula for step in working.steps)
    legend = [words for mark, words in _LEGEND.items() if mark in formulas]
    if words := " ".join([*working.words, *legend]):
        lines.append(f"<p>{prose(words)}</p>")
    digits = _digits(working.steps)
    numbers = {step.symbol: _number(step.value, digits) for step in working.steps}
    given = [step for step in working.steps if not step.formula and step.terms is None]
    found = [step for step in working.steps if step.formula or step.terms is not None]
    if found:
        body = "".join(_line(step, numbers, unit, working.outcomes.get(step.symbol)) for step in [*given, *found])
        lines.append(f'<table class="working">{body}</table>')
    for step in found:
        if step.terms is not None:
            lines += [f'<p class="caption">{escape(step.terms.title)}</p>', _terms(step.terms, unit, digits)]
    return lines


def _line(step: Step, numbers: dict[str, str], load_unit: str, outcome: str | None) -> str:
    unit = re.sub(r"\^([0-9]+)", r"<sup>\1</sup>", escape(text.unit_text(step.unit, load_unit)))
    value = f'<span class="value">{numbers[step.symbol]}</span> {unit}'
    if step.unit == SECONDS and step.value >= durations.HOUR:
        value += f" ({durations.readable(step.value)})"
    parts = []
    if step.formula:
        tree = _parsed(step.formula)
        parts = [_written(tree, _symbol)[0]]
        if not isinstance(tree, ast.Name):
            parts[0] += f'<br>= <span class="numbers">{_written(tree, numbers.__getitem__)[0]}</span>'
    elif step.terms is not None:
        parts = ["the sum of the terms in the table below"]
    meaning = escape(step.meaning) + (f"<br><b>{escape(outcome)}</b>" if outcome else "")
    return (
        f"<tr{' class=outcome' * bool(outcome)}><td>{_symbol(step.symbol)}</td>"
        f'<td class="text">= {" = ".join([*parts, f"<span class=whole>{value}</span>"])}</td>'
        f'<td class="text quiet">{meaning}</td></tr>\n'
    )


def _terms(table: Table, unit: str, digits: int) -> str:
    def cell(value: object) -> str:
        return ("" if math.isnan(value) else _number(value, digits)) if isinstance(value, float) else str(value)

    return rows(
        [
            Figures(c.key, text.unit_text(c.unit, unit), list(map(cell, c.values.tolist())), c is table.columns[0])
            for c in table.columns
        ]
    ).replace("<table>", '<table class="terms">')


def _digits(steps: Sequence[Step]) -> int:
    """The fewest with which every line, redone from the printed numbers, comes to its printed value."""
    for digits in range(_FEWEST_DIGITS, _MOST_DIGITS):
        printed = {step.symbol: float(f"{step.value:.{digits}g}") for step in steps}
        try:
            redone = [(evaluate(step.formula, printed), step.value) for step in steps if step.formula]
        except (ArithmeticError, ValueError):
            continue
        if all(math.isclose(*pair, rel_tol=_REDONE_WITHIN) for pair in redone):
            return digits
    return _MOST_DIGITS + 1


def _number(value: float, digits: int) -> str:
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{value + 0.0:.{digits}g}").replace("-", _MINUS)


def _symbol(name: str) -> str:
    letter, _, index = name.partition("_")
    return f"<i>{_LETTERS.get(letter, letter)}</i>" + f"<sub>{index}</sub>" * bool(index)


@lru_cache(maxsize=1024)
def _parsed(formula: str) -> ast.expr:
    return ast.parse(formula, mode="eval").body


def _written(node: ast.expr, show: Callable[[str], str]) -> tuple[str, int]:
    """A formula with each symbol as `show` gives it, and how tightly the whole binds."""

    def part(child: ast.expr, least: int, leading: bool = False) -> str:
        words, binding = _written(child, show)
        return f"({words})" if binding < least or (words.startswith(_MINUS) and not leading) else words

    match node:
        case ast.Name("pi"):
            return "π", _ATOM
        case ast.Name(name):
            words = show(name)
            return words, _POWER if re.match(f"{_MINUS}|[0-9.]+e", words) else _ATOM
        case ast.UnaryOp(ast.USub(), operand):
            return _MINUS + part(operand, _PRODUCT), _PRODUCT
        case ast.BinOp(left, ast.Pow(), right):
            return f"{part(left, _ATOM)}<sup>{part(right, _SUM, True)}</sup>", _POWER
        case ast.BinOp(left, operator, right):
            sign, binding = _OPERATORS[type(operator)]
            ordered = isinstance(operator, ast.Sub | ast.Div)
            return f"{part(left, binding, True)} {sign} {part(right, binding + ordered)}", binding
        case ast.Call(ast.Name(name), arguments):
            inside = ", ".join(part(argument, _SUM, True) for argument in arguments)
            return f"{_FUNCTIONS.get(name) or _LETTERS.get(name, name)}({inside})", _ATOM
    return ast.unparse(node), _ATOM
