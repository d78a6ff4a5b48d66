"""More points for an entry whose theory has no solution at those that were drawn."""

import random
from collections.abc import Iterator
from dataclasses import replace

from .samples import Bridge, Picks, Space
from .search import Sample, Search
from .trial import Reading, Trial

LEAST_POINTS = 3
_TRIES, _PATHS, _HALVINGS = 10, 3, 7


def decided(readings: list[Reading]) -> list[Reading]:
    return [reading for reading in readings if reading.verdict in ("same", "differs")]


def towards_edges(trial: Trial, search: Search, found: list[Reading]) -> Iterator[Reading]:
    """Close in on where the solutions end, since that is where steel yields and a cap acts."""
    space, patient, found = trial.space, replace(trial, patience=2), decided(found)
    lost, asked = list(search.lost), {tuple(picks.values()) for picks in search.lost}

    def read(picks: Picks) -> Reading | None:
        key = tuple(picks.values())
        if key in asked or not Bridge(space, picks).is_valid(space.checks):
            return None
        asked.add(key)
        reading = patient.read(Sample(picks))
        if not reading or not decided([reading]):
            search.lost.append(picks)
            return None
        search.note(picks)
        found.append(reading)
        return reading

    for reading in found:
        asked.add(tuple(reading.sample.picks.values()))
        search.note(reading.sample.picks)
    for seed in range(_TRIES):
        if not found and (first := read(_near_usual(space, seed))):
            yield first
    for outside in lost[:_PATHS] if found else ():
        inside = found[0].sample.picks
        for _ in range(_HALVINGS):
            if len(found) >= LEAST_POINTS and (space.large or not search.unreached):
                return
            if further := read(middle := _halfway(space, inside, outside)):
                inside = middle
                yield further
            else:
                outside = middle


def _near_usual(space: Space, seed: int) -> Picks:
    return {key: axis.draw(random.Random(f"{key} {seed}"), 0.2) for key, axis in space.axes.items()}


def _halfway(space: Space, one: Picks, other: Picks) -> Picks:
    def between(key: str) -> float:
        a, b = one[key], other[key]
        middle = a * (b / a) ** 0.5 if a * b > 0 else (a + b) / 2
        middle = space.axes[key].tidy(middle, 4)
        return middle if a != b and space.axes[key].admits(middle) else a

    return {key: between(key) for key in one}
