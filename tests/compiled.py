"""Compiling a generated C file, calling it through ctypes, and holding it against NumPy."""

import ctypes as c
import shutil
import subprocess
from types import ModuleType, SimpleNamespace

import numpy as np
import pytest

from thrustline._base.sources import locate
from thrustline._base.spec import parameter
from thrustline._compiled.interface import NOTICE, Input, Load, Problem, Report, Result
from thrustline._solvers import generate

COMPILER = shutil.which("gcc") or shutil.which("clang")
needs_compiler = pytest.mark.skipif(not COMPILER, reason="needs GCC or Clang")
STRICT = ("-Wall", "-Wextra", "-Werror")
COUNT = c.c_longlong


class Twins:
    """One theory from both back ends. Values are numbers or flat arrays over the designs; a list
    input takes a list, or an array with a row for each design."""

    def __init__(self, spec, numpy_text, c_text, folder, flags=("-O1",), compiler=COMPILER):
        self.spec, self.module = spec, ModuleType("twin")
        exec(numpy_text, vars(self.module))
        source = folder / f"twin{len(list(folder.glob('twin*.c')))}.c"
        source.write_text(c_text, encoding="utf-8")
        library = source.with_suffix(".so")
        command = [compiler, *STRICT, *flags, "-DTHRUSTLINE_PREFIX", "-shared", "-fPIC"]
        done = subprocess.run([*command, source, "-o", library, "-lm"], capture_output=True)
        assert not done.returncode, done.stderr.decode()[:4000]
        self.library = c.CDLL(str(library))
        self.library.thrustline_explain.restype = c.c_char_p

    @classmethod
    def of(cls, theory, folder, assumptions=None, **options):
        solver = generate(locate(str(theory)), assumptions)
        return cls(solver.lowered[1], solver.code, solver.c_source(), folder, **options)

    def problem(self, inputs, loads, results):
        """The C structure, with the arrays that it points to."""
        held, counts = [], [1]

        def entry(name, value, its=None):
            if its and its.rows:
                value = np.vectorize(lambda row: its.rows.index(row) + 1)(value)
            array = np.array(value, dtype=float, order="C")
            listed = bool(its and its.per) and (isinstance(value, list) or array.ndim == 2)
            length = array.shape[-1] if listed and array.shape[1:] != (1,) else 0
            stride = array.strides[0] // 8 if array.ndim > listed else 0
            held.append(array)
            counts.append(len(array) if stride else 1)
            return Input(name.encode(), array.ctypes.data, stride, length)

        def listed(kind, items):
            return (kind * len(items))(*items), len(items)

        given = [entry(name, x, self.spec.inputs.get(name)) for name, x in inputs.items()]
        placed = [
            Load(x["kind"].encode(), *listed(Input, [entry(k, x[k]) for k in x if k != "kind"]))
            for x in loads
        ]
        asked = listed(Result, [Result(name.encode()) for name in results])
        problem, count = Problem(*listed(Input, given), *listed(Load, placed), *asked), max(counts)
        self._call("measure", problem, report=Report())
        values = {}
        for name, its in zip(results, asked[0], strict=True):
            array = np.full((*its.shape[: its.axes], count), -7.0)
            its.values, its.stride, its.step = array.ctypes.data, 1, count
            values[name] = np.moveaxis(array, -1, 0)
        status = np.full(count, -7, dtype=np.int8)
        problem.status = status.ctypes.data
        return SimpleNamespace(problem=problem, results=values, status=status, held=held)

    def _call(self, function, problem, *counts, report):
        call = getattr(self.library, f"thrustline_{function}")
        if call(c.byref(problem), *map(COUNT, counts), c.byref(report)):
            raise ValueError(f"{report.key.decode()}: {report.cause.decode()}")

    def solve(self, inputs, loads, results):
        """By C. `notices` has each design's cause of failure, or else its warnings, in words."""
        found = self.problem(inputs, loads, results)
        count = len(found.status)
        records = np.zeros(40 * count, NOTICE)
        report = Report(records.ctypes.data, len(records))
        self._call("solve", found.problem, 0, count, report=report)
        found.notices, text = [[] for _ in range(count)], c.create_string_buffer(2000)
        for number, (design, status, *_) in enumerate(records[: report.count]):
            own, address = found.notices[design], c.c_void_p(records[number:].ctypes.data)
            if status == found.status[design] and not (status and own):
                own.append(self.library.thrustline_explain(address, text, COUNT(2000)).decode())
        return found

    def assert_agree(self, inputs, loads=(), results=None, tolerance=1e-10):
        """In values, each measured by its design's greatest, and in statuses and notices."""
        used = {parameter(name): x for name, x in inputs.items() if self.spec.inputs[name].used}
        expected = self.module.solve(**used, loads=loads, results=results)
        found = self.solve(inputs, loads, list(expected.results))
        assert found.status.tolist() == np.ravel(expected.status).tolist(), found.notices
        for design, notices in enumerate(found.notices):
            place = [design] * np.ndim(expected.status)
            assert notices == list(map(str, expected.notices(*place))), design
        for name, values in (expected.results | vars(expected).get("_places", {})).items():
            got = found.results[name]
            assert got.shape == (
                np.shape(values) if np.ndim(expected.status) else (1, *np.shape(values))
            ), name
            got, values = (np.reshape(x, (len(got), -1)) for x in (got, values))
            assert (np.isnan(got) == np.isnan(values)).all(), name
            error, size = (
                np.nan_to_num(abs(x)).max(axis=1, initial=0) for x in (got - values, values)
            )
            worst = np.argmax(error - tolerance * size)
            assert error[worst] <= tolerance * size[worst], (
                f"{name} of design {worst}: off by {error[worst]:.3g} in {size[worst]:.3g}"
            )
        return found
