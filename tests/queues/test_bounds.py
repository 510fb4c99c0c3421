"""Each truncation or discretisation bound, where it is coarse and rounding errors are not.

Without the bound that it names, each of these enclosures misses the true value.
"""

import random

import mpmath
import pytest
from flint import acb, acb_poly, arb, arb_poly, fmpq
from mpmath import mpf

import exactq
from exactq.catalog.question import ask
from exactq.core.accuracy import Accuracy
from exactq.core.arithmetic import working_precision
from exactq.core.enclosure import overlap
from exactq.core.method import Goal, OutOfReach, as_ball
from exactq.laws.service.custom import Custom
from exactq.laws.service.deterministic import Deterministic
from exactq.laws.service.ferreira import logistic_integral
from exactq.laws.service.gamma import Gamma
from exactq.laws.service.power import Power
from exactq.numerics import special
from exactq.numerics.piecewise_polynomials import Convex, Fit, Piece, pieces, power_integrals
from exactq.numerics.roots import increasing_root
from exactq.queues.branching import saddle_circle
from exactq.queues.branching.offspring import ClosedForm, Offspring
from exactq.queues.branching.served import Served
from exactq.queues.mg1.busy_gamma import GammaBusyPeriod, Kind
from exactq.queues.mg1.busy_hyperexponential import root_near
from exactq.queues.mg1.saddle_line import Line
from exactq.queues.mginf import busy_integrals, collocation, gamma_near_zero, heavy_traffic
from tests.laws.service.test_laws import SquareRoot
from tests.queues import oracles
from tests.queues.general_cases import random_case
from tests.support import named

ONE = fmpq(1)


@pytest.fixture(autouse=True)
def _fine_rounding():
    with working_precision(130):
        yield


def assert_holds(ball, truth, width):
    assert ball.contains(arb(mpmath.nstr(truth, 40)))
    assert ball.rad() < width


def coarse(model, quantity, given, method, bits=4):
    (chosen,) = (m for m in ask(model, quantity, named(given)).plan if m.name == method)
    return as_ball(chosen.run(Goal(bits)))


def test_kummer_rest():
    assert_holds(special._kummer(arb(3), arb(2), 4), mpmath.hyp1f1(1, 4, 2), 0.01)


def test_gamma_quadrature_rest():
    truth = mpmath.gammainc(50, 55, regularized=True)
    assert_holds(special._tail_by_quadrature(arb(50), arb(55), 1, 2), truth, 0.05)


@pytest.mark.parametrize(
    ("formula", "degree", "allowed"),
    [
        pytest.param(lambda t: 3 - t, 3, 1e-2, id="exponential rest"),
        pytest.param(lambda t: (t - 0.5) ** 4 / 10**4, 3, 1e-5, id="Lagrange remainder"),
        pytest.param(lambda t: 1 / (1 + t), 3, 0.5, id="chord"),
    ],
)
def test_a_piece_is_within_its_error(formula, degree, allowed):
    function = Convex(formula(arb(0)), (), lambda t, piece: formula(t))
    piece = next(pieces(function, lambda bits: degree, arb(0.5), lambda *_: arb(allowed)))
    assert piece.value.error <= allowed
    for x in (-1, 0, 1):
        t = arb(piece.low + (piece.high - piece.low) * fmpq(x + 1, 2))
        assert abs(piece.exponent.polynomial(x) - formula(t)) <= piece.exponent.error + 1e-35
        assert abs(piece.value.polynomial(x) - formula(t).expm1()) <= piece.value.error + 1e-35


def test_integral_of_a_fit_carries_its_error():
    fit = Fit(arb_poly([1]), arb(0.25))  # it stands for the constant 5/4
    assert_holds(power_integrals(Piece(ONE, 3 * ONE, fit, fit, arb(0)), fit, 2)[1], mpf(5), 2)


def test_exponential_series_rest():
    (integral,) = Gamma(ONE, ONE).expansion(ONE).compute(1, 4)
    assert_holds(integral, mpmath.ei(1) - mpmath.euler, 0.1)


def test_power_series_rest():
    truth = mpmath.quad(lambda t: mpmath.expm1((1 - t) ** 2), [0, 1])
    assert_holds(Power(ONE).expansion(2 * ONE).compute(1, 4)[0], truth, 0.01)


@pytest.fixture
def fine_pieces(monkeypatch):
    def finer(function, degree, scale, *rest):
        return pieces(function, lambda bits: 30, scale, lambda *_: arb(1e-15))

    monkeypatch.setattr(busy_integrals, "pieces", finer)


@pytest.mark.usefixtures("fine_pieces")
def test_quadrature_tail():
    (integral,) = busy_integrals.by_quadrature(ONE, Gamma(ONE, ONE), 1, 2)
    assert_holds(integral, mpmath.ei(1) - mpmath.euler, 0.2)


def test_gamma_head_rest():
    def beyond(t):
        excess = (0.5 - t) * mpmath.erfc(mpmath.sqrt(t)) + mpmath.sqrt(t / mpmath.pi) / mpmath.exp(
            t
        )
        return t * (mpmath.expm1(excess) - excess)

    integral = gamma_near_zero.head_integrals(ONE, Gamma(ONE / 2, ONE).gamma_form, ONE / 256, 2, 8)[
        1
    ]
    assert_holds(integral, mpmath.quad(beyond, [0, mpf(2) ** -8]), 1e-7)


def test_later_terms_rest():
    served = Served(Offspring(ONE / 4, Deterministic(ONE)), 1)
    ball = as_ball(served._by_later_terms(3).run(Goal(4)))
    assert_holds(ball, sum(oracles.borel_tanner(mpf(0.25), 1, n) for n in (1, 2, 3)), 1e-3)


def test_quadrature_carries_the_errors_of_its_fits(monkeypatch):
    def coarser(function, degree, scale, *rest):
        return pieces(function, lambda bits: 2, scale, lambda *_: arb(0.01))

    monkeypatch.setattr(busy_integrals, "pieces", coarser)
    (integral,) = busy_integrals.by_quadrature(ONE, Deterministic(ONE), 1, 40)
    assert_holds(integral, mpmath.e - 2, 0.05)


@pytest.mark.usefixtures("fine_pieces")
def test_transform_tail():
    integral = busy_integrals.damped_integral(ONE, Gamma(ONE, ONE), ONE, 6)
    assert_holds(integral, 1 - 1 / mpmath.e, 0.1)


@pytest.mark.parametrize(
    ("kernel_bits", "bits"), [pytest.param(40, 6, id="residual"), pytest.param(0, 14, id="kernel")]
)
def test_renewal_error(monkeypatch, kernel_bits, bits):
    kernel = collocation._Kernel
    monkeypatch.setattr(collocation, "_Kernel", lambda *given: kernel(*given[:3], kernel_bits))
    solution = collocation.Solution(2 * ONE, Deterministic(ONE), 4 * ONE, bits)
    assert_holds(solution.sf(fmpq(7, 2)), oracles.deterministic_sf(2, mpf(3.5)), 0.05)


@pytest.mark.parametrize("bits", [-8, -4, 0, 4])
def test_the_kernel_is_within_its_error(bits):
    kernel = collocation._Kernel(2 * ONE, Gamma(ONE, ONE), 4 * ONE, bits)
    for low, high, polynomial in kernel.segments:
        for x in (fmpq(k, 4) for k in range(-4, 5)):
            empty = (2 * arb(-low - (high - low) * (x + 1) / 2).expm1()).exp()
            assert abs(polynomial(x) - empty) <= kernel.greatest


@pytest.mark.parametrize(
    ("load", "time"), [pytest.param(2**-10, 2, id="greatest"), pytest.param(4, 32, id="total")]
)
def test_renewal_with_a_kernel_that_drifts(monkeypatch, load, time):
    drift = arb(2**-24)

    class Drifting(collocation._Kernel):
        def __init__(self, *given):
            super().__init__(*given)
            self.segments = [
                s._replace(
                    polynomial=s.polynomial
                    + arb_poly([s.high + s.low, s.high - s.low]) * (drift / 2)
                )
                for s in self.segments
            ]
            self.greatest += drift * time
            self.total += drift * time**2 / 2

    monkeypatch.setattr(collocation, "_Kernel", Drifting)
    rate = arb(load).fmpq()
    solution = collocation.Solution(rate, Deterministic(ONE), time * ONE, 30)
    assert_holds(solution.sf(time * ONE), oracles.deterministic_sf(mpf(load), time), 1e-2)


@pytest.mark.parametrize(("settled", "time"), [(1, 1), (1, 40), (2, 2), (2, 40), (4, 40)])
def test_heavy_traffic_bracket(settled, time):
    for law, model in ((Deterministic(ONE), "M/D/inf"), (Gamma(ONE, ONE), "M/M/inf")):
        early = heavy_traffic.early_integral(6 * ONE, law, settled * ONE, 40)
        ball = heavy_traffic.survival(6 * ONE, law, time * ONE, settled * ONE, early)
        truth = exactq.evaluate(model, "busy_period.sf", {"lambda": 6, "mu": 1, "t": time})
        assert_holds(ball, truth.lower, 2 if model == "M/M/inf" else 0.05)


@pytest.mark.parametrize("statistic", ["cdf", "sf"])
def test_a_first_bracket_of_the_busy_period(statistic):
    survival = oracles.deterministic_sf(mpf(2) ** -6, mpf(1.5))
    ball = coarse("M/D/inf", f"busy_period.{statistic}", "rho=1/64 mu=1 t=3/2", "collocation", 0)
    assert_holds(ball, survival if statistic == "sf" else 1 - survival, 0.01)


def test_logistic_rest():
    assert_holds(logistic_integral(1, arb(0), arb(0), 2), mpmath.log(2), 0.5)


def test_own_law_at_a_singular_time():
    class Late(SquareRoot):
        """An atom of 1/2 at 1, and then the other half of √(t − 1)."""

        breakpoints = (1, 2)

        def excess(self, t, piece):
            return super().excess(t - 1, piece - 1) / 2 if piece else arb(7) / 6 - t

    assert_holds(Custom(Late()).tails(ONE)[0], mpf(0.5), 0.3)


def test_a_root_is_its_whole_bracket():
    assert_holds(increasing_root(lambda x: x * x - 2, arb(1), 4), mpmath.sqrt(2), 0.1)


def test_steps_rest():
    ball = coarse("M/D/inf", "busy_period.cdf", "rho=5 mu=1 t=60", "steps")
    assert_holds(ball, 1 - oracles.deterministic_sf(5, 60), 1e-3)


def test_residues_rest():
    with mpmath.workdps(200):
        truth = oracles.deterministic_sf(mpf(2) ** -6, 32)
    ball = coarse("M/D/inf", "busy_period.sf", "rho=1/64 mu=1 t=32", "residues")
    assert_holds(ball, truth, arb(str(truth)) / 10)


@pytest.mark.parametrize(
    ("nodes", "tolerance"), [pytest.param(21, 0, id="aliasing"), pytest.param(401, 1, id="dropped")]
)
def test_circle(nodes, tolerance):
    coefficient = saddle_circle.Coefficient(
        ClosedForm(ONE, None), 20, 19, saddle_circle.ONE, summed=False
    )
    ball = coefficient.rule([arb(0.4), arb(1), arb(2)], nodes, arb(tolerance) / 100)
    assert_holds(ball, oracles.borel_tanner(1, 1, 20), 0.02)


@pytest.mark.parametrize(
    ("step", "tolerance"),
    [pytest.param(0.15, 1e-14, id="aliasing"), pytest.param(0.02, 1e-3, id="dropped")],
)
def test_line(step, tolerance):
    line = Line(ONE, Gamma(ONE, ONE).gamma_mixture, 1, 60 * ONE, density=True)
    ball = line.rule(arb(1), arb(0.25), arb(step), arb(tolerance))
    assert_holds(ball, mpmath.exp(-120) * mpmath.besseli(1, 120) / 60, 0.05)


@pytest.mark.parametrize("statistic", ["cdf", "sf", "pdf"])
def test_takacs_rest(statistic):
    cdf, pdf = oracles.takacs_gamma(mpf(2), 2, mpf(2), 1, mpf(2), 60)
    ball = coarse("M/Ek/1", f"busy_period.{statistic}", "lambda=2 mu=1 k=2 t=2", "takacs")
    assert_holds(ball, {"cdf": cdf, "sf": 1 - cdf, "pdf": pdf}[statistic], 1e-3)


def test_takacs_tilted_rest():
    with mpmath.workdps(60):
        first, every = (
            oracles.takacs_gamma(mpf(2) ** -6, 2, mpf(2), 1, mpf(30), n)[1] for n in (7, 40)
        )
    period = GammaBusyPeriod(ONE / 64, Gamma(2 * ONE, 2 * ONE), 1)
    rest = period._rest(7, 30 * ONE, Kind.PDF) * (2 + ONE / 64)
    assert_holds(rest, every - first, 1e-13)


def test_contour_from_many_customers():
    given = "lambda=1/64 service=hyperexponential(1/2,1,1/2,1+1e-50) start=12 t=20"
    truth = exactq.MM1("1/64", 1).busy_period(12).cdf(20).lower
    assert_holds(coarse("M/G/1", "busy_period.cdf", given, "contour"), truth, 0.25)


def test_uniformization_rest():
    cdf, _ = oracles.phase_type_busy_period(mpf(1), [0.5, 0.5], [None] * 2, [1, 2], 1, mpf(1))
    given = "lambda=1 service=hyperexponential(1/2,1,1/2,2) t=1"
    assert_holds(coarse("M/G/1", "busy_period.cdf", given, "uniformization"), cdf, 1e-3)


def test_root_inclusion():
    root = root_near(acb_poly([1, 0, 1]), acb(0.01, 1.01))
    assert root.contains(acb(0, 1))
    assert root.rad() < 0.1


@pytest.mark.parametrize("seed", range(120))
def test_coarse_methods_meet_the_precise_value(seed):
    model, quantity, parameters = random_case(random.Random(seed))
    try:
        question = ask(model, quantity, parameters)
        precise = question.answer(Accuracy.of(eps="1e-7" if "cdf" in quantity else None))
    except exactq.UndefinedError as error:
        assert any(words in str(error) for words in ("does not exist", "there is no"))
        return
    for method in question.plan:
        with working_precision(36):
            if method.cost(Goal(6)) > 0.05:
                continue
            try:
                outcome = method.run(Goal(6))
            except OutOfReach as stop:
                outcome = arb.nan() if stop.best is None else stop.best
            rough = Accuracy(2).judge(outcome, method.name, 6, (None, None))[0]
        assert overlap(rough, precise)
