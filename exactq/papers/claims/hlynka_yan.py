"""Hlynka and Yan (2014)."""

from exactq.papers.records import Paper, Statement
from exactq.symbolic.identities.hlynka_yan import CITATION, root

# The step down with two or with three servers busy, where every server is.
_TWO, _THREE = root("2*mu"), root("3*mu")


def _catalogued(key: str, place: str, says: str, only: str | None = None) -> Statement:
    return Statement(place, says, f"hlynka-yan-{key}", only=only, key=key)


_ASSERTIONS = (
    Statement(
        "Theorem",
        "The transform at s is the probability of ending before a catastrophe of rate s.",
        "Integral(s*exp(-s*y), (y, x, oo)) = exp(-s*x)",
        only="given X = x; the theorem is the mean of this over x",
        key="catastrophe",
    ),
    _catalogued("mm1", "M/M/1", "The busy period's transform solves a quadratic fixed point."),
    Statement(
        "(1), (7)",
        "From one customer, the first event is a service, an arrival or a catastrophe.",
        "Integral(exp(-(lambda + mu + s)*t)*(mu + lambda*L2), (t, 0, oo))"
        " = mu/(lambda + mu + s) + lambda/(lambda + mu + s)*L2",
        only="as an integral over the time of that event",
    ),
    Statement(
        "(2), (4)",
        "In M/M/2, every step down from two customers or more has the same transform, and the "
        "steps multiply: these products solve the equation of the first event in every state.",
        f"(lambda + 2*mu + s)*L1*{_TWO}^(k + 1) = L1*(lambda*{_TWO}^2 + 2*mu)*{_TWO}^k",
    ),
    _catalogued("mm2-top", "(3), (5)", "The fixed point for M₂₁ in M/M/2."),
    _catalogued("mm2", "(6)", "The equation for L₁ in M/M/2."),
    Statement(
        "(8)",
        "L₂ = M₂₁·L₁: with (9), the product solves the equation of the first event in state 2.",
        "(lambda + 2*mu + s)*M21*L1 = lambda*M32*M21*L1 + 2*mu*L1",
        assume=("M32 < 1", "M21 = 2*mu/(lambda + 2*mu + s - lambda*M32)"),
    ),
    _catalogued("step", "(9), (11)", "Each step of the three recursions, and its solution."),
    Statement(
        "(10)",
        "M₃₂ differs from M₂₁ when there are three servers or more.",
        f"2*mu < (lambda + 2*mu + s - lambda*{_THREE})*{_THREE}",
        only="for c = 3 only",
    ),
    _catalogued("mmc-top", "M/M/c", "The closed form of the step down from c, for every c."),
    _catalogued("mmc-root", "M/M/c", "That root, and not the other, is a probability."),
    _catalogued("mm1-mean", "Plots", "The slope at 0 gives the mean.", "for M/M/1 only"),
    _catalogued(
        "mm1-second-moment", "Plots", "The second derivative gives E(B²).", "for M/M/1 only"
    ),
    _catalogued("full", "M/M/1/k, M/M/c/c", "The step down from a full system."),
)

PAPER = Paper(
    "hlynka-yan",
    CITATION,
    "busy-period transforms of M/M/c, M/M/1/K and M/M/c/c",
    _ASSERTIONS,
)
