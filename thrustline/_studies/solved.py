"""From a case to its calculation report."""

from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from thrustline._base import __version__
from thrustline._base.errors import InputError, ThrustlineError
from thrustline._base.extremes import Placed
from thrustline._base.spec import spell
from thrustline._base.units import DisplayUnits
from thrustline._files.cases.record import CaseData
from thrustline._solvers import Solver
from thrustline.codegen.document.display import Display
from thrustline.codegen.document.drawing import Drawing
from thrustline.codegen.document.printers.svg import to_svg
from thrustline.codegen.lower.schedule import Plan, schedule
from thrustline.codegen.report.design import Design
from thrustline.codegen.report.sketch.structure import sketch
from thrustline.codegen.report.solved import Extreme, Given, InfluenceLine, Live, Load, Solved
from thrustline.vocabulary._model import Model

from .between import course
from .combinations import outcome
from .computing import Computed
from .live import influence_line
from .live.bridge import Bridge
from .live.extremes import Envelope
from .live.placement import Placement

_derived: WeakKeyDictionary[Solver, tuple[Model, Plan]] = WeakKeyDictionary()


def designs_of(case: CaseData, units: str = "si", figures: int = 4) -> list[Design]:
    """The case solved, or each of its combinations. One without valid solution raises."""
    return [_design(each, units, figures) for each in case.combinations.values() or [case]]


def sketch_svg(case: CaseData) -> str:
    if drawing := sketch_of(case):
        return to_svg(drawing)
    raise InputError(f"{case.theory} has no sketch")


def sketch_of(case: CaseData) -> Drawing | None:
    """The scale drawing of a case, or of its first combination."""
    if not derived(case.solver)[0].sketch.elements:
        return None
    drawn = sketch(_design(next(iter(case.combinations.values()), case)))
    return drawn[0] if drawn else None


def derived(solver: Solver) -> tuple[Model, Plan]:
    """The model and the plan behind a solver."""
    if solver not in _derived:
        model = solver.model()
        _derived[solver] = model, schedule(model)
    return _derived[solver]


def design_of(
    result: Computed,
    names: Iterable[str],
    units: str = "si",
    figures: int = 4,
    warnings: Sequence[str] = (),
) -> Design:
    """One design solved again for these results at once, so that all their steps have numbers."""
    solved = _solved(result, names, warnings)
    return Design(*derived(result.case.solver), solved, Display(DisplayUnits(units), figures))


def _design(case: CaseData, units: str = "si", figures: int = 4) -> Design:
    found = outcome(case)
    assert found.result is not None
    return design_of(found.result, found.values, units, figures, found.warnings)


def _solved(result: Computed, names: Iterable[str], warnings: Sequence[str]) -> Solved:
    case = result.case
    inputs = {**result.inputs, **(result.envelopes.inputs if case.live_load else {})}
    listed = zip(result.loads, case.loads, case.entries, strict=False)
    load_cases = {id(x): entry.load_case for x, in_file, entry in listed if x == in_file}

    def line(name: str, number: int | None) -> InfluenceLine | None:
        try:
            its = influence_line(case.solver, case.inputs, name, number=number, loads=result.loads)
        except ThrustlineError:
            return None
        return InfluenceLine(its.x, its.ordinate, its.method)

    def solve(names: list[str], placed: Placed | None = None) -> Solved:
        loads = [*result.loads, *(placed.loads if isinstance(placed, Placement) else [])]
        # A report also works the steps of the ordinary results that it does not show.
        ordinary = [k for k, its in case.spec.results.items() if not (its.on_request or its.needs)]
        whole = case.solver.solve_in_numpy(inputs, loads, [*names, *ordinary])
        found = (
            case.solver.solve_in_numpy(inputs, loads, names) if whole.status else whole
        ).results
        acting = [
            Load(x["kind"], {k: x[k] for k in x if k != "kind"}, load_cases.get(id(x), ""))
            for x in loads
        ]
        values = whole._steps  # noqa: SLF001 (a public name could hide a result)
        extremes = {} if placed else result.extremes(names)
        return Solved(
            _given(result), inputs, acting, values, {k: found[k] for k in names}, warnings, live,
            line, extremes, lambda k: course(case.solver, inputs, loads, k, extremes.get(k)),
        )  # fmt: skip

    live = None
    if moving := case.live_load:
        found = result.envelopes
        live = Live(
            moving.intensity,
            moving.axles,
            found.method,
            envelopes={name: _extremes(envelope) for name, envelope in found.items()},
            checks={k: _extremes(_beside_extremes(result, x)) for k, x in found.checks.items()},
            inputs=found.inputs,
            derived=found.derived,
            under=lambda name, placed: solve([name], placed),
            extremes=found.extremes,
        )
    return solve([name for name in names if inputs.keys() >= set(case.spec.results[name].needs)])


def _given(result: Computed) -> Given:
    case, source = result.case, result.case.solver.source
    overridden = [
        k for k, x in result.inputs.items() if not np.array_equal(x, case.inputs.get(k, ()))
    ]
    return Given(
        title=case.title,
        project=case.project,
        file=case.path.name if case.path else "",
        hash=case.hash,
        derivation=source.label,
        program=f"Thrustline {__version__}",
        changes=[f"{name} = {spell(value)}" for name, value in case.changes.items()],
        combination=case.combination,
        factors=case.applied,
        inputs=case.spec.inputs,
        typed=case.typed | dict.fromkeys(overridden, ""),
        beside=_beside(case),
    )


def _beside_extremes(result: Computed, check: Envelope) -> Envelope:
    """Of two mirrored placements that are as bad, the one nearer to those of the first page."""
    placed, solver = check.max_placement, result.case.solver
    whole = result.envelopes.extremes.values()
    shown = [x for its in whole for x in (its.max_placement, its.min_placement)]
    if not isinstance(placed, Placement) or not placed.loads:
        return check
    mirrored = placed.mirrored(Bridge(solver, result.inputs, result.loads).length)
    own, other = (
        min((its.distance(x) for x in shown if isinstance(x, Placement)), default=0)
        for its in (placed, mirrored)
    )
    if other < own:
        with suppress(ThrustlineError):
            loads = [*result.loads, *mirrored.loads]
            value = solver.solve(result.inputs, loads, [check.result]).results[check.result]
            if np.allclose(value, check.max, rtol=1e-8, atol=0):
                return replace(check, max_placement=mirrored)
    return check


def _beside(case: CaseData) -> list[str]:
    if not (whole := case.whole):
        return []
    load_cases = [entry.load_case for entry in whole.entries]
    names = whole.factors or dict.fromkeys(load_cases + [whole.live_case] * bool(whole.live_load))
    return [name or "…" for name in names if name != case.combination]


def _extremes(envelope: Envelope) -> tuple[Extreme, Extreme]:
    def extreme(values: ArrayLike, where: Placement | list[Placement]) -> Extreme:
        placements = where if isinstance(where, list) else [where]
        return Extreme(np.atleast_1d(values), placements)

    greatest = extreme(envelope.max, envelope.max_placement)
    return greatest, extreme(envelope.min, envelope.min_placement)
