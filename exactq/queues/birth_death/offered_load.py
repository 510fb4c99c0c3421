"""The inverse of Erlang B: the load at which c servers block a given share of arrivals."""

from __future__ import annotations

from flint import arb, fmpq

from exactq.core.arithmetic import Scalar
from exactq.core.exact import Real, ball
from exactq.core.limits import MAX_EXACT_BITS, watched
from exactq.core.method import INFINITE, Goal, Method, Plan, degenerate
from exactq.numerics.discrete import log_concave_sum
from exactq.numerics.roots import increasing_root


def offered_load(servers: int, blocking: Real) -> Plan:
    if not blocking or blocking == 1:
        return degenerate(INFINITE if blocking else fmpq(0))
    odds = (1 - blocking) / blocking

    def run(goal: Goal) -> Scalar:
        level = ball(odds)
        guess = (servers / (1 - ball(blocking)) - 1).min(_light_load(servers, level) + servers)
        root = increasing_root(
            lambda load: (level / _admission_odds(servers, load)).log(),
            guess.max(_light_load(servers, level)),
            goal.bits,
        )
        return _as_rational(servers, odds, root) or root

    return [Method("root", run)]


def _admission_odds(servers: int, load: arb) -> arb:
    """(1 − B)/B = Σ c(c − 1)…(c − k + 1)/load^k over k from 1 to c. It falls as the load rises."""
    return log_concave_sum(
        lambda k: arb(servers - k + 1).rising(k) / load**k,
        lambda k: (servers - k) / load,
        1,
        servers,
    )


def _light_load(servers: int, odds: arb) -> arb:
    """The root, were the last term alone."""
    return ((arb(servers + 1).lgamma() - odds.log()) / servers).exp()


def _as_rational(servers: int, odds: Real, root: arb) -> fmpq | None:
    """The root, if it is rational: its denominator then divides the numerator of the odds."""
    if not isinstance(odds, fmpq) or (numerator := (root * odds.p).unique_fmpz()) is None:
        return None
    load = fmpq(numerator, odds.p)
    if load <= 0 or servers * load.height_bits() > MAX_EXACT_BITS:
        return None
    total = fmpq(0)
    for k in watched(range(1, servers + 1)):
        total = (total + 1) * k / load
    return load if total == odds else None
