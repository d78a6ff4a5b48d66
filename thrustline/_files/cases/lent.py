"""Arrays too large to copy. A result reads the caller's own, and notices if they have changed."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from thrustline._base.errors import InputError

_MOST_COPIED = 2**21  # bytes
_ROW = 4093


def is_lent(value: object) -> bool:
    if type(value) is not np.ndarray or value.nbytes <= _MOST_COPIED:
        return False
    return value.dtype == np.float64 and value.flags.c_contiguous


class Lent:
    """The large arrays among these inputs and loads, as they are now."""

    def __init__(self, inputs: Mapping[str, Any], loads: Sequence[Mapping[str, Any]]) -> None:
        keys = [(f"loads[{n}].{k}", x) for n, its in enumerate(loads, 1) for k, x in its.items()]
        self._arrays = [(name, x, _sums(x)) for name, x in [*inputs.items(), *keys] if is_lent(x)]

    def require_unchanged(self) -> None:
        for name, array, sums in self._arrays:
            if _sums(array) != sums:
                raise InputError(
                    f"{name}: the array has changed since it was solved, and was too large to "
                    "copy. Give solve a copy of it, or read the results before changing it"
                )


def _sums(array: Any) -> tuple[object, ...]:
    """Of its bits, across and down a table: much faster than a hash, and moved by any real edit."""
    bits = array.reshape(-1).view(np.uint64)
    table, rest = np.split(bits, [len(bits) - len(bits) % _ROW])
    across, down = (table.reshape(-1, _ROW).sum(axis).tobytes() for axis in (1, 0))
    signs = np.packbits(np.signbit(array)).tobytes()  # two changes of them would cancel in a sum
    return array.shape, across, down, rest.tobytes(), signs
