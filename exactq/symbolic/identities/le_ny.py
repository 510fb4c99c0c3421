"""Le Ny, Rubino and Sericola (1991): the busy period of M/M/1, by Catalan's numbers."""

from exactq.symbolic.identities import leguesdron
from exactq.symbolic.identities.record import Identity, cited

CITATION = "Le Ny, Rubino and Sericola (1991)"

_C = "((1 - sqrt(1 - 4*z))/(2*z))"
_STEPS = "binomial(2*r, r)*(lambda/(lambda + mu))^r*(mu/(lambda + mu))^(r + 1)/(r + 1)"
POISSON = "exp(-(lambda + mu)*t)*((lambda + mu)*t)^k/k!"

_QUADRATIC = cited(
    leguesdron.CITATION,
    Identity(
        "catalan-convolution",
        "catalan(n + 1) = Sum(catalan(k)*catalan(n - k), (k, 0, n))",
        "(8)",
        "C = 1 + zC², coefficient by coefficient.",
    ),
    Identity(
        "catalan-equation",
        "Sum(catalan(n)*z^n, (n, 0, oo)) = 1 + z*Sum(catalan(n)*z^n, (n, 0, oo))^2",
        "(8)",
        "C = 1 + zC² for the series itself, on its whole real range of convergence.",
        ("-1/4 <= z <= 1/4",),
    ),
    Identity(
        "catalan-root",
        f"{_C} = 1 + z*{_C}^2",
        "(8)",
        "The closed form solves C = 1 + zC².",
        ("-1/4 <= z <= 1/4", "z != 0"),
    ),
)

IDENTITIES = _QUADRATIC + cited(
    CITATION,
    Identity(
        "catalan-series",
        f"Sum(catalan(n)*z^n, (n, 0, oo)) = {_C}",
        "section 2",
        "The generating function of Catalan's numbers, with both ends of its range.",
        ("-1/4 <= z <= 1/4", "z != 0"),
    ),
    Identity(
        "le-ny-limit",
        f"Sum({_STEPS}, (r, 0, oo)) = Min(1, mu/lambda)",
        "section 2",
        "The probability that a busy period ends, for every load.",
    ),
    Identity(
        "le-ny-4-equals-6",
        f"Sum({POISSON}*Sum({_STEPS}, (r, 0, floor((k - 1)/2))), (k, 1, oo))"
        f" = Min(1, mu/lambda) - Sum({_STEPS}*Sum({POISSON}, (k, 0, 2*r)), (r, 0, oo))",
        "(4) and (6)",
        "The two forms of the busy period's distribution, as infinite series.",
    ),
    Identity(
        "le-ny-rest",
        "1 - Sum(catalan(r)/2^(2*r + 1), (r, 0, n)) = binomial(2*n + 2, n + 1)/4^(n + 1)",
        "(5)",
        "The left side of (5), for λ = μ and R = n, in closed form.",
    ),
    Identity(
        "le-ny-terms",
        "Sum(Sum(1, (k, 0, 2*r)), (r, 0, n)) = (n + 1)^2",
        "section 3.2",
        "The number of terms in (6), for R = n.",
    ),
)
