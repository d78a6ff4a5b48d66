"""Notes how each formula of a user's derivation is written, while SymPy works it out.

The hook of `_sight.py` shows it each call to SymPy, and what that returns; this needs no source
text. Arithmetic on Python's own numbers makes no call, so files are compiled to use `arithmetic`.
"""

import math
import operator
import sys
import traceback
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from fractions import Fraction
from types import FrameType
from typing import NamedTuple

import sympy as sp
from sympy.concrete.expr_with_limits import ExprWithLimits
from sympy.core.function import AppliedUndef
from sympy.functions.elementary.piecewise import ExprCondPair

from ._code import Span, instructions_of, span_at
from ._folded import unfolded
from ._forms import Power, applied, minus, operated
from ._formulas import REFERENCES, references_in
from ._printable import FUNCTIONS
from ._units import with_own_units

_NAMES = {"+": "add", "-": "sub", "*": "mul", "/": "truediv", "**": "pow"}
OPERATORS = {
    f"__{side}{name}__": (sign, bool(side)) for sign, name in _NAMES.items() for side in ("", "r")
}
_METHODS = {
    **{"__lt__": sp.Lt, "__le__": sp.Le, "__gt__": sp.Gt, "__ge__": sp.Ge},
    **{"__abs__": sp.Abs, "__mod__": sp.Mod, "__and__": sp.And, "__or__": sp.Or},
}
# Beyond so many parts, a formula or a number was built by a program, and not written.
_MOST_PARTS, _MOST_PARTS_OF_NUMBER, _MOST_NUMBERS = 300, 15, 10_000
_PEN: ContextVar["Pen | None"] = ContextVar("pen", default=None)
CHECKED = "__checked__"  # among the globals of a file that is compiled to use `arithmetic`


class _Noted(NamedTuple):
    """`lasting` tells that the value will be known again in a variable; a bare symbol is not."""

    value: object
    form: sp.Basic
    parts: int
    frame: FrameType
    instruction: int
    lasting: bool


class Pen:
    """`forms` are those of the formulas in the latest call to the vocabulary."""

    def __init__(self, quantities: Mapping[str, object]) -> None:
        self._quantities = quantities
        self.forms: dict[sp.Basic, sp.Basic] = {}
        self._noted: dict[object, list[_Noted]] = defaultdict(list)
        self._numbers = self._parts = 0

    def take(self, arguments: object, frame: FrameType | None = None) -> dict[sp.Basic, sp.Basic]:
        """The forms of all formulas among the arguments of a call that `frame` makes."""
        if isinstance(arguments, Mapping | list | tuple):
            items = arguments.values() if isinstance(arguments, Mapping) else arguments
            return {k: form for item in items for k, form in self.take(item, frame).items()}
        if not _is_formula(arguments):
            return {}
        value, form = sp.S(arguments), self._form(arguments, frame)
        pairs = [(value, form)]
        if isinstance(value, sp.Eq) and isinstance(form, sp.Eq):
            pairs += zip(value.args, form.args, strict=True)
        # What cancels escapes the checks of a step, so it must be a plain quantity.
        cancelled = set(references_in(form)) - set(references_in(value))
        if not all(map(self._is_single, cancelled)):
            return {}
        return {with_own_units(v): with_own_units(f, as_form=True) for v, f in pairs if v != f}

    def note(self, name: str, given: Sequence[object], value: object, frame: FrameType) -> None:
        """The function or method `name` made `value` of these arguments."""
        if not _is_formula(value):
            return
        self._parts = 1
        form = self._written(name, given, value, frame)
        is_symbolic = isinstance(value, sp.Basic)
        fits = self._parts <= (_MOST_PARTS if is_symbolic else _MOST_PARTS_OF_NUMBER)
        if form is not None and fits:
            named = isinstance(value, (int, sp.Atom, *REFERENCES))
            noted = _Noted(value, form, self._parts, frame, frame.f_lasti, not named)
        else:  # as SymPy gives it, though the same may have been written elsewhere
            noted = _Noted(value, _leaf(value), 1, frame, frame.f_lasti, False)
        if noted.lasting or noted.parts > 1 or _key(value) in self._noted:
            self._noted[_key(value)].append(noted)

    def note_number(self, name: str, given: Sequence[object], value: object, at: FrameType) -> None:
        self._numbers += 1
        if self._numbers < _MOST_NUMBERS and all(map(_is_formula, given)):
            self.note(f"__{name}__", given, value, at)

    def _is_single(self, reference: sp.Expr) -> bool:
        quantity = self._quantities.get(str(reference))
        single = getattr(quantity, "kind", "index") not in ("index", "coordinate")
        return single and getattr(quantity, "handle", None) == reference

    def _written(
        self, name: str, given: Sequence[object], value: object, frame: FrameType
    ) -> sp.Basic | None:
        def forms(arguments: Sequence[object]) -> list[sp.Basic]:
            return [self._form(argument, frame) for argument in arguments]

        if name == "__new__" and given and isinstance(given[0], type):
            return self._made(given[0], given[1:], value, frame)
        if name == "sum" and isinstance(value, sp.Sum):
            return self._made(sp.Sum, [given[1], value.limits[-1]], value, frame)
        if name == "state":
            return self.forms.get(value)
        plain = [x for x in given if x is not None]
        if not plain or not all(map(_is_formula, plain)):
            return None
        if name in OPERATORS and len(plain) == 2:
            sign, reflected = OPERATORS[name]
            return operated(sign, *forms(plain[::-1] if reflected else plain))
        if name in _METHODS:
            return applied(_METHODS[name], *forms(plain))
        if name == "__neg__":
            return minus(*forms(plain))
        degree = {"sqrt": 2, "cbrt": 3, "root": plain[1:] and plain[1]}.get(name)
        if isinstance(degree, int) and degree > 1 and plain[2:] in ([], [0]):
            return Power(*forms(plain[:1]), sp.Rational(1, degree))
        return None

    def _made(
        self, kind: type, given: Sequence[object], value: object, frame: FrameType
    ) -> sp.Basic | None:
        """The form of a call to one of SymPy's classes."""
        if kind is sp.Piecewise and all(isinstance(pair, tuple) for pair in given):
            pairs = [[self._form(x, frame) for x in p] for p in given if isinstance(p, tuple)]
            settled = [condition for _, condition in pairs if condition in (sp.true, sp.false)]
            if len(pairs) < 2 or settled not in ([], [pairs[-1][1]]) or sp.false in settled:
                return None  # Python has chosen already
            return applied(kind, *(applied(ExprCondPair, *pair) for pair in pairs))
        if issubclass(kind, ExprWithLimits) and isinstance(value, ExprWithLimits):
            return applied(kind, self._form(given[0], frame), *value.limits[1 - len(given) :])
        given = given[:2] if issubclass(kind, sp.Rel) else given  # without evaluate=False
        known = kind in FUNCTIONS or issubclass(
            kind, sp.Pow | sp.Rel | sp.And | sp.Or | AppliedUndef
        )
        if not known or kind is sp.Rel or not given or not all(map(_is_formula, given)):
            return None
        forms = [self._form(argument, frame) for argument in given]
        if kind is sp.Pow:
            return operated("**", *forms)
        if kind is sp.log and len(forms) == 2:
            return operated("/", *(applied(kind, form) for form in forms))
        if kind is sp.Heaviside:
            forms = [*forms, sp.S.Half][:2]
        return applied(kind, *forms)

    def _form(self, value: object, frame: FrameType | None) -> sp.Basic:
        """That of an operand: just worked out inside the same expression, or held in a variable."""
        candidates = self._noted.get(_key(value), []) if _is_formula(value) else []
        found = next((x for x in candidates if frame and _is_inside(x, frame)), None)
        if found:
            candidates[:] = [x for x in candidates if x is not found]
        elif lasting := [x for x in candidates if x.lasting]:
            named = (x for x in lasting[::-1] if frame and _is_read(x, frame))
            found = next(named, lasting[-1]) if len(lasting) > 1 else lasting[0]
        self._parts += found.parts if found else 1
        if (
            not found
            and frame
            and isinstance(value, int | float)
            and CHECKED not in frame.f_globals
        ):
            form = unfolded(value, frame, span_at(frame.f_code, frame.f_lasti))
            return _leaf(value) if form is None else form
        return found.form if found else _leaf(value)


def current_pen() -> Pen | None:
    return _PEN.get()


@contextmanager
def writing_with(pen: Pen | None) -> Iterator[None]:
    token = _PEN.set(pen)
    try:
        yield
    finally:
        _PEN.reset(token)


def arithmetic(name: str, literal: bool, *operands: object) -> object:
    """Python's operator. Whole numbers that are not all `literal` are counting, and no formula."""
    value = getattr(operator, name)(*operands)
    if (type(value) is float or (literal and type(value) is int)) and (pen := _PEN.get()):
        pen.note_number(name, operands, value, sys._getframe(1))  # noqa: SLF001
    return value


def exact(value: object) -> object:
    """A third for 1 / 3: the small fraction that a float is to its last bit, if no decimal is."""
    if type(value) is not float or not 1e-3 < abs(value) < 1e3 or float(f"{value:.13g}") == value:
        return value
    fraction = Fraction(value).limit_denominator(400)
    return sp.Rational(fraction) if float(fraction) == value else value


def _leaf(value: object) -> sp.Basic:
    return sp.pi if value is math.pi else sp.S(exact(value))


def _is_formula(value: object) -> bool:
    if isinstance(value, sp.Basic):
        return not isinstance(value, sp.MatrixBase | sp.MatrixExpr | sp.NDimArray | sp.Tuple)
    return isinstance(value, int | float)


def _key(value: object) -> object:
    """Whether SymPy gives one object or two depends on its cache, so formulas go by equality."""
    return id(value) if isinstance(value, float) else (type(value), value)


def _within(inner: Span, outer: Span) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]


def _is_inside(noted: _Noted, frame: FrameType) -> bool:
    if noted.frame is not frame:
        return False
    inner, outer = (span_at(frame.f_code, at) for at in (noted.instruction, frame.f_lasti))
    return inner != outer and _within(inner, outer)


def _is_read(noted: _Noted, frame: FrameType) -> bool:
    """Whether its maker is now working out an expression that holds it, or its variable."""
    if not any(its is noted.frame for its, _ in traceback.walk_stack(frame)):
        return False
    code, variable = noted.frame.f_code, _variable(noted)
    outer = span_at(code, noted.frame.f_lasti)
    read = (x.argval for x, span in instructions_of(code) if _within(span, outer))
    return variable in read if variable else _is_inside(noted, noted.frame)


def _variable(noted: _Noted) -> object:
    """The one that a formula was assigned to."""
    own = span_at(noted.frame.f_code, noted.instruction)
    steps = instructions_of(noted.frame.f_code)
    after = next((x for x, span in steps if x.offset > noted.instruction and span != own), None)
    return after.argval if after and after.opname.startswith("STORE") else None
