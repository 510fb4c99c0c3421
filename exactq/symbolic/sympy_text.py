"""sympy expressions as text."""

from typing import Any, TypeAlias

from flint import fmpz
from sympy.printing.str import StrPrinter

Expression: TypeAlias = Any  # sympy carries no type information

# sympy reads `lambda` as a keyword and `beta` as a function, but reads these as plain names.
_SPELLINGS = {"lambda": "lamda", "beta": "β"}


class _Printer(StrPrinter):  # type: ignore[misc]
    def _print_Symbol(self, symbol: Expression) -> str:
        return _SPELLINGS.get(symbol.name, str(symbol.name))

    _print_Dummy = _print_Symbol

    def _print_Exp1(self, _: Expression) -> str:
        return "exp(1)"

    def _print_Rational(self, number: Expression) -> str:
        # Through fmpz, because str(int) stops at 4,300 digits.
        numerator = str(fmpz(int(number.p)))
        return numerator if number.q == 1 else f"{numerator}/{fmpz(int(number.q))}"

    _print_Integer = _print_Rational


class PositiveFirst:
    """For a printer: a sum begins with a positive term if it has one, as mu - lambda does."""

    def _as_ordered_terms(self, total: Expression, order: str | None = None) -> list[Expression]:
        terms = list(total.as_ordered_terms(order=order))
        signs = [term.as_coeff_Mul()[0].is_negative for term in terms]
        first = next((place for place, is_negative in enumerate(signs) if not is_negative), 0)
        return [terms.pop(first), *terms]


class _TidyPrinter(PositiveFirst, _Printer):
    pass


def to_tidy_text(expression: Expression) -> str:
    """`to_text`, with the terms of a sum in the order that people write them."""
    return str(_TidyPrinter().doprint(expression))


def to_text(expression: Expression) -> str:
    """Text that both `prove` and sympy read. It spells `lambda` as `lamda`, and `beta` as `β`."""
    return str(_Printer().doprint(expression))
