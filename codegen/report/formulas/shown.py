"""The unit in which a formula's value is shown, and the words for an empirical one."""

from collections import defaultdict

import sympy as sp

from thrustline._base.dimensions import PURE, Dimension, dimension_of_unit, shown_of, with_power
from thrustline._base.units.declared import declared
from thrustline.codegen.analysis.bare_numbers import scaled_unit_of
from thrustline.codegen.analysis.dimensions import dimension_of
from thrustline.codegen.document.display import as_declared
from thrustline.codegen.document.language import say
from thrustline.codegen.document.symbols import symbol
from thrustline.codegen.document.text import Text
from thrustline.vocabulary._formulas import REFERENCES, references_in, symbol_of
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._primes import order_of
from thrustline.vocabulary._steps import Definition

from ..sentences import filled


def unit_of(model: Model, expr: sp.Basic) -> str | Dimension | None:
    """For `Display`: a declared unit that fits, first of a quantity in it; else its dimension."""
    dimension = dimension_of(model, expr)
    if not model.shows_declared:
        return dimension
    if isinstance(expr, REFERENCES) and not order_of(expr):
        return model.quantity(expr).unit
    if dimension is None or dimension == PURE:
        return scaled_unit_of(model, expr) or dimension
    near = [*map(model.quantity, references_in(expr)), *model.quantities.values()]
    units = [q.unit for q in near if q.shown not in ("", "GPa")]  # GPa is for moduli alone
    fitting = (unit for unit in units if dimension_of_unit(unit) == dimension)
    return next(fitting, None) or _in_kips(units, dimension) or dimension


def _in_kips(units: list[str], dimension: Dimension) -> str | None:
    """Where lengths are declared in inches or feet, kN and m would be strangers."""
    length = next((shown_of(unit) for unit in units if unit == "m"), "")
    if length not in ("in", "ft"):
        return None
    powers = list(zip(("kip", length, "K", "s"), dimension.powers, strict=True))
    above = "*".join(with_power(name, power) for name, power in powers if power > 0)
    return declared("/".join([above or "1", *(with_power(n, -p) for n, p in powers if p < 0)]))


def units_of_numbers(model: Model, step: Definition) -> dict[str, list[str]]:
    """The symbols of an empirical formula, by the unit in which each is counted."""
    found: dict[str, list[str]] = defaultdict(list)
    for name in dict.fromkeys([step.name, *map(symbol_of, references_in(step.stated))]):
        unit = model.quantities[name].unit
        if label := as_declared(unit).label:
            found["degrees" if label == "°" else label].append(name)
    return found


def empirical_note(model: Model, step: Definition) -> Text:
    parts: list[Text] = []
    for label, names in units_of_numbers(model, step).items():
        listed: list[Text] = [[", " if k else "", symbol(name)] for k, name in enumerate(names)]
        unit = say("degrees") if label == "degrees" else label
        parts.append(
            ["; " if parts else "", filled("{symbols} in\xa0{unit}", symbols=listed, unit=unit)]
        )
    return filled(" Empirical, with {units}.", units=parts) if parts else ""
