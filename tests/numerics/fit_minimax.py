"""Fit the fractions of `exactq/numerics/minimax.txt`: python -m tests.numerics.fit_minimax

Each is nearly the best approximation to exp(−x) on [0, ∞) of its degree. It interpolates at points
that are moved until the humps of its error are equally high. Nothing here is trusted:
`test_minimax.py` proves each error bound from the file alone.
"""

import math
from pathlib import Path

import numpy
from flint import acb_poly, arb, arb_mat, arb_poly, ctx

import exactq.numerics
from exactq.numerics.minimax import COUNTS

FILE = Path(exactq.numerics.__file__).with_name("minimax.txt")


def position(angle, degree):
    """The half-line as the angles from 0 to π, in which the points are about evenly spread."""
    return arb(0.6 * degree * math.tan(angle / 2) ** 2)


def interpolant(angles, degree):
    """p of one degree less, and q with q(0) = 1, such that p/q = exp(−x) at the points."""
    points = [position(angle, degree) for angle in angles]
    rows = [[x**k for k in range(degree + 1)] for x in points]
    values = [(-x).exp() for x in points]
    matrix = [row[:-1] + [-f * x for x in row[1:]] for row, f in zip(rows, values, strict=True)]
    solution = arb_mat(matrix).solve(arb_mat([[f] for f in values]), algorithm="approx").entries()
    return arb_poly(solution[:degree]), arb_poly([1, *solution[degree:]])


def fit(degree):
    """p, q and about the largest error."""
    angles = (numpy.arange(2 * degree) + 0.5) * math.pi / (2 * degree + 1)
    while True:
        p, q = interpolant(angles, degree)
        humps = numpy.array([0, *(angles[1:] + angles[:-1]) / 2, (2 * angles[-1] + math.pi) / 3])
        points = [position(angle, degree) for angle in humps]
        heights = numpy.log([abs(float((-x).exp() - p(x) / q(x))) for x in points])
        if numpy.ptp(heights) < 0.05:
            return p, q, math.exp(heights.max())
        # The error is a smooth function times the product of the distances from the points.
        slopes = numpy.sin(angles) / (numpy.cos(humps)[:, None] - numpy.cos(angles))
        step = numpy.linalg.solve(numpy.c_[slopes, numpy.ones(len(humps))], -heights)[:-1]
        gaps = numpy.diff([0, *angles, math.pi])
        angles += step * min(1, 0.3 / max(abs(numpy.diff([0, *step, 0])) / gaps))


def line(count):
    ctx.prec = 60 * count + 200
    p, q, error = fit(2 * count)
    bits = math.floor(-math.log2(1.2 * error))
    poles = acb_poly([each.mid() for each in q.coeffs()]).roots(arb(2) ** -(3 * bits), 4 * ctx.prec)
    terms = [(-x, 2 * p(x) / q.derivative()(x)) for x in poles if x.imag < 0]
    scale = bits + 8 + max(math.ceil(math.log2(float(abs(weight)))) for _, weight in terms)
    words = [bits, scale]
    for node, weight in sorted(terms, key=lambda term: float(term[0].imag)):
        parts = node.real, node.imag, weight.real, weight.imag
        words += [f"{int((part * 2**scale).mid().floor().unique_fmpz()):x}" for part in parts]
    return " ".join(map(str, words))


if __name__ == "__main__":
    FILE.write_text("".join(line(count) + "\n" for count in COUNTS))
