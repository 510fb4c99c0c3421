"""Leguesdron, Pellaumail, Rubino and Sericola (1993)."""

from exactq.papers.checks import Example, Statement, true
from exactq.papers.records import Assertion, Correction, Paper
from exactq.symbolic.identities.le_ny import POISSON
from exactq.symbolic.identities.leguesdron import CITATION, y

_SCALAR = "as power series in one matrix, written x; that no other solution exists is not checked"
_TWO_BY_TWO = "for 2×2 matrices only"
_REAL = "for real z only"
_INDUCTION = "as one of three parts of an induction on n"
_SMALL = ("q*z*eta < 1",)

Matrix = list[list[str]]


def _product(*factors: Matrix) -> Matrix:
    first, *rest = factors
    if not rest:
        return first
    columns = list(zip(*_product(*rest), strict=True))
    return [
        [f"({' + '.join(map('*'.join, zip(row, column, strict=True)))})" for column in columns]
        for row in first
    ]


def _determinant(a: str, b: str, c: str, d: str) -> str:
    return f"((1 - {a})*(1 - {d}) - {b}*{c})"


def _potential(a: str, b: str, c: str, d: str) -> Matrix:
    """(I − zM)⁻¹, from the entries of zM."""
    adjugate = [[f"(1 - {d})", b], [c, f"(1 - {a})"]]
    return [[f"{entry}/{_determinant(a, b, c, d)}" for entry in row] for row in adjugate]


def _lemma_2_1(*, sum_last: bool) -> Statement:
    """uᵀ(…)v for any vectors u and v, with z taken into the entries of M and N."""
    m, n = [f"m{k}" for k in range(4)], [f"n{k}" for k in range(4)]
    both = [f"({x} + {y})" for x, y in zip(m, n, strict=True)]
    alone, together = _potential(*m), _potential(*both)
    first, last = (alone, together) if sum_last else (together, alone)

    def form(*factors: Matrix) -> str:
        return _product([["u0", "u1"]], *factors, [["v0"], ["v1"]])[0][0]

    return Statement(
        f"{form(together)} = {form(alone)} + {form(first, [n[:2], n[2:]], last)}",
        f"{', '.join(m + n)} real",
        f"{_determinant(*m)} != 0",
        f"{_determinant(*both)} != 0",
    )


def _absorbed(i: str, j: str) -> str:
    """An entry of ηY."""
    return "eta*" + y(i, j, "(q*z*eta)", "(p*z*eta)")


def _kernel(i: str, j: str) -> str:
    """An entry of (9). What follows from it holds for any value of η."""
    return f"({_absorbed(i, j)} + (q*z*eta)^({i} + 1)*(p*z*eta)^({j})*eta/(1 - q*z*eta))"


_ASSERTIONS = (
    Assertion(
        "(1)",
        "exp(At) is a Poisson mixture of the powers of P.",
        Statement(f"exp((lambda + mu)*(x - 1)*t) = Sum({POISSON}*x^k, (k, 0, oo))", "x real"),
        "as power series in P, written x",
    ),
    Assertion(
        "(2), (3)",
        "H·Φ solves X = H + zXM.",
        Statement(
            "H*Sum((x*z)^k, (k, 0, oo)) = H + z*H*Sum((x*z)^k, (k, 0, oo))*x",
            "H real",
            "x*z < 1",
        ),
        _SCALAR,
    ),
    Assertion("(4)", "Lemma 2.1, first form.", _lemma_2_1(sum_last=True), _TWO_BY_TWO),
    Assertion("(5)", "Lemma 2.1, second form.", _lemma_2_1(sum_last=False), _TWO_BY_TWO),
    Assertion(
        "Lemma 2.2, (6)",
        "(αW + βV)Y = (1 + αβ)Y − I.",
        Statement("leguesdron-lemma-2-2"),
        "for real α and β only",
        key="6",
    ),
    Assertion(
        "(7)",
        "C(z) converges for |z| ≤ 1/4, to (1 − √(1 − 4z))/(2z).",
        Statement("catalan-series"),
        _REAL,
    ),
    Assertion("(8)", "C = 1 + zC².", Statement("catalan-equation"), _REAL),
    Assertion(
        "Theorem 2.3, (9)",
        "The potential kernel of P, in every entry.",
        Statement("leguesdron-theorem-2-3"),
        "for 0 < z < 1, which fixes a power series",
        key="9",
    ),
    Assertion(
        "Section 3",
        "Pᵢⱼ = (λ/μ)^(j − i)·Pⱼᵢ, which carries (10), (15) and (17) from i ≤ j to every entry.",
        Statement(f"{_kernel('i', 'j')} = (p/q)^(j - i)*{_kernel('j', 'i')}", *_SMALL, "i <= j"),
        key="reversibility",
    ),
    Assertion(
        "(10)",
        "The entry (i, j) of (9), for i ≤ j.",
        Statement(
            f"{_kernel('i', 'j')} = (p*z*eta)^(j - i)*Sum(p^k*q^k*z^(2*k)*eta^(2*k + 1), (k, 0, i))"
            " + p^j*q^(i + 1)*z^(i + j + 1)*eta^(i + j + 1)*eta/(1 - q*z*eta)",
            *_SMALL,
            "i <= j",
        ),
    ),
    Assertion(
        "(11)",
        "The first row of (9).",
        Statement(f"{_kernel('0', 'j')} = (p*z*eta)^j*eta/(1 - q*z*eta)", *_SMALL),
    ),
    Assertion(
        "Lemma 3.1",
        "The coefficients of every power of C.",
        Statement("leguesdron-lemma-3-1"),
        _REAL,
    ),
    *(
        Assertion(
            "(12)",
            f"Theorem 3.2, which (1) turns into (12): {part}.",
            Statement(f"leguesdron-theorem-3-2{key}"),
            _INDUCTION,
            key=f"12{key}",
        )
        for key, part in (
            ("-start", "it gives P⁰ = I"),
            ("-empty", "it obeys Pⁿ⁺¹ = PⁿP in column 0"),
            ("", "it obeys Pⁿ⁺¹ = PⁿP in the other columns"),
        )
    ),
    Assertion("(13)", "Its coefficients are those of (12).", Statement("leguesdron-13")),
    Assertion(
        "(14)",
        "The short form of (Pⁿ)₀₀, which (1) turns into (14).",
        Statement("leguesdron-p00"),
    ),
    Assertion(
        "Section 3.1",
        "(Pⁿ)₀₀ = 1 − (p/q)·P(NBP ≤ n).",
        Example(
            true("M/M/1", "uniformized.pmf", lam=1, mu=2, i=0, j=0, n=2),
            "1 - p/(1 - p)*Sum(binomial(2*k - 2, k - 1)*p^(k - 1)*(1 - p)^k/k, (k, 1, n))",
            "At p = 1/3 and n = 2, the entry is {}, but the formula gives {}.",
            {"p": "1/3", "n": 2},
        ),
        correction=Correction(
            "(Pⁿ)₀₀ = 1 − (p/q)·P(NBP ≤ ⌊(n + 1)/2⌋).", Statement("leguesdron-p00-served")
        ),
        key="served",
    ),
    Assertion(
        "Section 3.1.1",
        "(p/q)ʲ·(1 − p·C(pq)) = ρʲ(1 − ρ), with ρ = min(1, p/q).",
        Statement(
            "(p/q)^j*(1 - (1 - sqrt(1 - 4*p*q))/(2*q)) = Min(1, p/q)^j*(1 - Min(1, p/q))",
            "p + q = 1",
        ),
        key="stationary",
    ),
    Assertion(
        "(15)",
        "Through (16), the first binomial of Qⁿ gives the first Bessel term.",
        Statement("leguesdron-bessel"),
        key="15-first",
    ),
    Assertion(
        "(15)",
        "Through (16), the second binomial of Qⁿ gives the second Bessel term.",
        Statement(
            "Sum(t^(2*m + i + j + 2)/(2*m + i + j + 2)!*lambda^(m + j + 1)*mu^(m + i + 1)"
            "*binomial(2*m + i + j + 2, m), (m, 0, oo))"
            " = (lambda/mu)^((j - i)/2)*besseli(i + j + 2, 2*t*sqrt(lambda*mu))",
        ),
        key="15-second",
    ),
    Assertion(
        "(16)",
        "The kernel of P, from that of Q and its own first row.",
        Statement(
            f"{_kernel('i', 'j')} = {_absorbed('i', 'j')}"
            f" + (q/p)^(i + 1)*{_kernel('0', 'i + j + 1')}",
            *_SMALL,
        ),
    ),
    Assertion(
        "(17)",
        "ηY is the potential kernel of Q.",
        Statement("leguesdron-kernel-q"),
        "for 0 < z < 1, which fixes a power series",
        key="17-kernel",
    ),
    Assertion(
        "(17)",
        "The entry (i, j) of ηY, for i ≤ j.",
        Statement(
            f"{_absorbed('i', 'j')}"
            " = Sum(p^(k + j - i)*q^k*z^(2*k + j - i)*eta^(2*k + j - i + 1), (k, 0, i))",
            "i <= j",
        ),
    ),
    Assertion(
        "Section 3.2",
        "A sum of ballot numbers is a binomial coefficient.",
        Statement("leguesdron-ballot-sum"),
        key="ballot-sum",
    ),
    Assertion(
        "Section 3.2",
        "The entries of the powers of Q are differences of binomials.",
        Statement("leguesdron-q-power"),
        key="q-power",
    ),
)

PAPER = Paper(
    "leguesdron",
    CITATION,
    "transient probabilities of M/M/1",
    _ASSERTIONS,
)
