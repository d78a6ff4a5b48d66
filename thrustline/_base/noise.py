"""What is only rounding error: a value far smaller than the size of what it comes from."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .dimensions import Dimension, dimension_of_unit
from .spec import Spec

NOISE = 1e-11
_LENGTH, _FORCE = dimension_of_unit("m"), dimension_of_unit("N")


def cleared(values: ArrayLike, size: float = 0) -> NDArray[np.float64]:
    """With 0 for what is rounding beside their own greatest magnitude, or beside `size`."""
    numbers = np.asarray(values, dtype=float)
    return np.where(abs(numbers) < NOISE * max(size, _magnitude(numbers)), 0.0, numbers)


def load_values(spec: Spec, loads: Iterable[Mapping[str, Any]]) -> list[tuple[str, float]]:
    """Each value of each load, after its unit."""
    return [
        (field.unit, load.get(key, 0))
        for load in loads
        for key, field in spec.loads[load["kind"]].fields.items()
    ]


def structure_sizes(known: Sequence[tuple[str, ArrayLike]]) -> dict[Dimension, float]:
    """A structure's own length, force and moment, from its values with their units."""
    length, force, spread = (
        max((_magnitude(value) for its, value in known if its == unit), default=0)
        for unit in ("m", "N", "N/m")
    )
    force = max(force, spread * length)
    return {_LENGTH: length, _FORCE: force, _FORCE * _LENGTH: force * length}


def _magnitude(values: ArrayLike) -> float:
    sizes = abs(np.asarray(values, dtype=float))
    return float(np.max(sizes, initial=0, where=np.isfinite(sizes)))
