"""Haight (1964), section V: arrivals that need not be Poisson."""

from collections.abc import Callable
from fractions import Fraction

from exactq.papers.checks import TrueValue, true
from exactq.papers.records import Correction, Example, Statement
from exactq.symbolic.identities.haight import poisson

_FOR_POISSON = "It holds for Poisson arrivals."
POISSON_LAW = Correction(_FOR_POISSON, "haight-6-from-1")

_STEP = Fraction(1, 10_000)


def services(n: str, rate: str = "mu") -> str:
    """The density at t of n exponential times."""
    return f"{rate}*{poisson(f'{n} - 1', rate)}"


def poisson_beta(i: str, j: str) -> str:
    return f"binomial({i} + {j}, {i})*rho^({i})/(1 + rho)^({i} + {j} + 1)"


def erlang_counts(n: str, k: str) -> str:
    """q(n, t) for n ≥ 1: from a uniform phase, nk + j phases bring n with probability 1 − |j|/k."""
    return f"Sum((1 - Abs(j)/{k})*{poisson(f'{n}*{k} + j')}, (j, 1 - {k}, {k} - 1))"


def erlang(outcome: str) -> str:
    """The story of an example in the queue that `erlang_served` and `erlang_beta` ask about."""
    return f"In E₂/M/1 with every rate 1, from a stationary phase, {outcome}"


def erlang_served(name: str, mu: Fraction | int = 1, start: int = 1, **more: int) -> TrueValue:
    asked = f"customers_served.{name}"
    return true("E2/M/1", asked, lam="1/2", mu=mu, start=start, phase="stationary", **more)


def erlang_beta(i: int, j: int) -> TrueValue:
    return true("E2/M/1", "arrivals.beta", lam="1/2", mu=1, i=i, j=j)


def diagonal(weight: str) -> str:
    """The first terms of Σ weight·β(n, n) there. The weight is 1 at 0, where β(0, 0) = 5/8."""
    phases = (("1/2", "2*n - 1"), ("1", "2*n"), ("1/2", "2*n + 1"))
    terms = (f"{share}*binomial({m} + n, n)/2^({m} + n + 1)" for share, m in phases)
    return f"5/8 + Sum({weight}*({' + '.join(terms)}), (n, 1, 99))"


def _morse_jewell(between: Callable[[str, str], str], n: str, nk: str) -> str:
    """(27), from the differences Γ(high) − Γ(low) of which it is made."""
    return (
        f"(1 + {n})*{between(nk, f'{nk} + k')} + (1 - {n})*{between(f'{nk} - k', nk)}"
        f" + lambda*t/k*({between(f'{nk} - k - 1', f'{nk} - 1')}"
        f" - {between(f'{nk} - 1', f'{nk} + k - 1')})"
    )


def _from_zero(low: str, high: str) -> str:
    first, second = (f"Integral(exp(-x)*x^({n} - 1), (x, 0, oo))/gamma({n})" for n in (high, low))
    return f"({first} - {second})"


def _phases(low: str, high: str, weight: str = "1") -> str:
    """With the weight 1, the probability of at least `low` phases and fewer than `high`."""
    return f"Sum({weight}*{poisson('m')}, (m, {low}, {high} - 1))"


def _transform(n: str, s: str) -> str:
    """(29)."""
    top = f"lambda^({n}*k - k + 1)*((lambda + {s})^k - lambda^k)^2"
    return f"{top}/(k*{s}^2*(lambda + {s})^({n}*k + k))"


def _generating(r: str) -> str:
    """Π(s, r) of M/M/1."""
    return f"((lambda + mu - sqrt((lambda + mu)^2 - 4*lambda*mu*s))/(2*lambda))^({r})"


def _second(start: int, mu: Fraction | int = 1) -> TrueValue:
    return erlang_served("moment", mu, start, n=2)


ASSERTIONS = (
    Example(
        "(26)",
        "π(n, r) is a derivative of the transform of q, which is Theorem 4 again.",
        erlang_served("pmf", n=3),
        f"1/3*mu^3/2*Derivative({_transform('2', 'mu')}, mu, 2)",
        erlang("π(3, 1) is {}, but the formula gives {}."),
        at={"lambda": 1, "mu": 1, "k": 2},
        correction=POISSON_LAW,
    ),
    Example(
        "(27), (28)",
        "The Morse–Jewell law of Erlang arrivals, with Γₙ an integral from 0 to ∞.",
        true("E2/M/1", "arrivals.pmf", lam="1/2", mu=1, n=2, t=1),
        _morse_jewell(_from_zero, "n", "n*k"),
        "Every Γₙ is then 1. For k = 2 and λt = 1, q(2, t) is {}, but the formula gives {}.",
        at={"lambda": 1, "t": 1, "k": 2, "n": 2},
        correction=Correction(
            "The integral (28) begins at λt, so that Γₙ is the probability of fewer than n phases.",
            f"{_morse_jewell(_phases, 'l/k', 'l')} = {_phases('l - k', 'l', '(1 - (l - m)/k)')}"
            f" + {_phases('l', 'l + k', '(1 - (m - l)/k)')}",
            assume=("k >= 1", "l >= k"),
            only="for n ≥ 1",
        ),
    ),
    Example(
        "(29)",
        "The Laplace transform of the Morse–Jewell law, for every n.",
        true("E2/M/1", "arrivals.transform", lam="1/2", mu=1, n=0, s=1),
        _transform("n", "s"),
        "For k = 2, λ = s = 1 and n = 0, the transform is {}, but the formula gives {}.",
        at={"lambda": 1, "s": 1, "k": 2, "n": 0},
        correction=Correction("It holds for n ≥ 1.", "haight-29"),
    ),
    Statement(
        "(30)",
        "β is a derivative of the transform of q, for any arrivals.",
        f"mu^(j + 1)*(-1)^j/j!*Derivative(exp(-mu*t), (mu, j)) = {services('j + 1')}",
        only="under the integral sign of (15)",
    ),
    Statement(
        "(31)",
        "The derivative of β in μ is a difference along its row, for any arrivals.",
        f"Derivative({services('j + 1')}, mu)"
        f" = (j + 1)/mu*({services('j + 1')} - {services('j + 2')})",
        only="under the integral sign of (15)",
    ),
    Example(
        "(32)",
        "Σ r/(n + r)·β(n, n + r − 1) = 1.",
        diagonal("1/(n + 1)"),
        "1",
        erlang("100 terms for r = 1 sum to {}, above {}."),
        relation="<=",
        correction=Correction(_FOR_POISSON, "haight-32", only="for ρ < 1"),
    ),
    Example(
        "(33), (34)",
        "M(r) = r·M(1).",
        erlang_served("mean", start=2),
        erlang_served("mean") * 2,
        erlang("M(2) is {}, but 2·M(1) is {}."),
        correction=Correction(_FOR_POISSON, "haight-34", only="for ρ < 1"),
        key="34",
    ),
    Example(
        "(35)",
        "(μ/r)·dM(r)/dμ = M₂(r)/r − M₂(r + 1)/(r + 1) + M(1).",
        # By the mean value theorem the quotient is dM/dμ at some μ between 1 and 1 + step. Each
        # moment falls as μ grows, so the ends of that range bound both sides there.
        (erlang_served("mean", 1 + _STEP) - erlang_served("mean")) * (1 + _STEP) / _STEP,
        _second(1) - _second(2, 1 + _STEP) / 2 + erlang_served("mean"),
        erlang(
            "for r = 1 there is a μ from 1 to 1.0001 at which the left side is at least {} "
            "and the right at most {}."
        ),
        relation="<=",
        correction=Correction(_FOR_POISSON, "haight-35", only="for ρ < 1"),
    ),
    Example(
        "(36)",
        "M₂(r) = r·M₂(1) − r(r − 1)·(μ·dM(1)/dμ − M(1)), so that M₂(3) = 3·M₂(2) − 3·M₂(1).",
        _second(3),
        (_second(2) - _second(1)) * 3,
        erlang("M₂(3) is {}, but 3·M₂(2) − 3·M₂(1) is {}."),
        correction=Correction(_FOR_POISSON, "haight-36", only="for ρ < 1"),
    ),
    Example(
        "(37)",
        "μ·∂Π(s, r)/∂μ = (1/s)·∂Π(s, r)/∂s − r/(r + 1)·∂Π(s, r + 1)/∂s.",
        f"mu*Derivative({_generating('r')}, mu)",
        f"1/s*Derivative({_generating('r')}, s) - r/(r + 1)*Derivative({_generating('r + 1')}, s)",
        "In M/M/1 with λ = μ = 1, at s = 3/4 and r = 1, the left side is {} and the right {}.",
        at={"lambda": 1, "mu": 1, "s": "3/4", "r": 1},
        correction=Correction(
            "The factor before the first derivative on the right is s, not 1/s.",
            "haight-37",
            only="for Poisson arrivals only",
        ),
    ),
)
