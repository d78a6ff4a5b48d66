"""What the solver says of placements: a failure ends the search, and a warning is told once."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from thrustline._base.errors import NoSolutionError
from thrustline._solvers import runs_of

from .bridge import Array, Bridge
from .placement import Traffic

_WORSE = 0.02  # by this share, a warning of the fixed loads is told again


class Notices:
    """A warning that shows the value that raised it names the worst placement, others the first."""

    def __init__(self, bridge: Bridge, traffic: Traffic, *fixed: Any) -> None:
        self._bridge, self._traffic, self._grounds = bridge, traffic, bridge.spec.grounds
        self.told: dict[str, str] = {}
        self._worst: dict[str, float] = {}
        for notice in (its for solution in fixed for its in solution.notices()):
            severity = float(self._severity(notice))
            self._worst[notice.text] = severity + _WORSE * abs(severity)

    def heed(self, solution: Any, rows: Array) -> None:
        for design, text, severity in sorted(self._raised(solution)):
            for notice in solution.notices(design):
                worse = notice.text == text and severity > self._worst.get(text, -np.inf)
                if notice.status or worse:
                    (placed,) = self._traffic.placements(rows[[design]], {})
                    where = placed.describe(self._bridge.units)
                    words = f"With the live load placed as {where}: {self._bridge.worded(notice)}"
                    if notice.status:
                        error = NoSolutionError(words)
                        error.placement = placed
                        raise error
                    self.told[text], self._worst[text] = words, severity + 1e-9 * abs(severity)

    def _raised(self, solution: Any) -> Iterator[tuple[int, str, float]]:
        """Each notice of a batch, with the design that has it worst."""
        for block, run in runs_of(solution):
            for where, notice in run.notices:
                severity = np.where(where, np.ravel(self._severity(notice)), -np.inf)
                worst = float(severity.max())
                # Of mirror images the first is named, whichever rounding favours.
                first = int(np.argmax(severity >= worst - 1e-9 * abs(worst)))
                yield block.start + first, notice.text, worst

    def _severity(self, notice: Any) -> Array:
        if notice.status or notice.text not in self._grounds:
            return np.zeros(())
        key, sense = self._grounds[notice.text]
        value = np.nan_to_num(notice.values[key][0])
        return np.asarray({"max": value, "min": -value, "magnitude": abs(value)}[sense])
