"""Which of several combinations governs."""

from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

Sense = Literal["max", "min", "magnitude"]


def governing_place(values: ArrayLike, sense: Sense) -> NDArray[np.intp]:
    """Where along the first axis the values are worst: the first of equals, and NaN last.

    A check is worst by its "max", even if it is more negative elsewhere.
    """
    numbers = np.asarray(values, dtype=float)
    severity = {"max": np.positive, "min": np.negative, "magnitude": np.abs}[sense](numbers)
    return np.argmax(np.where(np.isnan(severity), -np.inf, severity), axis=0)
