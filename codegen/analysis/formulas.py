"""The formulas inside each kind of step."""

from collections.abc import Iterator

import sympy as sp

from thrustline._base.errors import DerivationError
from thrustline.vocabulary._model import Balance, Model
from thrustline.vocabulary._steps import (
    Complementarity,
    Condition,
    Definition,
    FixedPoint,
    Linear,
    Root,
    Statement,
    Step,
)


def mistake(step: Step, cause: str) -> DerivationError:
    return DerivationError(f"{step.origin}: {step.name}: {cause}")


def index_of(unknown: sp.Expr) -> tuple[sp.Symbol, ...]:
    return tuple(unknown.indices) if isinstance(unknown, sp.Indexed) else ()


def formulas_of(
    model: Model, step: Step
) -> Iterator[tuple[sp.Basic, tuple[sp.Symbol, ...] | None]]:
    """Each formula of a step with the variables that may be free in it; None allows any index."""
    if isinstance(step, Definition):
        quantity = model.quantities[step.name]
        yield step.expr, quantity.over or quantity.of
    elif isinstance(step, Statement | Balance):
        yield step.equation, None
    elif isinstance(step, Condition):
        yield step.when, None
    elif isinstance(step, Linear):
        for number, (unknown, equation) in enumerate(
            zip(step.unknowns, step.equations, strict=True)
        ):
            held = model.quantity(unknown).zero_where
            bounds = step.bounds[number] if isinstance(step, Complementarity) else ()
            for formula in (equation, *bounds, *(() if held is None else (sp.S(held),))):
                yield formula, index_of(unknown)
    elif isinstance(step, FixedPoint):
        for unknown, start, update in zip(step.unknowns, step.starts, step.updates, strict=True):
            yield start, index_of(unknown)
            yield update, index_of(unknown)
    elif isinstance(step, Root):
        for formula in (step.equation, *step.between):
            yield formula, index_of(step.unknowns[0])
