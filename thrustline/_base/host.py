"""Working alike, whatever the program that calls Thrustline has set for its own arithmetic."""

import decimal
import gc
import os
import threading
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

OWN_PROCESS = threading.Event()  # set where there is no host program
# Every field is stated, since one left out is copied from a default that programs may change.
DECIMALS = decimal.Context(
    prec=28, rounding=decimal.ROUND_HALF_EVEN, Emin=-999_999, Emax=999_999, capitals=1, clamp=0,
    flags=[], traps=[decimal.InvalidOperation, decimal.DivisionByZero, decimal.Overflow],
)  # fmt: skip


@contextmanager
def own_decimals() -> Iterator[None]:
    """Python's own decimal context, in this thread. `@own_decimals()` covers a function."""
    with decimal.localcontext(DECIMALS):
        yield


@contextmanager
def own_arithmetic() -> Iterator[None]:
    """That, and NumPy silent: what overflows shows as a value that is not finite."""
    with own_decimals(), np.errstate(all="ignore"):
        yield


def tune_for_sympy() -> None:
    """Halve the time of deriving. Only for a process of our own, and before SymPy is imported."""
    OWN_PROCESS.set()
    os.environ.setdefault("SYMPY_CACHE_SIZE", "100000")
    gc.set_threshold(100_000, 50, 100)
