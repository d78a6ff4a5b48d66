"""From a case to its calculation report."""

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any
from weakref import WeakKeyDictionary

from thrustline._base.errors import InputError
from thrustline._base.units import DisplayUnits
from thrustline._files.cases.record import CaseData
from thrustline._solvers import Solver
from thrustline.codegen.document.display import Display
from thrustline.codegen.document.printers.svg import to_svg
from thrustline.codegen.lower.schedule import schedule
from thrustline.codegen.report.design import Design, Solved
from thrustline.codegen.report.sketch.structure import sketch

from .combinations import outcome
from .computing import Computed

if TYPE_CHECKING:
    from thrustline.codegen.report.design import Design, Solved

_derived: WeakKeyDictionary[Solver, tuple[Any, Any]] = WeakKeyDictionary()


def designs_of(case: CaseData, units: str = "si", figures: int = 4) -> list["Design"]:
    """The case solved, or each of its combinations. One without valid solution raises."""
    solved = [_solved(each) for each in case.combinations.values() or [case]]
    return [design_of(each, units, figures) for each in solved]


def design_of(solved: "Solved", units: str = "si", figures: int = 4) -> "Design":
    model, plan = derived(solved.case.solver)
    return Design(model, plan, solved, Display(DisplayUnits(units), figures))


def sketch_svg(case: CaseData) -> str:
    """The scale drawing of a case, or of its first combination."""
    case = next(iter(case.combinations.values()), case)
    drawn = sketch(design_of(_solved(case)))
    if drawn is None:
        raise InputError(f"{case.theory} has no sketch")
    return to_svg(drawn[0])


def derived(solver: Solver) -> tuple[Any, Any]:
    """The model and the plan behind a solver."""
    if solver not in _derived:
        model = solver.model()
        _derived[solver] = model, schedule(model)
    return _derived[solver]


def solved_from(result: Computed, names: Iterable[str], warnings: Sequence[str] = ()) -> "Solved":
    """One design solved again for these results at once, so that all their steps have numbers."""
    case, names = result.case, list(names)
    specs = case.spec.results
    envelopes = result.envelopes if case.live_load else None
    inputs = {**result.inputs, **(envelopes.inputs if envelopes is not None else {})}
    names = [name for name in names if inputs.keys() >= set(specs[name].needs)]
    solution = case.solver.solve(inputs, result.loads, names)
    return Solved(
        case, inputs, result.loads, solution._steps, solution.results, warnings, envelopes
    )


def _solved(case: CaseData) -> "Solved":
    found = outcome(case)
    assert found.result is not None
    return solved_from(found.result, found.values, found.warnings)
