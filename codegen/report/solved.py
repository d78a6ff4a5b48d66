"""All that a report knows of a case and its solution. Values are in SI."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from thrustline._base.extremes import Extremes, Placed
from thrustline._base.spec import InputSpec

Array = NDArray[np.float64]


@dataclass(frozen=True)
class Given:
    """What the case file says, and what identifies the calculation."""

    title: str
    project: Mapping[str, str]
    file: str
    hash: str
    derivation: str
    program: str
    changes: Sequence[str]  # set apart from the file
    combination: str
    factors: Mapping[str, float]  # on each load case
    inputs: Mapping[str, InputSpec]  # also those that these assumptions do not use
    typed: Mapping[str, str]
    beside: Sequence[str] = ()  # the file's other combinations, or else its other load cases


class Load(NamedTuple):
    kind: str
    values: Mapping[str, float]
    load_case: str = ""


class Extreme(NamedTuple):
    """The greatest or least value of each entry, and where the live load stands."""

    values: Array
    placements: Sequence[Placed]


class InfluenceLine(NamedTuple):
    x: Array
    ordinate: Array
    method: str


@dataclass(frozen=True)
class Live:
    """The live load, and the results at their greatest and least under it."""

    intensity: float
    axles: Sequence[tuple[float, float]]
    method: str
    envelopes: Mapping[str, tuple[Extreme, Extreme]]
    checks: Mapping[str, tuple[Extreme, Extreme]]
    inputs: Collection[str]  # those that the envelopes fill
    derived: Collection[str]  # the results that are made of those
    under: Callable[[str, Placed], "Solved"]  # solved for a result, with the live load placed so
    extremes: Mapping[str, Extremes]  # over all sections


@dataclass(frozen=True, eq=False)
class Solved:
    """One design. Lines are found on request: of a result, and an array's entry counted from 1."""

    given: Given
    inputs: Mapping[str, ArrayLike | None]
    loads: Sequence[Load]
    variables: Mapping[Any, Any]
    results: Collection[str]
    warnings: Sequence[str]
    live: Live | None
    influence_line: Callable[[str, int | None], InfluenceLine | None]
    # Of the whole structure without the live load, and a result's positions and values all along.
    extremes: Mapping[str, Extremes] = field(default_factory=dict)
    course: Callable[[str], tuple[Array, Array] | None] = lambda _: None
