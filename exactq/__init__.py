"""A reference oracle for queueing theory: every number is an enclosure of the true value."""

from exactq.catalog.evaluation import evaluate
from exactq.core.enclosure import Enclosure
from exactq.core.errors import ExactqError, InputError, PrecisionError, UndefinedError
from exactq.core.version import VERSION as __version__

__all__ = [
    "Enclosure",
    "ExactqError",
    "InputError",
    "PrecisionError",
    "UndefinedError",
    "__version__",
    "evaluate",
]
