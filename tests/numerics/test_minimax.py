"""The proof of each stored rule's ε: |exp(−x) − Re Σ weight/(node + x)| ≤ ε on all of [0, ∞)."""

import pytest
from flint import acb_series, arb, arb_poly, arb_series

from exactq.core.arithmetic import series_terms, working_precision
from exactq.numerics.minimax import COUNTS, minimax_count, minimax_rule

HALVES = arb_poly([-0.5, 0.5]), arb_poly([0.5, 0.5])


def stays_within(polynomial, bound, depth=12):
    """Whether |polynomial| ≤ bound is proved on [−1, 1], by halving the interval."""
    if sum(map(abs, polynomial.coeffs())) <= bound:
        return True
    if not depth or abs(polynomial[0]) > bound:
        return False
    return all(stays_within(polynomial(half), bound, depth - 1) for half in HALVES)


def expansion(fractions, terms):
    """Re Σ a/(1 + q·y) for |y| ≤ 1, as a polynomial and a bound on the geometric rests."""
    assert all(abs(q) < 1 for _, q in fractions)
    series = sum(acb_series([a]) / acb_series([1, q]) for a, q in fractions)
    rest = sum(abs(a) * abs(q) ** terms / (1 - abs(q)) for a, q in fractions)
    return arb_poly([each.real for each in series.coeffs()]), rest


def is_proved(rule, bound):
    pairs = list(zip(rule.nodes.weights, rule.nodes.points, strict=True))
    terms = rule.precision // 2
    with working_precision(rule.precision + 100), series_terms(terms):
        begin, far = arb(0), 4 * max(abs(z).upper() for _, z in pairs)
        while not begin >= far:
            # x = middle + half·y, on a piece that is short beside its distance from the poles.
            half = (min(abs(z + begin).lower() for _, z in pairs) / 5 * 16).floor() / 16
            middle = begin + half
            assert middle.is_exact() and half > 0
            fraction, rest = expansion(
                [(w / (z + middle), half / (z + middle)) for w, z in pairs], terms
            )
            exponential = arb_poly(arb_series([-middle, -half]).exp().coeffs())
            rest += (-begin).exp() * half**terms / arb.fac_ui(terms)  # Lagrange's remainder
            if not stays_within(exponential - fraction, bound - rest):
                return False
            begin += 2 * half
        # From there on x = begin/y, and weight/(node + x) is y·(weight/begin)/(1 + y·node/begin).
        fraction, rest = expansion([(w / begin, z / begin) for w, z in pairs], terms)
        on_positive_y = (fraction * arb_poly([0, 1]))(HALVES[1])
        return stays_within(on_positive_y, bound - rest - (-begin).exp())


@pytest.mark.parametrize("count", COUNTS)
def test_each_rule_keeps_its_bound(count):
    rule = minimax_rule(count)
    assert len(rule.nodes.points) == count
    assert all(z.is_exact() and z.imag > 1 for z in rule.nodes.points)
    assert is_proved(rule, rule.error())
    assert not is_proved(rule, rule.error() / 4)


def test_a_rule_has_the_bits_that_it_is_chosen_for():
    for bits in range(1, 300):
        if count := minimax_count(bits):
            assert minimax_rule(count).error() <= arb(2) ** (4 - bits)
    assert minimax_count(190) and not minimax_count(220)
