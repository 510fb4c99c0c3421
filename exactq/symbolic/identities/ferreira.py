"""Ferreira (2001): the busy period of M/G/∞."""

from exactq.symbolic.identities.record import Identity, cited

CITATION = "Ferreira (2001)"

_FAMILY = ("beta real", "beta > -lambda")
_RATE = "exp(-rho)*(lambda + beta)"
_ATOM = f"({_RATE} - beta)/lambda"


def _tail(t: str) -> str:
    """1 − G, for the family (1.2)."""
    below = f"lambda*exp(-rho)*(exp((lambda + beta)*{t}) - 1) + lambda"
    return f"(1 - exp(-rho))*(lambda + beta)/({below})"


_EMPTY = f"exp(-lambda*Integral({_tail('v')}, (v, 0, t)))"


def _family_moment(n: str) -> str:
    return f"(1 - {_ATOM})*({n})!/({_RATE})^({n})"


def _family_c(n: str) -> str:
    return f"(-1)^({n})*({n})!*(1 - exp(-rho))/(lambda + beta)^({n})"


def _recursion(n: int) -> str:
    """(1.5), corrected, for a transform built by (1.1) from any C⁰ = 1 − e^(−ρ), C¹, …, Cⁿ."""
    c = ["(1 - exp(-rho))", *(f"C{p}" for p in range(1, n + 1))]
    series = " + ".join(f"{c[p]}*s^{p}/{p}!" for p in range(n + 1))
    transform = f"1 + (s - s/(1 - ({series})))/lambda"
    moment = [f"(-1)^{p}*Subs(Derivative({transform}, s, {p}), s, 0)" for p in range(n + 1)]
    terms = (f"(-1)^{n - p}*binomial({n}, {p})*{moment[n - p]}*{c[p]}" for p in range(1, n))
    bracket = f"exp(rho)/lambda*{n}*{c[n - 1]} - exp(rho)*({' + '.join(terms)})"
    return f"{moment[n]} = (-1)^{n + 1}*({bracket})"


def _central(n: int) -> str:
    return f"Integral((t - 1/mu)^{n}*mu*exp(-mu*t), (t, 0, oo))"


IDENTITIES = cited(
    CITATION,
    Identity(
        "ferreira-1-2-mean",
        f"lambda*Integral({_tail('t')}, (t, 0, oo)) = rho",
        "(1.2)",
        "Every law of the family has the mean ρ/λ.",
        _FAMILY,
    ),
    Identity(
        "ferreira-1-2-empty",
        f"{_EMPTY} = exp(-rho) + (1 - exp(-rho))*exp(-(lambda + beta)*t)",
        "(1.2)",
        "The probability that the system is empty at t, for the family.",
        _FAMILY,
    ),
    Identity(
        "ferreira-1-2",
        f"1 + (s - 1/Integral(exp(-s*t)*{_EMPTY}, (t, 0, oo)))/lambda"
        f" = {_ATOM} + (1 - {_ATOM})*{_RATE}/({_RATE} + s)",
        "(1.1) and (1.2)",
        "For the family, Takács's transform is that of an exponential law with an atom at 0.",
        _FAMILY,
    ),
    Identity(
        "ferreira-1-6",
        f"Integral((-t)^n*{_EMPTY}*lambda*{_tail('t')}, (t, 0, oo)) = {_family_c('n')}",
        "(1.6)",
        "The integrals Cⁿ, for the family (1.2).",
        _FAMILY,
    ),
    Identity(
        "ferreira-1-5",
        f"{_family_moment('n')} = (-1)^(n + 1)*(exp(rho)/lambda*n*{_family_c('n - 1')} - exp(rho)"
        f"*Sum((-1)^(n - k)*binomial(n, k)*{_family_moment('n - k')}*{_family_c('k')},"
        " (k, 1, n - 1)))",
        "(1.5), corrected",
        "With the factor (−1)^(n − k) that the paper lacks; every n, for the family (1.2) only.",
        (*_FAMILY, "n >= 1"),
    ),
    *(
        Identity(
            f"ferreira-1-5-order-{n}",
            _recursion(n),
            "(1.5), corrected",
            f"With the factor that the paper lacks; for every service law, for n = {n} only.",
            (f"{', '.join(f'C{p}' for p in range(1, n + 1))} real",),
        )
        for n in (2, 3, 4)
    ),
    Identity(
        "ferreira-beta1",
        f"{_central(3)}^2/{_central(2)}^3 = 4",
        "(1.3)",
        "β₁ of an exponential law.",
    ),
    Identity(
        "ferreira-beta2",
        f"{_central(4)}/{_central(2)}^2 = 9",
        "(1.4)",
        "β₂ of an exponential law.",
    ),
    Identity(
        "ferreira-power-mean",
        "Integral(1 - t^C, (t, 0, 1)) = C/(C + 1)",
        "section 2",
        "The mean of the power law.",
    ),
    Identity(
        "ferreira-pareto-mean",
        "a + Integral((a/t)^theta, (t, a, oo)) = a*theta/(theta - 1)",
        "section 3",
        "The mean of Pareto's law with the scale a.",
        ("theta > 1",),
    ),
)
