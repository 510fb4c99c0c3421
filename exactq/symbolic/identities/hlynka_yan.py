"""Hlynka and Yan (2014): transforms of busy periods, as races against a catastrophe."""

from exactq.symbolic.identities.record import Identity, cited

CITATION = "Hlynka and Yan (2014)"


def root(rate: str) -> str:
    """The transform of a step down, where every state above is served at this rate."""
    total = f"lambda + {rate} + s"
    return f"(({total} - sqrt(({total})^2 - 4*lambda*{rate}))/(2*lambda))"


def _solved(rate: str, above: str) -> str:
    return f"({rate}/(lambda + {rate} + s - lambda*{above}))"


def _fixed_point(rate: str, step: str, above: str) -> str:
    """The equation for a step down: a service comes first, or an arrival and then two steps."""
    total = f"(lambda + {rate} + s)"
    return f"{step} = {rate}/{total} + lambda/{total}*{above}*{step}"


def _first_step(rates: tuple[str, ...], top: str) -> str:
    """The equation for L₁, from the rates of the states under the one whose transform is `top`."""
    for rate in reversed(rates[1:]):
        top = _solved(rate, top)
    return _fixed_point(rates[0], _solved(rates[0], top), top)


def _top_step(rate: str) -> str:
    return _fixed_point(rate, root(rate), root(rate))


_MM1 = root("mu")

IDENTITIES = cited(
    CITATION,
    Identity(
        "hlynka-yan-mm1",
        _top_step("mu"),
        "M/M/1",
        "The transform of the busy period solves its fixed point.",
        ("s >= 0",),
    ),
    Identity(
        "hlynka-yan-mm1-at-zero",
        f"Subs({_MM1}, s, 0) = Min(1, mu/lambda)",
        "M/M/1",
        "At s = 0 the transform is the probability that the busy period ends.",
    ),
    Identity(
        "hlynka-yan-mm1-mean",
        f"-Subs(Derivative({_MM1}, s), s, 0) = 1/(mu - lambda)",
        "the transform's derivative",
        "The slope at 0 gives the mean.",
        ("lambda < mu",),
    ),
    Identity(
        "hlynka-yan-mm1-second-moment",
        f"Subs(Derivative({_MM1}, s, 2), s, 0) = 2*mu/(mu - lambda)^3",
        "the transform's derivative",
        "The second derivative at 0 gives the second moment.",
        ("lambda < mu",),
    ),
    Identity(
        "hlynka-yan-mm1-density",
        "Integral(exp(-s*t)*sqrt(mu/lambda)*exp(-(lambda + mu)*t)"
        f"*besseli(1, 2*t*sqrt(lambda*mu))/t, (t, 0, oo)) = {_MM1}",
        "M/M/1",
        "The same root is the Laplace transform of the classical Bessel density.",
    ),
    Identity(
        "hlynka-yan-mm2-top",
        _top_step("2*mu"),
        "(5)",
        "M₂₁ of M/M/2.",
        ("s >= 0",),
    ),
    Identity("hlynka-yan-mm2", _first_step(("mu",), root("2*mu")), "(6)", "L₁ of M/M/2."),
    Identity(
        "hlynka-yan-mmc-top",
        _top_step("c*mu"),
        "M/M/c",
        "The step down from c customers, for every c.",
        ("c integer", "s >= 0"),
    ),
    Identity(
        "hlynka-yan-mmc-root",
        f"0 < {root('c*mu')} < 1 < c*mu/(lambda*{root('c*mu')})",
        "M/M/c",
        "That root is a probability. The other, cμ/λ over it, is not.",
        ("c integer",),
    ),
    Identity(
        "hlynka-yan-step",
        _fixed_point("i*mu", _solved("i*mu", "M"), "M"),
        "M/M/c, M/M/1/k and M/M/c/c",
        "Every step of the three recursions: i servers are busy, and M is the step above.",
        ("i >= 1", "0 <= M <= 1"),
    ),
    Identity(
        "hlynka-yan-mm3",
        _first_step(("mu", "2*mu"), root("3*mu")),
        "(7) to (11)",
        "L₁ of M/M/c, for c = 3 only.",
    ),
    Identity(
        "hlynka-yan-full",
        "Integral(exp(-s*t)*c*mu*exp(-c*mu*t), (t, 0, oo)) = c*mu/(c*mu + s)",
        "M/M/1/k and M/M/c/c",
        "The step down from a full system with c servers.",
        ("c integer",),
    ),
    Identity(
        "hlynka-yan-mm1k",
        _first_step(("mu", "mu", "mu"), "(mu/(mu + s))"),
        "M/M/1/k",
        "L₁ of M/M/1/K, for K = 4 only.",
    ),
    Identity(
        "hlynka-yan-mmcc",
        _first_step(("mu", "2*mu", "3*mu"), "(4*mu/(4*mu + s))"),
        "M/M/c/c",
        "L₁ of M/M/c/c, for c = 4 only.",
    ),
)
