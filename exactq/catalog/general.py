"""The models with general service or Erlang arrivals."""

from exactq.catalog.definitions import Model, Quantity

MODELS: tuple[Model, ...] = ()

# Haight's arrivals.*, for any queue whose `arrival_rate` is that of a Poisson process.
POISSON_ARRIVALS: tuple[Quantity, ...] = ()

METHODS: dict[str, str] = {}
