"""The description of a solver that the command line reads in place of the derivation."""

from dataclasses import replace

import sympy as sp

from thrustline._base.sources import DERIVATIONS
from thrustline._base.spec import Spec
from thrustline._base.text import one_line
from thrustline.codegen.analysis.domains import counts
from thrustline.vocabulary._functions import Maximum, Minimum
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._steps import Condition, Message

from .gates import warnings_can_wait
from .schedule import Plan, optional_inputs


def _placeholders(model: Model) -> dict[str, dict[str, str]]:
    messages = (x for step in model.steps for x in vars(step).values() if isinstance(x, Message))
    return {
        one_line(message.text): {key: model.quantity(x).shown for key, x in message.values.items()}
        for message in messages
        if message.values
    }


def _grounds(model: Model) -> dict[str, list[str]]:
    """For each warning that shows one side of its comparison: which value, and how it is worse."""
    found: dict[str, list[str]] = {}
    for step in (x for x in model.steps if isinstance(x, Condition) and x.kind == "warn"):
        tests = [x for x in sp.And.make_args(step.when) if hasattr(x, "gts")]
        for key, value in step.message.values.items():
            for test in sorted(tests, key=sp.default_sort_key):
                ways = {"max": test.gts, "min": test.lts}
                sense = next((word for word, side in ways.items() if side == value), "")
                if sense := sense or "magnitude" * (test.gts == sp.Abs(value)):
                    found.setdefault(one_line(step.message.text), [key, sense])
    return found


def _is_extreme(model: Model, expr: sp.Basic) -> bool:
    """Whether a single value is an extreme over the structure, or the greatest of some such.

    So is a magnitude, which is all that remains of an extreme over equal values.
    """
    if isinstance(expr, sp.Symbol):
        step = model.definitions.get(expr.name)
        return step is not None and _is_extreme(model, step.expr)
    if isinstance(expr, sp.Max | sp.Min):
        return any(_is_extreme(model, part) or part.has(sp.Abs) for part in expr.args)
    if isinstance(expr, sp.Mul | sp.Add):
        return any(not part.is_Symbol and _is_extreme(model, part) for part in expr.args)
    return isinstance(expr, Maximum | Minimum | sp.Abs)


def specify(model: Model, plan: Plan) -> Spec:
    used = plan.used
    counted = {spec.length_of for spec in model.inputs.values() if spec.symbol in used}
    lent: dict[str, list[str]] = {}
    for name, spec in model.inputs.items():
        if spec.same_as and spec.symbol in used and model.inputs[spec.same_as].symbol not in used:
            lent.setdefault(spec.same_as, []).append(name)
    return Spec(
        theory=model.name,
        title=model.title,
        summary=model.summary,
        source_hash=model.source_hash,
        assumptions=model.assumptions,
        inputs={
            name: replace(
                spec,
                used=spec.symbol in used or name in counted or name in lent,
                lends=lent.get(name),
                optional=spec.optional or name in plan.for_balances,
            )
            for name, spec in model.inputs.items()
        },
        loads=model.loads,
        results={
            name: replace(
                spec,
                needs=optional_inputs(model, plan.rests_on[name]),
                extreme=_is_extreme(model, model.quantities[spec.symbol].reference),
                whole=counts(model, model.quantities[spec.symbol]),
            )
            for name, spec in model.results.items()
        },
        limits=model.limits,
        references=model.references,
        example_loads=model.example_loads,
        nonlinear=model.nonlinear,
        fingerprint=model.fingerprint,
        placeholders=_placeholders(model) if model.shows_declared else {},
        grounds=_grounds(model),
        counts=sorted(model.counts),
        warnings_can_wait=warnings_can_wait(model, plan),
        built_in_files=sorted(
            file.relative_to(DERIVATIONS).as_posix()
            for file in model.readings.files
            if DERIVATIONS in file.parents
        ),
    )
