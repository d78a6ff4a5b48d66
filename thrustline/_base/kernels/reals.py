"""Telling real numbers from objects that only look like them."""

from collections.abc import Callable, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

import numpy as np


def _real_numbers(given: Any, convert: Callable[[Any], Any] = lambda item: item) -> Any:
    """A float64 or an array of them, with NaN where masked, or else a ValueError with the cause.

    `convert` sees each object first, and may put numbers in its place.
    """
    try:
        with np.errstate(all="ignore"):
            numbers = np.asarray(_plain(given, convert), dtype=np.float64)
    except (OverflowError, MemoryError, RecursionError):
        raise ValueError("is too large to be a real number or an array of them") from None
    if numbers.ndim > 30:  # NumPy broadcasts 32, and lists and results add some
        raise ValueError(f"has {numbers.ndim} axes, and may have at most 30")
    return numbers[()]


def _plain(given: Any, convert: Callable[[Any], Any]) -> Any:
    # float() and NumPy would drop a unit, parse text, and count True or a time as a number.
    given = convert(given)
    if type(given) is int or (type(given) is np.ndarray and given.dtype.kind in "iuf"):
        return given
    wrapped = None if isinstance(given, np.ndarray | np.generic) else getattr(given, "data", None)
    holders = (given, getattr(given, "dtype", None), wrapped)
    if any(hasattr(it, mark) for it in holders for mark in ("unit", "units", "dimensions")):
        raise ValueError(f"cannot convert the unit of this {type(given).__name__}: give SI numbers")
    what = type(given).__name__
    if isinstance(given, np.ndarray) and isinstance(given, np.ma.MaskedArray):  # slow to import
        return np.where(np.ma.getmaskarray(given), np.nan, _plain(given.data, convert))
    if hasattr(given, "__array__") and not isinstance(given, type):
        array = np.asarray(given)
        if array.dtype.kind in "iuf":
            return array
        if array.dtype.kind in "OU":
            items = [np.nan if item is None else item for item in array.ravel().tolist()]
            return np.reshape(_plain(items, convert), array.shape)
        what = array.dtype.name
    elif isinstance(given, range):
        return given
    elif isinstance(given, Sequence) and not isinstance(given, str | bytes | bytearray):
        if set(map(type, given)) <= {float, int}:
            return given
        items = [_plain(item, convert) for item in given]
        if len(set(map(np.shape, items))) > 1:
            raise ValueError("the lists differ in length")
        return items
    elif isinstance(given, Real | Decimal):
        if not isinstance(given, bool):
            return float(given)
    elif getattr(given, "is_number", None) is True and given.is_real:  # as SymPy's sqrt(2)
        return float(given)
    raise ValueError(f"must be a real number or an array of them, not {what}")
