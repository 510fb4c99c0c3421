"""Formulas as sympy expressions. Text is never evaluated by sympy."""

import sympy

from exactq.core import formula as syntax
from exactq.symbolic.checker.from_syntax import canonical_function, canonical_name, read_term

_CONSTANTS = {"pi": sympy.pi, "E": sympy.E, "oo": sympy.oo}


def to_sympy(formula, symbols=None):
    """The sympy expression for a formula. A name missing from `symbols` becomes a plain symbol."""
    tree = syntax.parse(formula) if isinstance(formula, str) else formula
    read_term(tree)  # refuses unknown functions and hostile sizes before sympy meets them
    return _converted(tree, symbols or {})


def _converted(formula, symbols):
    parts = [_converted(child, symbols) for child in syntax.children(formula)]
    match formula:
        case syntax.Number(value):
            return sympy.Rational(int(value.p), int(value.q))
        case syntax.Name(name):
            name = canonical_name(name)
            return symbols[name] if name in symbols else _CONSTANTS.get(name, sympy.Symbol(name))
        case syntax.Add():
            return sympy.Add(*parts)
        case syntax.Multiply():
            return sympy.Mul(*parts)
        case syntax.Negate():
            return -parts[0]
        case syntax.Invert():
            return 1 / parts[0]
        case syntax.Power():
            return sympy.Pow(*parts)
        case syntax.Call(function):
            return getattr(sympy, canonical_function(function))(*parts)
    return sympy.Tuple(*parts)
