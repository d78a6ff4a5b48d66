"""Sharing a batch among the processor's cores, in parts short enough for Ctrl-C to be felt."""

import os
import threading
from collections.abc import Callable
from contextlib import suppress
from math import ceil
from time import perf_counter

from thrustline._base.errors import BackendError

LANES = 8  # a part has a multiple of so many designs
MOST = 8192  # designs in a part, whose notices are held in full
BRIEF = 5e-4  # seconds of work that no thread is started for
_PART = 0.25  # seconds. Each part computes again what the batch does not vary, as a large matrix


def thread_count() -> int:
    if chosen := os.environ.get("THRUSTLINE_THREADS", "").strip():
        if not (chosen.isdecimal() and 1 <= int(chosen[:9]) <= 1024):
            raise BackendError(f"THRUSTLINE_THREADS: must be from 1 to 1024, not {chosen!r}")
        return int(chosen)
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    with suppress(KeyError, ValueError):  # as pools of processes set it for their workers
        cores = min(cores or 1, int(os.environ["OMP_NUM_THREADS"]))
    return max(cores or 1, 1)


def in_parts(work: Callable[[int, int], None], size: int, each: float | None = None) -> float:
    """Have `work(first, last)` cover so many designs. Returns the seconds that `each` one took."""
    done, busy, errors, lock = 0, 0.0, list[BaseException](), threading.Lock()

    def take_part(designs: float) -> float:
        """Returns how many designs would have filled a part, or 0 at the end."""
        nonlocal done, busy
        with lock:
            first = done
            last = done = min(first + LANES * max(ceil(min(designs, MOST) / LANES), 1), size)
        if first == last or errors:
            return 0
        began = perf_counter()
        work(first, last)
        took = perf_counter() - began + 1e-9
        with lock:
            busy += took
        return (last - first) * _PART / took

    def take_parts(designs: float) -> None:
        try:
            while designs := take_part(min(designs, share)):
                pass
        except BaseException as error:
            errors.append(error)

    each = each or _PART / take_part(LANES)
    count = min(thread_count(), 1 + int(each * (size - done) / BRIEF), ceil(size / LANES))
    share = size / (2 * count) if count > 1 else size
    helpers = []
    try:
        with suppress(RuntimeError):  # no more threads are to be had
            for _ in range(count - 1):
                (helper := threading.Thread(target=take_parts, args=[_PART / each])).start()
                helpers.append(helper)
        take_parts(_PART / each)
    except BaseException as error:
        errors.append(error)
    for helper in helpers:
        helper.join()
    if errors:
        raise errors[0]
    return busy / size
