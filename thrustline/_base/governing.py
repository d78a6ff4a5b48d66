"""Which of several combinations governs."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .spec import ResultSpec

Sense = Literal["max", "min", "magnitude"]


def sense_of(result: ResultSpec) -> Sense:
    """How a result is worst. A check is by its "max", even if it is more negative elsewhere."""
    return "max" if result.check else "min" if result.least else "magnitude"


def governing_place(values: ArrayLike, sense: Sense) -> NDArray[np.intp]:
    """Where along the first axis the values are worst: the first of equals, and NaN last."""
    numbers = np.asarray(values, dtype=float)
    severity = {"max": np.positive, "min": np.negative, "magnitude": np.abs}[sense](numbers)
    return np.argmax(np.where(np.isnan(severity), -np.inf, severity), axis=0)
