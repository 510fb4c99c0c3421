"""Leguesdron, Pellaumail, Rubino and Sericola (1993): transient probabilities of M/M/1."""

from exactq.symbolic.identities.record import Identity, cited

CITATION = "Leguesdron, Pellaumail, Rubino and Sericola (1993)"

_WALK = ("p + q = 1",)
_KERNEL = (*_WALK, "z < 1")
_ETA = "((1 - sqrt(1 - 4*p*q*z^2))/(2*p*q*z^2))"
_ALPHA, _BETA = f"(q*z*{_ETA})", f"(p*z*{_ETA})"


def y(i: str, j: str, alpha: str = _ALPHA, beta: str = _BETA) -> str:
    """An entry of Y = Σ WᵏXVᵏ."""
    return f"Sum({alpha}^({i} - k)*{beta}^({j} - k), (k, 0, Min({i}, {j})))"


def _kernel(i: str, j: str) -> str:
    """An entry of the right side of (9)."""
    return f"{_ETA}*({y(i, j)} + {_ALPHA}^({i} + 1)*{_BETA}^({j})/(1 - {_ALPHA}))"


def _s(k: str, n: str) -> str:
    return f"({k})*(2*{n} + {k} - 1)!/({n}!*({n} + {k})!)"


def _from_empty(n: str, j: str) -> str:
    """Theorem 3.2's (Pⁿ)₀ⱼ. The sum is empty for n < j."""
    terms = f"{_s(f'{n} + 1 - 2*k', 'k')}*p^k*q^({n} - k)"
    return f"(p/q)^({j})*Sum({terms}, (k, 0, floor(({n} - ({j}))/2)))"


def _absorbing(n: str, i: str) -> str:
    """(Qᵐ)ᵢⱼ for m = 2n + j − i."""
    m = f"2*({n}) + j - ({i})"
    paths = f"binomial({m}, {n}) - binomial({m}, {n} - ({i}) - 1)"
    return f"p^({n} + j - ({i}))*q^({n})*({paths})"


IDENTITIES = cited(
    CITATION,
    Identity(
        "leguesdron-lemma-2-2",
        f"a*{y('i - 1', 'j', 'a', 'b')} + b*{y('i + 1', 'j', 'a', 'b')}"
        f" = (1 + a*b)*{y('i', 'j', 'a', 'b')} - KroneckerDelta(i, j)",
        "Lemma 2.2",
        "Entry (i, j) of (αW + βV)Y = (1 + αβ)Y − I, for real α = a and β = b.",
        ("a, b real",),
    ),
    Identity(
        "leguesdron-kernel-q",
        f"{_ETA}*{y('i', 'j')} = KroneckerDelta(i, j)"
        f" + z*{_ETA}*(q*{y('i - 1', 'j')} + p*{y('i + 1', 'j')})",
        "proof of Theorem 2.3",
        "ηY solves Φ = I + zQΦ in entry (i, j), so it is the potential kernel of Q.",
        _KERNEL,
    ),
    Identity(
        "leguesdron-theorem-2-3",
        f"{_kernel('i', 'j')} = KroneckerDelta(i, j)"
        f" + z*(q*{_kernel('Max(i - 1, 0)', 'j')} + p*{_kernel('i + 1', 'j')})",
        "Theorem 2.3",
        "(9) solves Φ = I + zPΦ in entry (i, j), for 0 < z < 1; by (2) nothing else does.",
        _KERNEL,
    ),
    Identity(
        "leguesdron-kernel-00",
        f"{_ETA}/(1 - {_ALPHA}) = (1 - {_BETA})/(1 - z)",
        "section 3.1",
        "The two forms of the generating function of (Pⁿ)₀₀.",
        _KERNEL,
    ),
    Identity(
        "leguesdron-16",
        f"{_kernel('i', 'j')} = {_ETA}*{y('i', 'j')} + (q/p)^(i + 1)*{_kernel('0', 'i + j + 1')}",
        "(16)",
        "The kernel of P, from that of Q and its own first row.",
        _KERNEL,
    ),
    Identity(
        "leguesdron-lemma-3-1",
        f"((1 - sqrt(1 - 4*z))/(2*z))^k = Sum({_s('k', 'n')}*z^n, (n, 0, oo))",
        "Lemma 3.1",
        "Every power of the Catalan series, for real z.",
        ("k >= 1", "-1/4 <= z <= 1/4", "z != 0"),
    ),
    Identity(
        "leguesdron-theorem-3-2-start",
        f"{_from_empty('0', 'j')} = KroneckerDelta(j, 0)",
        "Theorem 3.2",
        "The formula gives P⁰ = I. With the next two, induction on n proves the theorem.",
        _WALK,
    ),
    Identity(
        "leguesdron-theorem-3-2-empty",
        f"{_from_empty('n + 1', '0')} = q*{_from_empty('n', '0')} + q*{_from_empty('n', '1')}",
        "Theorem 3.2",
        "The formula obeys Pⁿ⁺¹ = PⁿP in column 0.",
        _WALK,
    ),
    Identity(
        "leguesdron-theorem-3-2",
        f"{_from_empty('n + 1', 'j')}"
        f" = p*{_from_empty('n', 'j - 1')} + q*{_from_empty('n', 'j + 1')}",
        "Theorem 3.2",
        "The formula obeys Pⁿ⁺¹ = PⁿP in every other column.",
        (*_WALK, "j >= 1"),
    ),
    Identity(
        "leguesdron-13",
        f"{_s('n + 1 - 2*k', 'k')} = (n + 1 - 2*k)/(n + 1)*binomial(n + 1, k)",
        "(12) and (13)",
        "The coefficients of the two forms agree.",
        ("2*k <= n",),
    ),
    Identity(
        "leguesdron-p00",
        f"{_from_empty('n', '0')}"
        " = 1 - Sum(binomial(2*k, k)*p^(k + 1)*q^k/(k + 1), (k, 0, floor((n - 1)/2)))",
        "section 3.1.1",
        "The two forms of (Pⁿ)₀₀.",
        _WALK,
    ),
    Identity(
        "leguesdron-p00-served",
        f"{_from_empty('n', '0')}"
        " = 1 - p/q*Sum(binomial(2*k - 2, k - 1)*p^(k - 1)*q^k/k, (k, 1, floor((n + 1)/2)))",
        "section 3.1, corrected",
        "(Pⁿ)₀₀ = 1 − (p/q)·P(NBP ≤ ⌊(n + 1)/2⌋); the paper has n for the floor.",
        _WALK,
    ),
    Identity(
        "leguesdron-ballot-sum",
        f"Sum({_s('h - 2*k + 1', 'k')}, (k, 0, l)) = binomial(h, l)",
        "section 3.2",
        "The sum of ballot numbers that simplifies Qⁿ.",
        ("h >= 2*l",),
    ),
    Identity(
        "leguesdron-q-power",
        f"p^(n + j - i)*q^n*Sum({_s('2*n - 2*k + j - i + 1', 'k')}, (k, Max(0, n - i), n))"
        f" = {_absorbing('n', 'i')}",
        "section 3.2",
        "Entry (i, j) of Q to the power 2n + j − i, from the sum to the closed form.",
        ("i <= j",),
    ),
    Identity(
        "leguesdron-q-step",
        f"{_absorbing('n', 'i')} = q*{_absorbing('n - 1', 'i - 1')} + p*{_absorbing('n', 'i + 1')}",
        "section 3.2",
        "That closed form obeys Qᵐ⁺¹ = Q·Qᵐ.",
        ("i <= j", "n >= 1"),
    ),
    Identity(
        "leguesdron-bessel",
        "Sum(t^(2*n + j - i)/(2*n + j - i)!*lambda^(n + j - i)*mu^n*binomial(2*n + j - i, n),"
        " (n, 0, oo)) = (lambda/mu)^((j - i)/2)*besseli(j - i, 2*t*sqrt(lambda*mu))",
        "(15)",
        "The first Bessel term, from the first binomial of Qⁿ.",
        ("i <= j",),
    ),
)
