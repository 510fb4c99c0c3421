"""The catalogue of identities, with a file for each paper. An identity's name never changes."""

from collections.abc import Mapping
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
