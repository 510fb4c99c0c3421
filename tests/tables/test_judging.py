"""Infinity for an unstable queue, work shared along a curve, and the workers."""

from contextlib import closing

import mpmath
import pytest

from exactq import InputError
from exactq.catalog.curves import MOST_OPEN_CURVES
from exactq.tables.curves import curves
from exactq.tables.judging import judge_all
from exactq.tables.verdicts import Tolerance
from tests.tables.cells import judgement_of, task_of


@pytest.mark.parametrize(
    ("question", "verdict"),
    [
        ("M/M/1 L lambda=5 mu=5", "correct"),
        ("M/M/2 Lq rho=1.5", "correct"),
        ("M/D/1 W lambda=6 mu=5", "correct"),
        ("Ek/M/1 stationary.wait_variance lambda=6 mu=5 k=2", "correct"),
        ("M/M/1 60*stationary.wait_mean lambda=6 mu=5", "correct"),
        ("M/M/1 Wq/60+1/mu lambda=6 mu=5", "correct"),
        ("M/M/1 stationary.moment n=2 rho=1", "correct"),
        ("M/M/1 stationary.moment n=0 rho=1", "wrong"),
        ("M/M/1 stationary.moment(n=0) n=2 rho=1", "wrong"),
        ("M/M/1 delay rho=1", "wrong"),
        ("M/M/1 utilization rho=2", "wrong"),
        ("M/M/1 L-Lq rho=2", "wrong"),
        ("M/M/1 1/L rho=2", "wrong"),
        ("M/M/1 x*L rho=2 x=-1", "wrong"),
        ("M/M/1 0*L rho=2", "wrong"),
        ("M/M/1 L rho=0.99", "wrong"),
        ("M/G/1 Wq lambda=1 service=pareto(1,1/2)", "correct"),
        ("birth-death L birth=2*n+1 death=n", "correct"),
        ("birth-death W birth=2*n+1 death=n", "wrong"),
    ],
)
def test_a_printed_infinity(question, verdict):
    assert judgement_of(question, "∞").verdict == verdict


@pytest.mark.parametrize(
    ("printed", "verdict"), [("-∞", "wrong"), ("12.5", "undefined"), ("undefined", "correct")]
)
def test_anything_else_for_an_unstable_queue(printed, verdict):
    assert judgement_of("M/M/1 L rho=2", printed).verdict == verdict


def density(t):
    """Of the M/M/1 busy period, at λ = 1 and μ = 4."""
    return 2 * mpmath.exp(-5 * t) * mpmath.besseli(1, 4 * t) / t


@pytest.fixture(scope="module")
def table():
    """A curve whose every tenth cell is 1% too large, and a cell with a rounded load."""
    tasks, verdicts = [], []
    with mpmath.workdps(30):
        for step in range(1, 81):
            value = density(mpmath.mpf(step) / 8) * (1 if step % 10 else 1.01)
            printed = mpmath.nstr(value, 12, strip_zeros=False)
            tasks.append(task_of(f"M/M/1 busy_period.pdf lambda=1 mu=4 t={step / 8}", printed))
            verdicts.append("correct" if step % 10 else "wrong")
    return [*tasks, task_of("M/M/1 L rho=~0.5", "1.100")], [*verdicts, "rounded_input"]


def test_a_curve_has_the_verdicts_and_corrections_of_its_cells_alone(table):
    tasks, verdicts = table
    together = [each.judgement for each in judge_all(tasks, Tolerance(), None, 1)]
    alone = [next(judge_all([task], Tolerance(), None, 1)).judgement for task in tasks]
    assert [each.verdict for each in together] == verdicts
    assert [each[2:] for each in together] == [each[2:] for each in alone]


@pytest.mark.parametrize(
    ("question", "last"),
    [
        ("M/M/1 sojourn_sf lambda=1 mu=2", "t=2/mu"),
        ("M/M/1 sojourn_sf lambda=1 mu=2", "t=-1"),
        ("M/M/1 sojourn_sf lambda=1 mu=2", ""),
        ("M/M/1 sojourn_sf lambda=1/t mu=2", "t=1"),
        ("M/M/1 sojourn_sf rho=0.5", "t=2/mu"),
        ("M/M/1 transient.pmf lambda=1 mu=2 j=t", "t=0.5"),
        ("M/M/1 2*sojourn_sf lambda=1 mu=2", "t=1"),
    ],
)
@pytest.mark.filterwarnings("ignore:lambda uses t")
def test_each_cell_of_a_curve_is_read_as_it_would_be_alone(question, last):
    tasks = [
        task_of(f"{question} {t}", "0.368") for t in [last, *(f"t={t}" for t in range(40))] * 2
    ]

    def judged(cells):
        outcomes = judge_all(cells, Tolerance(), None, 1)
        return [(found.verdict, found.reason, found.corrected, rest) for found, rest in outcomes]

    assert judged(tasks) == [judged([task])[0] for task in tasks]


def test_processes_give_the_same_enclosures(table):
    tasks, _ = table
    one, two = (list(judge_all(tasks, Tolerance(), None, jobs)) for jobs in (1, 2))
    assert one == two


def test_a_cluster_gives_the_same_enclosures(table, local_cluster):
    tasks, _ = table
    with closing(judge_all(tasks, Tolerance(), None, 1, local_cluster)) as outcomes:
        assert list(outcomes) == list(judge_all(tasks, Tolerance(), None, 1))


def test_jobs_and_a_scheduler_exclude_each_other(table, local_cluster):
    with pytest.raises(InputError, match="not both"):
        next(judge_all(table[0], Tolerance(), None, 2, local_cluster))


@pytest.mark.parametrize(
    ("queues", "times", "count"), [(3, 40, 3), (3, 5, 0), (MOST_OPEN_CURVES + 1, 40, 0)]
)
def test_only_long_curves_that_fit_in_memory_share_work(queues, times, count):
    requests = [
        task_of(f"M/M/1 transient.pmf lambda={rate} mu=1 j=2 t={t}", "1").request
        for t in range(times)
        for rate in range(queues)
    ]
    found = set(curves(requests)) - {None}
    assert [curve.varying for curve in found] == [{"t"}] * count
