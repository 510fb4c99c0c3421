"""A model with new parameters of every shape. As a program, this is `exactq` with that model."""

import sys
from types import SimpleNamespace

from exactq.catalog import markovian
from exactq.catalog.definitions import Model
from exactq.catalog.named_parameters import SERVICE
from exactq.core.method import formula
from exactq.core.parameters import Parameter, Shape, array, integer, rate, real, word
from exactq.core.reading import Scope
from exactq.laws.arguments import TIME
from exactq.laws.quantity import ANY_REAL, Quantity
from exactq.queues.birth_death.formula_chains import Rate


def read_dwell(scope):
    return SERVICE.read(Scope({SERVICE.name: scope.raw("dwell")}, {}))


def score(toy, bonus):
    """weights · moves · 1, with a term for each other parameter."""
    total = sum(weight * sum(row) for weight, row in zip(toy.weights, toy.moves, strict=True))
    total += toy.tilt * toy.profile(toy.lanes) + toy.dwell.finite_mean("a score")
    total += sum(bonus or ())
    return formula(lambda x: x, -total if toy.side == "back" else total)


PARAMETERS = (
    rate("pace", "the rate of the clock", "cadence", above=0),
    array("weights", "a weight for each row", Shape.VECTOR),
    array("moves", "the rows", Shape.MATRIX),
    real("tilt", "a factor", time_power=0),
    integer("lanes", "a count", at_least=1),
    Parameter("profile", "a formula in n", Shape.FORMULA, lambda s: Rate.read("profile", s)),
    Parameter("dwell", "a law", Shape.LAW, read_dwell),
    word("side", "the sign", "front", "back"),
)
BONUS = array("bonus", "more terms", Shape.VECTOR).optional()
TOY = Model(
    "toy",
    "a model with a parameter of each shape",
    PARAMETERS,
    lambda *values: SimpleNamespace(**{p.name: x for p, x in zip(PARAMETERS, values, strict=True)}),
    (
        Quantity("toy.score", "a sum", (BONUS,), score, ANY_REAL),
        Quantity("toy.ticks", "pace × t", (TIME,), lambda toy, t: formula(abs, toy.pace * t)),
    ),
)

if __name__ == "__main__":
    markovian.MODELS += (TOY,)
    # Forget the catalogue's index and all that was loaded after it, as if the entry had been there.
    loaded = [name for name in sys.modules if name.startswith("exactq")]
    for name in ["exactq.catalog", *loaded[loaded.index("exactq.catalog.names") :]]:
        del sys.modules[name]

    from exactq.cli import main

    sys.exit(main())
