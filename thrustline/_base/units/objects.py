"""The numbers in the objects that Python callers pass."""

from collections.abc import Callable
from functools import cache
from importlib.util import module_from_spec, spec_from_file_location
from types import ModuleType

import numpy as np
from numpy.typing import NDArray

from ..errors import InputError
from ..sources import package_folder


def real_numbers(
    given: object, convert: Callable[[object], object] = lambda item: item
) -> NDArray[np.float64]:
    """A new array of what a generated module would take. `convert` sees each object first."""
    try:
        return np.array(_kernel()._real_numbers(given, convert))
    except ValueError as error:
        raise InputError(str(error)) from None


@cache
def _kernel() -> ModuleType:
    """Read from its file, since importing it by name would import SymPy."""
    spec = spec_from_file_location(
        "reals", package_folder("codegen") / "backends/numpy/kernels/reals.py"
    )
    assert spec is not None and spec.loader is not None
    module = module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
