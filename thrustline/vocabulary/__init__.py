"""The words that derivations are written in. See docs/derivations.md and docs/vocabulary.md."""

from . import _nested_sums  # noqa: F401
from ._functions import Maximum, Minimum, sinhc, without_cancellation
from ._loads import LoadField, Loads
from ._theory import Theory
from ._units import unit

__all__ = [
    "LoadField",
    "Loads",
    "Maximum",
    "Minimum",
    "Theory",
    "sinhc",
    "unit",
    "without_cancellation",
]
