"""Leguesdron, Pellaumail, Rubino and Sericola (1993)."""

from exactq.papers.checks import true
from exactq.papers.records import Correction, Example, Paper, Statement
from exactq.symbolic.identities.le_ny import POISSON
from exactq.symbolic.identities.leguesdron import CITATION, y

_SCALAR = "as power series in one matrix, written x; that no other solution exists is not checked"
_REAL = "for real z only"
_INDUCTION = "as one of three parts of an induction on n"
_SMALL = "q*z*eta < 1"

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


def _lemma_2_1(place: str, says: str, *, sum_last: bool) -> Statement:
    """uᵀ(…)v for any vectors u and v, with z taken into the entries of M and N."""
    m, n = [f"m{k}" for k in range(4)], [f"n{k}" for k in range(4)]
    both = [f"({x} + {y})" for x, y in zip(m, n, strict=True)]
    alone, together = _potential(*m), _potential(*both)
    first, last = (alone, together) if sum_last else (together, alone)

    def form(*factors: Matrix) -> str:
        return _product([["u0", "u1"]], *factors, [["v0"], ["v1"]])[0][0]

    invertible = (f"{_determinant(*entries)} != 0" for entries in (m, both))
    return Statement(
        place,
        says,
        f"{form(together)} = {form(alone)} + {form(first, [n[:2], n[2:]], last)}",
        assume=(f"{', '.join(m + n)} real", *invertible),
        only="for 2×2 matrices only",
    )


def _absorbed(i: str, j: str) -> str:
    """An entry of ηY."""
    return "eta*" + y(i, j, "(q*z*eta)", "(p*z*eta)")


def _kernel(i: str, j: str) -> str:
    """An entry of (9). What follows from it holds for any value of η."""
    return f"({_absorbed(i, j)} + (q*z*eta)^({i} + 1)*(p*z*eta)^({j})*eta/(1 - q*z*eta))"


_ASSERTIONS: tuple[Statement | Example, ...] = (
    Statement(
        "(1)",
        "exp(At) is a Poisson mixture of the powers of P.",
        f"exp((lambda + mu)*(x - 1)*t) = Sum({POISSON}*x^k, (k, 0, oo))",
        assume="x real",
        only="as power series in P, written x",
    ),
    Statement(
        "(2), (3)",
        "H·Φ solves X = H + zXM.",
        "H*Sum((x*z)^k, (k, 0, oo)) = H + z*H*Sum((x*z)^k, (k, 0, oo))*x",
        assume=("H real", "x*z < 1"),
        only=_SCALAR,
    ),
    _lemma_2_1("(4)", "Lemma 2.1, first form.", sum_last=True),
    _lemma_2_1("(5)", "Lemma 2.1, second form.", sum_last=False),
    Statement(
        "Lemma 2.2, (6)",
        "(αW + βV)Y = (1 + αβ)Y − I.",
        "leguesdron-lemma-2-2",
        only="for real α and β only",
        key="6",
    ),
    Statement(
        "(7)",
        "C(z) converges for |z| ≤ 1/4, to (1 − √(1 − 4z))/(2z).",
        "catalan-series",
        only=_REAL,
    ),
    Statement("(8)", "C = 1 + zC².", "catalan-equation", only=_REAL),
    Statement(
        "Theorem 2.3, (9)",
        "The potential kernel of P, in every entry.",
        "leguesdron-theorem-2-3",
        only="for 0 < z < 1, which fixes a power series",
        key="9",
    ),
    Statement(
        "Section 3",
        "Pᵢⱼ = (λ/μ)^(j − i)·Pⱼᵢ, which carries (10), (15) and (17) from i ≤ j to every entry.",
        f"{_kernel('i', 'j')} = (p/q)^(j - i)*{_kernel('j', 'i')}",
        assume=(_SMALL, "i <= j"),
        key="reversibility",
    ),
    Statement(
        "(10)",
        "The entry (i, j) of (9), for i ≤ j.",
        f"{_kernel('i', 'j')} = (p*z*eta)^(j - i)*Sum(p^k*q^k*z^(2*k)*eta^(2*k + 1), (k, 0, i))"
        " + p^j*q^(i + 1)*z^(i + j + 1)*eta^(i + j + 1)*eta/(1 - q*z*eta)",
        assume=(_SMALL, "i <= j"),
    ),
    Statement(
        "(11)",
        "The first row of (9).",
        f"{_kernel('0', 'j')} = (p*z*eta)^j*eta/(1 - q*z*eta)",
        assume=_SMALL,
    ),
    Statement(
        "Lemma 3.1",
        "The coefficients of every power of C.",
        "leguesdron-lemma-3-1",
        only=_REAL,
    ),
    *(
        Statement(
            "(12)",
            f"Theorem 3.2, which (1) turns into (12): {part}.",
            f"leguesdron-theorem-3-2{key}",
            only=_INDUCTION,
            key=f"12{key}",
        )
        for key, part in (
            ("-start", "it gives P⁰ = I"),
            ("-empty", "it obeys Pⁿ⁺¹ = PⁿP in column 0"),
            ("", "it obeys Pⁿ⁺¹ = PⁿP in the other columns"),
        )
    ),
    Statement("(13)", "Its coefficients are those of (12).", "leguesdron-13"),
    Statement("(14)", "The short form of (Pⁿ)₀₀, which (1) turns into (14).", "leguesdron-p00"),
    Example(
        "Section 3.1",
        "(Pⁿ)₀₀ = 1 − (p/q)·P(NBP ≤ n).",
        true("M/M/1", "uniformized.pmf", lam=1, mu=2, i=0, j=0, n=2),
        "1 - p/(1 - p)*Sum(binomial(2*k - 2, k - 1)*p^(k - 1)*(1 - p)^k/k, (k, 1, n))",
        "At p = 1/3 and n = 2, the entry is {}, but the formula gives {}.",
        at={"p": "1/3", "n": 2},
        correction=Correction("(Pⁿ)₀₀ = 1 − (p/q)·P(NBP ≤ ⌊(n + 1)/2⌋).", "leguesdron-p00-served"),
        key="served",
    ),
    Statement(
        "Section 3.1.1",
        "(p/q)ʲ·(1 − p·C(pq)) = ρʲ(1 − ρ), with ρ = min(1, p/q).",
        "(p/q)^j*(1 - (1 - sqrt(1 - 4*p*q))/(2*q)) = Min(1, p/q)^j*(1 - Min(1, p/q))",
        assume="p + q = 1",
        key="stationary",
    ),
    Statement(
        "(15)",
        "Through (16), the first binomial of Qⁿ gives the first Bessel term.",
        "leguesdron-bessel",
        key="15-first",
    ),
    Statement(
        "(15)",
        "Through (16), the second binomial of Qⁿ gives the second Bessel term.",
        "Sum(t^(2*m + i + j + 2)/(2*m + i + j + 2)!*lambda^(m + j + 1)*mu^(m + i + 1)"
        "*binomial(2*m + i + j + 2, m), (m, 0, oo))"
        " = (lambda/mu)^((j - i)/2)*besseli(i + j + 2, 2*t*sqrt(lambda*mu))",
        key="15-second",
    ),
    Statement(
        "(16)",
        "The kernel of P, from that of Q and its own first row.",
        f"{_kernel('i', 'j')} = {_absorbed('i', 'j')} + (q/p)^(i + 1)*{_kernel('0', 'i + j + 1')}",
        assume=_SMALL,
    ),
    Statement(
        "(17)",
        "ηY is the potential kernel of Q.",
        "leguesdron-kernel-q",
        only="for 0 < z < 1, which fixes a power series",
        key="17-kernel",
    ),
    Statement(
        "(17)",
        "The entry (i, j) of ηY, for i ≤ j.",
        f"{_absorbed('i', 'j')}"
        " = Sum(p^(k + j - i)*q^k*z^(2*k + j - i)*eta^(2*k + j - i + 1), (k, 0, i))",
        assume="i <= j",
    ),
    Statement(
        "Section 3.2",
        "A sum of ballot numbers is a binomial coefficient.",
        "leguesdron-ballot-sum",
        key="ballot-sum",
    ),
    Statement(
        "Section 3.2",
        "The entries of the powers of Q are differences of binomials.",
        "leguesdron-q-power",
        key="q-power",
    ),
)

PAPER = Paper(
    "leguesdron",
    CITATION,
    "transient probabilities of M/M/1",
    _ASSERTIONS,
)
