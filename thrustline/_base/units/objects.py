"""The numbers in the objects that Python callers pass."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..kernels.reals import _real_numbers


def real_numbers(
    given: object, convert: Callable[[object], object] = lambda item: item
) -> NDArray[np.float64]:
    """A new array of what a generated module would take. `convert` sees each object first."""
    try:
        return np.array(_real_numbers(given, convert))
    except ValueError as error:
        raise InputError(str(error)) from None
