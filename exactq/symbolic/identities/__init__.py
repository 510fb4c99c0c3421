"""The catalogue of identities, with a file for each paper. An identity's name never changes."""

import json
from collections.abc import Mapping
from functools import cache
from importlib import resources
from types import MappingProxyType

from exactq.symbolic.identities import ferreira, haight, hlynka_yan, le_ny, leguesdron
from exactq.symbolic.identities.record import Identity

IDENTITIES: Mapping[str, Identity] = MappingProxyType(
    {
        identity.name: identity
        for paper in (le_ny, leguesdron, hlynka_yan, ferreira, haight)
        for identity in paper.IDENTITIES
    }
)


def saved_proofs(name: str) -> object:
    """The steps that the search last found for an identity. They are checked at every use."""
    return _saved().get(name)


@cache
def _saved() -> dict[str, object]:
    return dict(json.loads(resources.files(__name__).joinpath("proofs.json").read_bytes()))
