"""Copies of a caller's arrays, for what is computed after the caller has filled them anew."""

from contextlib import suppress

import numpy as np

from thrustline._base.kernels.array import Array

_MOST_IN_MEMORY = 32_000_000  # bytes
_WRITTEN_AT_ONCE = 2**17  # values


def copies_of(arrays: list[Array]) -> list[Array]:
    """Large ones lie in a file, and take memory only once they are read."""
    if sum(its.nbytes for its in arrays) > _MOST_IN_MEMORY:
        with suppress(OSError):  # no folder to write in, or a full one
            return _in_file(arrays)
    return [its.copy() for its in arrays]


def _in_file(arrays: list[Array]) -> list[Array]:
    """The file has no name, and goes with the last of the copies."""
    import mmap
    import tempfile

    starts = []
    with tempfile.TemporaryFile() as file:
        for array in arrays:
            starts.append(file.tell())
            parts: Array = np.nditer(
                array, ["external_loop", "buffered"], order="C", buffersize=_WRITTEN_AT_ONCE
            )
            file.writelines(part.tobytes() for part in parts)
        file.flush()
        mapped = mmap.mmap(file.fileno(), 0)
    pairs = zip(arrays, starts, strict=True)
    return [np.frombuffer(mapped, x.dtype, x.size, start).reshape(x.shape) for x, start in pairs]
