"""A derived formula with its steps, and how it is written out."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from textwrap import fill
from typing import Any

import sympy
from sympy.printing.latex import LatexPrinter

from exactq.core.limits import watched
from exactq.symbolic.claim import Claim
from exactq.symbolic.sympy_text import Expression, PositiveFirst, to_text, to_tidy_text

_WIDTH = 100


@dataclass(frozen=True)
class Step:
    """A sentence, and the equations that it yields. `claim` is the proof on which it rests."""

    text: str
    equations: tuple[Expression, ...] = ()
    claim: Claim | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        # sympy would try to decide each equation as it unpickled it.
        sides = [each.args for each in self.equations]
        return stated, (self.text, sides, self.claim), {"_written": self._written}

    @cached_property
    def _written(self) -> list[tuple[str, str]]:
        """Each equation as text and in LaTeX."""
        return [(_equation(each), to_latex(each)) for each in watched(self.equations, 1)]

    def as_dict(self) -> dict[str, Any]:
        return {
            "text": self.text,
            "equations": [text for text, _ in self._written],
            "latex": [latex for _, latex in self._written],
            "claim": None if self.claim is None else self.claim.as_dict(),
        }


def stated(text: str, sides: Iterable[Sequence[Expression]], claim: Claim | None = None) -> Step:
    """A step whose equations have these sides."""
    return Step(text, tuple(sympy.Eq(*each, evaluate=False) for each in sides), claim)


@dataclass(frozen=True, repr=False)
class Derivation:
    """A sympy expression that equals the quantity wherever the assumptions hold.

    Derivations come from `derive`; the constructor is not public.
    """

    model: str
    quantity: str
    expression: Expression
    assumptions: tuple[str, ...]  # as `prove` takes them
    steps: tuple[Step, ...]

    @cached_property
    def _text(self) -> str:
        return to_tidy_text(self.expression)

    @cached_property
    def latex(self) -> str:
        return to_latex(self.expression)

    def as_dict(self) -> dict[str, Any]:
        """The record that `exactq derive --format json` prints."""
        return {
            "format": 1,
            "model": self.model,
            "quantity": self.quantity,
            "expression": self._text,
            "latex": self.latex,
            "assumptions": list(self.assumptions),
            "steps": [step.as_dict() for step in self.steps],
        }

    def __str__(self) -> str:
        return "\n".join(self._lines())

    def __repr__(self) -> str:
        return f"<Derivation of {self.model} {self.quantity} = {_for_people(self._text)}>"

    def _repr_latex_(self) -> str:
        return f"$\\displaystyle {self.latex}$"

    def _lines(self) -> Iterator[str]:
        yield f"{self.quantity} of {self.model}\n"
        for number, step in enumerate(self.steps, 1):
            yield fill(step.text, _WIDTH, initial_indent=f"{number:2}. ", subsequent_indent=" " * 4)
            yield from (f"        {text}" for text, _ in step._written)
            if step.claim is not None:
                yield f"        proved: {step.claim.statement}"
        yield f"\n{self.quantity} = {_for_people(self._text)}"
        if self.assumptions:
            yield f"where {'; '.join(self.assumptions)}"


def readable(expression: Expression) -> str:
    """Text for people, which `prove` reads too. An infinite value is `inf`, as in `eval`."""
    return _for_people(to_tidy_text(expression))


def _for_people(text: str) -> str:
    if text == "oo":
        return "inf"
    text = re.sub(r"\blamda\b", "lambda", text)
    return re.sub(r"\bβ\b", "beta", text).replace("**", "^")


def _equation(equation: Expression) -> str:
    return f"{readable(equation.lhs)} = {readable(equation.rhs)}"


class _Latex(PositiveFirst, LatexPrinter):  # type: ignore[misc]
    def _print_Rational(self, number: Expression) -> str:
        # Through `to_text`, because str(int) stops at 4,300 digits.
        top, _, bottom = to_text(abs(number)).partition("/")
        size = rf"\frac{{{top}}}{{{bottom}}}" if bottom else top
        return f"- {size}" if number < 0 else size

    def _print_Mul(self, product: Expression) -> str:
        # sympy runs `simplify` on an exponent that it knows to be negative, so its sign is hidden.
        factors = tuple(map(_with_plain_exponent, sympy.Mul.make_args(product)))
        return str(super()._print_Mul(sympy.Mul._from_args(factors)))

    def _print_Symbol(self, symbol: Expression, style: str = "plain") -> str:
        # A user's name with several underscores would otherwise be a double subscript.
        name = re.sub(r"_+", "_", symbol.name.strip("_")) or "x"
        return str(super()._print_Symbol(sympy.Symbol(name), style))


def _with_plain_exponent(factor: Expression) -> Expression:
    if not (factor.is_Pow or isinstance(factor, sympy.exp)) or not factor.exp.free_symbols:
        return factor
    plain = {each: sympy.Symbol(each.name) for each in factor.exp.free_symbols}
    return factor.func(*factor.args[:-1], factor.exp.xreplace(plain), evaluate=False)


def to_latex(expression: Expression) -> str:
    return str(_Latex().doprint(expression))
