"""Le Ny, Rubino and Sericola (1991)."""

from collections.abc import Iterator, Sequence

from exactq.catalog.evaluation import evaluate
from exactq.papers.checks import Count, true
from exactq.papers.records import Correction, Example, Paper, Statement
from exactq.symbolic.identities.le_ny import CITATION

_PACE = "(lambda + mu)"
_L = f"(({_PACE} + s - sqrt(({_PACE} + s)^2 - 4*lambda*mu))/(2*lambda))"
_CAT = f"catalan(r)*(lambda/{_PACE})^r*(mu/{_PACE})^(r + 1)"
_SETTING = {"lambda": "1.05", "mu": 1, "tolerance": "1e-6"}


def _resolvent(j: str) -> str:
    """Entry (1, j) of (s − A₁)⁻¹, where x is the busy period's transform."""
    return f"(lambda*x/mu)^({j})/lambda"


def _passage(i: str, n: str) -> str:
    """Pᵢ(N = 2n + i)."""
    return f"({i})/(2*({n}) + {i})*binomial(2*({n}) + {i}, {n})*p^({n})*q^({n} + {i})"


def _algorithm(times: Sequence[int]) -> Iterator[tuple[int, int]]:
    """Section 3.3 as printed: the index i and the step K of each pass of the outer loop.

    The tests (3) and (5) hold from the least K and R on, so those decide the inner loop.
    """
    least_r = int(evaluate("M/M/1", "busy_period.truncation_r", _SETTING))
    choose_r, r, k, i = False, 0, 0, 0
    while not choose_r and i <= len(times):
        i += 1
        if i <= len(times):
            asked = {**_SETTING, "t": times[i - 1]}
            least_k = int(evaluate("M/M/1", "busy_period.truncation_k", asked))
            while k < least_k and r < least_r:
                k, r = k + 2, r + 1
            choose_r = k < least_k
        yield i, k


_ASSERTIONS = (
    Statement(
        "(1)",
        "The first row of exp(A₁t) has a geometric Laplace transform.",
        f"({_PACE} + s)*{_resolvent('j')} - mu*{_resolvent('j + 1')}"
        f" - lambda*{_resolvent('j - 1')} = 0",
        assume=("j >= 1", f"s = lambda*x + mu/x - {_PACE}", "x < 1"),
        only="as a solution of the resolvent's equations",
        key="1-resolvent",
    ),
    Statement(
        "(1)",
        "P(BP ≤ t) = 1 − α·exp(A₁t)·1.",
        f"1 - (lambda*x + mu/x - {_PACE})*Sum({_resolvent('j')}, (j, 1, oo)) = x",
        assume="lambda*x < mu",
        only="in Laplace transforms, where x is that of the busy period",
    ),
    Statement(
        "Section 2",
        "The number of states visited has Catalan's law, which solves the renewal equations.",
        f"{_passage('i', 'n')} = p*{_passage('i + 1', 'n - 1')} + q*{_passage('i - 1', 'n')}",
        assume=("i >= 1", "n >= 1"),
        only="for the equations with a step up in them",
        key="renewal",
    ),
    Statement(
        "(2)",
        "P(BP ≤ t) is a Poisson mixture of sums of Catalan's numbers.",
        f"Sum({_CAT}*({_PACE}/({_PACE} + s))^(2*r + 1), (r, 0, oo)) = {_L}",
        only="in Laplace transforms, term by term",
    ),
    Statement("Section 2", "Σ Cᵣxʳ = (1 − √(1 − 4x))/(2x).", "catalan-series", key="series"),
    Statement("Section 2", "P(BP < ∞) = min(1, μ/λ).", "le-ny-limit", key="limit"),
    Statement(
        "(4)",
        "Cutting at K loses at most the left side of (3), since no inner sum exceeds h.",
        f"Sum({_CAT}, (r, 0, n)) < Sum({_CAT}, (r, 0, n + 1))",
        only="in the form that the inner sums increase, to the limit h of section 2",
    ),
    Statement(
        "Section 3.1",
        "(4) has (K + 1)²/4 terms for an odd K, and K(K + 2)/4 for an even K.",
        "Sum(Sum(1, (k, 2*r + 1, K)), (r, 0, floor((K - 1)/2))) = ((K + 1)^2 - Mod(K + 1, 2))/4",
        assume="K integer",
        key="4-terms",
    ),
    Statement(
        "(6)",
        "Exchanging the sums of (2) gives the series that (6) cuts.",
        "le-ny-4-equals-6",
        key="6-series",
    ),
    Statement(
        "(6)",
        "Cutting at R adds at most the left side of (5), since no Poisson sum exceeds 1.",
        "1 - Sum(exp(-x)*x^k/k!, (k, 0, n)) = Sum(exp(-x)*x^k/k!, (k, n + 1, oo))",
        only="in the form that what is left of 1 is a series of positive terms",
    ),
    Statement("Section 3.2", "(6) has (R + 1)² terms.", "le-ny-terms", key="6-terms"),
    Example(
        "Section 3.3",
        "The algorithm, whose outer loop runs while i ≤ M, reads only the M times it is given.",
        Count("last index read", lambda: max(i for i, _ in _algorithm([100]))),
        "M",
        "With λ = 1.05, μ = 1, ε = 1e-6 and t = 100, it reads time number {} when M = {}.",
        at={"M": 1},
        relation="<=",
        correction=Correction(
            "Loop while i < M, since i grows before it is used.",
            "i + 1 <= M",
            assume=("M integer", "i < M"),
        ),
        key="algorithm-loop",
    ),
    Example(
        "Section 3.3",
        "When the algorithm uses (4), its K is the least K of (3).",
        Count("K of the algorithm", lambda: next(_algorithm([101]))[1]),
        true("M/M/1", "busy_period.truncation_k", **_SETTING, t=101),
        "With λ = 1.05, μ = 1, ε = 1e-6 and t = 101, it stops at K = {}, but the least is {}.",
        correction=Correction(
            "K grows by 2, so it is the least K or the next. The error is still within ε.",
            "k <= 2*ceiling(k/2) <= k + 1",
        ),
        key="algorithm-step",
    ),
)

PAPER = Paper(
    "le-ny",
    CITATION,
    "the busy period of M/M/1",
    _ASSERTIONS,
    {"(3)": "defines K", "(5)": "defines R"},
    {"le-ny-truncation": "The truncation steps K and R"},
)
