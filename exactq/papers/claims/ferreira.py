"""Ferreira (2001)."""

from exactq.papers.checks import true
from exactq.papers.records import Correction, Example, Paper, Statement
from exactq.symbolic.identities.ferreira import CITATION

_TAKACS = "(1 + (s - 1/P)/lambda)"
_ABOVE_THE_END = "for β > −λ; at β = −λ every service takes no time"
# For M/D/∞ with services of length 1, so that ρ = λ.
_C1 = "Integral(-t*exp(-rho*t)*rho, (t, 0, 1))"

_ASSERTIONS = (
    Statement(
        "(1.1)",
        "Takács's transform of the busy period.",
        f"P = (1 + lambda*{_TAKACS}*P)/(lambda + s)",
        only="from the renewal equation for P, the transform of the probability of an empty system",
    ),
    Statement(
        "(1.2)",
        "G is not negative at 0 while β ≤ λ/(e^ρ − 1).",
        "1 - (1 - exp(-rho))*(lambda + beta)/lambda"
        " = (1 - exp(-rho))*(lambda/(exp(rho) - 1) - beta)/lambda",
        assume="beta real",
        only="in the form that G(0) is a positive multiple of λ/(e^ρ − 1) − β",
        key="1-2-law",
    ),
    Statement(
        "(1.2)",
        "Each law of the family has the traffic intensity ρ.",
        "ferreira-1-2-mean",
        only=_ABOVE_THE_END,
        key="1-2-mean",
    ),
    Statement(
        "(1.2)",
        "For the family, the busy period is exponential with an atom at 0.",
        "ferreira-1-2",
        only=_ABOVE_THE_END,
    ),
    Statement("(1.3)", "β₁ is 4 for an exponential law.", "ferreira-beta1"),
    Statement("(1.4)", "β₂ is 9 for an exponential law.", "ferreira-beta2"),
    Example(
        "(1.5)",
        "E[Bⁿ] = (−1)ⁿ⁺¹·e^ρ·(n·Cⁿ⁻¹/λ − Σ binomial(n, p)·E[Bⁿ⁻ᵖ]·Cᵖ).",
        true("M/D/inf", "busy_period.moment", rho=1, mu=1, n=2),
        f"-(exp(rho)/rho*2*{_C1} - exp(rho)*binomial(2, 1)*(exp(rho) - 1)/rho*{_C1})",
        "In M/D/∞ with λ = ρ = 1, E[B²] is {}, but the formula gives {}.",
        at={"rho": 1},
        correction=Correction(
            "Each term of the sum needs the factor (−1)ⁿ⁻ᵖ.",
            "ferreira-1-5",
            only="for every n, for the family (1.2) only",
        ),
    ),
    Statement(
        "(2.1)",
        "Stadje's series of convolutions is the distribution of the busy period.",
        f"Sum(x^n, (n, 1, oo))/lambda = (1 - {_TAKACS})/s",
        assume=("x < 1", "P = (1 - x)/s"),
        only="in Laplace transforms, where x = 1 − sP is that of the convolved function",
    ),
    Statement(
        "Section 2",
        "The power law has the mean C/(C + 1).",
        "ferreira-power-mean",
        key="power-mean",
    ),
    Statement(
        "Section 2",
        "The transform of the exponential density on [0, 1].",
        "Integral(exp(-s*t)*lambda*exp(-lambda*t), (t, 0, 1))"
        " = lambda*(1 - exp(-(s + lambda)))/(s + lambda)",
        key="power-transform",
    ),
    Statement(
        "(3.1), (3.2)",
        "Pareto's law has the mean kθ/(θ − 1).",
        "ferreira-pareto-mean",
        key="pareto-mean",
    ),
)

PAPER = Paper(
    "ferreira",
    CITATION,
    "the busy period of M/G/∞",
    _ASSERTIONS,
    {"(1.6)": "defines Cⁿ"},
    {
        "ferreira-power": "β₁ and β₂ for the power law",
        "ferreira-pareto-shape-3": "β₁ and β₂ for Pareto's law of shape 3",
        "ferreira-pareto-scale-0.4": "β₁ and β₂ for Pareto's law of scale 0.4",
    },
)
