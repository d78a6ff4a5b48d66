"""Running the steps over a batch, block by block, and gathering the results."""

from bisect import bisect_right
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from .arrays import Array
from .inputs import _Batch
from .run import BadInput, Notice, _Run


class _Result(NamedTuple):
    """The variable that holds a result, and the optional inputs that it needs."""

    variable: str
    array: bool = False
    on_request: bool = False
    needs: tuple[str, ...] = ()


class Solution:
    """Each result is an attribute, and an entry of `results`, with the batch's axes first.

    `status` is 0 for a solved design, 1 where there is no valid solution and 2 for bad input.
    Such designs have NaN for every result, and `notices` says why.
    """

    def __init__(self, shape: tuple[int, ...]) -> None:
        self.results: dict[str, Array] = {}
        self.status: Array = 0
        self._shape = shape
        self._starts: list[int] = []
        self._runs: list[_Run] = []
        self._steps: dict[str, Any] = {}  # every variable of a single design, for its report

    def __getattr__(self, name: str) -> Array:
        try:
            return self.__dict__["results"][name]
        except KeyError:
            raise AttributeError(f"{name} is not among the results computed") from None

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_steps": {}}  # which hold local functions

    def notices(self, *design: int) -> list[Notice]:
        """Why the design at this place in the batch failed, or else its warnings."""
        number = int(np.ravel_multi_index(design, self._shape)) if self._shape else 0
        block = bisect_right(self._starts, number) - 1
        place = number - self._starts[block]

        def own(value: Array) -> Array:
            return np.ravel(value)[place if np.size(value) > 1 else 0].item()

        found = [
            notice._replace(values={k: (own(v), unit) for k, (v, unit) in notice.values.items()})
            for where, notice in self._runs[block].notices
            if own(where)
        ]
        worst = max(found, key=lambda notice: notice.status, default=None)
        return [worst] if worst and worst.status else found


# A block is sized to hold this many values: the first by a guess, the others by what that took.
_BLOCK_VALUES = 2**21
_BLOCK_DESIGNS = (32, 12_000)

_NOT_FINITE = (
    "has no finite value for these inputs: the structure is a mechanism, a formula is "
    "undefined or overflows, or an integral does not converge. "
    "Where a formula overflows, give its definition a stable= form."
)


def _solve(
    steps: Callable[..., dict[str, Any]],
    results: Mapping[str, _Result],
    batch: _Batch,
    asked: Iterable[str] | None,
) -> Solution:
    chosen = _choose(results, batch.absent, asked)
    solution = Solution(batch.shape)
    with np.errstate(all="ignore"):  # what goes wrong shows as NaN, and gets a notice
        if batch.shape:
            _solve_blocks(steps, chosen, batch, solution)
        else:
            _solve_one(steps, chosen, batch, solution)
    return solution


def _choose(
    results: Mapping[str, _Result], absent: set[str], asked: Iterable[str] | None
) -> dict[str, _Result]:
    if asked is None:
        return {k: r for k, r in results.items() if not r.on_request and absent.isdisjoint(r.needs)}
    chosen = {}
    for name in map(str, asked if np.iterable(asked) and not isinstance(asked, str) else [asked]):
        if name not in results:
            raise BadInput("results", f"{name} is not one of: {', '.join(results)}")
        for key in sorted(absent.intersection(results[name].needs)):
            raise BadInput(key, f"is missing, and the result {name} needs it")
        chosen[name] = results[name]
    return chosen


def _run_block(
    steps: Callable[..., dict[str, Any]],
    chosen: Mapping[str, _Result],
    batch: _Batch,
    part: slice,
    solution: Solution,
) -> tuple[dict[str, Any], Array]:
    run, arguments = batch.block(part, frozenset(chosen))
    run.further = any(result.on_request or result.needs for result in chosen.values())
    variables = steps(run, *arguments)
    for name, result in chosen.items():
        value = variables[result.variable]
        # A sum is finite only if all its terms are, and costs less than testing each.
        if not abs(value.sum() if type(value) is np.ndarray else value) < np.inf:
            run.refuse(~np.isfinite(value), f"{name} {_NOT_FINITE}")
    for where in run.undecided:  # last, since any other cause says more
        run.refuse(where, f"A condition of validity {_NOT_FINITE}")
    solution._starts.append(part.start)
    solution._runs.append(run)
    status: Array = 0
    for where, notice in run.notices:
        if notice.status:
            status = np.maximum(status, where * notice.status)
    return variables, status


def _solve_one(
    steps: Callable[..., dict[str, Any]],
    chosen: Mapping[str, _Result],
    batch: _Batch,
    solution: Solution,
) -> None:
    solution._steps, status = _run_block(steps, chosen, batch, slice(0, 1), solution)
    solution.status = status if type(status) is int else status.item()
    blank = np.nan if solution.status else 0.0  # adding 0 also turns -0 into 0
    for name, result in chosen.items():
        value = solution._steps[result.variable]
        if type(value) is np.ndarray:
            value = value[:, 0] if result.array else value.item()
        solution.results[name] = value + blank if result.array else float(value) + blank


def _block_size(values_per_design: int, designs: int) -> int:
    """A size that bounds the memory in use, and leaves no small block over."""
    least, most = _BLOCK_DESIGNS
    blocks = round(designs / min(max(_BLOCK_VALUES // values_per_design, least), most))
    return max(-(-designs // max(blocks, 1)), 1)


def _solve_blocks(
    steps: Callable[..., dict[str, Any]],
    chosen: Mapping[str, _Result],
    batch: _Batch,
    solution: Solution,
) -> None:
    # Once glibc has freed a block this large, it keeps smaller ones instead of paging them anew.
    np.empty(4_000_000)
    stores: dict[str, Array] = {}
    statuses = np.zeros(batch.size, dtype=np.int8)
    start, size = 0, _block_size(1 + batch.entries**2 // 2, batch.size)
    while start < batch.size:
        part = slice(start, min(start + size, batch.size))
        variables, statuses[part] = _run_block(steps, chosen, batch, part, solution)
        for name, result in chosen.items():
            value = variables[result.variable]
            if not start:
                stores[name] = np.empty((len(value), batch.size) if result.array else batch.size)
            stores[name][..., part] = value
        if not start:
            arrays = [v for v in variables.values() if type(v) is np.ndarray and v.ndim]
            per_design = 1 + sum(a.size for a in arrays if a.shape[-1] == size) // size
            size = _block_size(per_design, batch.size - size)
        start = part.stop
        del variables  # so that the next block reuses its memory
    failed = np.flatnonzero(statuses)
    for name, store in stores.items():
        store[..., failed] = np.nan
        solution.results[name] = store.T.reshape(*batch.shape, *store.shape[:-1])
    solution.status = statuses.reshape(batch.shape)
