"""Finding the calls in which NumPy is the faster, as with large matrices or little that varies."""

from collections.abc import Callable
from math import inf
from time import perf_counter
from typing import TypeVar

from .threads import LANES

LONG = 2e-3  # seconds. NumPy beats no call that takes C less
_STAKE = 0.3  # seconds that C must have taken before NumPy gets a try

Value = TypeVar("Value")


class Race:
    """The best times for one design, in calls of one form and about one size."""

    def __init__(self) -> None:
        self._c = self._numpy = inf
        self._spent, self._calls, self._tries = 0.0, 0, 0

    def note(self, seconds: float, designs: int) -> None:
        """A call in C."""
        self._c = min(self._c, seconds / designs)
        self._spent += seconds
        self._calls += 1

    def is_for_numpy(self, designs: int) -> bool:
        if not self._tries:  # a try may take ten times as long as C, so it is earned first
            return self._spent > _STAKE and self._calls >= (3 if designs <= LANES else 10)
        # The first one had a module to load.
        return self._numpy < (3 if self._tries == 1 else 0.8) * self._c

    def run(self, in_numpy: Callable[[], Value], designs: int) -> Value:
        began = perf_counter()
        solution = in_numpy()
        self._numpy = min(self._numpy, (perf_counter() - began) / designs)
        self._tries += 1
        return solution
