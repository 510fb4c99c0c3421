"""Mixtures of exponential laws."""

from __future__ import annotations

import math
from collections.abc import Sequence

from flint import arb_series, fmpq

from exactq.core.arithmetic import Scalar
from exactq.core.errors import InputError
from exactq.core.exact import Real, ball, scalar
from exactq.core.method import operations
from exactq.core.parameters import in_range, shown
from exactq.laws.service.abilities import Branch, GammaMixture, Service
from exactq.laws.service.family import (
    UNCHECKED,
    Algebra,
    Expression,
    Family,
    Formulas,
    Function,
    Piece,
)
from exactq.laws.service.gamma import Gamma, exponential_law

MAX_BRANCHES = 100
_WEIGHTS_RULE = "the weights p1, p2, … must sum to 1"


class Hyperexponential(Service):
    name = "hyperexponential"

    def __init__(self, branches: Sequence[Branch]) -> None:
        self.branches = tuple(branches)
        self.gamma_mixture = GammaMixture(fmpq(1), self.branches)
        self.arguments = tuple(number for branch in branches for number in branch)

    @property
    def mean(self) -> Real:
        return sum((share / rate for share, rate in self.branches), fmpq(0))

    def moments(self, order: int) -> list[Scalar]:
        return [fmpq(1), *self._mixed([law.moments(order)[1:] for law in self._parts()])]

    def weights(self, s: Scalar, terms: int) -> list[Scalar]:
        return self._mixed([law.weights(s, terms) for law in self._parts()])

    def weights_cost(self, terms: int, bits: int) -> float:
        return operations(len(self.branches) * (100 + 10 * terms), bits)

    def excess(self, t: arb_series, piece: int) -> arb_series:
        parts = ((-t * ball(rate)).exp() * ball(share / rate) for share, rate in self.branches)
        return sum(parts, t * 0)

    def tails(self, t: Real) -> tuple[Scalar, Scalar]:
        if t == 0:
            return fmpq(0), fmpq(1)
        cdf, survival = self._mixed([law.tails(t) for law in self._parts()])
        return cdf, survival

    def limited_mean(self, t: Real) -> Scalar:
        return self._mixed([[law.limited_mean(t)] for law in self._parts()])[0]

    def _parts(self) -> list[Gamma]:
        return [exponential_law(rate) for _, rate in self.branches]

    def _mixed(self, rows: Sequence[Sequence[Scalar]]) -> list[Scalar]:
        shares = [scalar(share) for share, _ in self.branches]
        return [
            sum((share * value for share, value in zip(shares, column, strict=True)), fmpq(0))
            for column in zip(*rows, strict=True)
        ]


def _pairs(numbers: Sequence[Expression]) -> list[tuple[Expression, Expression]]:
    if len(numbers) % 2 or len(numbers) > 2 * MAX_BRANCHES:
        raise InputError(f"it takes up to {MAX_BRANCHES} pairs (p1, rate1, p2, rate2, …)")
    return list(zip(numbers[::2], numbers[1::2], strict=True))


def _build(*numbers: Real) -> Service:
    shares: dict[Real, Real] = {}  # by rate, since equal rates are one branch
    for index, (share, rate) in enumerate(_pairs(numbers), 1):
        in_range(f"p{index}", share, at_least=0, at_most=1)
        in_range(f"rate{index}", rate, above=0)
        if share > 0:
            shares[rate] = shares.get(rate, fmpq(0)) + share
    total: Real = sum(shares.values(), fmpq(0))
    if total != 1:
        raise InputError(f"{_WEIGHTS_RULE}, not {shown(total)}")
    if len(shares) == 1:
        return exponential_law(*shares)
    return Hyperexponential([Branch(share, rate) for rate, share in shares.items()])


def _formulas(algebra: Algebra, *numbers: Expression) -> Formulas:
    branches = _pairs(numbers)
    for share, rate in branches:
        algebra.in_range("a weight", share, at_least=0)
        algebra.in_range("a rate", rate, above=0)
    algebra.require(algebra.total(numbers[::2]), "=", 1, _WEIGHTS_RULE)

    def mixed(of_rate: Function) -> Expression:
        return algebra.total([share * of_rate(rate) for share, rate in branches])

    return Formulas(
        lambda n: mixed(lambda rate: math.factorial(n) / algebra.power(rate, n)),
        lambda x: mixed(lambda rate: rate / (rate + x)),
        [Piece(0, algebra.infinity, lambda t: mixed(lambda rate: algebra.exp(-rate * t) / rate))],
    )


_FIRST_PAIR = {"p1": UNCHECKED, "rate1": UNCHECKED}
FAMILIES = [Family("hyperexponential", _FIRST_PAIR, _build, _formulas, is_open_ended=True)]
