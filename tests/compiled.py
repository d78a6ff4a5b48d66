"""Compiling a generated C file, calling it, and holding it against NumPy."""

import ctypes as c
import os
import shutil
import subprocess
import weakref
from pathlib import Path
from types import ModuleType, SimpleNamespace

import numpy as np
import pytest

from thrustline._base import cache
from thrustline._base.sources import locate
from thrustline._base.spec import parameter
from thrustline._compiled.interface import NOTICE, Input, Load, Problem, Report, Result
from thrustline._solvers import generate

GCC, CLANG = shutil.which("gcc"), shutil.which("clang")
if os.environ.get("THRUSTLINE_TEST_COMPILERS") and not (GCC and CLANG):
    raise RuntimeError("THRUSTLINE_TEST_COMPILERS is set, so both gcc and clang must be installed")
COMPILER = GCC or CLANG
QUICKEST = CLANG or GCC  # at -O0, Clang takes half the time
needs_compiler = pytest.mark.skipif(not COMPILER, reason="needs GCC or Clang")
STRICT = ("-Wall", "-Wextra", "-Werror", "-DTHRUSTLINE_PREFIX")
SANITIZERS = ("-fsanitize=address,undefined,float-cast-overflow", "-fno-sanitize-recover=all")
COUNT = c.c_longlong


def run_compiler(*command):
    done = subprocess.run(command, capture_output=True)
    assert not done.returncode, done.stderr.decode()[:4000]


class Twins:
    """One theory from both back ends. Values are numbers or flat arrays over the designs; a list
    input takes a list, or an array with a row for each design."""

    def __init__(self, solver, folder, flags=("-O1",), compiler=COMPILER):
        self.solver, self.module = solver, ModuleType("twin")
        exec(solver.code, vars(self.module))
        self.source = folder / f"twin{len(list(folder.glob('twin*.c')))}.c"
        self.source.write_text(solver.c_source(), encoding="utf-8")
        # With the hidden inputs and results.
        _, self.spec = solver.lowered or cache.fetch_program(*solver.filed_under)
        self._build(compiler, *STRICT, *flags, self.source)

    @classmethod
    def of(cls, theory, folder, assumptions=None, **options):
        return cls(generate(locate(str(theory)), assumptions), folder, **options)

    def _build(self, *command):
        library = self.source.with_suffix(".so")
        run_compiler(*command, "-shared", "-fPIC", "-o", library, "-lm")
        self.library = c.CDLL(str(library))
        self.library.thrustline_explain.restype = c.c_char_p

    def solve(self, inputs, loads, results):
        """By C. `notices` has each design's cause of failure, or else its warnings, in words."""
        counts = [1]

        def entry(name, value, its=None):
            if its and its.rows:
                value = np.vectorize(lambda row: its.rows.index(row) + 1)(value)
            array = np.array(value, dtype=float, order="C")
            listed = bool(its and its.per) and (isinstance(value, list) or array.ndim == 2)
            length = array.shape[-1] if listed and array.shape[1:] != (1,) else 0
            stride = array.strides[0] // 8 if array.ndim > listed else 0
            counts.append(len(array) if stride else 1)
            return name, array, stride, length

        given = [entry(name, x, self.spec.inputs.get(name)) for name, x in inputs.items()]
        placed = [(x["kind"], [entry(k, x[k]) for k in x if k != "kind"]) for x in loads]
        arrays, status, raised = self._run(max(counts), given, placed, results)
        notices = [[] for _ in status]
        for (design, its, *_), text in raised:
            if its == status[design] and not (its and notices[design]):
                notices[design].append(text.decode())
        values = {name: np.moveaxis(x, -1, 0) for name, x in zip(results, arrays, strict=True)}
        return SimpleNamespace(results=values, status=status, notices=notices)

    def _run(self, count, given, placed, results):
        """The results with the designs last, the statuses, and each notice with its words."""

        def listed(kind, items):
            return (kind * len(items))(*items), len(items)

        def table(entries):
            return listed(Input, [Input(k.encode(), x.ctypes.data, *n) for k, x, *n in entries])

        def call(function, *counts):
            if function(c.byref(problem), *map(COUNT, counts), c.byref(report)):
                raise ValueError(f"{report.key.decode()}: {report.cause.decode()}")

        loads = listed(Load, [Load(kind.encode(), *table(keys)) for kind, keys in placed])
        asked = listed(Result, [Result(name.encode()) for name in results])
        status, records = np.full(count, -7, dtype=np.int8), np.zeros(40 * count, NOTICE)
        problem = Problem(*table(given), *loads, *asked, status.ctypes.data)
        report = Report(records.ctypes.data, len(records))
        call(self.library.thrustline_measure)
        arrays = [np.full((*its.shape[: its.axes], count), -7.0) for its in asked[0]]
        for its, array in zip(asked[0], arrays, strict=True):
            its.values, its.stride, its.step = array.ctypes.data, 1, count
        call(self.library.thrustline_solve, 0, count)
        explain, text = self.library.thrustline_explain, c.create_string_buffer(2000)
        places = (c.c_void_p(records[n:].ctypes.data) for n in range(report.count))
        texts = [explain(place, text, COUNT(len(text))) for place in places]
        return arrays, status, zip(records, texts, strict=False)

    def in_numpy(self, inputs, loads, results):
        """In the form that `solve` gives."""
        used = {parameter(name): x for name, x in inputs.items() if self.spec.inputs[name].used}
        found = self.module.solve(**used, loads=loads, results=results)
        status, batch = np.ravel(found.status), np.ndim(found.status)
        values = found.results | vars(found).get("_places", {})
        return SimpleNamespace(
            results={name: np.asarray(x if batch else [x]) for name, x in values.items()},
            status=status,
            notices=[list(map(str, found.notices(*[n] * batch))) for n in range(len(status))],
        )

    def assert_agree(self, inputs, loads=(), results=None, tolerance=1e-10):
        """In values, each measured by its design's greatest, and in statuses and notices."""
        expected = self.in_numpy(inputs, loads, results)
        found = self.solve(inputs, loads, list(expected.results))
        assert found.status.tolist() == expected.status.tolist(), found.notices
        assert found.notices == expected.notices
        for name, values in expected.results.items():
            shares = differences(found.results[name], values)
            assert shares.max() <= tolerance, f"{name}[{shares.argmax()}]: {shares.max():.3g}"
        return found


class Sanitized(Twins):
    """Its C runs in `replay.c`, under the sanitizers. The other compiler checks it for warnings."""

    def __init__(self, solver, folder, flags=("-O0",)):
        super().__init__(solver, folder, flags, QUICKEST)

    def _build(self, *command):
        program, caller = self.source.with_suffix(".run"), Path(__file__).with_name("replay.c")
        run_compiler(
            *command, *SANITIZERS, f'-DSOLVER="{self.source}"', caller, "-o", program, "-lm"
        )
        run_compiler(COMPILER, *STRICT, "-fsyntax-only", self.source)
        self._log = self.source.with_suffix(".log")
        with self._log.open("wb") as log:
            pipe = subprocess.PIPE
            self._process = subprocess.Popen(program, stdin=pipe, stdout=pipe, stderr=log)
        self._end = weakref.finalize(self, self._process.communicate)

    def __enter__(self):
        return self

    def __exit__(self, *_):
        """Leaks show when the program ends."""
        self._end()
        assert not self._process.returncode, self._log.read_text(errors="replace")

    def _run(self, count, given, placed, results):
        def packed(item):
            if isinstance(item, int):
                return bytes(COUNT(item))
            if isinstance(item, list | tuple):
                return packed(len(item)) * isinstance(item, list) + b"".join(map(packed, item))
            content = item.encode() + b"\0" if isinstance(item, str) else item.tobytes()
            return packed(len(content)) + content

        def reply():
            size = self._process.stdout.read(8)
            assert size, self._log.read_text(errors="replace")
            return self._process.stdout.read(COUNT.from_buffer_copy(size).value)

        def array():
            shape = np.frombuffer(reply(), np.int64)
            return np.frombuffer(reply()).reshape(*shape, count)

        self._process.stdin.write(packed((count, given, placed, list(results))))
        self._process.stdin.flush()
        if error := reply():
            raise ValueError(error.decode())
        arrays, status = [array() for _ in results], np.frombuffer(reply(), np.int8)
        return arrays, status, [(record, reply()) for record in np.frombuffer(reply(), NOTICE)]


def differences(got, expected, least=0):
    """For each design, as a share of its greatest value or of `least`. A lone NaN is infinite."""
    assert got.shape == expected.shape
    got, expected = (np.reshape(x, (len(got), -1)) for x in (got, expected))
    with np.errstate(all="ignore"):
        error = np.where(np.isnan(got) == np.isnan(expected), abs(got - expected), np.inf)
        error, size = (np.fmax.reduce(x, axis=1, initial=0) for x in (error, abs(expected)))
        return np.where(error == 0, 0, error / np.maximum(size, least))
