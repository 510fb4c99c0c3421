"""Haight (1964): the number of customers served in a busy period."""

from exactq.symbolic.identities.record import Identity, cited

CITATION = "Haight (1964)"

SERVED = ("n >= r", "r >= 1")
_STABLE = ("r >= 1", "lambda < mu")
_POISSON_ONLY = "for Poisson arrivals only"
_RHO = "(lambda/mu)"


def _from_nine(transform: str) -> str:
    return f"r/n*(-lambda)^(n - r)/(n - r)!*Derivative(({transform})^n, (lambda, n - r))"


def _pi(r: str) -> str:
    """π(n, r) of M/M/1, which is (6)."""
    weights = f"lambda^(n - ({r}))*mu^n/(lambda + mu)^(2*n - ({r}))"
    return f"({r})/n*binomial(2*n - ({r}) - 1, n - 1)*{weights}"


def _series(weight: str, r: str) -> str:
    return f"Sum({weight}*{_pi(r)}, (n, {r}, oo))"


def _beta(j: str) -> str:
    return f"binomial(i + {j}, i)*lambda^i*mu^({j} + 1)/(lambda + mu)^(i + {j} + 1)"


def poisson(n: str, rate: str = "lambda") -> str:
    return f"exp(-{rate}*t)*({rate}*t)^({n})/({n})!"


_MEAN = _series("n", "1")

IDENTITIES = cited(
    CITATION,
    Identity(
        "haight-4",
        f"{_from_nine('exp(-lambda/mu)')} = r/n*exp(-{_RHO}*n)*({_RHO}*n)^(n - r)/(n - r)!",
        "(4) from (9), corrected",
        "The Borel–Tanner law of M/D/1; the paper has one factor 1/n too many.",
        SERVED,
    ),
    Identity(
        "haight-6",
        f"{_from_nine('mu/(mu + lambda)')}"
        f" = r/n*binomial(2*n - r - 1, n - 1)*{_RHO}^(n - r)/(1 + {_RHO})^(2*n - r)",
        "(6) from (9)",
        "The law of the number served in M/M/1.",
        SERVED,
    ),
    Identity(
        "haight-7",
        f"{_from_nine('(mu/(mu + lambda))^k')} = r/n*binomial(n*k + n - r - 1, n*k - 1)"
        f"*{_RHO}^(n - r)/(1 + {_RHO})^(n*k + n - r)",
        "(7) from (9)",
        "The same for Erlang service, for every k; μ is the rate of one phase.",
        (*SERVED, "k >= 1"),
    ),
    Identity(
        "haight-6-from-1",
        f"r/n*Integral({poisson('n - r')}*exp(-mu*t)*mu^n*t^(n - 1)/(n - 1)!, (t, 0, oo))"
        f" = {_pi('r')}",
        "(6) from (1)",
        "The law of M/M/1 again, from Tanner's integral.",
        SERVED,
    ),
    Identity(
        "haight-20",
        f"Sum({_beta('j')}, (j, 0, oo)) = mu/lambda",
        "(20)",
        f"Each row of β sums to 1/ρ; {_POISSON_ONLY}.",
    ),
    Identity(
        "haight-24",
        "rho^n = Sum(binomial(n + j, j)*rho^(n + j)/(1 + rho)^(n + j + 1), (j, 0, oo))",
        "(24)",
        "The geometric law of M/M/1 is unchanged by β.",
    ),
    Identity(
        "haight-29",
        f"Integral(exp(-s*t)*Sum((1 - Abs(j)/k)*{poisson('n*k + j')}, (j, 1 - k, k - 1)),"
        " (t, 0, oo))"
        " = lambda^(n*k - k + 1)*((lambda + s)^k - lambda^k)^2/(k*s^2*(lambda + s)^(n*k + k))",
        "(29)",
        "Erlang arrivals from a stationary phase, for every k. It fails at n = 0 when k > 1.",
        ("n >= 1", "k >= 1"),
    ),
    Identity(
        "haight-30",
        f"mu^(j + 1)*(-1)^j/j!*Derivative(lambda^i/(lambda + mu)^(i + 1), (mu, j)) = {_beta('j')}",
        "(30)",
        f"The matrix β; {_POISSON_ONLY}.",
    ),
    Identity(
        "haight-31",
        f"Derivative({_beta('j')}, mu) = (j + 1)/mu*({_beta('j')} - {_beta('j + 1')})",
        "(31)",
        f"The differential relation of β; {_POISSON_ONLY}.",
    ),
    Identity(
        "haight-32",
        f"{_series('1', 'r')} = 1",
        "(32)",
        f"The law of the number served sums to 1; {_POISSON_ONLY}.",
        _STABLE,
    ),
    Identity(
        "haight-34",
        f"{_series('n', 'r')} = r*{_MEAN}",
        "(34)",
        f"M(r) = r·M(1); {_POISSON_ONLY}.",
        _STABLE,
    ),
    Identity(
        "haight-35",
        f"mu/r*Derivative({_series('n', 'r')}, mu)"
        f" = {_series('n^2', 'r')}/r - {_series('n^2', 'r + 1')}/(r + 1) + {_MEAN}",
        "(35)",
        f"The relation between second moments; {_POISSON_ONLY}.",
        _STABLE,
    ),
    Identity(
        "haight-36",
        f"{_series('n^2', 'r')}"
        f" = r*{_series('n^2', '1')} - r*(r - 1)*(mu*Derivative({_MEAN}, mu) - {_MEAN})",
        "(36)",
        f"M₂(r) from the moments for r = 1; {_POISSON_ONLY}.",
        _STABLE,
    ),
    Identity(
        "haight-37",
        f"mu*Derivative({_series('s^n', 'r')}, mu) = s*Derivative({_series('s^n', 'r')}, s)"
        f" - r/(r + 1)*Derivative({_series('s^n', 'r + 1')}, s)",
        "(37), corrected",
        f"With s where the paper has 1/s; {_POISSON_ONLY}.",
        ("r >= 1", "s < 1"),
    ),
)
