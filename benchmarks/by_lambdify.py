"""The closed-form part of a theory twice: as our generator prints it, and by `sympy.lambdify`."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
import sympy as sp

from thrustline import Case
from thrustline._solvers import Solver
from thrustline.codegen.analysis.derive import derive
from thrustline.codegen.analysis.linear import linear_form
from thrustline.codegen.backends.numpy import RESERVED, emit_module
from thrustline.codegen.lower.schedule import schedule
from thrustline.codegen.lower.specify import specify
from thrustline.codegen.lower.steps import program_of
from thrustline.vocabulary._formulas import peel
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Condition, System


def closed_forms(case: Case, results: list[str]) -> tuple[Case, Callable[..., dict[str, Any]]]:
    """The case with a solver for these results alone, and their lambdified formulas."""
    source = case._data.solver.source
    model = replace(derive(source, case.assumptions))
    model.results = {name: model.results[name] for name in results}
    model.steps = [step for step in model.steps if not isinstance(step, Condition)]
    plan = schedule(model)
    spec = specify(model, plan)
    code = emit_module(model, plan, spec, source, program_of(model, plan, RESERVED))
    solver = Solver(source, spec, code, model.readings)
    ours = replace(case, _read=replace(case._data, solver=solver))

    quantities = [model.quantities[model.results[name].symbol] for name in results]
    solved: dict[sp.Expr, sp.Expr] = {}
    for step in plan.steps:
        if isinstance(step, System):
            form, unknowns = linear_form(model, step), step.unknowns
            matrix = sp.Matrix([[row.terms.get(u, 0) for u in unknowns] for row in form.equations])
            values = matrix.LUsolve(sp.Matrix([row.right for row in form.equations]))
            solved |= dict(zip(unknowns, values, strict=True))
    formulas = [model.expand(q.reference, set(model.definitions)) for q in quantities]
    formulas = [model.expand(f.xreplace(solved), set(model.definitions)) for f in formulas]
    # The weight along the arc has no closed form, and the case has none of it.
    weightless = {model.quantities[model.inputs["self_weight"].symbol].handle: sp.S.Zero}
    formulas = [f.xreplace(weightless) for f in formulas]
    empty = {x: sp.S.Zero for f in formulas for x in f.atoms(sp.Integral) if x.function == 0}
    formulas = [f.xreplace(empty) for f in formulas]
    formulas = [
        f.replace(lambda e: isinstance(e, sp.Sum), _written_out(model, case)) for f in formulas
    ]
    names = [name for name, item in spec.inputs.items() if item.used]
    (index,) = {index for quantity in quantities for index in quantity.over}
    arguments = [index, *(model.quantities[model.inputs[name].symbol].handle for name in names)]
    extra = {"sinhc": lambda u: np.sinh(abs(u) + 1e-300) / (abs(u) + 1e-300)}
    function = sp.lambdify(arguments, formulas, [extra, "numpy"], cse=True, dummify=True)
    stations = np.arange(float(case.inputs["stations"]))[:, None]

    def theirs(**overrides: Any) -> dict[str, Any]:
        values = function(stations, *((case.inputs | overrides)[name] for name in names))
        # A formula that lacks the varied input must still give a value for each design.
        batch = np.broadcast_shapes(*map(np.shape, overrides.values())) or (1,)
        shapes = ((len(stations), *batch) if q.over else batch for q in quantities)
        filled = (
            v if np.shape(v) == s else np.full(s, v) for v, s in zip(values, shapes, strict=True)
        )
        return {name: np.squeeze(value).T for name, value in zip(results, filled, strict=True)}

    return ours, theirs


def _written_out(model: Model, case: Case) -> Callable[[sp.Sum], sp.Expr]:
    """Turns a sum over loads into the terms of the case's own, since lambdify has no loads."""

    def terms(total: sp.Sum) -> sp.Expr:
        term, (counter, *_) = peel(total)
        kind = model.quantity(counter).name
        keys = {
            k: model.quantities[f.symbol].reference for k, f in model.loads[kind].fields.items()
        }
        loads = [load for load in case.loads if load["kind"] == kind]
        return sp.Add(*(term.subs({keys[k]: load[k] for k in keys}) for load in loads))

    return terms
