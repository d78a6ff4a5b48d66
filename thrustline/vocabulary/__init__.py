"""The words that derivations are written in. See docs/derivations.md and docs/vocabulary.md."""

from . import _nested_sums, _open_questions, _remembered  # noqa: F401
from ._functions import (
    Maximum,
    MaximumAt,
    Minimum,
    MinimumAt,
    bei,
    ber,
    kei,
    ker,
    sinhc,
    without_cancellation,
)
from ._loads import LoadField, Loads
from ._theory import Theory
from ._units import unit

__all__ = [
    "LoadField",
    "Loads",
    "Maximum",
    "MaximumAt",
    "Minimum",
    "MinimumAt",
    "Theory",
    "bei",
    "ber",
    "kei",
    "ker",
    "sinhc",
    "unit",
    "without_cancellation",
]
