"""Reads and writes terms as products, and compares them as functions of one variable."""

from exactq.symbolic.checker.conditions import Condition
from exactq.symbolic.checker.context import Context
from exactq.symbolic.checker.polynomials import Field, Quotient
from exactq.symbolic.checker.terms import (
    BINDERS,
    ONE,
    Term,
    TooLarge,
    Unproved,
    add,
    call,
    multiply,
    power,
    subterms,
    targets,
)


def factored(field: Field, quotient: Quotient, context: Context) -> Term:
    """A product, in which Γ takes in the linear factors that would hide where it is defined."""
    counts: dict[Term, int] = {}
    number = ONE
    for polynomial, sign in zip(quotient, (1, -1), strict=True):
        try:
            content, factors = field.factors(polynomial)
        except TooLarge:
            return field.term(quotient.top) / field.term(quotient.bottom)
        number *= power(content, sign)
        counts |= {field.term(factor): sign * count for factor, count in factors}
    for atom in [atom for atom in counts if atom.op == "rgamma"]:
        # 1/Γ(x) over x is 1/Γ(x + 1), and Γ(x) over x − 1 is Γ(x − 1).
        while counts[atom]:
            way = 1 if counts[atom] > 0 else -1
            linear = atom.args[0] if way > 0 else atom.args[0] - 1
            content, factors = context.factors(linear)
            if len(factors) != 1 or counts.get(factors[0][0], 0) >= 0:
                break
            moved = min(abs(counts[atom]), -counts[factors[0][0]])
            number *= power(content, moved)
            counts[factors[0][0]] += moved
            counts[atom] -= way * moved
            atom = call("rgamma", atom.args[0] + way)
            counts[atom] = counts.get(atom, 0) + way * moved
    return multiply(number, *_joined(counts))


def _joined(counts: dict[Term, int]) -> list[Term]:
    """The powers, with one exponent for each base, and with the divisors last."""
    exponents: dict[Term | None, list[Term]] = {}
    for factor, count in sorted(counts.items(), key=lambda item: item[1] < 0):
        if count and factor.op in ("power", "exp"):
            base = factor.args[0] if factor.op == "power" else None
            exponents.setdefault(base, []).append(factor.args[-1] * count)
        elif count:
            exponents.setdefault(factor, []).append(ONE * count)
    return [
        call("exp", add(*parts)) if base is None else power(base, add(*parts))
        for base, parts in exponents.items()
    ]


def tidied(term: Term, context: Context) -> Term:
    return factored(*context.quotient(term), context)


def ratios(terms: list[Term], to: Term, x: Term, context: Context) -> tuple[Field, list[Quotient]]:
    """Each term over `to`, which must be a rational function of x."""
    field, (_, base, *others) = context.quotients([x, to, *terms])
    inverse = field.raised(base, -1)
    found = [field.product(other, inverse) for other in others]
    present = {atom for ratio in found for part in ratio for atom in field.atoms_of(part)}
    if not present.isdisjoint(field.moving_atoms(x)):
        raise Unproved(f"the terms are not hypergeometric in {x}")
    return field, found


def are_similar(first: Term, second: Term, x: Term, context: Context) -> bool:
    try:
        ratios([first], second, x, context)
    except Unproved:
        return False
    return True


def dissimilar_parts(term: Term, x: Term, context: Context, *, powers: bool = False) -> list[Term]:
    """Terms that add up to this one, none a rational multiple of another; or one for each power."""
    field, (top, bottom) = context.quotient(term)
    moving = [*field.moving_atoms(x), x] if powers else field.moving_atoms(x)
    if len(field.grouped(bottom, moving)) > 1:
        return [factored(field, Quotient(top, bottom), context)]
    return [
        factored(field, field.divided(field.quotient(key).top * part, bottom), context)
        for key, part in field.grouped(top, moving).items()
    ]


def interior(context: Context, k: Term, ranges: list[Term], margin: int = 2) -> Context:
    """The context with k added, well inside each of the sums' ranges."""
    gaps = [k - target.args[1] for target in ranges]
    gaps += [target.args[2] - k for target in ranges if not target.is_endless]
    wider = context.with_variable(k.name, integer=True)[0]
    return wider.assuming(*(Condition(gap - margin, ">=") for gap in gaps))


def inner_binders(term: Term, x: Term) -> list[Term]:
    """The sums, integrals and derivatives in a term that depend on x."""
    return [part for part in targets(term) if x.name in part.free]


def burden(term: Term) -> tuple[int, int]:
    """How many limits of any kind a term holds, and how many finite sums."""
    bound = [part for part in subterms(term) if part.op in BINDERS]
    finite = sum(part.op == "Sum" and not part.is_endless for part in bound)
    return len(bound) - finite, finite
