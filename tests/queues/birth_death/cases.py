"""Random questions about the birth–death models, with extreme but affordable parameters."""

from fractions import Fraction

from exactq.catalog.names import MODELS

CHAINS = (
    ["M/M/1"] * 5
    + ["M/M/c", "M/M/1/K", "M/M/c/c", "M/M/c/K", "M/M/inf", "M/M/c+M", "M/M/c/K+M"]
    + ["M/M/1+balking", "birth-death", "birth-death", "M/M/c/K/N"]
)
LOADS = ["0", "1e-9", "1e-3", "1/10", "1/2", "0.9", "0.999", "1", "1", "1.001", "1.5", "10", "1e3"]
JOINS = ["1/(n+1)", "exp(-n/3)", "max(0,1-n/6)", "0.4", "2^(-n)", "max(1/2,1-n/8)", "1/sqrt(n+1)"]
BIRTHS = ["2", "1/(n+1)", "n/2+1", "n/3", "max(0,5-n)", "3+(-1)^n", "sqrt(n+1)", "min(n+1,3)", "0"]
DEATHS = ["n", "n^2", "min(n,3)*2", "5", "1", "2*n+1", "n*(n-1)", "abs(n-3)", "log(n+1)+n", "0"]


def random_case(rng):
    """(model, quantity, parameters)."""
    model = rng.choice(CHAINS)
    quantity = rng.choice(
        [
            each
            for each in MODELS[model].quantities
            # What depends on time has the most bounds, so it is drawn the most.
            for _ in range(6 if any(a.name == "t" for a in each.arguments) else 1)
            if not each.name.startswith("arrivals") and not each.without
        ]
    )
    unit = Fraction(10) ** rng.choice([0, 0, 0, -9, -3, 3, 9])
    if model == "birth-death":
        unit = Fraction(1)
    parameters = {} if quantity.standalone else _rates(rng, model, unit)
    top = parameters.get("K", parameters["c"] if model == "M/M/c/c" and parameters else 40)
    for argument in quantity.arguments:
        parameters[argument.name] = _argument(rng, argument.name, quantity.name, unit, top)
    return model, quantity.name, parameters


def _rates(rng, model, unit):
    if model == "birth-death":
        rates = {"birth": rng.choice(BIRTHS), "death": rng.choice(DEATHS)}
        return {**rates, "K": rng.randint(1, 12)} if rng.random() < 0.4 else rates
    names = [parameter.name for parameter in MODELS[model].parameters]
    mu = unit * Fraction(rng.randint(1, 30), 10)
    rates = {"rho": rng.choice(LOADS), "mu": mu if rng.random() < 0.9 else f"sqrt(2)*{mu}"}
    if model in ("M/M/inf", "M/M/c+M", "M/M/1+balking") and rates["rho"] == "1e3":
        rates["rho"] = "20"
    if "c" in names:
        rates["c"] = rng.choice([1, 2, 3, 5, 12])
    if "K" in names:
        rates["K"] = rates.get("c", 1) + rng.choice([0, 1, 3, 10, 30, 75])
    if "theta" in names:
        rates["theta"] = mu * rng.choice([0, 1, Fraction(1, 2), 3, 1000])
    if "N" in names:
        rates["N"] = rates["K"] + rng.choice([0, 1, 20])
        rates["lambda"] = mu * Fraction(rates.pop("rho")) / rates["N"]
    if "join" in names:
        rates["join"] = rng.choice(JOINS)
    return rates


def _argument(rng, name, quantity, unit, top):
    if name in ("t", "s"):
        size = Fraction(rng.randint(1, 99), 10) * Fraction(10) ** rng.choice(
            [-20, -5, -2, -1, -1, 0, 0, 0, 1, 1, 2, 4, 12]
        )
        if quantity.endswith("truncation_k"):
            size = min(size, 1000)
        return size / unit if name == "t" else size * unit
    if name in ("i", "j", "start"):
        return min(max(rng.choice([0, 0, 1, 1, 2, 3, 5, 9, 25, 38]), int(name == "start")), top)
    if name == "n":
        return (
            rng.randint(0, 6) if quantity.endswith("moment") else rng.choice([0, 1, 2, 7, 40, 300])
        )
    choices = {
        "p": ["1e-12", "0.01", "1/2", "0.9", "0.999999"],
        "z": ["-1", "-1/3", "0", "1e-9", "0.7", "0.999999", "1"],
        "tolerance": ["1/2", "1e-2", "1e-6", "1e-30"],
        "blocking": ["1e-30", "1e-3", "0.2", "0.999"],
        "among": ["admitted", "served", "all"],
        "c": [1, 2, 7, 300],
    }
    return rng.choice(choices[name])
