"""Looking for worse placements than influence lines give, where results do not superpose.

A train alone has one coordinate, which is swept. With a uniform load, each target climbs from
several starts that differ. Every step is one batch for all targets, and all gain from each.
"""

from itertools import combinations, product

import numpy as np

from .bridge import Array
from .placement import Traffic
from .record import Record
from .sampling import BESIDE, Lines
from .trials import Moves, Trials

# As shares of a result's peak: a gain worth a further step, and how far a start may lag.
_GAIN = 1e-4
_LAG = 0.25
_MILD = 0.005  # and what a search gains at most where results all but superpose
# As shares of the length.
_FIRST_STEP, _FINEST_STEP = 1 / 64, 1e-5
_FAINT = np.array([-0.1, 0.1, 0.2, 0.3])  # of a line's peak
_STARTS = 3
_PROBES = 12  # placements whose tangent lines first serve for all
_CELLS = 12
_TRAIN_STEPS = 200
_PATTERNS = 600
_PASSES, _TANGENT_ROUNDS, _ROUNDS, _NUDGES = 3, 3, 10, 12
# The targets that are searched in full: this over (entries times corners) squared, or the fewest.
_WORK, _FEWEST = 5e10, 24


def improve(record: Record, targets: Array, corners: Array, starts: Trials | None = None) -> bool:
    """Search for these targets, and say whether the structure was small enough to do so in full.

    Tangent influence lines are taken as straight between `corners`. Without `starts`, it starts
    from the worst placements so far and a spread of others. A caller with `starts` polishes the
    peaks itself.
    """
    traffic, linear = record.traffic, record.values.copy()

    def is_mild() -> bool:
        return starts is None and bool((record.values <= linear + _MILD * record.peaks).all())

    if not traffic.live.intensity:
        _sweep(record, targets, corners)
        record.confirm()
        record.mild = is_mild()
        return True
    others = starts or Trials.best_of_each_kind(record, spread(traffic), targets, _LAG).joined(
        Trials.best_of_each_kind(record, record.rows[targets], targets, _LAG, trial=True)
    )
    most = max(int(_WORK / (record.size * len(corners)) ** 2), _FEWEST)
    whole, explored = len(targets) <= most, np.full(len(record.values), -np.inf)
    if not whole or (len(targets) > 4 * _PROBES and is_mild()):
        unknown = Lines(corners, np.empty((len(corners), 0)))
        _follow_tangents(Trials.worst_so_far(record, targets), unknown, _PROBES if whole else most)
        if is_mild():  # then lines from like placements serve all values but those that gained
            explored = linear.copy()
            explored[_at_peaks(record, targets)] = -np.inf
    for _ in range(_PASSES):
        active = np.unique(targets[(record.values > explored + 10 * _GAIN * record.peaks)[targets]])
        # Where not all can go on, the peaks do, and those that the linear lines served worst.
        need = (record.values - linear) / np.maximum(record.peaks, 1e-200)
        need[peaks := _at_peaks(record, targets)] = np.inf
        count = most if whole else max(most // 2, len(peaks))
        active = np.sort(active[np.argsort(-need[active], kind="stable")[:count]])
        if not len(active):
            break
        explored[active] = record.values[active]
        worst = Trials.worst_so_far(record, active)
        lines = record.tangents(worst.rows, active, corners)
        leaps = worst.tried(_leaps(traffic, worst.rows, lines))
        trials = worst.joined(_other_hills(worst, lines, others, leaps))
        trials = trials[_follow_tangents(trials, lines, most * _STARTS if whole else most // 2)]
        if starts is None:  # chords may miss the top of a curved line, so the peaks move regardless
            tops = np.intersect1d(active, _at_peaks(record, targets))
            trials = Trials.worst_so_far(record, tops).joined(trials)
        _nudge(trials.leading(_STARTS, _LAG))
        # Most bridges are symmetric, or nearly, so what one side has found serves the other.
        record.consider(traffic.mirrored(record.rows[active]), trial=True)
        others = others[~np.isin(others.targets, active)]
    record.confirm()
    record.mild = is_mild()
    return whole


def _at_peaks(record: Record, targets: Array) -> Array:
    """Of the targets, that of each result's greatest value and that of its least."""
    among = np.zeros(2 * record.size, dtype=bool)
    among[targets] = True
    sides = [own + side for own in record.entries.values() for side in (0, record.size)]
    sides = [own[among[own]] for own in sides]
    return np.array([own[record.values[own].argmax()] for own in sides if len(own)], dtype=int)


def _other_hills(worst: Trials, lines: Lines, *others: Trials) -> Trials:
    """Those of `others` that may lead to another top than `worst` does, whose tangents are `lines`.

    A concave value has one top, and lies below its tangent. So these are the ones that lie above
    it, by enough to make up for their lag.
    """
    offsets = worst.values - worst.record.traffic.effects(lines, worst.rows)
    line_of = np.full(len(worst.record.values), -1)
    line_of[worst.targets] = np.arange(len(worst.targets))

    def hopeful(some: Trials) -> tuple[Trials, Array]:
        some = some[(some.lags < _LAG) & (line_of[some.targets] >= 0)]
        own = line_of[some.targets]
        above = (some.values - offsets[own] - some.effects(lines, own)) / some.peaks
        ranks = (some.lags + 10 * _GAIN) / np.maximum(above, 1e-12)
        return some[ranks < 10], ranks[ranks < 10]

    found, ranks = zip(*map(hopeful, others), strict=True)
    return Trials.joined(*found).ranked(_STARTS, np.concatenate(ranks))


def _sweep(record: Record, targets: Array, corners: Array) -> None:
    """Step the train across, and divide each step within which some target could be worse."""
    traffic = record.traffic
    ends = traffic.length * np.array([-BESIDE, 1 + BESIDE])  # a value may jump as an axle leaves
    for way in traffic.headings:
        kinks = np.add.outer(np.append(corners, ends), way * traffic.offsets)
        new = np.append(kinks, np.linspace(kinks.min(), kinks.max(), _TRAIN_STEPS))
        new.sort()
        new = new[np.diff(new, prepend=-np.inf) > BESIDE / 100 * traffic.length]
        leads, values = np.empty(0), np.empty((0, len(targets)))
        for turn in range(_ROUNDS):
            found = record.consider(traffic.rows((), way, new), targets, trial=turn > 0)
            order = np.argsort(leads := np.append(leads, new))
            leads, values = leads[order], np.vstack([values, found])[order]
            steps = np.diff(leads)[:, None]
            bends = np.abs(np.diff(np.diff(values, axis=0) / steps, axis=0))
            # Across a jump there is no slope to go by.
            narrow = steps[:, 0] < _FINEST_STEP * traffic.length
            bends[narrow[1:] | narrow[:-1]] = 0
            bends = np.pad(bends, ((1, 1), (0, 0)))
            # A peak between two samples bends the chords at both, and by more the higher it is.
            reach = (
                np.maximum(values[1:], values[:-1]) + np.maximum(bends[1:], bends[:-1]) * steps / 2
            )
            unsure = (reach > (record.values + 2 * _GAIN * record.peaks)[targets]).any(axis=1)
            if not (unsure := unsure & ~narrow).any():
                break
            new = (leads[:-1, None] + steps * [0.1, 0.5, 0.9])[unsure].ravel()


def _trains(traffic: Traffic, shares: Array) -> tuple[Array, Array]:
    """Headings and leads of the train at these shares of its way across, in each direction."""
    leads = traffic.offsets.min() + shares * (traffic.length + np.ptp(traffic.offsets))
    both = [leads if way > 0 else traffic.length - leads for way in traffic.headings]
    return np.repeat(traffic.headings, len(shares)), np.concatenate(both)


def coarse_spread(traffic: Traffic) -> Array:
    """Each stretch between sixths, and the train across with none, half or all of the lane."""
    ends = np.transpose(np.triu_indices(7, 1)) / 6 * traffic.length
    parts = [traffic.rows(ends if traffic.live.intensity else ())]
    if traffic.live.axles:
        lanes = np.array([[0, 0], [0, 1], [0, 0.5], [0.5, 1]]) * traffic.length
        across = _trains(traffic, np.linspace(0, 1, 2 * _CELLS + 1))
        parts += [traffic.rows(x, *across) for x in lanes[: 4 if traffic.live.intensity else 1]]
    return traffic.joined(*parts)


def spread(traffic: Traffic) -> Array:
    """Placements that owe nothing to any line: each stretch, each gap, and scattered patterns."""
    pairs = np.transpose(np.triu_indices(_CELLS + 1, 1)) / _CELLS
    # Multiples of the roots of primes fill a cube evenly, and are the same on every machine.
    scatter = np.arange(1, _PATTERNS + 1)[:, None] * np.sqrt([2, 3, 5, 7, 11, 13]) % 1
    edges = np.c_[1.4 * scatter[:, 1:] - 0.2, np.ones(_PATTERNS)]
    patterns = [pairs, np.c_[pairs, np.tile([0, 1], (len(pairs), 1))], edges]
    parts = [traffic.rows(its * traffic.length) for its in patterns]
    if traffic.live.axles:
        lanes = np.tile(parts.pop()[:, 2:], (len(traffic.headings), 1))
        parts.append(traffic.rows(lanes, *_trains(traffic, scatter[:, 0])))
        across = _trains(traffic, np.linspace(0, 1, _TRAIN_STEPS // 2))
        parts += [traffic.rows(lane, *across) for lane in ((), (0, traffic.length))]
        middle = across[1] - across[0] * traffic.offsets.mean()
        for end, beside in product((0, traffic.length), (-1, 1)):
            lane = np.c_[middle + beside * traffic.length / _CELLS, np.full(len(middle), end)]
            parts.append(traffic.rows(lane, *across))
    return traffic.joined(*parts)


def _toggled(traffic: Traffic, rows: Array, ends: Array) -> Array:
    """Two more edges turn what lies between them into its opposite."""
    ends = np.broadcast_to(ends, (len(rows), 2))
    return traffic.rows(np.c_[rows[:, 2:], ends], rows[:, 0], rows[:, 1])


def _leaps(traffic: Traffic, rows: Array, lines: Lines) -> Moves:
    """Each placement with a cell, stretch or gap turned about, or its train somewhere else."""
    cells = (np.arange(_CELLS)[:, None] + [0, 1]) / _CELLS
    cells = np.vstack([cells, [0, 0.4 / _CELLS], [1 - 0.4 / _CELLS, 1]])
    parts = [_toggled(traffic, rows, cell * traffic.length) for cell in cells]
    parts += [_toggled(traffic, rows, rows[:, k : k + 2]) for k in range(2, rows.shape[1] - 1)]
    # Where a line is all but 0, as behind slack hangers, another top may lie at the far end.
    for level in np.outer(_FAINT * np.sign(traffic.live.intensity), np.abs(lines.y).max(axis=0)):
        parts.append(traffic.rows(traffic.stretches(Lines(lines.x, lines.y - level)), *rows.T[:2]))
    if traffic.live.axles:
        trains = _trains(traffic, (np.arange(_CELLS) + 0.5) / _CELLS)
        parts += [traffic.rows(rows[:, 2:], *train) for train in zip(*trains, strict=True)]
        peaks = lines.x[(lines.y * np.sign(sum(f for f, _ in traffic.live.axles))).argmax(axis=0)]
        for way in traffic.headings:
            parts += [traffic.rows(rows[:, 2:], way, peaks + way * its) for its in traffic.offsets]
    return [(part, np.arange(len(rows))) for part in parts]


def _follow_tangents(trials: Trials, known: Lines, most: int) -> Array:
    """Place the load again by the tangent lines: all of it, the train, the lane or one stretch.

    Gives the trials whose lines still promise more, as on a ridge. The others are at a top, or
    out of the running. Lines are taken at no more than `most` placements in each round. Those
    of the first trials are `known`.
    """
    record, traffic = trials.record, trials.record.traffic
    active, promise = np.arange(len(trials.values)), np.zeros(len(trials.values))
    for _ in range(_TANGENT_ROUNDS):
        rows = trials.rows[active]
        rest = active[known.y.shape[1] :]
        near = _stand_ins(traffic, trials.rows[rest], most)
        lines = record.tangents(near, trials.targets[rest], known.x)
        lines, known = Lines(known.x, np.c_[known.y, lines.y]), Lines(known.x, known.y[:, :0])
        new = traffic.worst(lines)
        promise[active] = traffic.effects(lines, new) - traffic.effects(lines, rows)
        hopeful = promise / trials.peaks > _GAIN + trials.lags / 2
        rows, new, active = rows[hopeful[active]], new[hopeful[active]], active[hopeful[active]]
        # Where the whole change falls short of its promise, a part of it may not.
        gains = trials.advance([(new, active), *_parts(traffic, rows, new, active)])[0]
        promise -= gains * trials.peaks
        if not len(active := np.flatnonzero(gains > 3 * _GAIN)):
            break
    return np.flatnonzero(np.abs(promise) / trials.peaks > _GAIN + trials.lags / 2)


def _stand_ins(traffic: Traffic, rows: Array, most: int) -> Array:
    """For each placement, the most like it among so many of them."""
    if len(rows) <= most:
        return rows
    x = (np.arange(8 * _CELLS) + 0.5) / (8 * _CELLS) * traffic.length
    # The load to the left of each position.
    loads = traffic.covers(rows, x).cumsum(axis=1) * traffic.live.intensity * 2 * x[0]
    for force, offset in traffic.live.axles:
        loads += force * (rows[:, :1] != 0) * (rows[:, 1:2] - rows[:, :1] * offset < x)
    nearest, distance = np.zeros(len(rows), int), np.full(len(rows), np.inf)
    for _ in range(most):
        farthest = distance.argmax()
        its = np.abs(loads - loads[farthest]).sum(axis=1)
        nearest[its < distance], distance = farthest, np.minimum(its, distance)
    return np.asarray(rows[nearest])


def _parts(traffic: Traffic, rows: Array, new: Array, source: Array) -> Moves:
    """Parts of the change from `rows` to `new`."""
    moves = [(np.c_[a[:, :2], b[:, 2:]], source) for a, b in ((rows, new), (new, rows))]
    moves = moves if traffic.live.axles else []
    changes = traffic.tidied(traffic.rows(np.c_[rows[:, 2:], new[:, 2:]]))[:, 2:]
    for start, end in zip(changes.T[::2], changes.T[1::2], strict=True):
        wide = end - start > _FIRST_STEP * traffic.length
        for inset in (0, 1 / 3):
            ends = np.c_[start, end] + np.outer(end - start, [inset, -inset])
            moves.append((_toggled(traffic, rows[wide], ends[wide]), source[wide]))
    return moves


def _nudge(trials: Trials) -> None:
    """Move the train and each edge by ever smaller steps, until these change nothing of note.

    The joint moves that one round suggests share a batch with the steps of the next.
    """
    traffic, joint = trials.record.traffic, Moves()
    steps = np.full(len(trials.rows), _FIRST_STEP * traffic.length)
    for turn in range(_NUDGES):
        rows = trials.rows
        free = (rows > 0) & (rows < traffic.length)
        free[:, 0], free[:, 1] = False, rows[:, 0] != 0
        if not free.any():
            break
        source, column = np.nonzero(free)
        shift = np.eye(rows.shape[1])[column] * steps[source, None]
        moves = moved(traffic, rows, [(shift, source), (-shift, source)])
        gains, changes = trials.advance(moves + joint)
        now, rows = np.split(traffic.joined(trials.rows, rows), 2)
        up, down = sides = np.zeros((2, *rows.shape))
        sides[:, source, column] = changes[: 2 * len(source)].reshape(2, -1)
        # Where a value is concave, it gains no more to one side than it loses to the other.
        room, alone = np.abs(sides).max(axis=0).sum(axis=1), sides.max(axis=(0, 2))
        slopes, bends, gaining = (up - down) / 2, -(up + down), gains > _GAIN
        # The top of a parabola through the three values of each coordinate.
        tops = rows + steps[:, None] * np.clip(slopes / np.maximum(bends, 1e-12), -2, 2)
        if turn:  # a step shrinks only once its joint moves have had their try
            steps *= np.select([~gaining, gains > room / 4, gains > alone], [0.5, 2, 1], 0.5)
        going = (room > 3 * _GAIN + trials.lags / 4) & (steps > _FINEST_STEP * traffic.length)
        if not going.any():
            break
        trials, steps, now, way = trials[going], steps[going], now[going], (now - rows)[going]
        along, stuck = _along_ridges(slopes[going], (bends * (alone < room / 8)[:, None])[going])
        shifts = [(tops[going] - now, np.arange(len(now))), (along * steps[stuck, None], stuck)]
        onward = np.flatnonzero(gaining[going])
        joint = moved(traffic, now, shifts + [(far * way[onward], onward) for far in (1, 3)])


def _along_ridges(slopes: Array, bends: Array) -> tuple[Array, Array]:
    """Uphill shifts of two coordinates whose kinks may cancel, as where a hanger is just slack."""
    unit, pairs = np.eye(bends.shape[1]), np.array([*combinations(range(bends.shape[1]), 2)])
    source, pair = np.nonzero(bends[:, pairs].min(axis=2) > 2 * _GAIN)
    sizes = bends[source[:, None], pairs[pair, ::-1]].T
    first, second = unit[pairs[pair].T] * (sizes / sizes.max(axis=0))[..., None]
    shifts, source = np.vstack([first + second, first - second]), np.tile(source, 2)
    return shifts * np.sign((shifts * slopes[source]).sum(axis=1))[:, None], source


def moved(traffic: Traffic, rows: Array, shifts: Moves) -> Moves:
    shift, source = map(np.concatenate, zip(*shifts, strict=True))
    new = rows[source] + shift
    return [(traffic.rows(new[:, 2:], new[:, 0], new[:, 1]), source)]
