"""The ways in which a live load can stand on a structure."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from thrustline._base.digits import beside, trimmed
from thrustline._base.errors import InputError
from thrustline._base.units import DisplayUnits
from thrustline._files.cases.loads import LiveLoad

from .bridge import Array, Load, point
from .sampling import BESIDE, Lines

_BATCH_VALUES = 2**20


@dataclass(frozen=True)
class Placement:
    """Where the live load stands, and the single results that go with it."""

    loads: list[dict[str, Any]]
    accompanying: dict[str, float] = field(default_factory=dict)

    def describe(self, units: DisplayUnits | None = None) -> str:
        factor, unit = units.convert(1.0, "m") if units else (1.0, "m")
        keys = ("from", "to", "at")
        size = factor * max((x.get(key, 0) for x in self.loads for key in keys), default=0)

        def shown(position: float) -> str:
            return trimmed(beside(position * factor, size))

        stretches = [f"{shown(x['from'])} to {shown(x['to'])}" for x in self.loads if "to" in x]
        axles = [shown(x["at"]) for x in self.loads if "at" in x]
        parts = [f"uniform {', '.join(stretches)} {unit}"] if stretches else []
        if len(axles) > 4:
            parts.append(f"{len(axles)} axles from {axles[0]} to {axles[-1]} {unit}")
        elif axles:
            parts.append(f"{'axles' if len(axles) > 1 else 'axle'} at {', '.join(axles)} {unit}")
        return "; ".join(parts) or "no live load"

    def mirrored(self, length: float) -> "Placement":
        """Without the results that go with it."""
        keys = {"at": "at", "from": "to", "to": "from"}
        loads = [x | {keys[k]: length - x[k] for k in keys if k in x} for x in self.loads]
        lanes = [x for x in reversed(loads) if "to" in x]
        return Placement([*lanes, *(x for x in loads if "at" in x)])

    def distance(self, other: "Placement") -> float:
        """How far its axles and the ends of its stretches are from the other's, in all."""
        own, its = (
            [y for k in ("from", "to", "at") for y in sorted(x[k] for x in one.loads if k in x)]
            for one in (self, other)
        )
        return float(np.abs(np.subtract(own, its)).sum()) if len(own) == len(its) else np.inf


@dataclass(frozen=True)
class Traffic:
    """A live load on a length. Its placements are the rows of an array.

    A row holds the train's heading (1 to the right, -1 to the left, 0 for no train), the place of
    its first axle, and then in order the edges at which the uniform load starts and ends. Rows are
    filled up with the length, which makes empty stretches.
    """

    live: LiveLoad
    length: float

    def __post_init__(self) -> None:
        if not np.isfinite([self.live.intensity, *np.ravel(self.live.axles)]).all():
            raise InputError("live_load: every value must be a finite number")

    @cached_property
    def offsets(self) -> Array:
        return np.array([offset for _, offset in self.live.axles], dtype=float)

    @cached_property
    def forces(self) -> Array:
        return np.array([force for force, _ in self.live.axles], dtype=float)

    @cached_property
    def headings(self) -> tuple[int, ...]:
        """The directions in which the train differs."""
        axles = np.array(sorted((offset, force) for force, offset in self.live.axles))
        if not len(axles):
            return ()
        gaps, forces = np.diff(axles[:, 0]), axles[:, 1]
        same = all(np.allclose(its, its[::-1], rtol=1e-12, atol=0) for its in (gaps, forces))
        return (1,) if same else (1, -1)

    @property
    def weight(self) -> float:
        return abs(self.live.intensity) * self.length + sum(abs(f) for f, _ in self.live.axles)

    def rows(self, edges: Any = (), heading: Any = 0, lead: Any = 0) -> Array:
        edges = np.minimum(np.maximum(np.atleast_2d(edges), 0), self.length)
        edges.sort()
        count = np.broadcast(np.empty(len(edges)), heading, lead).size
        rows = np.empty((count, 2 + edges.shape[1]))
        rows[:, 0], rows[:, 1], rows[:, 2:] = heading, lead, edges
        return rows

    def joined(self, *parts: Array) -> Array:
        if len({part.shape[1] for part in parts}) == 1:
            return np.concatenate(parts)
        rows = np.full((sum(map(len, parts)), max(p.shape[1] for p in parts)), self.length)
        start = 0
        for part in parts:
            rows[start : start + len(part), : part.shape[1]] = part
            start += len(part)
        return rows

    def tidied(self, rows: Array) -> Array:
        """Without empty stretches and gaps, in as few columns as that leaves."""
        edges = (columns := rows.T.copy())[2:]
        empty = edges[1:] - edges[:-1] < 10 * BESIDE * self.length
        # Most rows are tidy already, and only end in empty stretches.
        if not (empty & (edges[:-1] < self.length)).any():
            return self.trimmed(columns.T)
        for k in range(1, len(empty)):
            empty[k] &= ~empty[k - 1]  # an edge pairs with one other
        edges[:-1][empty] = edges[1:][empty] = self.length
        edges.sort(axis=0)
        return self.trimmed(columns.T)

    def trimmed(self, rows: Array) -> Array:
        """Tidy rows without the columns that none of them uses."""
        return rows[:, : 2 + 2 * np.count_nonzero((rows[:, 2::2] < self.length).any(axis=0))]

    def loads(self, rows: Array) -> list[Load]:
        """The placements as a batch of loads. What is absent from one has no magnitude in it."""
        columns = rows.T.copy()
        starts, ends = columns[2::2], columns[3::2]
        on = ends > starts
        lanes = on * self.live.intensity, on * starts, np.where(on, ends, self.length)
        loads: list[Load] = [
            {"kind": "uniform", "intensity": intensity, "from": start, "to": end}
            for intensity, start, end in zip(*lanes, strict=True)
        ]
        at = columns[1] - columns[0] * self.offsets[:, None]
        on = (columns[0] != 0) & (np.abs(at / self.length - 0.5) <= 0.5 + BESIDE / 10)
        loads += map(point, on * self.forces[:, None], np.minimum(np.maximum(at, 0), self.length))
        return loads or [point(np.zeros(len(rows)), 0.0)]

    def placements(self, rows: Array, accompanying: dict[str, Array]) -> list[Placement]:
        each: list[list[dict[str, Any]]] = [[] for _ in rows]
        for load in self.loads(rows):
            keys, on = [key for key in load if key != "kind"], np.flatnonzero(_magnitude(load))
            values = np.array([load[key][on] for key in keys] if len(on) else [], dtype=float)
            for k, own in zip(on.tolist(), values.T.tolist(), strict=True):
                each[k].append({"kind": load["kind"], **dict(zip(keys, own, strict=True))})
        others = np.reshape([*accompanying.values()], (len(accompanying), len(rows))).T.tolist()
        return [
            Placement(loads, dict(zip(accompanying, values, strict=True)))
            for loads, values in zip(each, others, strict=True)
        ]

    def mirrored(self, rows: Array) -> Array:
        return self.rows(
            self.length - rows[:, 2:], -rows[:, 0], abs(rows[:, 0]) * (self.length - rows[:, 1])
        )

    def covers(self, rows: Array, x: Array) -> Array:
        """Whether the uniform load of each placement lies on each of these positions."""
        return np.asarray(np.logical_xor.reduce(rows.T[2:, None].copy() < x[:, None]).T)

    def effects(self, lines: Lines, rows: Array, which: Array | None = None) -> Array:
        """What each placement gives by its own line, or by those that `which` names."""
        x, y, own = lines.x, lines.y, np.arange(len(rows)) if which is None else which
        steps = np.diff(x)[:, None]
        slopes, trapezia = np.diff(y, axis=0) / steps, steps * (y[1:] + y[:-1]) / 2
        areas = trapezia.cumsum(axis=0) - trapezia

        def located(at: Array) -> tuple[Array, Array]:
            """The entry for the interval of each position, and how far into that it lies."""
            k = np.searchsorted(x[1:-1], at)
            return k * y.shape[1] + own, at - x[k]

        effect = np.zeros(np.broadcast(own, rows[:, 0]).shape)
        for load in self.loads(rows):
            if load["kind"] == "point":
                k, into = located(load["at"])
                effect += load["force"] * (y.take(k) + slopes.take(k) * into)
                continue
            for sign, (k, into) in ((-1, located(load["from"])), (1, located(load["to"]))):
                area = areas.take(k) + into * (y.take(k) + slopes.take(k) * into / 2)
                effect += sign * load["intensity"] * area
        return effect

    def worst(self, lines: Lines, signs: tuple[int, ...] = (1,)) -> Array:
        """For each sign and each line, the placement that gives the most of that sign."""
        y = np.hstack([sign * lines.y for sign in signs])
        edges = self.stretches(Lines(lines.x, y)) if self.live.intensity else y[:0].T
        return self.tidied(self.rows(edges, *self._train(lines, signs)))

    def stretches(self, lines: Lines) -> Array:
        """For each line, the edges of the uniform load that gives the most."""
        x, y = lines.x, lines.y * np.sign(self.live.intensity)
        loaded = np.zeros((len(x) + 2, y.shape[1]), dtype=bool)
        loaded[1:-1] = y > 0
        line, after = np.nonzero((loaded[1:] != loaded[:-1]).T)
        left, right = np.maximum(after - 1, 0), np.minimum(after, len(x) - 1)
        drop = np.where(left == right, 1, y[left, line] - y[right, line])
        crossings = x[left] + (x[right] - x[left]) * y[left, line] / drop
        place = np.arange(len(line)) - np.searchsorted(line, line)
        edges = np.full((y.shape[1], place.max(initial=-1) + 1), self.length)
        edges[line, place] = np.where(crossings < 10 * BESIDE * self.length, 0, crossings)
        return edges

    def _train(self, lines: Lines, signs: tuple[int, ...]) -> tuple[Array, Array]:
        """Between chords the effect is straight too, so at its peak some axle is on a corner."""
        count = lines.y.shape[1]
        best, heading, lead = np.zeros((3, len(signs) * count))
        corners = np.concatenate([lines.x, self.length * np.array([-BESIDE, 1 + BESIDE])])
        noise = 1e-12 * self.weight * np.abs(lines.y).max()
        for way in self.headings:
            leads = np.unique(np.add.outer(corners, way * self.offsets))
            for part in np.array_split(
                leads, min(len(leads) * count // _BATCH_VALUES + 1, len(leads))
            ):
                effect = np.zeros((len(part), count))
                for force, offset in self.live.axles:
                    effect += lines.at(part - way * offset, force)
                where = np.hstack([effect.argmax(0) if x > 0 else effect.argmin(0) for x in signs])
                peak = np.repeat(signs, count) * effect[where, np.arange(len(where)) % count]
                better = peak > best + noise
                best[better], heading[better], lead[better] = peak[better], way, part[where][better]
        return heading, lead


def sorted_out(rows: Array) -> tuple[Array, Array, Array]:
    """The distinct rows, an order of all rows, and which distinct one each in that order is.

    Each stretch costs the solver time, so like goes with like: the last edges sort first.
    """
    order = np.lexsort(rows.T)
    columns, new = rows.T.take(order, axis=1), np.empty(len(rows), dtype=bool)
    new[:1], new[1:] = True, (columns[:, 1:] != columns[:, :-1]).any(axis=0)
    return columns.compress(new, axis=1).T, order, new.cumsum() - 1


def _magnitude(load: Load) -> Array:
    return np.asarray(load["force" if load["kind"] == "point" else "intensity"])
