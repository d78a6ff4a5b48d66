"""Calling a compiled solver, with the inputs that its NumPy module takes.

A call that is wrong in any way is declined, so that the module alone words such errors.
"""

import ctypes
import math
import struct
from collections.abc import Callable, Mapping, Sequence
from ctypes import POINTER, addressof, c_char_p, c_longlong, c_void_p
from itertools import count, takewhile
from operator import itemgetter
from time import perf_counter
from typing import Any

import numpy as np

from thrustline._base.kernels.array import Array
from thrustline._base.spec import SHARES, TRIAL, InputSpec, Spec

from . import interface, threads
from .arguments import DECLINED, Argument, batch_shape
from .racing import LONG, Race
from .solution import CompiledSolution, Raised, condensed

_PLAIN = (float, int, np.float64)
_MOST_FORMS = 200
_EXPANDED = 2**20  # values of a grid's inputs that are spelled out at one time
_ALIGNED_FROM = 1000  # designs
_SHARES = InputSpec("", "1", "", per="place")
_ANY_KEY = InputSpec("", "1", "")


class Library:
    """A loaded solver, with a prepared call for each form in which it has been called."""

    def __init__(self, loaded: ctypes.CDLL, spec: Spec) -> None:
        self.spec = spec
        # Once glibc has freed a block this large, it keeps smaller ones and pages none anew.
        np.empty(4_000_000)
        self.run, self.measure = loaded.thrustline_solve, loaded.thrustline_measure
        self.messages, name_of = loaded.thrustline_message_at, loaded.thrustline_result_name
        self.run.argtypes = c_void_p, c_longlong, c_longlong, c_void_p
        self.measure.argtypes = c_void_p, c_void_p
        self.messages.argtypes = name_of.argtypes = (c_longlong,)
        self.messages.restype, name_of.restype = POINTER(interface.Message), c_char_p
        self.run_along = getattr(loaded, "thrustline_solve_along", None)
        if self.run_along:
            self.run_along.argtypes = c_void_p, *[c_longlong] * 4, c_void_p
        self.takes_trials = TRIAL.encode() in takewhile(bool, map(name_of, count()))
        self._calls: dict[tuple[object, ...], _Call] = {}

    def solve(
        self,
        inputs: Mapping[str, Any],
        loads: Sequence[Mapping[str, Any]],
        asked: tuple[str, ...] | None,
        trial: bool,
        rival: Callable[[], Any] | None,
    ) -> Any:
        """A solution, which is the `rival`'s where that has proved faster; or None."""
        try:
            form, values = [asked, trial, *inputs], [*inputs.values()]
            for load in loads:
                form += None, load["kind"], *load
                values += load.values()
            key = (*form, *map(type, values))
            # Taken out while it is in use, so that threads share none.
            call = self._calls.pop(key, None) or _Call(self, inputs, loads, asked, trial)
            solution = call.solve(values, rival)
        except DECLINED:
            return None
        if len(self._calls) >= _MOST_FORMS:
            self._calls.clear()
        self._calls[key] = call
        return solution


class _Call:
    """The structures for one form of call, which point at memory of its own where they can."""

    def __init__(
        self,
        library: Library,
        inputs: Mapping[str, Any],
        loads: Sequence[Mapping[str, Any]],
        asked: tuple[str, ...] | None,
        trial: bool,
    ) -> None:
        self._library, spec = library, library.spec
        self._plain: list[int] = []  # the places of single numbers among the values
        self._others: list[tuple[int, Argument]] = []
        self._numbers = (ctypes.c_double * (len(inputs) + sum(map(len, loads)) + 2))()
        self._counts: list[int] = []  # the places of the inputs that size arrays
        places = count()

        def table(given: Mapping[str, Any], of_load: bool) -> Any:
            rows, used = (interface.Input * len(given))(), 0
            for (name, value), place in zip(given.items(), places, strict=False):
                its = _ANY_KEY if of_load else _SHARES if name == SHARES else spec.inputs[name]
                left_out = value is None and not of_load and its.default is None
                idle = not its.used and (its.per or isinstance(value, float | int | str | None))
                if left_out or idle or (of_load and name == "kind"):
                    continue
                row, used = rows[used], used + 1
                row.name = name.encode()
                if type(value) in _PLAIN and not its.rows:
                    row.values = addressof(self._numbers) + 8 * len(self._plain)
                    self._plain.append(place)
                    self._counts += [place] * its.integer
                else:
                    self._others.append((place, Argument(row, name, its, spec)))
            return rows, used

        own = table(inputs, of_load=False)
        each = [interface.Load(x["kind"].encode(), *table(x, of_load=True)) for x in loads]
        names = spec.results_by_default(inputs) if asked is None else list(dict.fromkeys(asked))
        names += [TRIAL] * (trial and library.takes_trials)
        results = (interface.Result * len(names))(*(interface.Result(x.encode()) for x in names))
        self._results = list(zip(names, results, strict=True))
        self._problem = interface.Problem(
            *own, (interface.Load * len(each))(*each), len(each), results, len(names)
        )
        self._address = addressof(self._problem)
        self._pack = struct.Struct(f"{len(self._plain)}d").pack_into
        self._pick_plain, self._pick_counts = _picker(self._plain), _picker(self._counts)
        self._sizes: object = None
        self._status, self._told = ctypes.c_byte(), _Told(4)
        self._notices_each = 2  # room for a design's. With too little, a part is solved twice
        self._each: float | None = None  # the seconds that a design took
        self._races: dict[object, Race] = {}

    def solve(self, values: list[Any], rival: Callable[[], Any] | None) -> Any:
        self._pack(self._numbers, 0, *self._pick_plain(values))
        sizes, varied = self._pick_counts(values), []
        try:
            for place, argument in self._others:
                if argument.take(values[place]):
                    varied.append(argument)
                if argument.sizes:
                    sizes += (argument.size,)
            if sizes != self._sizes:
                self._measure()
                self._sizes = sizes
            shape = batch_shape(varied) if varied else ()
            designs = math.prod(shape)
            race = self._races.get(kind := (sizes, designs.bit_length()))
            if rival and race and race.is_for_numpy(designs):
                return race.run(rival, designs)
            began = perf_counter()
            solution = self._solve_batch(varied, shape) if varied else self._solve_one()
            if (took := perf_counter() - began) > LONG or race:
                self._races.setdefault(kind, Race()).note(took, designs)
            return solution
        finally:
            for argument in varied:
                argument.array = None

    def _measure(self) -> None:
        _succeed(self._library.measure(self._address, self._told.address))
        self._shapes = [tuple(its.shape[: its.axes]) for _, its in self._results]
        self._kept: list[tuple[str, Array, bool]] | None = None
        self._each = None

    def _solve_one(self) -> CompiledSolution:
        if self._kept is None:
            self._kept = [(name, x, not x.ndim) for name, x in self._room(()).items()]
            self._problem.status = addressof(self._status)
        records = self._run(0, 1, self._told)
        results = {name: x.item() if single else x.copy() for name, x, single in self._kept}
        raised = self._told.records[:records].tobytes() if records else b""
        length = self._told.report.length
        return CompiledSolution(results, self._status.value, raised, length, self._library.messages)

    def _solve_batch(self, varied: list[Argument], shape: tuple[int, ...]) -> CompiledSolution:
        size = math.prod(shape)
        self._kept = None
        results, status = self._room(shape), np.empty(size, dtype=np.int8)
        self._problem.status = interface.address_of(status)
        messages, along = self._library.messages, self._library.run_along
        if along and len(shape) == 2 and shape[1] > 1 and all(x.goes_along(shape) for x in varied):
            self._solve_along(varied, shape, (results, status))
            return CompiledSolution(results, status.reshape(shape), [], math.nan, messages)
        spelled = sum([its.spread(shape) for its in varied])
        raised: list[Raised] = []
        spare = [self._told]
        length = math.nan
        # After Ctrl-C a thread may outlive this call, and so must the memory that it uses.
        held = results, [its.array for its in varied]

        def work(first: int, last: int, _: object = held) -> None:
            nonlocal length
            try:
                told = spare.pop()
            except IndexError:
                told = _Told(0)
            if told.room < (likely := (last - first) * self._notices_each):
                told.make_room(likely)
            if records := self._run(start + first, last - first, told):
                raised.extend(condensed(told.records[:records], status, messages))
            if not start + first:
                length = told.report.length
            spare.append(told)

        stretch = max(_EXPANDED // spelled, threads.LANES) if spelled else size
        for start in range(0, size, stretch):
            designs = min(stretch, size - start)
            for argument in varied if spelled else ():
                argument.spell_out(start, designs)
            if designs <= threads.LANES or designs * (self._each or 1) < threads.BRIEF:
                work(0, designs)
            else:
                self._each = threads.in_parts(work, designs, self._each)
        if len(self._told.records) > 1000:
            self._told = _Told(1000)
        return CompiledSolution(results, status.reshape(shape), raised, length, messages)

    def _solve_along(self, varied: list[Argument], shape: tuple[int, ...], written: object) -> None:
        """Directions of derivatives by designs. Nobody reads their notices."""
        along = self._library.run_along
        assert along
        for its in varied:
            its.spread(its.shape)

        def work(first: int, last: int, _: object = (written, [x.array for x in varied])) -> None:
            _succeed(along(self._address, *shape, first, last - first, None))

        self._each = threads.in_parts(work, shape[1], self._each)

    def _room(self, batch: tuple[int, ...]) -> dict[str, Array]:
        """Laid out as NumPy has them, with the designs as neighbours."""
        results, size = {}, math.prod(batch)
        for (name, its), shape in zip(self._results, self._shapes, strict=True):
            array = _aligned(shape + batch) if size >= _ALIGNED_FROM else np.empty(shape + batch)
            its.stride, its.step = 1, size
            its.values = interface.address_of(array) if its.length else None
            axes = len(shape)
            results[name] = (
                array.transpose(*range(axes, array.ndim), *range(axes)) if axes else array
            )
        self._trial = results.pop(TRIAL, None)  # C writes it all the same
        return results

    def _run(self, first: int, designs: int, told: "_Told") -> int:
        """Returns the number of notices."""
        if error := self._library.run(self._address, first, designs, told.address):
            _succeed(error)
        raised: int = told.report.count
        if raised > told.room:
            self._notices_each = max(self._notices_each, raised // designs + 1)
            told.make_room(raised * 3 // 2)
            return self._run(first, designs, told)
        return raised


class _Told:
    """The report of a call, with room for its notices."""

    def __init__(self, room: int) -> None:
        self.report = interface.Report()
        self.address = addressof(self.report)
        self.make_room(room)

    def make_room(self, room: int) -> None:
        self.records, self.room = np.empty(room, interface.NOTICE), room
        self.report.notices, self.report.room = self.records.ctypes.data, room


def _aligned(shape: tuple[int, ...]) -> Array:
    """An empty array that starts a cache line, so that no store of lanes takes two."""
    whole = np.empty(math.prod(shape) + 8)
    start = -interface.address_of(whole) % 64 // 8
    return whole[start : start + whole.size - 8].reshape(shape)


def _picker(places: list[int]) -> Any:
    """Gives a tuple, however few the places."""
    return (
        itemgetter(*places) if len(places) > 1 else lambda values: (*(values[n] for n in places),)
    )


def _succeed(code: int) -> None:
    if code:
        raise MemoryError if code == interface.NO_MEMORY else ValueError
