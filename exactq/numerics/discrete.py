"""Poisson, binomial and Skellam probabilities, each with relative accuracy however small."""

from __future__ import annotations

import math
from collections.abc import Callable

from flint import arb, ctx, fmpq, fmpz

from exactq.core.arithmetic import Scalar, between, power_of_two, rough, working_precision
from exactq.core.limits import checkpoint, may_be_long
from exactq.numerics.geometric_tail import geometric_tail, rest_after
from exactq.numerics.roots import least_that

_STRIDE = 16  # terms between two looks at the rest of a sum
_MAX_SUMMED_TRIALS = 10**6  # past this, Arb's incomplete beta function is the faster


def log_concave_sum(
    term: Callable[[int], arb], ratio: Callable[[int], Scalar], first: int, last: int | None = None
) -> arb:
    """The sum of positive terms from `first` to `last`, or to infinity.

    `ratio(k)` is term(k + 1) / term(k). It must never rise, and must end below 1 if the sum is
    infinite. The sum starts at the largest term, and stops on each side once the rest is small.
    """
    if last is not None and last < first:
        return arb(0)
    peak = least_that(lambda k: k == last or not ratio(k) > 1, first, last)
    assert peak is not None
    after = _falling_sum(lambda step: ratio(peak + step), None if last is None else last - peak)
    before = _falling_sum(lambda step: 1 / ratio(peak - 1 - step), peak - first)
    return term(peak) * (1 + after + before)


def _falling_sum(ratio: Callable[[int], Scalar], count: int | None) -> arb:
    """r₀ + r₀r₁ + …, to `count` terms or for ever, for ratios that never rise."""
    total, term, step = arb(0), arb(1), 0
    while step != count:
        factor = ratio(step)
        if step % _STRIDE == 0 and factor < 1:
            checkpoint()
            rest = geometric_tail(term * factor, factor)  # no later ratio is larger
            if rest < _negligible():
                return total + between(fmpq(0), rest)
        term *= factor
        total += term
        step += 1
    return total


def _negligible() -> arb:
    """The share of a sum at which it is cut."""
    return power_of_two(-ctx.prec)


def window(variance: float, bits: int) -> float:
    """About how many terms around its peak a sum with this variance needs, for cost estimates."""
    return 2.4 * math.sqrt(variance * bits) + bits / 2


def _guarded(size: Scalar | int) -> working_precision:
    """More precision, for a logarithm that cancels from about `size` · log(size)."""
    return working_precision(ctx.prec + 2 * int(abs(rough(arb(size))) + 1).bit_length())


def choose(n: int, k: int) -> arb:
    """The binomial coefficient, as a ball."""
    if not 0 <= k <= n:
        return arb(0)
    if n <= 1000:
        return arb(fmpz.bin_uiui(n, k))
    with _guarded(n):
        return (arb(n + 1).lgamma() - arb(k + 1).lgamma() - arb(n - k + 1).lgamma()).exp()


def poisson_pmf(mean: arb, k: int) -> arb:
    if k < 0:
        return arb(0)
    with _guarded(k):
        return (-mean).exp() * mean**k * arb(k + 1).rgamma()


def poisson_between(mean: arb, first: int, last: int | None = None) -> arb:
    """P(first ≤ X ≤ last) for a Poisson X."""
    if mean.is_zero():
        return arb(first <= 0 and (last is None or last >= 0))
    if last is None and first <= 0:
        return arb(1)
    # Half of the mass at least is on each side of the mean, so these complements do not cancel.
    if last is None and first + 1 < mean:
        return 1 - poisson_between(mean, 0, first - 1)
    if last is not None and first <= 0 and last > mean + 1:
        return 1 - poisson_between(mean, last + 1)
    return log_concave_sum(
        lambda k: poisson_pmf(mean, k), lambda k: mean / (k + 1), max(first, 0), last
    )


def binomial_pmf(n: int, p: arb, q: arb, k: int) -> arb:
    """The probability of k successes in n trials. The caller gives q = 1 − p, uncancelled."""
    return choose(n, k) * p**k * q ** (n - k) if 0 <= k <= n else arb(0)


def binomial_at_least(n: int, p: arb, q: arb, k: int) -> arb:
    """The probability of k or more successes in n trials."""
    if k <= 0 or k > n or p.is_zero() or q.is_zero():
        return arb(k <= 0 or (k <= n and q.is_zero()))
    if k + 1 < n * p:
        return 1 - binomial_at_least(n, q, p, n - k + 1)
    odds = p / q
    if n > _MAX_SUMMED_TRIALS and odds * (n - k) / k > 0.99 and ctx.prec < 1000:
        may_be_long()
        with _guarded(n):
            return p.beta_lower(k, n - k + 1, regularized=1)
    return log_concave_sum(
        lambda k: binomial_pmf(n, p, q, k), lambda k: odds * (n - k) / (k + 1), k, n
    )


def skellam_pmf(up: arb, down: arb, k: int) -> arb:
    """P(A − B = k), for independent Poisson A and B with the positive means `up` and `down`."""
    product = up * down
    return log_concave_sum(
        lambda n: poisson_pmf(down, n) * poisson_pmf(up, n + k),
        lambda n: product / ((n + 1) * (n + k + 1)),
        max(0, -k),
    )


def skellam_centre(up: float, down: float, k: int) -> float:
    """The likeliest B, given that A − B = k."""
    return (math.hypot(k, 2 * math.sqrt(up) * math.sqrt(down)) - k) / 2


def skellam_at_least(up: arb, down: arb, k: int) -> arb:
    """P(A − B ≥ k) = Σ P(B = n)·P(A ≥ n + k), a sum that is log-concave in n."""
    if k + 1 < up - down:
        return 1 - skellam_at_least(down, up, 1 - k)
    centre = skellam_centre(rough(up), rough(down), k)
    n = math.ceil(centre + window(centre, ctx.prec) / 2) + 2
    weight, point, tail = poisson_pmf(down, n), poisson_pmf(up, n + k), poisson_between(up, n + k)
    total = term = weight * tail
    for step in range(n):
        weight *= (n - step) / down
        point *= (n - step + k) / up
        tail += point
        previous, term = term, weight * tail
        total += term
        # Ratios never rise away from the peak, so each side's last ratio bounds its rest.
        if step == 0:
            total += rest_after(previous, previous / term)
        if step % _STRIDE == 0:
            checkpoint()
            rest = rest_after(term, term / previous)
            if rest < total * _negligible():
                return total + rest
    return total
