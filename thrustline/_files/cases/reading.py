"""Making a case of a file's tables, with every mistake in them reported at once."""

import datetime
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from thrustline._base.errors import InputError, concerning
from thrustline._base.host import own_arithmetic
from thrustline._base.sources import Source, built_in_theories, locate
from thrustline._base.spec import Choice, Spec, spell
from thrustline._base.typed_text import folded, matching, one_of
from thrustline._base.units import DisplayUnits
from thrustline._base.units.numbers import quoted
from thrustline._solvers import Solver, solver_for

from .checks import check_combined, check_decimal_marks, check_idle, check_missing, further_mistakes
from .document import Document
from .loads import LIVE, Entry, load_key, read_combinations, read_live_load, read_loads
from .mistakes import UNREAD, Mistakes
from .notes import read_notes
from .record import CaseData
from .values import as_typed, range_fault, read_input

FORMAT = 1
_KEYS = ["format", "theory", "title", "project", "assumptions", "inputs", "loads", LIVE, "notes"]
_PROJECT = ["name", "author", "checker", "date", "revision"]
_OFFICE = ["company", "number", "logo"]  # in `Case.project` only where they are given


@dataclass(frozen=True)
class Request:
    """A case file with what the caller changes in it. `later` names inputs that will follow."""

    document: Document
    assumptions: Mapping[str, Choice]
    inputs: Mapping[str, Any]
    units: DisplayUnits = field(default_factory=DisplayUnits)
    combination: str | None = None  # or a load case, to act alone
    later: frozenset[str] = frozenset()

    def assuming(self, assumptions: Mapping[str, Choice]) -> "Request":
        kept = {k: v for k, v in self.assumptions.items() if not matching(k, assumptions)}
        return replace(self, assumptions={**kept, **assumptions})

    def setting(self, inputs: Mapping[str, Any]) -> "Request":
        kept = {k: v for k, v in self.inputs.items() if not matching(k, inputs)}
        return replace(self, inputs={**kept, **inputs})

    def spec(self) -> Spec:
        """That of the theory, whatever else is wrong with the file."""
        mistakes = Mistakes(self.document.path)
        return self._solver(self._tables(mistakes), mistakes).spec

    @own_arithmetic()
    def case(self) -> CaseData:
        mistakes = Mistakes(self.document.path)
        tables = self._tables(mistakes)
        title = _text("title", tables.get("title", ""), mistakes)
        project = mistakes.known("project", tables.get("project", {}), _PROJECT + _OFFICE, "key")
        project = dict.fromkeys(_PROJECT, "") | project
        project = {key: _text(f"project.{key}", value, mistakes) for key, value in project.items()}
        notes = read_notes(tables.get("notes", []), mistakes)
        before = len(mistakes.errors)
        solver = self._solver(tables, mistakes)
        assumed_well, spec = len(mistakes.errors) == before, solver.spec

        of_inputs, of_loads, of_live = _sorted_changes(self.inputs)
        given = mistakes.known("inputs", tables.get("inputs", {}), typed_inputs(spec), "input")
        given |= mistakes.known("", of_inputs, typed_inputs(spec), "input")
        inputs = self._inputs(given, spec, mistakes)
        entries = read_loads(tables.get("loads", []), of_loads, spec, mistakes)
        if assumed_well:
            check_missing({*given, *self.later}, entries, spec, mistakes)
            check_idle({*given, *self.later}, spec, mistakes)
        live_load, live_case = None, ""
        if LIVE in tables or of_live:
            live_load, live_case = read_live_load(tables.get(LIVE, {}), of_live, mistakes)
        entries, load_cases, live_case = _load_cases(entries, live_case)
        scalable = [
            name
            for name in {*given, *inputs, *self.later}
            if not (spec.inputs[name].integer or spec.inputs[name].rows)
        ]
        factors = read_combinations(
            tables.get("combinations", {}), load_cases, sorted(scalable), mistakes
        )
        check_combined(entries, load_cases, factors, mistakes)
        if mistakes.errors:
            if assumed_well:
                mistakes.errors += further_mistakes(solver, inputs, entries, self.units)
            raise mistakes.error()
        typed = {f"loads[{entry.number}]": entry.typed for entry in entries}
        numbers = {"inputs": given, **typed, LIVE: tables.get(LIVE, {}) | of_live}
        check_decimal_marks(numbers, mistakes)
        case = CaseData(
            path=self.document.path,
            title=title or spec.title,
            hash=self.document.hash,
            project={"project": project.pop("name"), **project},
            inputs=inputs,
            loads=[entry.values for entry in entries],
            live_load=live_load,
            warnings=mistakes.warnings,
            solver=solver,
            units=self.units,
            changes={**self.assumptions, **self.inputs},
            later=self.later,
            typed={name: as_typed(value) for name, value in given.items()},
            entries=entries,
            live_case=live_case,
            factors=factors,
            notes=notes,
            folder=self.document.folder,
        )
        if self.combination is None:
            return case
        factors = {name: {name: 1.0} for name in load_cases} | factors
        with concerning(f"{case.name}: --combination {self.combination}"):
            name = one_of(self.combination, factors, "combination or load case")
        return case.combined(name, factors[name])

    def _tables(self, mistakes: Mistakes) -> dict[str, Any]:
        mistakes.errors += self.document.errors
        mistakes.warnings += self.document.warnings
        tables = self.document.tables
        version = next((value for key, value in tables.items() if folded(key) == "format"), FORMAT)
        if type(version) is int and version > FORMAT:
            raise InputError(
                f"{mistakes.path}: format: this file has format {version}, and this version of "
                f"Thrustline reads format {FORMAT}. Upgrade Thrustline."
            )
        if isinstance(version, bool) or version not in (FORMAT, str(FORMAT)):
            mistakes.add("format", f"must be {FORMAT}, not {quoted(version)}")
        return mistakes.known("", tables, [*_KEYS, "combinations"], "key")

    def _solver(self, tables: Mapping[str, Any], mistakes: Mistakes) -> Solver:
        theory = tables.get("theory")
        if theory is None:
            choices = ", ".join(built_in_theories())
            mistakes.add("theory", f"is missing. Name a derivation file, or one of: {choices}")
        elif not isinstance(theory, str | Source) or theory == UNREAD:
            mistakes.add("theory", f"must be a name or a path in quotes, not {quoted(theory)}")
        else:
            with mistakes.at(""):
                folder = self.document.folder
                source = locate(theory_name(theory), folder) if isinstance(theory, str) else theory
                default = solver_for(source).spec
                names = default.assumptions
                chosen = mistakes.known(
                    "assumptions", tables.get("assumptions", {}), names, "assumption"
                )
                chosen |= mistakes.known("", self.assumptions, names, "assumption")
                return solver_for(source, _choices(chosen, default, mistakes))
        raise mistakes.error()

    def _inputs(self, given: Mapping[str, Any], spec: Spec, mistakes: Mistakes) -> dict[str, Any]:
        inputs = {}
        for name, its in spec.inputs.items():
            key = name if matching(name, self.inputs) else f"inputs.{name}"
            with mistakes.at(key):
                if name in given:
                    value, warning = read_input(given[name], its)
                    if fault := range_fault(value, its, self.units):
                        raise InputError(fault)
                    mistakes.warn(key, warning)
                    if key == name and not its.used:
                        mistakes.warn(key, "has no effect under these assumptions")
                    inputs[name] = value
                elif its.rows and its.default is not None:
                    inputs[name] = its.default
                elif its.default is not None:
                    inputs[name] = int(its.default) if its.integer else float(its.default)
        return inputs


def typed_inputs(spec: Spec) -> list[str]:
    """The inputs that users give. The others come from the envelopes of the live load."""
    return [name for name, its in spec.inputs.items() if not its.envelope]


def theory_name(typed: str) -> str:
    return matching(typed, built_in_theories()) or typed.strip()


def _choices(chosen: Mapping[str, Any], spec: Spec, mistakes: Mistakes) -> dict[str, Choice]:
    choices: dict[str, Choice] = {}
    for name, typed in chosen.items():
        known = [spell(choice) for choice in spec.assumptions[name].choices]
        if choice := matching(str(spell(typed)), known):
            choices[name] = choice
        else:
            mistakes.add(
                f"assumptions.{name}", f"{quoted(typed)} is not one of: {', '.join(known)}"
            )
    return choices


def _sorted_changes(
    changes: Mapping[str, Any],
) -> tuple[dict[str, Any], dict[tuple[int, str], Any], dict[str, Any]]:
    """Changes to the inputs, to the numbered loads, and to the live load."""
    inputs, loads, live = {}, {}, {}
    for name, value in changes.items():
        table, _, key = name.rpartition(".")
        if place := load_key(name):
            loads[place] = value
        elif folded(table) == LIVE:
            live[key] = value
        else:
            inputs[key if folded(table) == "inputs" else name] = value
    return inputs, loads, live


def _text(key: str, given: object, mistakes: Mistakes) -> str:
    if not isinstance(given, str | int | float | datetime.date) or len(str(given)) > 1000:
        mistakes.add(key, f"must be text of at most 1000 characters, not {quoted(given)}")
    return given.strip() if key == "project.logo" and isinstance(given, str) else as_typed(given)


def _load_cases(entries: list[Entry], live_case: str) -> tuple[list[Entry], list[str], str]:
    """Give each load case the spelling that it first had."""
    names: dict[str, str] = {}
    for name in [*(entry.load_case for entry in entries), live_case]:
        names.setdefault(folded(name), name)
    entries = [replace(entry, load_case=names[folded(entry.load_case)]) for entry in entries]
    return entries, [name for name in names.values() if name], names[folded(live_case)]
