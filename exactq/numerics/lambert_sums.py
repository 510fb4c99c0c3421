"""Deterministic service at large times: a sum over the roots of s·exp(s) = −a, a = ρ·exp(−ρ)."""

from __future__ import annotations

import math

from flint import acb, arb, ctx

from exactq.core.arithmetic import magnitude, plus_or_minus, rough, working_precision
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import checkpoint
from exactq.core.method import Goal, Method, Plan, operations

_FIRST_RESIDUE_TIME = 32  # in service times; earlier, the sum converges too slowly


def residues(load: Real, time: Real, slope: Real) -> Plan:
    """Σ (1 + slope·s)/(1 + s)·exp(s·time) over the roots other than −ρ, for a slope ≥ 0."""
    if time < _FIRST_RESIDUE_TIME:
        return []
    time_bits = max(magnitude(scalar(time)), magnitude(scalar(load)), 0)
    near_one = 0 if load == 1 else -2 * min(magnitude(scalar(load - 1)), 0)

    def pairs(bits: int) -> float:
        """The k-th pair is about (slowest/(2πk))^τ times the first term."""
        slowest = 1 + 1.5 * max(-magnitude(scalar(load)), 0)
        growth = (bits + slowest + 8) / (rough(scalar(time)) - 1)
        return float(slowest / (2 * math.pi) * 2 ** min(growth, 100))

    def run(goal: Goal) -> arb:
        count = int(pairs(goal.bits))
        with working_precision(ctx.prec + time_bits + near_one):
            rho, c, tau = ball(load), ball(slope), ball(time)
            a = rho * (-rho).exp()

            def residue(branch: int) -> arb:
                checkpoint()
                s = acb(-a).lambertw(branch)
                return ((1 + c * s) / (1 + s) * (s * tau).exp()).real

            # One real root is −ρ. At ρ = 1 the two meet, and the slope is 1.
            other_real_branch = -1 if load < 1 else 0
            total = 2 * (-tau).exp() if load == 1 else residue(other_real_branch)
            total += 2 * sum(map(residue, range(1, count + 1)), arb(0))
            # On branch k, |s| ≥ 2πk and |exp(s)| = a/|s|; the sum is below its integral.
            first = (a / (2 * arb.pi() * (count + 1))) ** tau
            rest = 2 * (1 + 7 * c) / 5 * first * (1 + (count + 1) / (tau - 1))
            return total + plus_or_minus(rest)

    def cost(goal: Goal) -> float:
        return operations(200 * (pairs(goal.bits) + 1), goal.bits + time_bits + near_one)

    return [Method("residues", run, cost)]
