"""Solvers, calculation reports and formula audits from one statement of a structural theory."""

from ._api.case import Case
from ._api.loading import load
from ._api.result import Result
from ._api.theory import theory
from ._base import __version__ as __version__
from ._base.errors import DerivationError, InputError, NoSolutionError, ThrustlineError

__all__ = [
    "Case",
    "DerivationError",
    "InputError",
    "NoSolutionError",
    "Result",
    "ThrustlineError",
    "load",
    "theory",
]
