"""Whole sentences with placeholders, filled with text and formulas."""

from collections.abc import Mapping, Sequence

import sympy as sp

from thrustline.codegen.document import maths as m
from thrustline.codegen.document.language import PLACEHOLDER, say, separator, translated
from thrustline.codegen.document.text import Text, as_plain


def filled(sentence: str, **parts: Text) -> Text:
    """As `say`, for parts that are typeset. They are never searched for placeholders."""
    split = PLACEHOLDER.split(translated(sentence))
    return [parts[piece] if place % 2 else piece for place, piece in enumerate(split)]


def listed(items: Sequence[Text], between: str = ", ") -> Text:
    if between == ", " and any(map(str.isdigit, as_plain(items))):
        between = separator()
    return [[between if place else "", item] for place, item in enumerate(items)]


def equation_name(place: int, count: int, stated: str | None = None) -> str:
    """By the number of the step that states it, or else by its place among `count`."""
    if not stated and count < 2:
        return say("The equation")
    return say("Equation {number}", number=f"({stated})" if stated else place + 1)


def equation_at(name: Text, at: Mapping[m.Math, object]) -> Text:
    for index, k in at.items():
        name = filled("{equation} at {place}", equation=name, place=[index, f" = {k}"])
    return name


def least_positive(
    sentence: str, parameter: m.Math, equations: Sequence[sp.Eq], stated: Mapping[sp.Eq, str]
) -> Text:
    """A sentence on an eigenvalue, with the names of its equations."""
    named = [f"({stated[equation]})" for equation in equations if equation in stated]
    named += [say("the above")] if len(named) < len(equations) else []
    return filled(sentence, parameter=parameter, equations=say(" and ").join(named))
