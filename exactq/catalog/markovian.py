"""The birth–death models."""

from exactq.catalog.definitions import Model

MODELS: tuple[Model, ...] = ()
METHODS: dict[str, str] = {}
