"""Running the steps over a batch, block by block, and gathering the results."""

from collections.abc import Callable, Iterable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np

from thrustline._base.kernels.array import Array
from thrustline._base.kernels.notice import BadInput, Solution

from .inputs import _Batch


class _Result(NamedTuple):
    symbol: str
    array: bool = False  # for arrays
    on_request: bool = False  # for requests
    needs: tuple[str, ...] = ()  # for options


_Steps = Callable[..., dict[Any, Any]]
_Results = dict[str, _Result]
_BLOCK_DESIGNS = 12_000  # in a block, which bounds the memory in use
_BLOCK_VALUES = 2**21  # in the arrays of a block
_after_block: Callable[[float], None] | None = None  # a hook, which is told the share that is done
_NOT_FINITE = (
    "has no finite value for these inputs: the structure is a mechanism, a formula is "
    "undefined, has a pole or overflows, or an integral or a series does not converge. "
    "Where a formula overflows, give its definition a stable= form."
)


def _solve(
    steps: _Steps, results: _Results, batch: _Batch, asked: Iterable[str] | None
) -> Solution:
    names: Any = asked if np.iterable(asked) and not isinstance(asked, str) else [asked]
    chosen = {}
    for name in results if asked is None else map(str, names):
        if name not in results:
            raise BadInput("results", f"{name} is not one of: {', '.join(results)}")
        if asked is None and results[name].on_request:  # for requests
            continue
        if lacking := batch.absent.intersection(results[name].needs):  # for options
            if asked is None:
                continue
            raise BadInput(min(lacking), f"is missing, and the result {name} needs it")
        chosen[name] = results[name]
    solution = Solution(batch.shape)
    with np.errstate(all="ignore"):  # what goes wrong shows as NaN, and gets a notice
        (_solve_blocks if batch.shape else _solve_one)(steps, chosen, batch, solution)
    return solution


def _run_block(
    steps: _Steps, chosen: _Results, batch: _Batch, part: slice, solution: Solution
) -> tuple[dict[Any, Any], Array]:
    run, arguments = batch.block(part)
    run.wanted = frozenset(chosen)  # for requests
    run.further = any(result.on_request for result in chosen.values())  # for requests
    run.further |= any(result.needs for result in chosen.values())  # for options
    values = steps(run, *arguments)
    for name, result in chosen.items():
        value = values[result.symbol]
        # A sum is finite only if all its terms are, and costs less than testing each.
        if not abs(value.sum() if type(value) is np.ndarray else value) < np.inf:
            run.blame(~np.isfinite(value))  # for tables
            run.refuse(~np.isfinite(value), f"{name} {_NOT_FINITE}")
    # These come last, since any other cause says more.  # for checks
    for where in run.undecided:  # for checks
        run.blame(where)  # for tables
        run.refuse(where, f"A condition of validity {_NOT_FINITE}")
    solution._starts.append(part.start)
    solution._runs.append(run)
    return values, reduce(np.maximum, (where * x.status for where, x in run.notices if x.status), 0)


def _solve_one(steps: _Steps, chosen: _Results, batch: _Batch, solution: Solution) -> None:
    solution._steps, status = _run_block(steps, chosen, batch, slice(0, 1), solution)
    solution.status = status if type(status) is int else status.item()
    blank = np.nan if solution.status else 0.0  # adding 0 also turns -0 into 0
    for name, result in chosen.items():
        value = solution._steps[result.symbol]
        if result.array:  # for arrays
            solution.results[name] = value[..., 0] + blank
            continue
        solution.results[name] = float(value.item() if type(value) is np.ndarray else value) + blank


def _block_size(values_per_design: int, designs: int) -> int:
    """A size that bounds the memory in use, and leaves no small block over."""
    blocks = round(designs / min(max(_BLOCK_VALUES // values_per_design, 32), _BLOCK_DESIGNS))
    return max(-(-designs // max(blocks, 1)), 1)


def _solve_blocks(steps: _Steps, chosen: _Results, batch: _Batch, solution: Solution) -> None:
    # Once glibc has freed a block this large, it keeps smaller ones instead of paging them anew.
    np.empty(4_000_000)
    stores, statuses = {x: np.empty(batch.size) for x in chosen}, np.zeros(batch.size, np.int8)
    start, size = 0, _BLOCK_DESIGNS
    # The first block is sized by a guess, and the others by what that took.  # for arrays
    size = _block_size(1 + batch.entries() ** 2 // 2, batch.size)  # for arrays
    while start < batch.size:
        size = min(size, 256)  # for boundaries
        part = slice(start, min(start + size, batch.size))
        values, statuses[part] = _run_block(steps, chosen, batch, part, solution)
        for name, result in chosen.items():
            if result.array and not start:  # for arrays
                stores[name] = np.empty((*values[result.symbol].shape[:-1], batch.size))
            stores[name][..., part] = values[result.symbol]
        if not start:  # for arrays
            arrays = (x for x in values.values() if type(x) is np.ndarray and x.ndim)
            held = sum(x.size for x in arrays if x.shape[-1] == size) // size
            size = _block_size(1 + held, batch.size - size)
        start = part.stop
        del values  # so that the next block reuses its memory
        if _after_block:
            _after_block(start / batch.size)
    failed = np.flatnonzero(statuses)
    for name, store in stores.items():
        store[..., failed] = np.nan
        solution.results[name] = np.rollaxis(store, -1).reshape(*batch.shape, *store.shape[:-1])
    solution.status = statuses.reshape(batch.shape)
