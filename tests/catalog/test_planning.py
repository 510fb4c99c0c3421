"""A request is read and planned once, and the points of a curve share one queue."""

import io
import json
from collections import Counter
from dataclasses import replace

import pytest
from scipy.linalg import expm

from exactq import InputError, check, evaluate, write_grid
from exactq.catalog import names
from exactq.testing import assert_close

RATES = {"lambda": 1, "mu": 2}
TIMES = list(range(1, 101))


@pytest.fixture
def calls(monkeypatch):
    """How often the model `counted`, which is M/M/1, builds a queue and makes a plan."""
    counts = Counter()

    def counting(key, function):
        def counted(*arguments):
            counts[key] += 1
            return function(*arguments)

        return counted

    model = names.MODELS["M/M/1"]
    quantities = tuple(replace(q, plan=counting("plans", q.plan)) for q in model.quantities)
    counted = replace(model, name="counted", build=counting("queues", model.build))
    monkeypatch.setitem(names._FOLDED, "counted", replace(counted, quantities=quantities))
    names.find_model.cache_clear()
    yield counts
    names.find_model.cache_clear()


@pytest.mark.parametrize("cross_check", [False, True])
def test_one_row(calls, cross_check):
    output = io.StringIO()
    write_grid(output, "counted", "busy_period.cdf", RATES | {"t": 1}, cross_check=cross_check)
    assert ("agrees with" in output.getvalue()) == cross_check
    assert calls == {"queues": 1, "plans": 1}


def test_a_group(calls):
    values = write_grid(io.StringIO(), "counted", "stationary", RATES)["certified"]
    assert calls["plans"] == values > 10


def test_a_grid(calls):
    write_grid(io.StringIO(), "counted", "busy_period.cdf", RATES | {"t": TIMES})
    assert calls["plans"] == len(TIMES)
    assert calls["queues"] <= 22  # for the points that are tried first, and one for the rest


def test_a_curve_from_python(calls):
    values = evaluate("counted", "busy_period.cdf", RATES | {"t": TIMES})
    assert calls == {"queues": 1, "plans": len(TIMES)}
    calls.clear()
    assert_close(list(map(float, values)), "counted", "busy_period.cdf", RATES | {"t": TIMES})
    assert calls == {"queues": 1, "plans": len(TIMES)}


def test_a_failed_assertion_asks_for_more_digits_of_the_same_plan(calls):
    with pytest.raises(AssertionError):
        assert_close(0.5, "counted", "busy_period.cdf", RATES | {"t": 1})
    assert calls == {"queues": 1, "plans": 1}


def test_the_cells_of_a_table(calls, tmp_path):
    write_grid(tmp_path / "curve.csv", "counted", "busy_period.cdf", RATES | {"t": TIMES})
    calls.clear()
    check(tmp_path / "curve.csv")
    assert calls == {"queues": 1, "plans": len(TIMES)}


@pytest.mark.parametrize(
    ("quantity", "given", "name", "points"),
    [
        ("stationary.pmf", {"lambda": "1/(j + 1)", "mu": 2}, "j", [1, 2]),
        ("stationary.pmf", {"mu": 2, "j": 1}, "rho", [0.25, 0.5]),
        ("stationary.pmf", {"lambda": 1, "mu": "x", "j": 1}, "x", [2, 3]),
        ("stationary.pmf", RATES, "j", [1, "mu", 3]),
        ("transient.pmf", RATES | {"t": 1, "i": "j"}, "j", [1, 2]),
        ("transient.pmf(j=t)", RATES, "t", [1, 2]),
        ("j*stationary.pmf", RATES, "j", [1, 2]),
    ],
)
def test_a_point_of_a_curve_has_its_own_value(quantity, given, name, points):
    curve = evaluate("M/M/1", quantity, given | {name: points})
    alone = [evaluate("M/M/1", quantity, given | {name: point}) for point in points]
    assert list(map(str, curve)) == list(map(str, alone))


def test_the_states_of_a_grid_do_not_share_a_contour():
    output, given = io.StringIO(), RATES | {"j": [0, 1], "t": "1:2:1/20"}
    write_grid(output, "M/M/1/2", "transient.cdf", given, method="contour", format="json")
    rates = [[-1, 1, 0], [2, -3, 1], [0, 2, -2]]
    results = json.loads(output.getvalue())["results"]
    assert len(results) == 42
    for result in results:
        j, t = int(result["parameters"]["j"]), float(result["parameters"]["t"])
        law = expm([[rate * t for rate in row] for row in rates])[0]
        assert float(result["value"]) == pytest.approx(sum(law[: j + 1]), rel=1e-12)


def test_each_point_of_a_curve_is_checked():
    with pytest.raises(InputError, match="t must be at least 0"):
        evaluate("M/M/1", "busy_period.cdf", RATES | {"t": [1, -1]})
    with pytest.raises(InputError, match="needs mu"):
        evaluate("M/M/1", "busy_period.cdf", {"rho": 0.5, "t": [0, 1]})
