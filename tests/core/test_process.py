"""exactq inside someone else's process: global settings, threads, time limits and interrupts."""

import itertools
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import flint
import mpmath
import pytest

import exactq
from exactq.core.limits import seconds_left
from tests.support import value

REQUESTS = [
    ("M/M/1", "busy_period.cdf", "lambda=1 mu=2 t=3", {"digits": 200}),
    ("M/M/1", "busy_period.cdf", "lambda=1 mu=2 t=3", {"digits": 5, "method": "series"}),
    ("M/M/1", "transient.pmf", "lambda=1 mu=2 t=1 i=1 j=2", {"digits": 40, "method": "series"}),
    ("M/M/inf", "busy_period.moment", "lambda=1 mu=2 n=14", {"digits": 30}),
    ("M/M/3/7", "customers_served.pmf", "lambda=pi mu=2 n=25", {}),
    ("M/G/inf", "busy_period.beta1", "lambda=1 service=power(2)", {"eps": "1e-20"}),
]
ENTRIES = ("__enter__", "__exit__", "checkpoint")


def answer(request):
    return value(*request[:3], **request[3])


def settings():
    return flint.ctx.prec, flint.ctx.cap, mpmath.mp.prec, mpmath.iv.prec


def test_the_users_settings_are_kept_and_ignored(monkeypatch):
    usual = list(map(answer, REQUESTS))
    monkeypatch.setattr(flint.ctx, "prec", 7)
    monkeypatch.setattr(flint.ctx, "cap", 2)
    monkeypatch.setattr(mpmath.mp, "prec", 9)
    before = settings()
    assert list(map(answer, REQUESTS)) == usual
    with pytest.raises(exactq.PrecisionError):
        value("M/M/1", "busy_period.cdf", "lambda=1 mu=1 t=1e12", method="series")
    assert settings() == before


def test_threads_get_what_one_thread_gets():
    alone, interval = list(map(answer, REQUESTS)), sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(6) as threads:
            assert list(threads.map(answer, REQUESTS * 4)) == alone * 4
    finally:
        sys.setswitchinterval(interval)


LONG = ("M/M/1", "busy_period.cdf", "lambda=1 mu=1 t=1e5")


def test_a_time_limit_ends_in_a_precision_error():
    with pytest.raises(exactq.PrecisionError, match="time limit ran out") as error:
        value(*LONG, method="series", time_limit="0.01")
    assert (error.value.enclosure.lower, error.value.enclosure.upper) == (0, 1)


def is_interrupted(work, calls):
    """Do the work with a Ctrl-C on entering a function, which is where Python looks for one."""
    left = itertools.count(calls, -1)

    def interrupt(frame, event, argument):
        if event == "call" and frame.f_code.co_name in ENTRIES and not next(left):
            raise KeyboardInterrupt

    sys.setprofile(interrupt)
    try:
        work()
    except KeyboardInterrupt:
        return True
    finally:
        sys.setprofile(None)
    return False


@pytest.mark.parametrize(
    "work",
    [
        lambda: value(*REQUESTS[0][:3], time_limit=1000),
        lambda: answer(REQUESTS[4]),
        lambda: exactq.prove("exp(x) = 1 + x", time_limit=None),
    ],
    ids=["balls", "series", "a refutation"],
)
def test_an_interrupt_leaves_nothing_changed(work):
    before, usual = settings(), work()
    for calls in itertools.count():
        if not is_interrupted(work, calls):
            break
        assert settings() == before and seconds_left() is None
    assert calls > 10
    answers = []  # another thread finds the lock free
    thread = threading.Thread(target=lambda: answers.append(work()), daemon=True)
    thread.start()
    thread.join(60)
    assert answers == [usual]


def test_importing_loads_nothing_heavy():
    heavy = {"sympy", "mpmath", "numpy", "rich", "openpyxl", "matplotlib", "dask"}
    program = "import sys, exactq; exactq.MM1(1, 2).busy_period().cdf(1); print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", program], capture_output=True, text=True, check=True
    )
    assert "exactq" in loaded.stdout.split() and not heavy & set(loaded.stdout.split())
