"""Random requests with extreme but cheap parameters, for soundness campaigns."""

from fractions import Fraction

LOADS = ["0", "1e-30", "1e-6", "1/10", "1/2", "1/sqrt(2)", "0.99", "1-1e-9", "1", "1+1e-9", "3/2"]
HEAVY_LOADS = ["10", "100", "1000"]
SCALES = ["1", "1", "1/3", "7", "1e-8", "1e8", "sqrt(2)"]
SHAPE_STATISTICS = ["mean", "variance", "skewness", "beta1", "beta2"]


def random_case(rng):
    """A model, a quantity and its parameters, drawn with a `random.Random`.

    The request is always valid. Its value may be infinite, or raise `UndefinedError`; the cdf of
    M/G/inf for a general law is cheap only to about 9 decimal places.
    """
    return rng.choice([_served] * 4 + [_single] * 3 + [_infinite] * 3 + [_present, _arrivals])(rng)


def _load(rng):
    return rng.choice(LOADS + HEAVY_LOADS)


def _law(rng, kinds):
    """A service law, and a time of about its mean."""
    scale = rng.choice(SCALES)
    shape = rng.choice(["1/10", "1/2", "3/2", "sqrt(2)", "12.5"])
    k = rng.choice([2, 3, 10])
    share = Fraction(rng.choice([1, 30, 50, 99]), 100)
    slower = rng.choice(["2", "10", "1000"])
    index = rng.choice(["1.01", "2", "3", "4", "4.001", "5", "pi", "40"])
    laws = {
        "exponential": f"exponential(1/({scale}))",
        "deterministic": f"deterministic({scale})",
        "erlang": f"erlang({k},{k}/({scale}))",
        "gamma": f"gamma({shape},{shape}/({scale}))",
        "hyperexponential": f"hyperexponential({share},{slower}/({scale}),{1 - share},1/({scale}))",
        "uniform": f"uniform({rng.choice(['0', '1/2', '0.999'])}*{scale},{scale})",
        "power": f"power({shape})",
        "lognormal": f"lognormal(log({scale})-1/2,{rng.choice(['1/1000', '1/2', '1', '2'])})",
        "pareto": f"pareto({scale},{index})",
    }
    kind = rng.choice(kinds or list(laws))
    return laws[kind], "1" if kind == "power" else scale


def _general(rng, *kinds):
    service, scale = _law(rng, kinds)
    return {"rho": _load(rng), "service": service}, scale


def _rates(rng, **more):
    scale = rng.choice(SCALES)
    return {"rho": _load(rng), "mu": f"1/({scale})", **more}, scale


def _served(rng):
    start = rng.choice([1, 1, 2, 7])
    counts = [0, 1, 2, 5, 40, 300]
    model = rng.choice(["M/D/1", "M/Ek/1", "M/G/1", "M/G/1", "M/M/1+feedback", "Ek/M/1"])
    if model == "M/G/1":
        parameters, _ = _general(rng)
        counts.pop()
    else:
        parameters, _ = _rates(rng)
        counts += [10**6, 10**12]
    if "Ek" in model:
        parameters["k"] = rng.choice([1, 2, 3, 10])
    if model == "Ek/M/1":
        parameters["phase"] = rng.choice(["arrival", "stationary"])
    if model == "M/M/1+feedback":
        parameters["P"] = rng.choice(["0", "1e-9", "1/5", "1/2", "0.999"])
    statistic = rng.choice(["pmf", "pmf", "cdf", "sf", "sf", "moment", "variance", "pgf"])
    if statistic == "pgf":
        parameters["z"] = rng.choice(["-1", "-1/3", "0", "1e-20", "1/2", "1-1e-12", "1"])
    elif statistic == "moment":
        parameters["n"] = rng.choice([0, 1, 3, 12])
    elif statistic != "variance":
        parameters["n"] = start - 1 + rng.choice(counts)
    return model, f"customers_served.{statistic}", {**parameters, "start": start}


def _of_any_duration(rng, scale):
    statistic = rng.choice(["lst", "lst", "moment", "finite_probability", *SHAPE_STATISTICS])
    if statistic == "lst":
        return statistic, {"s": f"{rng.choice(['0', '1e-15', '1/10', '1', '20'])}/({scale})"}
    return statistic, {"n": rng.choice([0, 2, 4, 9])} if statistic == "moment" else {}


def _time(rng, scale, *more):
    times = ["0", "1e-20", "1/7", "1-1e-25", "1", "2", "pi", "10", "40", *more]
    return {"t": f"({rng.choice(times)})*{scale}"}


def _single(rng):
    if rng.random() < 0.4:
        parameters, scale = _general(rng)
        statistic, arguments = _of_any_duration(rng, scale)
    else:
        kinds = "deterministic", "exponential", "erlang", "gamma", "hyperexponential"
        parameters, scale = _general(rng, *kinds)
        statistic = rng.choice(["cdf", "cdf", "sf", "sf", "pdf"])
        far = ["1e4", "1e12"] if parameters["rho"] not in LOADS[:3] else []
        arguments = _time(rng, scale, *far)
    start = rng.choice([1, 1, 2, 7, 40] if parameters["rho"] != "0" else [1])
    return "M/G/1", f"busy_period.{statistic}", {**parameters, **arguments, "start": start}


def _infinite(rng):
    kind = rng.random()
    if kind < 0.5:
        parameters, scale = _general(rng)
        statistic, arguments = _of_any_duration(rng, scale)
        if statistic == "lst" and parameters["rho"] in HEAVY_LOADS:
            parameters["rho"] = "10"
    elif kind < 0.75:
        parameters, scale = _general(rng, "deterministic")
        statistic = rng.choice(["cdf", "sf", "pdf"])
        arguments = _time(rng, scale, "300", "1e12")
    elif kind < 0.9:
        beta = rng.choice(["-lambda", "-lambda/2", "0", "lambda/(exp(x)-1)"])
        parameters = {"lambda": rng.choice(SCALES), "service": f"ferreira(x,{beta})"}
        parameters["x"] = rng.choice(["1e-6", "1/2", "1", "sqrt(2)", "10"])
        statistic, arguments = rng.choice(["cdf", "sf"]), _time(rng, "1/lambda")
    else:
        parameters, scale = _general(rng, "exponential", "erlang", "uniform")
        parameters["rho"] = rng.choice(["1/10", "1/2", "1", "3"])
        statistic, arguments = "cdf", {"t": f"{rng.choice(['1/7', '1', '2', 'pi'])}*{scale}"}
    return "M/G/inf", f"busy_period.{statistic}", {**parameters, **arguments}


def _present(rng):
    if rng.random() < 0.2:
        rates = {
            "lambda": rng.choice(["1e-3", "0.2", "0.39"]),
            "mu": 1,
            "P": rng.choice([0.01, 0.6]),
        }
        statistic = rng.choice(["wait_sf", "sojourn_cdf"])
        return "M/M/1+feedback", f"stationary.{statistic}", {**rates, **_time(rng, "1")}
    parameters, scale = _general(rng)
    j = {"j": rng.choice([0, 1, 3, 40])}
    if rng.random() < 0.5:
        statistic = rng.choice(["pmf", "sf", "mean", "queue_variance", "sojourn_variance"])
        return (
            "M/G/1",
            f"stationary.{statistic}",
            {**parameters, **(j if statistic in ("pmf", "sf") else {})},
        )
    statistic = rng.choice(["pmf", "cdf", "sf", "mean", "variance"])
    arguments = {**_time(rng, scale, "1e12"), "i": rng.choice([0, 0, 3])}
    if statistic not in ("mean", "variance"):
        arguments.update(j)
    return "M/G/inf", f"transient.{statistic}", {**parameters, **arguments}


def _arrivals(rng):
    parameters, scale = _rates(rng, k=rng.choice([1, 2, 5]))
    count = rng.choice([0, 1, 4, 100, 10**12])
    statistic, arguments = rng.choice(
        [
            ("pmf", {"n": count, **_time(rng, scale, "1e12")}),
            ("transform", {"n": count, "s": rng.choice(["0", "1e-9", "1", "1e9"])}),
            ("beta", {"i": count, "j": rng.choice([0, 3, 10**12])}),
        ]
    )
    return rng.choice(["Ek/M/1", "M/Ek/1"]), f"arrivals.{statistic}", {**parameters, **arguments}
