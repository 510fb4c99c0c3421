"""Haight (1964), sections II to IV."""

from exactq.papers.checks import true
from exactq.papers.claims import haight_arrivals
from exactq.papers.claims.haight_arrivals import (
    POISSON_LAW,
    erlang,
    erlang_beta,
    erlang_counts,
    erlang_served,
    poisson_beta,
    services,
)
from exactq.papers.records import Correction, Example, Paper, Statement
from exactq.symbolic.identities.haight import CITATION, SERVED, poisson

_FIRST_SERVICE = "as the solution of the recursion on the first service, with n = x + 1, n − r = l"
_ALTERNATING = (
    "Let services of 1 and 2 alternate from a random phase, which is stationary. With λ = 1, "
    "π(3, 1) is {}, but the formula gives {}."
)
_NO_ROOM = (
    "Let λ = μ = 1, and let everyone balk at a busy server, so that the gaps between those who "
    "join are Erlang. "
)
_NO_BALKING = "It holds for M/M/1 without balking."


def _recursion(arrivals: str) -> str:
    """π(n, r) = Σ P(m arrive in one service)·π(n − 1, r − 1 + m), from the law in x services."""
    one, rest, whole = (
        arrivals.format(x=x, m=m) for x, m in (("1", "m"), ("x", "(l - m)"), ("(x + 1)", "l"))
    )
    return f"Sum({one}*(x - l + m)/x*{rest}, (m, 0, l)) = (x + 1 - l)/(x + 1)*{whole}"


def _three_served(a: object, b: object, c: object) -> str:
    """π(3, 1) given the services: two arrive in the first, or one in each of the first two."""
    return f"exp(-lambda*({a} + {b} + {c}))*lambda^2*({a}^2/2 + {a}*{b})"


def _feedback(below: str) -> str:
    return f"r/n*binomial(2*n - r - 1, n - 1)*(P + rho)^(n - r)/({below} + rho)^(2*n - r)"


_ALTERNATING_LAW = f"({_three_served(1, 2, 1)} + {_three_served(2, 1, 2)})/2"
_ROTATED = " + ".join(_three_served(*order) for order in ("abc", "bca", "cab"))
_CYCLIC = Correction(
    "It holds if rotating the n services keeps their law, as when they are exchangeable.",
    f"({_ROTATED})/3 = 1/3*exp(-lambda*(a + b + c))*(lambda*(a + b + c))^2/2",
    only="for π(3, 1) only",
)
_LOSS = {"lam": 1, "mu": 1}
_EMPTY = true("M/M/1/1", "stationary.pmf", **_LOSS, j=0)

_ASSERTIONS = (
    Statement(
        "Theorem 1, (1)",
        "Tanner's integral gives π(n, r) for M/D/1.",
        _recursion("exp(-rho*{x})*(rho*{x})^{m}/{m}!"),
        only=_FIRST_SERVICE,
    ),
    Statement(
        "Theorem 2",
        "(1) holds for M/G/1.",
        _recursion("binomial(a*{x} + {m} - 1, {m})*(rho/(1 + rho))^{m}/(1 + rho)^(a*{x})"),
        only=f"for gamma service only, {_FIRST_SERVICE}",
    ),
    Example(
        "Theorem 3, (2)",
        "Tanner's integral holds for Poisson arrivals and any stationary services.",
        _ALTERNATING_LAW,
        "1/3*(exp(-4*lambda)*(4*lambda)^2/2 + exp(-5*lambda)*(5*lambda)^2/2)/2",
        _ALTERNATING,
        at={"lambda": 1},
        correction=_CYCLIC,
        key="2",
    ),
    Example(
        "Theorem 4",
        "(1) holds for exponential service and any stationary arrivals.",
        erlang_served("pmf", n=3),
        f"1/3*Integral({erlang_counts('2', '2')}*{services('3')}, (t, 0, oo))",
        erlang("π(3, 1) is {}, but the formula gives {}."),
        at={"lambda": 1, "mu": 1},
        correction=POISSON_LAW,
    ),
    Example(
        "(4)",
        "In M/D/1, π(n, r) = (r/n)·e^(−ρn)·ρ^(n − r)·n^(n − r − 1)/(n − r)!.",
        true("M/D/1", "customers_served.pmf", rho="1/2", mu=1, n=2, start=1),
        "r/n*exp(-rho*n)*rho^(n - r)*n^(n - r - 1)/(n - r)!",
        "At ρ = 1/2, π(2, 1) is {}, but the formula gives {}.",
        at={"rho": "1/2", "n": 2, "r": 1},
        correction=Correction(
            "It has one factor 1/n too many: the power is n^(n − r).",
            "haight-4",
            only="from (9)",
        ),
    ),
    Statement(
        "(5)",
        "The total of n exponential services has Erlang's density.",
        f"Integral({services('n')}*mu*exp(-mu*(x - t)), (t, 0, x))"
        f" = Subs({services('n + 1')}, t, x)",
        assume="n >= 1",
    ),
    Statement("(6)", "The law of the number served in M/M/1.", "haight-6", only="from (9)"),
    Statement("(7)", "The same for k phases of service.", "haight-7", only="from (9)"),
    Example(
        "(8)",
        "For any stationary services, π(n, r) is a derivative of the transform of their total.",
        _ALTERNATING_LAW,
        "1/3*(-lambda)^2/2*Derivative((exp(-4*lambda) + exp(-5*lambda))/2, lambda, 2)",
        _ALTERNATING,
        at={"lambda": 1},
        correction=_CYCLIC,
    ),
    Statement(
        "(9)",
        "In M/G/1, π(n, r) is a derivative of the n-th power of the service's transform.",
        f"(-lambda)^m/m!*Derivative(exp(-lambda*t), (lambda, m)) = {poisson('m')}",
        only="from Theorem 2, under the integral sign",
    ),
    Example(
        "(10)",
        "With arrivals at the rate λ + Pμ, π(n, r) has (Q + ρ)^(2n − r) as its denominator.",
        true("M/M/1", "customers_served.pmf", lam="1/4 + 1/2", mu=1, n=1, start=1),
        _feedback("1 - P"),
        "At ρ = 1/4 and P = 1/2, π(1, 1) is {}, but the formula gives {}.",
        at={"rho": "1/4", "P": "1/2", "n": 1, "r": 1},
        correction=Correction(
            "The denominator is (1 + P + ρ)^(2n − r).",
            f"r/n*Integral({poisson('n - r', '(P + rho)')}*{services('n', '1')}, (t, 0, oo))"
            f" = {_feedback('1 + P')}",
            assume=SERVED,
        ),
    ),
    Statement(
        "(10)",
        "The values of (10) sum to 1.",
        f"Sum({_feedback('1 - P')}, (n, r, oo)) = 1",
        assume=("rho = 1/4", "P = 1/2", "r = 1"),
        key="10-total",
    ),
    Example(
        "Example 4",
        "The queue with feedback is M/M/1 with arrivals at the rate λ + Pμ.",
        true("M/M/1+feedback", "customers_served.pmf", rho="1/4", mu=1, P="1/2", n=1),
        _feedback("1 + P"),
        "At ρ = 1/4 and P = 1/2, π(1, 1) is {} with feedback, but {} in that model.",
        at={"rho": "1/4", "P": "1/2", "n": 1, "r": 1},
        correction=Correction(
            "Customers rejoin only as their services end, so π(1, 1) = Q/(1 + ρ).",
            "Q*Integral(exp(-rho*t)*exp(-t), (t, 0, oo)) = Q/(1 + rho)",
            only="for π(1, 1) only",
        ),
        key="feedback",
    ),
    Example(
        "(11)",
        "With balking, p(n) is the mean of q(n, x) over the time x that a customer stays.",
        _EMPTY,
        erlang_beta(0, 0),
        _NO_ROOM + "Then p(0) is {}, but the formula gives {}.",
        correction=Correction(
            _NO_BALKING,
            f"Integral({poisson('n')}*(mu - lambda)*exp(-(mu - lambda)*t), (t, 0, oo))"
            " = (1 - lambda/mu)*(lambda/mu)^n",
            assume="lambda < mu",
        ),
    ),
    Example(
        "(12), (13)",
        "With balking, a customer who joins waits for j services with probability p(j).",
        true("M/M/1/1", "stationary.wait_cdf", **_LOSS, t=0),
        _EMPTY,
        _NO_ROOM + "Then there is no wait with probability {}, but p(0) is {}.",
        correction=Correction(
            _NO_BALKING,
            f"Sum((1 - lambda/mu)*(lambda/mu)^j*{services('j')}, (j, 1, oo))"
            " = lambda/mu*(mu - lambda)*exp(-(mu - lambda)*t)",
            assume="lambda < mu",
        ),
    ),
    Example(
        "(14), (23)",
        "With balking, the matrix β leaves the vector p unchanged.",
        true("M/M/1/1", "stationary.pmf", **_LOSS, j=2),
        (erlang_beta(2, 0) + erlang_beta(2, 1)) / 2,
        _NO_ROOM + "Then p(2) is {}, but the formula gives {}.",
        correction=Correction(_NO_BALKING, "haight-24"),
    ),
    Example(
        "(16), (17)",
        "π(n, r) = (r/n)·β(n − r, n − 1), which is Theorem 4.",
        erlang_served("pmf", n=3),
        erlang_beta(2, 2) / 3,
        erlang("π(3, 1) is {}, but β(2, 2)/3 is {}."),
        correction=POISSON_LAW,
    ),
    Statement(
        "(18)",
        "A row of β sums to μ times the integral of q.",
        f"Sum({services('j + 1')}, (j, 0, oo)) = mu",
        only="under the integral sign",
    ),
    Example(
        "(19)",
        "Row i of β sums to λμ·E(X₀Xᵢ).",
        true("M/M/1", "arrivals.transform", **_LOSS, n=0, s=0),
        "lambda*Integral(x^2*lambda*exp(-lambda*x), (x, 0, oo))",
        "For Poisson arrivals with λ = μ = 1, row 0 sums to {}, but the formula gives {}.",
        at={"lambda": 1},
        correction=Correction(
            "Row 0 sums to half of that.",
            f"Sum((1 - j/k)*Integral({poisson('j')}, (t, 0, oo)), (j, 0, k - 1))"
            f" = lambda/k*Integral(t^2*{services('k', 'lambda')}, (t, 0, oo))/2",
            assume="k >= 1",
            only="for Erlang arrivals only",
        ),
    ),
    Example(
        "(20)",
        "For renewal arrivals, every row of β sums to 1/ρ.",
        true("E2/M/1", "arrivals.transform", lam="1/2", mu=1, n=0, s=0),
        "1/rho",
        erlang("row 0 sums to {}, but 1/ρ is {}."),
        at={"rho": "1/2"},
        correction=Correction(
            "It holds for the rows i ≥ 1.",
            f"Integral({erlang_counts('i', 'k')}, (t, 0, oo)) = k/lambda",
            assume=("i >= 1", "k >= 1"),
            only="for Erlang arrivals only",
        ),
    ),
    Example(
        "(21)",
        "The mean number served, M(r), is r times the sum of a diagonal of β.",
        haight_arrivals.diagonal("1"),
        erlang_served("mean"),
        erlang("100 terms of the diagonal sum to {}, but M(1) is only {}."),
        relation="<=",
        correction=Correction(
            "It holds for Poisson arrivals, where both are r/(1 − ρ).",
            f"Sum(r*{poisson_beta('n', 'n + r - 1')}, (n, 0, oo)) = r/(1 - rho)",
            assume=("rho < 1", "r >= 1"),
        ),
    ),
    Statement(
        "(22)",
        "With balking, p(n) = cₙρⁿp(0), where cₙ does not depend on the rates.",
        "lambda*b*c*(lambda/mu)^n = mu*(b*c)*(lambda/mu)^(n + 1)",
        only="as the balance of each cut, where b is the probability of joining and cₙ₊₁ = b·cₙ",
    ),
    Statement("(24)", "β leaves the law of M/M/1 unchanged.", "haight-24"),
    Statement(
        "(25)",
        "These coefficients solve (23).",
        f"Sum(ci/cj*{poisson_beta('i', 'j')}*cj*rho^j, (j, 0, oo)) = ci*rho^i",
        only="term by term, in which cⱼ cancels",
        key="25-solves",
    ),
    Example(
        "(25)",
        "With (16), these β give π(n, r) with balking, which the author could not prove.",
        true("M/M/1+balking", "customers_served.pmf", **_LOSS, join="1/(n + 1)", n=1),
        poisson_beta("0", "0"),
        "At ρ = 1, if half join behind one customer, π(1, 1) is {}, but the formula gives {}.",
        at={"rho": 1},
        correction=Correction(
            "π(1, 1) = 1/(1 + ρb), where b is the probability of joining behind one customer.",
            "Integral(exp(-rho*b*t)*exp(-t), (t, 0, oo)) = 1/(1 + rho*b)",
            only="for π(1, 1) only",
        ),
    ),
)

PAPER = Paper(
    "haight",
    CITATION,
    "the number served in a busy period",
    _ASSERTIONS + haight_arrivals.ASSERTIONS,
    {"(3)": "defines Poisson arrivals", "(15)": "defines β"},
)
