"""The least K and R that meet the bounds (3) and (5) of Le Ny, Rubino and Sericola (1991).

Newton's method on the logarithm finds each. The proof is only the two comparisons at the end.
"""

from __future__ import annotations

import math

from flint import arb, ctx

from exactq.core.arithmetic import Scalar, magnitude, rough, working_precision
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import checkpoint
from exactq.core.method import Goal, Method, Plan, operations
from exactq.numerics.discrete import poisson_between, poisson_pmf, window
from exactq.numerics.uniformization import uniformized_steps
from exactq.queues.mm1.served import ends_after, ends_with
from exactq.queues.mm1.walk import Walk

_NEWTON_STEPS = 8  # about how many it takes
_ZERO_TERMS: Plan = (Method("root", lambda goal: 0, stands_in=True),)


def truncation_k(walk: Walk, t: Real, tolerance: Real) -> Plan:
    """The least K with h·P(more than K events by t) ≤ tolerance."""
    level = tolerance * walk.up / walk.down if walk.up > walk.down else tolerance
    if not t or level >= 1:
        return _ZERO_TERMS
    events, bits = rough(ball(walk.pace * t)), max(-magnitude(ball(level)), 1)

    def run(goal: Goal) -> int | arb:
        with working_precision(ctx.prec + int(events).bit_length()):
            mean, allowed = ball(walk.pace * t), ball(level)
            k = math.ceil(uniformized_steps(events, bits + 2)) + 1
            while not (rest := poisson_between(mean, k + 1)) <= allowed:
                k += k - math.floor(events) + 1
            # The rest is log-concave in K, so steps from above never pass the answer.
            while k > 0 and (before := rest + poisson_pmf(mean, k)) <= allowed:
                checkpoint()
                k = max(k - _steps((allowed / rest).log() / (before / rest).log()), 0)
                rest = poisson_between(mean, k + 1)
            return k if rest <= allowed and (k == 0 or before > allowed) else arb.nan()

    def cost(goal: Goal) -> float:
        return operations(2 * _NEWTON_STEPS * window(events, goal.bits), goal.bits)

    return [Method("root", run, cost)]


def truncation_r(walk: Walk, tolerance: Real) -> Plan:
    """The least R with P(more than R + 1 are served, and the busy period ends) ≤ tolerance."""

    def run(goal: Goal) -> int | arb:
        r = 0
        while True:
            checkpoint()
            with working_precision(ctx.prec + 3 * r.bit_length()):
                allowed, rest = scalar(tolerance), ends_after(walk, 1, r + 1)
                if not rest > allowed:
                    is_least = r == 0 or rest + ends_with(walk, 1, r + 1) > allowed
                    return r if rest <= allowed and is_least else arb.nan()
                # The rest is log-convex in R, so steps from below never pass the answer.
                fall = -(-arb(ends_with(walk, 1, r + 2) / rest)).log1p()
                r += _steps(arb(rest / allowed).log() / fall)

    return [Method("root", run)] if walk.up else _ZERO_TERMS


def _steps(estimate: Scalar) -> int:
    low = arb(estimate).lower()
    return max(int(low.floor().fmpz()), 1) if low.is_finite() else 1
