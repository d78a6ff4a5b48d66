"""Objectives and conditions as they are typed. They are parsed, and never run."""

import math
import re
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import pairwise

from thrustline._base.dimensions import dimension_of_unit, with_power
from thrustline._base.errors import InputError
from thrustline._base.typed_text import matching, one_of, printable
from thrustline._base.units.declared import declared
from thrustline._base.units.numbers import LONGEST_TEXT, quoted, split_number, tidy
from thrustline._base.units.reading import factors_of, is_unit, read_quantity
from thrustline._files.cases.loads import load_key
from thrustline._files.cases.mistakes import Mistakes
from thrustline._files.cases.reading import typed_inputs
from thrustline._files.cases.record import CaseData
from thrustline._files.cases.values import doubts_about_points

from ..sweep.columns import target
from .variables import own_value

_RELATIONS = {"≤": "<=", "≥": ">=", "=<": "<=", "=>": ">=", "==": "="}
_FORM = re.compile(r"(?i)(abs|max|min) ?\((.*)\)|\|(.*)\|")
_NAME = re.compile(r"([^\W\d][^^+()|]*?)(?: ?\^ ?(-?\d(?:\.\d+)?))?")
_VALUE = re.compile(r"[-+]? ?[.,]?\d")


@dataclass(frozen=True)
class Term:
    """A number, times powers of varied inputs, times at most one result.

    `form` is "abs", "max" or "min" for one value out of all that the result has, or else "".
    """

    text: str
    unit: str = "1"
    factor: float = 1.0
    powers: Mapping[str, float] = field(default_factory=dict)
    result: str = ""
    form: str = ""


@dataclass(frozen=True, eq=False)
class Condition:
    """`left relation right`, in the `only` combination or in all."""

    text: str
    left: Term
    relation: str
    right: Term
    check: bool = False
    only: str | None = None

    @property
    def sign(self) -> int:
        """1 for an upper limit, -1 for a lower one, and 0 for an equality."""
        return ("<" in self.relation) - (">" in self.relation)

    @property
    def has_result(self) -> bool:
        return bool(self.left.result or self.right.result)


def checks_of(case: CaseData) -> list[Condition]:
    names = [name for name in case.available() if case.spec.results[name].check]
    return [Condition(name, Term(name, result=name), "<=", Term("1"), check=True) for name in names]


class Reader:
    """Of the text about one case, in which these keys are varied."""

    def __init__(self, case: CaseData, varied: Collection[str], mistakes: Mistakes) -> None:
        self._case, self._varied, self._mistakes = case, varied, mistakes

    def conditions(self, typed: str) -> Iterator[Condition]:
        """One for each relation in the text, as `3 m <= rise <= span / 5` has two."""
        parts = re.split(r" ?([<>=!≤≥≠]+) ?", self._plain(typed))
        relations = [_RELATIONS.get(sign, sign) for sign in parts[1::2]]
        if not (relations and all(parts) and {*relations} <= {"<=", ">=", "<", ">", "="}):
            raise InputError('compare two sides by <=, >=, <, > or =, as in "thrust <= 1200 kN"')
        for relation, (first, second) in zip(relations, pairwise(parts[::2]), strict=True):
            text = f"{first} {relation} {second}"
            if _VALUE.match(first) and not _VALUE.match(second):
                first, second = second, first
                relation = relation.translate(str.maketrans("<>", "><"))
            left = self.term(first)
            right = self._beside(second, left.unit)
            condition = Condition(text, left, relation, right)
            if not (condition.has_result or left.powers or right.powers):
                raise InputError("holds neither a result nor an input that is varied")
            # Two results are compared within each combination that has both.
            paired = left.result and right.result and not (left.form or right.form)
            each = [
                replace(condition, only=name)
                for name, its in self._case.combinations.items()
                if paired and {left.result, right.result} <= {*its.available()}
            ]
            yield from each or [condition]

    def term(self, typed: str) -> Term:
        text = self._plain(typed)
        negative = text.startswith("-") and not _VALUE.match(text)
        term, units = Term(text, factor=-1.0 if negative else 1.0), list[tuple[str, Fraction]]()
        for sign, piece in self._factors(text[negative:].strip()):
            if _VALUE.match(piece):
                unit = str(declared(typed) if (typed := split_number(piece)[1]) else "1")
                term, power = _times(term, self._value(piece, unit), sign), Fraction(sign)
            else:
                term, unit, power = self._named(term, piece, sign)
            units.append((unit, power))
        return replace(term, unit=_product(units))

    def _beside(self, text: str, unit: str) -> Term:
        """The other side, which must have this unit. A bare 0 has any."""
        if _VALUE.match(text) and len(self._factors(text)) == 1:
            zero = split_number(text) == (0, "")
            return Term(text, unit, 0.0 if zero else self._value(text, unit))
        term = self.term(text)
        if dimension_of_unit(term.unit) != dimension_of_unit(unit):
            raise InputError(f"the units differ: one side is in {unit}, and {text} in {term.unit}")
        return term

    def _factors(self, text: str) -> list[tuple[int, str]]:
        """Each with 1, or with -1 if it divides. A value keeps the whole of its unit."""
        parts = re.split(r"( ?[*/] ?| [×·] )", text)
        found, names = [(1, parts[0])], [*self._case.spec.inputs, *self._case.spec.results]
        for operator, piece in zip(parts[1::2], parts[2::2], strict=True):
            sign, last = found[-1]
            bare = last[-1:].isdigit() and not re.search(r"[^\W\deE]", last)
            named = (" " in operator or bare) and matching(piece.partition("^")[0], names)
            unit = not named and is_unit(piece.strip("()"))
            inches = re.fullmatch(r"""\d+ ?(in|"|'')""", piece) and operator == "/"
            if _VALUE.match(last) and (unit or inches or piece.startswith("10^")):
                found[-1] = sign, last + operator + piece
            else:
                found.append((-1 if "/" in operator else 1, piece))
        return found

    def _value(self, text: str, unit: str) -> float:
        value, warning = read_quantity(text, unit)
        self._mistakes.warn(text, warning or doubts_about_points([text])[0])
        return value

    def _named(self, term: Term, piece: str, sign: int) -> tuple[Term, str, Fraction]:
        """The term with one more name in it, and the unit and power of that."""
        form = ""
        if call := _FORM.fullmatch(piece):
            form, piece = (call[1] or "abs").lower(), (call[2] or call[3] or "").strip()
        if not (match := _NAME.fullmatch(piece)) or " - " in piece:
            raise InputError(
                f"cannot read {quoted(piece)}. Write names and values with * and / between them; "
                "make any other formula a result of the derivation"
            )
        case, name, power = self._case, match[1], sign * Fraction(match[2] or 1)
        result, key = matching(name, case.spec.results), ""
        if not (result or "." in name or load_key(name)):
            one_of(name, [*case.spec.results, *typed_inputs(case.spec)], "result or input")
        with suppress(*[InputError] * bool(result)):
            key, spec = target(re.sub(r"(?i)^inputs\.", "", name), case)
        if result and key not in self._varied:
            if result not in case.available():
                raise InputError(f"{result} needs {case.lacking(result)}, which the case lacks")
            if case.spec.results[result].labels:
                raise InputError(f"{result} is a label, and no number")
            if term.result or power != 1:
                raise InputError("a side may hold one result, which is not in a divisor or a power")
            return replace(term, result=result, form=form), case.spec.results[result].unit, power
        if spec.rows or form:
            raise InputError(f"{key} is {'no result' if form else 'a name, and no number'}")
        if key in self._varied:
            powers = {**term.powers, key: term.powers.get(key, 0) + float(power)}
            return replace(term, powers=powers), spec.unit, power
        if not isinstance(value := own_value(case, key), int | float):
            raise InputError(f"the case gives no single value for {key}")
        return _times(term, value, float(power)), spec.unit, power

    @staticmethod
    def _plain(typed: str) -> str:
        if len(typed) > LONGEST_TEXT:
            raise InputError(f"is longer than {LONGEST_TEXT} characters")
        return printable(tidy(typed)).replace("**", "^")


def _times(term: Term, value: float, power: float) -> Term:
    with suppress(ValueError, OverflowError):
        if math.isfinite(factor := term.factor * math.pow(value, power)):
            return replace(term, factor=factor)
    raise InputError(f"{term.text} has no finite value")


def _product(units: list[tuple[str, Fraction]]) -> str:
    """A lone unit stays as it was declared."""
    units = [(unit, power) for unit, power in units if unit != "1"] or units[:1]
    if len(units) == 1 and (units[0][1] == 1 or units[0][0] == "1"):
        return units[0][0]
    powers: dict[str, Fraction] = defaultdict(Fraction)
    for unit, power in units:
        for name, own in factors_of(unit):
            powers[name] += own * power
    above = "*".join(with_power(name, p) for name, p in powers.items() if p > 0) or "1"
    found = "/".join([above, *(with_power(name, -p) for name, p in powers.items() if p < 0)])
    return "Pa" if found == "N/m^2" else found
