"""Rational functions of atoms, on FLINT's polynomials.

An atom is a variable or a function value that is treated as one. Every relation used between atoms
holds at every point, and divides by nothing, so a quotient's denominator is never 0 at a point
where the term that it came from is defined.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from functools import reduce
from typing import Any, NamedTuple, TypeAlias

from flint import fmpq, fmpq_mpoly_ctx

from exactq.core.limits import MAX_NUMBER_BITS, checkpoint
from exactq.symbolic.checker.terms import (
    ONE,
    Term,
    TooLarge,
    Undefined,
    add,
    call,
    multiply,
    offset,
    power,
    scaled,
)

Polynomial: TypeAlias = Any  # flint.fmpq_mpoly

# FLINT cannot be interrupted, so these keep each of its calls short.
MAX_DEGREE = 2_000
MAX_TERMS = 60_000
MAX_ATOMS = 200
_MAX_PRODUCTS = 20_000_000
_MAX_TOTAL_BITS = 50_000_000
_MAX_FACTORED_TERMS = 3_000
_MAX_FACTORED_DEGREE = 300


class Quotient(NamedTuple):
    top: Polynomial
    bottom: Polynomial


def rank(atom: Term) -> tuple[int, str]:
    """The order of atoms: each comes after those inside it."""
    return atom.depth, repr(atom)


def is_arithmetic(term: Term) -> bool:
    if term.op == "power":
        return term.args[1].whole is not None
    return term.op in ("add", "multiply", "number")


def is_root(atom: Term) -> bool:
    return atom.op == "power" and atom.args[1].number is not None


def leaves(terms: Iterable[Term]) -> list[Term]:
    """The function values and variables in simplified terms, with those that relations bring in."""
    seen: dict[Term, None] = {}
    waiting = list(terms)
    while waiting:
        checkpoint()
        if (term := waiting.pop()) not in seen:
            seen[term] = None
            if is_arithmetic(term) or is_root(term) or term.op == "rgamma":
                waiting += term.args
    return [term for term in seen if not is_arithmetic(term)]


def _family(leaf: Term) -> tuple[Term, fmpq]:
    """What related leaves share, and the number that tells them apart."""
    if leaf.op == "rgamma":
        rest, constant = offset(leaf.args[0])
        return call("rgamma", rest + (constant - constant.floor())), fmpq(constant.floor())
    if leaf.op in ("power", "exp", "sin", "cos"):
        multiple, rest = scaled(leaf.args[-1])
        return Term(leaf.op.replace("cos", "sin"), (*leaf.args[:-1], rest)), multiple
    return leaf, fmpq(1)


class Field:
    """The rational functions of the atoms that some simplified terms need."""

    def __init__(self, terms: Iterable[Term]) -> None:
        families: dict[Term, list[fmpq]] = {}
        for family, number in map(_family, leaves(terms)):
            families.setdefault(family, []).append(number)
        self._generators = {
            family: _generator(family, numbers) for family, numbers in families.items()
        }
        atoms = [atom for atom, _ in self._generators.values()]
        atoms += [call("cos", *atom.args) for atom in atoms if atom.op == "sin"]
        if len(atoms) > MAX_ATOMS:
            raise TooLarge(f"a formula has more distinct parts than the limit of {MAX_ATOMS}")
        self.atoms = sorted(atoms, key=lambda atom: (atom.op == "cos", rank(atom)), reverse=True)
        self.ring = fmpq_mpoly_ctx.get(("x", len(atoms) or 1), "lex")
        self.one = self.ring.constant(1)
        self._known = {
            atom: Quotient(self.ring.gen(index), self.one) for index, atom in enumerate(self.atoms)
        }
        self._relations: list[Polynomial] = []
        for atom in reversed(self.atoms):
            self._relate(atom)

    def _relate(self, atom: Term) -> None:
        x = self._known[atom].top
        if atom.op == "cos":
            self._relations.insert(0, x**2 + self._known[call("sin", *atom.args)].top ** 2 - 1)
        elif is_root(atom) and (order := scaled(atom.args[1])[0].q) <= MAX_DEGREE:
            radicand = self.quotient(atom.args[0])
            self._relations.insert(0, x**order * radicand.bottom - radicand.top)
        elif atom.op == "power" and atom.args[0].whole == -1:
            self._relations.append(x**2 - 1)

    def times(self, a: Polynomial, b: Polynomial) -> Polynomial:
        checkpoint()
        if a.is_one() or b.is_one():
            return b if a.is_one() else a
        if len(a) * len(b) > _MAX_PRODUCTS or a.total_degree() + b.total_degree() > MAX_DEGREE:
            raise TooLarge("a polynomial is past the limit on its size")
        product = a * b
        for relation in self._relations:
            product %= relation
        bits = product.leading_coefficient().height_bits() if len(product) else 0
        if len(product) > MAX_TERMS or bits > min(
            2 * MAX_NUMBER_BITS, _MAX_TOTAL_BITS // (len(product) + 1)
        ):
            raise TooLarge("a polynomial is past the limit on its size")
        return product

    def divided(self, top: Polynomial, bottom: Polynomial) -> Quotient:
        if bottom.is_zero():
            raise Undefined("there is a division by zero")
        if bottom.is_one():
            return Quotient(top, bottom)
        if not bottom.is_constant():
            common = top.gcd(bottom)
            top, bottom = (top, bottom) if common.is_one() else (top / common, bottom / common)
        lead = bottom.leading_coefficient()
        return Quotient(top, bottom) if lead == 1 else Quotient(top / lead, bottom / lead)

    def product(self, a: Quotient, b: Quotient) -> Quotient:
        return self.divided(self.times(a.top, b.top), self.times(a.bottom, b.bottom))

    def total(self, a: Quotient, b: Quotient) -> Quotient:
        if a.bottom == b.bottom:
            return self.divided(a.top + b.top, a.bottom)
        common = a.bottom.gcd(b.bottom)
        p, q = a.bottom / common, b.bottom / common
        return self.divided(self.times(a.top, q) + self.times(b.top, p), self.times(a.bottom, q))

    def raised(self, base: Quotient, exponent: int) -> Quotient:
        top, bottom = base if exponent >= 0 else self.divided(base.bottom, base.top)
        result = Quotient(self.one, self.one)
        for digit in f"{abs(exponent):b}":
            result = Quotient(self.times(result.top, result.top), self.times(*[result.bottom] * 2))
            if digit == "1":
                result = Quotient(self.times(result.top, top), self.times(result.bottom, bottom))
        return self.divided(*result) if self._relations else result

    def quotient(self, term: Term) -> Quotient:
        if term not in self._known:
            self._known[term] = self._quotient(term)
        return self._known[term]

    def _quotient(self, term: Term) -> Quotient:
        if term.number is not None:
            return Quotient(self.ring.constant(term.number), self.one)
        if term.op == "add":
            return reduce(self.total, map(self.quotient, term.args))
        if term.op == "multiply":
            factors = sorted(
                map(self.quotient, term.args), key=lambda q: len(q.top) + len(q.bottom)
            )
            # Monomials are multiplied out first, since they need no gcd until the end.
            small = [each for each in factors if len(each.top) + len(each.bottom) <= 2]
            tops, bottoms = zip((self.one, self.one), *small, strict=True)
            start = self.divided(reduce(self.times, tops), reduce(self.times, bottoms))
            return reduce(self.product, factors[len(small) :], start)
        if term.op == "power" and (exponent := term.args[1].whole) is not None:
            return self.raised(self.quotient(term.args[0]), exponent)
        family, number = _family(term)
        atom, unit = self._generators[family]
        steps = int((unit - number if term.op == "rgamma" else number / unit).p)
        if term.op in ("power", "exp"):
            return self.raised(self._known[atom], steps)
        if steps > MAX_DEGREE:
            raise TooLarge(
                f"two values of {term.op} are past the limit of {MAX_DEGREE} steps apart"
            )
        if term.op == "rgamma":  # 1/Γ(x) = x/Γ(x + 1)
            return self.quotient(multiply(atom, *(term.args[0] + step for step in range(steps))))
        sine, cosine = self._known[atom].top, self._known[call("cos", *atom.args)].top
        s, c = self.one * 0, self.one
        for _ in range(steps):
            s, c = (
                self.times(s, cosine) + self.times(c, sine),
                self.times(c, cosine) - self.times(s, sine),
            )
        return Quotient(s if term.op == "sin" else c, self.one)

    def monomials(self, polynomial: Polynomial, over: Polynomial = None) -> dict[Term, fmpq]:
        """The coefficient of each product of atoms, after division by the monomial `over`."""
        lowest = [0] * len(self.atoms) if over is None else over.degrees()
        result = {}
        for degrees, coefficient in polynomial.terms():
            checkpoint()
            powers = zip(self.atoms, degrees, lowest, strict=False)
            factors = [power(atom, high - low) for atom, high, low in powers if high != low]
            result[multiply(*factors)] = coefficient
        return result

    def term(self, polynomial: Polynomial) -> Term:
        return from_monomials(self.monomials(polynomial))

    def atoms_of(self, polynomial: Polynomial) -> list[Term]:
        """From the highest to the lowest."""
        degrees = zip(self.atoms, polynomial.degrees(), strict=False)
        return [atom for atom, degree in degrees if degree > 0]

    def coefficients(self, polynomial: Polynomial, atom: Term) -> list[Polynomial]:
        """From the constant term upward; none for 0."""
        if atom not in self.atoms:
            return [] if polynomial.is_zero() else [polynomial]
        index, result = self.atoms.index(atom), []
        while not polynomial.is_zero():
            checkpoint()
            result.append(polynomial.subs({index: 0}))
            polynomial = (polynomial - result[-1]) / self.ring.gen(index)
        return result

    def factors(self, polynomial: Polynomial) -> tuple[fmpq, list[tuple[Polynomial, int]]]:
        """A number, and irreducible factors with their multiplicities."""
        checkpoint()
        if polynomial.is_constant():
            return fmpq(polynomial.leading_coefficient() if len(polynomial) else 0), []
        if len(polynomial) > _MAX_FACTORED_TERMS or (
            len(polynomial) > 1 and polynomial.total_degree() > _MAX_FACTORED_DEGREE
        ):
            raise TooLarge("a polynomial is past the limit for factoring")
        content, found = polynomial.factor()
        return content, [(factor, int(count)) for factor, count in found]

    def grouped(self, polynomial: Polynomial, atoms: list[Term]) -> dict[Term, Polynomial]:
        """The coefficient of each product of the given atoms."""
        groups = {ONE: polynomial} if len(polynomial) else {}
        for atom in atoms:
            groups = {
                monomial * power(atom, degree) if degree else monomial: coefficient
                for monomial, rest in groups.items()
                for degree, coefficient in enumerate(self.coefficients(rest, atom))
                if len(coefficient)
            }
        return groups


def from_monomials(monomials: dict[Term, fmpq]) -> Term:
    scaled_up = (key if c == 1 else key * c for key, c in monomials.items() if c)
    return add(*scaled_up)


def _generator(family: Term, numbers: list[fmpq]) -> tuple[Term, fmpq]:
    """The atom of which every leaf in a family is a multiple or a power, and its number."""
    if family.op == "rgamma":
        return call("rgamma", family.args[0] + max(numbers)), max(numbers)
    if family.op in ("power", "exp", "sin"):
        unit = fmpq(1, math.lcm(*(int(number.q) for number in numbers)))
        if family.op == "exp" and min(map(abs, numbers)) > 50:
            unit *= math.gcd(*(int((number / unit).p) for number in numbers))
        return Term(family.op, (*family.args[:-1], family.args[-1] * unit)), unit
    return family, fmpq(1)
