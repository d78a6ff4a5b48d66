"""The batches that are timed. As a program, it times one with whichever Thrustline it imports."""

import pickle
import re
import sys
import tempfile
import time
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

import thrustline

EXAMPLES = {
    "arch": "gmuendertobel",
    "unsymmetric-arch": "surveyed-arch",
    "arch-sizing": "mosel-sizing",
    "tied-arch": "szeged",
    "deck-stiffened-arch": "deck-stiffened-arch",
    "suspension-bridge": "stuessi-fig3",
    "inclined-hanger-arch": "nielsen-biskopselet",
}
# Their stress checks are now searches along the arch, and were then taken at the stations.
SEARCHED = ("arch", "unsymmetric-arch")
SPREAD = 0.05
_folder = tempfile.TemporaryDirectory()


def example(theory: str, *, checked: bool = False) -> thrustline.Case:
    """Without its live load. Unless it is `checked`, an arch has no allowable stresses."""
    text = (Path(__file__).parent.parent / f"examples/{EXAMPLES[theory]}.toml").read_text("utf-8")
    if theory in SEARCHED and not checked:
        text = re.sub(r"(?m)^allowable_.*", "", text)
    path = Path(_folder.name, f"{theory}-{checked}.toml")
    path.write_text(text.partition("[live_load]")[0], "utf-8")
    return thrustline.load(path)


def varied(case: thrustline.Case, designs: int) -> dict[str, Any]:
    """Each real input, also a default, and each key of each load, times its own random factor.

    Places along the span follow it. An input that is 0 stays so, and one at a bound moves inward.
    """
    random, specs = np.random.default_rng(0), case._data.spec.inputs

    def factor() -> Any:
        return 1 + random.uniform(-SPREAD, SPREAD, designs)

    longer, values = factor(), dict[str, Any]()
    for name, value in case.inputs.items():
        if np.any(value) and not (specs[name].integer or specs[name].rows):
            its = longer if name in ("span", "survey_x") else factor()
            if np.any(value == specs[name].at_least):
                its = its + SPREAD
            if np.any(value == specs[name].at_most):
                its = its - SPREAD
            values[name] = np.multiply.outer(its, value)
    values["loads"] = [
        {
            key: x if key == "kind" else x * factor() * (longer if key in ("at", "to") else 1)
            for key, x in load.items()
        }
        for load in case.loads
    ]
    return values


def race(*sides: Callable[[], object], seconds: float = 0.5) -> list[float]:
    """The least processor time of a call of each. They take turns, for about so long each."""

    def timed(side: Callable[[], object], calls: int) -> float:
        start = time.process_time()
        for _ in range(calls):
            side()
        return (time.process_time() - start) / calls

    # Enough calls to outlast the clock's tick, which is 16 ms on Windows.
    tick = 0.1 if sys.platform == "win32" else 0.01
    once = [max(timed(side, 1), 1e-5) for side in sides]
    calls = [int(tick / its) + 1 for its in once]
    rounds = [list(map(timed, sides, calls)) for _ in range(int(seconds / max(tick, *once)) + 2)]
    return [min(times) for times in zip(*rounds, strict=True)]


def difference(got: Mapping[str, Any], expected: Mapping[str, Any]) -> float:
    """The greatest, as a share of a result's greatest value. It is NaN if any value is."""
    sizes = {name: np.abs(value).max() or 1 for name, value in expected.items()}
    if "hinge_shear" in sizes:  # under a symmetric load it is all rounding
        sizes["hinge_shear"] = sizes["thrust"]
    shares = (np.abs(got[name] - np.asarray(x)).max() / sizes[name] for name, x in expected.items())
    return float(np.max([*shares]))


if __name__ == "__main__":
    theory, checked, given = pickle.load(sys.stdin.buffer)
    case = example(theory, checked=checked)
    result = case.solve(**given)
    known = vars(result).get("_values") or result._computed.values
    pickle.dump((*race(lambda: case.solve(**given)), dict(known)), sys.stdout.buffer)
