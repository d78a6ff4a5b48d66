"""A theory under its assumptions: built in, from a file, or from a function."""

import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from os import PathLike, fspath
from pathlib import Path
from typing import TYPE_CHECKING, Any

from thrustline._base.atomic import refuse_overwriting, write_atomically
from thrustline._base.errors import InputError
from thrustline._base.function_source import FunctionSource
from thrustline._base.sources import Source, locate
from thrustline._base.spec import Choice, Spec, parameter, spell
from thrustline._base.text import suggest
from thrustline._base.units.numbers import quoted
from thrustline._files.cases.dictionary import document_of, with_units
from thrustline._files.cases.loads import LIVE, load_key
from thrustline._files.cases.reading import Request, typed_inputs
from thrustline._files.cases.template import case_text
from thrustline._solvers import SUFFIXES, Solver, solver_for, target_of

from .arguments import file_to_write
from .case import Case, case_of
from .errors import entry_point
from .notebook import View, step_named, steps_by_name
from .result import Result

if TYPE_CHECKING:
    from thrustline.audit import Audit
    from thrustline.vocabulary._model import Model

    from .studies import Study

_TABLES = ("title", "project", "notes", "loads", LIVE, "combinations")


@dataclass(frozen=True, eq=False, repr=False)
class TheoryView:
    """A theory under its assumptions. `view["H_g"]` is the step that gives a symbol or a result."""

    _source: Source
    _chosen: Mapping[str, Choice]

    @property
    def assumptions(self) -> dict[str, Choice]:
        """The choice in force for every assumption."""
        return self._solver().spec.chosen

    def assuming(self, **assumptions: Choice) -> "TheoryView":
        """The same theory under other assumptions."""
        return theory(self, **assumptions)

    @entry_point
    def case(self, /, **inputs: Any) -> Case:
        """One design, from SI numbers, text with units or Pint quantities.

        `title`, `project`, `notes`, `loads`, `live_load` and `combinations` are as in a case file.
        """
        return self._case({}, inputs)

    @entry_point
    def example(self, /, **inputs: Any) -> Case:
        """The case of the derivation's own examples, with changes as in `case`."""
        return self._case(tomllib.loads(case_text(self._solver().spec, "")), inputs)

    @entry_point
    def solve(self, /, *, results: Iterable[str] | None = None, **inputs: Any) -> Result:
        """Solve one design, or a batch of them, with the arguments of `Case.solve`."""
        spec = self._solver().spec
        names = [_input(name, spec) for name in inputs if name != "loads" and not load_key(name)]
        document = document_of({"theory": self._source, "assumptions": self._chosen})
        case = case_of(Request(document, {}, {}, later=frozenset(names)))
        return case.solve(results=results, **inputs)

    @entry_point
    def audit(self, entries: "Callable[[Audit], None] | None" = None) -> "Study":
        """Audit the theory under all its assumptions, against a function `audit(a)` if given."""
        from .studies import audited

        if not (entries is None or callable(entries)):
            raise InputError(f"audit: give a function, as in def audit(a), not {quoted(entries)}")
        return audited(self._source, entries)

    @entry_point
    def generate(
        self, path: str | PathLike[str], target: str | None = None, *, derivatives: bool = False
    ) -> Path:
        """Write the solver so that it runs without Thrustline: as a .py module, or a .c file."""
        solver, file = self._solver(), file_to_write(path)
        if file.suffix not in SUFFIXES.values():
            raise InputError(f"{file}: a solver is written as .py or .c")
        in_c = target_of(file, target) == "c"
        refuse_overwriting(file, self._source.path, *solver.readings.files)
        solver = solver.with_derivatives() if derivatives else solver
        write_atomically(file, solver.c_source() if in_c else solver.code)
        return file

    @entry_point
    def __getitem__(self, name: str) -> View:
        from thrustline.codegen.report.views import step_blocks

        model = self._model()
        return View(step_blocks(model, step_named(model, name)))

    def __iter__(self) -> Iterator[str]:
        return iter(steps_by_name(self._model()))

    @entry_point
    def _repr_markdown_(self) -> str:
        from thrustline.codegen.document.printers.markdown import Markdown
        from thrustline.codegen.report.views import theory_blocks

        return Markdown().blocks(theory_blocks(self._model()))

    def __repr__(self) -> str:
        chosen = "".join(f", {k}={spell(v)}" for k, v in self.assumptions.items())
        return f"<Theory {self._source.name}{chosen}>"

    def _solver(self) -> Solver:
        return solver_for(self._source, self._chosen)

    def _model(self) -> "Model":
        from thrustline._studies.solved import derived

        return derived(self._solver())[0]

    def _case(self, start: Mapping[str, Any], given: Mapping[str, Any]) -> Case:
        spec = self._solver().spec
        tables = {k: v for k, v in given.items() if k in _TABLES and k not in spec.inputs}
        inputs = {_input(k, spec): v for k, v in given.items() if k not in tables}
        tables = {**start, **tables, "theory": self._source, "assumptions": self._chosen}
        tables["inputs"] = start.get("inputs", {}) | inputs
        return case_of(Request(document_of(with_units(tables, spec)), {}, {}))


def _input(name: str, spec: Spec) -> str:
    known = {form: key for key in typed_inputs(spec) for form in (key, parameter(key))}
    if name in known:
        return known[name]
    if name in spec.assumptions:
        raise InputError(f"{name}: is an assumption. Use theory.assuming({name}=...)")
    if name in _TABLES:
        raise InputError(f"{name}: belongs to a case. Use theory.case({name}=..., ...)")
    raise InputError(f"{name}: no such input. {suggest(name, known)}")


@entry_point
def theory(
    derivation: str | PathLike[str] | Callable[..., object] | TheoryView, /, **assumptions: Choice
) -> TheoryView:
    """A built-in theory by its name, the derivation at a path, or a function `derive(t)`.

    A function is run at once, and the theory stays as it then came out. Also a decorator.
    """
    if isinstance(derivation, TheoryView):
        source, assumptions = derivation._source, derivation.assumptions | assumptions  # noqa: SLF001
    elif isinstance(derivation, str | PathLike):
        source = locate(fspath(derivation))
    elif callable(derivation):
        source = FunctionSource.of(derivation)
    else:
        raise InputError(
            "theory: give a name, the path of a derivation or a function derive(t), "
            f"not {quoted(derivation)}"
        )
    chosen = {key: str(spell(choice)) for key, choice in assumptions.items()}
    solver_for(source, chosen)
    return TheoryView(source, chosen)
