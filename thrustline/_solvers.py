"""Getting the solver of a theory: the committed one, a cached one, or a newly generated one."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import pairwise, starmap
from pathlib import Path
from types import ModuleType
from typing import TYPE_CHECKING, Any

import numpy as np

from ._base import cache
from ._base.errors import BackendError, InputError, StaleSolverError
from ._base.function_source import FunctionSource
from ._base.kernels.rates import _MODES
from ._base.readings import Readings
from ._base.sources import DERIVATIONS, Source, package_folder
from ._base.spec import SHARES, TRIAL, Choice, Spec, parameter, spell
from ._base.text import suggest
from ._compiled.choosing import Backend, Outgrown

if TYPE_CHECKING:
    from .codegen.lower.program import Program
    from .codegen.lower.schedule import Plan
    from .vocabulary._model import Model

GENERATED = package_folder("generated")
SUFFIXES = {"numpy": ".py", "c": ".c"}  # by target
USUAL_MODES = 6  # that have derivatives, where an input counts them
_DERIVED = "(derivatives)"  # stands beside the assumptions under which a solver is filed

_in_memory: dict[tuple[Source, cache.Changed], "Solver"] = {}


@dataclass(frozen=True, eq=False)
class Solver:
    """The text of a generated module, with the description of what it takes and gives."""

    source: Source
    spec: Spec
    code: str
    readings: Readings
    # What it was printed from, in the process that did so: another run might not come out alike.
    lowered: "tuple[Program, Spec] | None" = field(default=None, repr=False)

    def model(self) -> "Model":
        """The model that this solver was made from."""
        from .codegen.analysis.derive import derive

        model = derive(self.source, self.spec.chosen, wanted=self.spec.fingerprint)
        self.refuse_other(model)
        return model

    def refuse_other(self, model: "Model | Spec") -> None:
        """Formulas are never shown beside the numbers of other formulas."""
        if model.fingerprint == self.spec.fingerprint:
            return
        if not self.readings.unchanged():
            cause = "has changed since the case was read; load the case again"
            raise InputError(f"{self.source.path}: {cause}")
        _, changed, _ = self.filed_under
        _in_memory.pop((self.source, changed), None)
        cache.discard(self.source, changed)
        raise StaleSolverError(
            f"{self.source.path}: gives other formulas than when its solver was made, though no "
            "file that it reads has changed. That solver is now discarded: run this again"
        )

    def with_derivatives(self, modes: int = 0) -> "Solver":
        """The second solver of a theory, which gives rates too: of at least so many modes."""
        most = USUAL_MODES << (max(modes - 1, 0) // USUAL_MODES).bit_length()
        if most not in self._derived:
            other = _solver(self.source, (*self.filed_under[1], (_DERIVED, str(most))))
            if other.spec.fingerprint != self.spec.fingerprint:
                cache.discard(*other.filed_under[:2])
                _in_memory.pop(other.filed_under[:2], None)
                self.refuse_other(other.spec)
            self._derived[most] = other
        return self._derived[most]

    @cached_property
    def _derived(self) -> dict[int, "Solver"]:
        return {}

    def c_source(self) -> str:
        """The same solver as a C file."""
        from .codegen.backends.c import NotPrintable, source_of

        if not (lowered := self.lowered or cache.fetch_program(*self.filed_under)):
            _, _, spec, program = _lowered(self.model(), self.spec.most_modes)
            lowered = program, spec
            if self.source.built_in:  # its committed module comes without one
                cache.store_program(*self.filed_under, lowered)
        try:
            return source_of(*lowered)
        except NotPrintable as error:
            raise BackendError(f"{self.source.where}: has no form in C: {error}") from None

    @property
    def filed_under(self) -> tuple[Source, cache.Changed, str]:
        """Where the cache keeps its program, and what that must belong to."""
        changed = tuple(changed_assumptions(self.spec, self.spec.chosen).items())
        changed += ((_DERIVED, str(self.spec.most_modes)),) * bool(self.spec.most_modes)
        return self.source, changed, self.code + self.spec.fingerprint

    def compile_for_others(self) -> None:
        """Another process may be unable to derive this, but finds the library in the cache."""
        with suppress(BackendError):
            self._backend.library()

    @cached_property
    def _backend(self) -> Backend:
        return Backend(
            self.source.name, self.code + self.spec.fingerprint, self.spec, self.c_source
        )

    @cached_property
    def module(self) -> ModuleType:
        module = ModuleType(f"thrustline.generated.{self.source.module_name}")
        title = f"<solver {self.source.name}>"
        if isinstance(self.source, FunctionSource) or not self.readings.repeatable:
            code = compile(self.code, title, "exec")
        else:
            code = cache.bytecode(self.code, title, (self.source, self.filed_under[1]))
        exec(code, vars(module))
        vars(module)["_after_block"] = self._backend.after_block
        return module

    @cached_property
    def linearised(self) -> "Solver":
        """That under the assumptions with which results superpose."""
        chosen, nonlinear = self.spec.chosen, self.spec.nonlinear
        linear = {**chosen, **(nonlinear.assumptions if nonlinear else {})}
        return self if linear == chosen else solver_for(self.source, linear)

    @cached_property
    def _used(self) -> dict[str, str]:
        used = {name: parameter(name) for name, spec in self.spec.inputs.items() if spec.used}
        return used | {SHARES: SHARES}

    def solve(
        self,
        inputs: Mapping[str, Any],
        loads: Sequence[Mapping[str, Any]] = (),
        results: Iterable[str] | None = None,
        *,
        trial: bool = False,
    ) -> Any:
        """The module's `Solution` for SI inputs. Those that it has no use for are passed over.

        A `trial` has the same results and refusals, but may lack warnings. C gives a solution that
        reads alike, and leaves it to NumPy to say what is wrong with a call.
        """
        asked = None if results is None else tuple(results)
        in_numpy = partial(self.solve_in_numpy, inputs, loads, asked, trial=trial)
        if library := self._backend.library():
            rival = None if self._backend.forced else in_numpy
            if not (solution := library.solve(inputs, loads, asked, trial, rival)):
                solution = in_numpy()
                self._backend.tell("NumPy solved a call that C declines, as for an unknown name")
            return solution
        with suppress(Outgrown):
            return self._backend.timed(in_numpy)
        return self.solve(inputs, loads, asked, trial=trial)

    def solve_in_numpy(
        self,
        inputs: Mapping[str, Any],
        loads: Sequence[Mapping[str, Any]] = (),
        results: Iterable[str] | None = None,
        *,
        trial: bool = False,
    ) -> Any:
        """Only this solution of one design has `_steps`, the values behind its results."""
        if trial and TRIAL in vars(self.module)["_RESULTS"]:
            asked = self.spec.results_by_default(inputs) if results is None else results
            results = [*asked, TRIAL]
        names = self._used
        used = {names[name]: value for name, value in inputs.items() if name in names}
        if len(used) < len(inputs):
            used |= self._batch_of_unused(inputs)
        try:
            solution = self.module.solve(**used, loads=loads, results=results)
        except self.module.BadInput as error:
            raise InputError(str(error)) from None
        solution.results.pop(TRIAL, None)
        # A label stays its place in the list until it is shown: see `ResultSpec.named`.
        solution.results |= vars(solution).get("_places", {})
        return solution

    def _batch_of_unused(self, inputs: Mapping[str, Any]) -> dict[str, Any]:
        """An input without effect still makes a batch, so lend its shape to one that is read."""
        specs = self.spec.inputs
        unused = [v for name, v in inputs.items() if name not in self._used and not specs[name].per]
        if all(isinstance(value, float | int | str | None) for value in unused):
            return {}
        for name, spec in specs.items():
            value = inputs.get(name, spec.default)
            if spec.used and not spec.per and value is not None:
                try:
                    return {parameter(name): np.broadcast_arrays(value, *unused)[0]}
                except ValueError:
                    raise InputError("the shapes of the inputs make no batch") from None
        return {}

    def __reduce__(self) -> tuple[Any, ...]:
        return Solver, (self.source, self.spec, self.code, self.readings)


def runs_of(solution: Any) -> list[tuple[range, Any]]:
    """The blocks in which a module solved a batch: the designs of each, and its run.

    A module keeps them under private names, since any public one may be that of a result.
    """
    starts, runs = solution._starts, solution._runs  # noqa: SLF001
    blocks = starmap(range, pairwise([*starts, np.size(solution.status)]))
    return list(zip(blocks, runs, strict=True))


def backend_of(solution: object) -> str:
    return "c" if type(solution).__module__.startswith("thrustline._compiled") else "numpy"


def target_of(file: Path | None, target: str | None) -> str:
    """The language to write in: the one named, or else that of the file's ending."""
    implied = next((name for name, end in SUFFIXES.items() if file and file.suffix == end), None)
    if target is not None and str(target) not in SUFFIXES:
        raise InputError(f"target: {target!r} is not one of: {', '.join(SUFFIXES)}")
    if target and implied and target != implied:
        raise InputError(f"{file}: the target {target} is written as {SUFFIXES[target]}")
    return target or implied or "numpy"


def generate(
    source: Source, assumptions: Mapping[str, Choice] | None = None, most_modes: int = 0
) -> Solver:
    """Derive the theory afresh and print its module; with `most_modes`, one with derivatives."""
    from .codegen.analysis.derive import derive
    from .codegen.backends.numpy import emit_module
    from .codegen.lower.courses import without_courses

    model, plan, spec, program = _lowered(derive(source, assumptions), most_modes)
    code = emit_module(model, plan, spec, source, program)
    solver = Solver(source, without_courses(spec), code, model.readings, (program, spec))
    if model.readings.repeatable and not isinstance(source, FunctionSource):
        cache.store_program(*solver.filed_under, solver.lowered)
    return solver


def _lowered(model: "Model", most_modes: int) -> "tuple[Model, Plan, Spec, Program]":
    from .codegen.backends.numpy import RESERVED
    from .codegen.lower.courses import with_courses
    from .codegen.lower.schedule import schedule
    from .codegen.lower.specify import specify
    from .codegen.lower.steps import program_of
    from .codegen.lower.trials import with_trials

    model = with_courses(model)
    if most_modes:
        from .codegen.lower.derivatives import with_derivatives

        model = with_derivatives(model, most_modes)
    model = with_trials(model)
    plan = schedule(model)
    spec = replace(
        specify(model, plan), most_modes=most_modes, counts_modes=_MODES in model.results
    )
    return model, plan, spec, program_of(model, plan, RESERVED)


def _generated(source: Source, changed: cache.Changed) -> Solver:
    chosen = dict(changed)
    return generate(source, chosen, int(chosen.pop(_DERIVED, 0)))


def solver_for(source: Source, assumptions: Mapping[str, Choice] | None = None) -> Solver:
    """The solver under these assumptions, generated only if no fresh copy exists."""
    default = _solver(source, ())
    changed = changed_assumptions(default.spec, assumptions or {})
    return _solver(source, tuple(changed.items())) if changed else default


def changed_assumptions(spec: Spec, assumptions: Mapping[str, Choice]) -> dict[str, Choice]:
    """The valid choices that differ from the defaults, in the theory's own order."""
    for name, choice in assumptions.items():
        if name not in spec.assumptions:
            raise InputError(f"{name}: no such assumption. {suggest(name, spec.assumptions)}")
        known = [spell(other) for other in spec.assumptions[name].choices]
        if spell(choice) not in known:
            raise InputError(f"{name}: {spell(choice)!r} is not one of: {', '.join(known)}")
    return {
        name: choice
        for name, assumption in spec.assumptions.items()
        for choice in assumption.choices[1:]
        if name in assumptions and spell(choice) == spell(assumptions[name])
    }


def _solver(source: Source, changed: cache.Changed) -> Solver:
    if isinstance(source, FunctionSource):
        return _of_function(source, changed)
    solver = _in_memory.get((source, changed))
    if solver and solver.readings.unchanged():
        return solver
    solver = _committed(source) if source.built_in and not changed else None
    if solver is None and (stored := cache.fetch(source, changed)):
        solver = Solver(source, *stored)
    if solver is None:
        solver = _generated(source, changed)
        if not solver.readings.repeatable:
            solver.compile_for_others()
            return solver
        cache.store(source, changed, solver.spec, solver.code, solver.readings)
    _in_memory[source, changed] = solver
    return solver


def _of_function(source: FunctionSource, changed: cache.Changed) -> Solver:
    if changed not in source.modules:
        solver = source.solvers[changed] = _generated(source, changed)
        source.modules[changed] = solver.spec, solver.code
        solver.compile_for_others()
    elif changed not in source.solvers:  # it came from another process
        source.solvers[changed] = Solver(source, *source.modules[changed], Readings())
    return source.solvers[changed]


def _committed(source: Source) -> Solver | None:
    with suppress(*cache.UNUSABLE):
        module = GENERATED / f"{source.module_name}.py"
        spec = Spec.from_json(module.with_suffix(".json").read_text(encoding="utf-8"))
        readings = Readings.of_files(DERIVATIONS / name for name in spec.built_in_files)
        if readings.hash == spec.source_hash:
            return Solver(source, spec, module.read_text(encoding="utf-8"), readings)
    return None
