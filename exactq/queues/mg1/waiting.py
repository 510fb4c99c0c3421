"""The tails of the wait and of the sojourn in M/G/1, for the laws of service that have them."""

from __future__ import annotations

from flint import arb, arb_mat, ctx, fmpq

from exactq.core import exact
from exactq.core.arithmetic import magnitude, rough, working_precision
from exactq.core.exact import Real, ball, scalar
from exactq.core.limits import checkpoint
from exactq.core.method import (
    Goal,
    Method,
    Near,
    Plan,
    Value,
    as_ball,
    complement,
    degenerate,
    operations,
    transformed,
)
from exactq.laws.service.abilities import PhaseType, Service
from exactq.numerics.lambert_sums import residues


def tail(rate: Real, law: Service, t: Real, *, with_service: bool) -> Plan:
    """P(the wait, or the wait and the service, last past t), for a load between 0 and 1."""
    load = law.load(rate)
    if t == 0 and not with_service:
        return degenerate(load)
    if law.fixed_time is not None:
        time = t / law.fixed_time - (1 if with_service else 0)
        if time <= 0:
            return degenerate(load if time == 0 else fmpq(1))
        return transformed(_erlang_formula(load, time), complement)
    if form := law.phase_type():
        return _phase_type(rate, form, t, law.mean, with_service) if t else degenerate(fmpq(1))
    raise law.lacks(
        "a fixed time or a phase-type form (as exponential, erlang and hyperexponential have)",
        f"the distribution of the {'sojourn' if with_service else 'wait'}",
    )


def _erlang_formula(load: Real, time: Real) -> Plan:
    """M/D/1: (1 − ρ)·Σ (−x)^k/k!·exp(x) over k ≤ time, with x = ρ·(time − k)."""
    whole, lost = int(exact.floor(time)), int(3 * rough(scalar(load * time)))

    def run(goal: Goal) -> arb:
        with working_precision(ctx.prec + lost):
            total = arb(0)
            for k in range(whole + 1):
                checkpoint()
                x = ball(load * (time - k))
                total += (-1) ** k * x**k * x.exp() / arb.fac_ui(k)
            return total * ball(1 - load)

    def from_residues(total: Value) -> Value:
        with working_precision(ctx.prec + max(magnitude(scalar(time)), 0)):
            scale = ball(1 - load) * ball(load * time).exp()
        return Near(fmpq(1), scale * as_ball(total), -1)

    steps = Method("steps", run, lambda goal: operations(60 * whole, goal.bits + lost))
    return [steps, *transformed(residues(load, time, fmpq(0)), from_residues)]


def _phase_type(rate: Real, form: PhaseType, t: Real, mean: Real, with_service: bool) -> Plan:
    """The wait is a geometric number of residual services, and so of phase type itself.

    So is the sojourn: a whole service, and then the same residual ones.
    """
    size = form.size

    def run(goal: Goal) -> Value:
        phases = [form.phase(i) for i in range(size)]
        # The chance that a further residual service comes, and begins in each phase.
        again = [ball(rate * phase.time) for phase in phases]
        moves = arb_mat(size, size)
        for i, phase in enumerate(phases):
            speed, ending = ball(phase.rate * t), ball(1 - sum(phase.onward.values(), fmpq(0)))
            for j in range(size):
                moves[i, j] = speed * (ending * again[j] + ball(phase.onward.get(j, 0)))
            moves[i, i] -= speed
        first = arb_mat([[ball(phase.entry) for phase in phases] if with_service else again])
        return sum((first * moves.exp()).entries(), arb(0))

    def cost(goal: Goal) -> float:
        squarings = 20 + max(magnitude(ball(t / mean)), 0)
        return operations(size**3 * squarings / 4, goal.bits)

    return [Method("matrix", run, cost)]
