"""The words of `Theory` that declare assumptions, inputs, indices and loads."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, NoReturn, TypeVar

import sympy as sp

from thrustline._base.dimensions import Unit
from thrustline._base.errors import DerivationError, InputError
from thrustline._base.spec import (
    AssumptionSpec,
    Choice,
    InputSpec,
    LoadSpec,
    NonlinearSpec,
    ResultSpec,
    spell,
)
from thrustline._base.text import suggest
from thrustline._base.units.declared import declared, in_si, with_unit

from ._loads import LoadField, Loads
from ._model import Model, Quantity
from ._origin import origin_of_call

ChoiceT = TypeVar("ChoiceT", str, bool)

_SYMBOL = re.compile(r"[^\W\d_][\w' ,=+^/-]*")
# Arguments of `solve`, and attributes of what it returns.
_RESERVED = {"loads", "results", "status", "warnings", "notices", "plot", "explain"}


class Declarations:
    """Declares the quantities of a theory and hands back SymPy objects for them."""

    def __init__(self, model: Model, chosen: Mapping[str, Choice]) -> None:
        self._model = model
        self._chosen = dict(chosen)

    def __getitem__(self, key: str) -> Any:
        """The quantity with this symbol, or the input or result of this name."""
        model = self._model
        named: dict[str, InputSpec | ResultSpec] = {**model.inputs, **model.results}
        if key not in model.quantities and key not in named:
            self._fail(
                key,
                f"no such quantity is declared yet. {suggest(key, [*model.quantities, *named])}",
            )
        return model.quantities[key if key in model.quantities else named[key].symbol].handle

    def describe(self, title: str, summary: str = "") -> None:
        """Name the theory for lists and reports. The first call counts."""
        if not self._model.title:
            self._model.title, self._model.summary = title, summary

    def reference(self, short: str, citation: str) -> Callable[[str], str]:
        """Add a source, and get a function that cites a place in it: `paper("eq. 8")`."""
        self._model.references[short] = citation
        return lambda place: f"{short}, {place}"

    def limit(self, sentence: str) -> None:
        """State something that the theory always assumes, or where it stops being valid."""
        self._model.limits.append(sentence)

    def not_covered(self, *matters: str) -> None:
        """Name what the theory never checks or covers, in a few words each, as "creep"."""
        if not matters or not all(isinstance(matter, str) for matter in matters):
            self._fail("not_covered", 'give one text for each matter, as "creep", "fatigue"')
        self._model.not_covered += matters

    def action(self, name: str, *inputs: sp.Expr) -> None:
        """Name an action that inputs give, as "dead load". A report says so if all are 0.

        A further call with the same name adds inputs. Without any, it is never included.
        """
        if not isinstance(name, str):
            self._fail("action", 'give its name first, as in t.action("dead load", g)')
        named = self._model.actions.setdefault(name, [])
        for given in inputs:
            quantity = self._model.quantities.get(getattr(given, "name", ""))
            if quantity is None or quantity.kind != "input":
                self._fail(name, f"{given} is no input; give what t.input returned")
            named.append(quantity.name)

    def assume(self, name: str, choices: Mapping[ChoiceT, str], *, source: str = "") -> ChoiceT:
        """Offer choices with their sentences, the default first, and get the one in force."""
        self._check_name(name, self._model.assumptions)
        spelled = {spell(choice): choice for choice in choices}
        wanted = spell(self._chosen.get(name, next(iter(choices))))
        if wanted not in spelled:
            raise InputError(f"{name}: {wanted!r} is not a choice. {suggest(wanted, spelled)}")
        self._model.assumptions[name] = AssumptionSpec(
            spelled[wanted], list(choices), list(choices.values()), source
        )
        return spelled[wanted]

    def unsupported(self, reason: str) -> NoReturn:
        """Refuse the combination of assumptions in force."""
        raise InputError(f"assumptions: {reason}")

    def nonlinear(
        self, linearised_by: Mapping[str, Choice], *, midway: tuple[str, str] | None = None
    ) -> None:
        """Say that results do not superpose, and under which assumptions they do.

        `midway` names an input of the linearised theory, and the result of which it should be half.
        """
        self._model.nonlinear = NonlinearSpec(dict(linearised_by), list(midway) if midway else None)

    def input(
        self,
        name: str,
        symbol: str,
        unit: str,
        meaning: str,
        *,
        example: Any = None,
        default: float | str | None = None,
        above: float | str | None = None,
        at_least: float | str | None = None,
        at_most: float | str | None = None,
        below: float | str | None = None,
        integer: bool = False,
        over: sp.Symbol | None = None,
        optional: bool = False,
        length_of: str | None = None,
        absent: sp.Expr | None = None,
    ) -> Any:
        """Declare an input, with its unit, valid range and default.

        A bare number is in `unit`; text such as "50 mm" has its own.
        With `over`, it takes one value or a list with one for each value of that index. Results
        that depend on an `optional` input are left out of a case that lacks it. An `integer` with
        both bounds can size arrays, and with `length_of` it defaults to the length of that list.
        An input with `absent` is optional too, but then counts as that, as `oo` for a rigid spring.
        That may be another input, which a case can then leave out if it gives all that rest on it.
        """
        same_as = self._lender(name, absent, unit, integer)
        if same_as and (default is not None or over is not None or optional):
            self._fail(
                name, "an input that `absent` ties to another takes no default, over or optional"
            )
        if absent is not None and not same_as:
            if not sp.S(absent).is_number or default is not None or over is not None:
                self._fail(
                    name, "`absent` is a number or an input, for a single input without a default"
                )
            optional, self._model.absent[name] = True, sp.S(absent)
        if default is None and example is None and not (optional or length_of or same_as):
            self._fail(name, "an input needs an example or a default, for `thrustline new`")
        unit = self._unit(symbol, unit)
        default, above, at_least, at_most, below = (
            self._in_si(name, x, unit) for x in (default, above, at_least, at_most, below)
        )
        example = with_unit(example, unit)
        if integer and unit.shown not in ("", unit):
            self._fail(name, 'an integer input is a count, whose unit is "1"')
        if integer and at_most is None and over is None and not (length_of or same_as):
            integer = False  # it sizes nothing, so it is a plain number that is checked to be whole
            self._model.counts.add(symbol)
        if integer and (at_least is None or at_most is None or optional or over is not None):
            self._fail(
                name, "an integer input is one size, with at_least and at_most, not optional"
            )
        spec = InputSpec(
            symbol, unit, meaning, example, default, above, at_least, at_most, below, integer,
            self._per(name, over), optional, length_of, same_as=same_as,
        )  # fmt: skip
        return self._declare_input(name, spec, over)

    def _lender(self, name: str, absent: sp.Expr | None, unit: str, integer: bool) -> str | None:
        """The name of the input that `absent` is, if it is one."""
        for other, its in self._model.inputs.items():
            if absent is self._model.quantities[its.symbol].handle:
                alike = (its.unit, its.integer) == (self._unit(name, unit), integer)
                if not alike or its.per or its.rows or its.optional or its.length_of or its.same_as:
                    self._fail(name, f"{other} must be one number of its kind that every case has")
                return other
        return None

    def envelope(self, symbol: str, result: str, extreme: Literal["max", "min"]) -> Any:
        """The extreme of a result under a live load placed at its worst, for further results.

        Those are left out of a case that has no such load.
        """
        if result not in self._model.results:
            self._fail(symbol, f"{result} is not a result. {suggest(result, self._model.results)}")
        of = self._model.quantities[self._model.results[result].symbol]
        if len(of.over) > 1:
            self._fail(symbol, f"{result} runs over two indices; make a result of one of its rows")
        word = {"max": "Greatest", "min": "Least"}[extreme]
        over = of.over[0] if of.over else None
        meaning = f"{word} {of.symbol}, with the live load at its worst"
        spec = InputSpec(
            symbol, of.unit, meaning, per=self._per(symbol, over), optional=True,
            envelope=[result, extreme],
        )  # fmt: skip
        return self._declare_input(f"{result}_{extreme}", spec, over)

    def index(self, symbol: str, first: Any, last: Any, meaning: str) -> Any:
        """Declare an index that runs from `first` to `last`; `meaning` is a noun, as "panel"."""
        limits = (sp.S(first), sp.S(last))
        if not all(
            x.is_integer or x == side * sp.oo for x, side in zip(limits, (-1, 1), strict=True)
        ):
            self._fail(
                symbol,
                "an index runs between whole numbers, such as integer inputs with an at_most",
            )
        return self._declare(symbol, "index", "1", meaning, {"integer": True}, limits=limits)

    def coordinate(self, symbol: str, unit: str, meaning: str) -> Any:
        """Declare a continuous variable, for functions, derivatives and integrals."""
        return self._declare(symbol, "coordinate", unit, meaning)

    def unknown(
        self,
        symbol: str,
        unit: str,
        meaning: str,
        *,
        over: sp.Symbol | None = None,
        of: Any = (),
        zero_where: Any = None,
    ) -> Any:
        """Declare a quantity that a later step solves for, or that only stated equations use.

        An array is held at zero, and its equation dropped, at the indices where `zero_where` holds.
        """
        return self._declare(
            symbol, "unknown", unit, meaning, over=over, of=of, zero_where=zero_where
        )

    def loads(
        self,
        kind: str,
        meaning: str,
        fields: Mapping[str, LoadField],
        *,
        length: sp.Symbol | None = None,
        needs: Sequence[sp.Symbol] = (),
    ) -> Loads:
        """Declare a kind of load with these keys. Positions lie between 0 and `length`.

        `needs` are optional inputs that a case with such a load must give.
        """
        model = self._model
        if kind in model.loads or not re.fullmatch(r"[a-z][a-z0-9-]*", kind):
            self._fail(kind, "a kind of load is declared once, in lower case with hyphens")
        model.length = model.length if length is None else length
        placed = any(f.role in ("position", "start", "end") for f in fields.values())
        if placed and not isinstance(model.length, sp.Symbol):
            self._fail(kind, "a load with a position needs `length`, a declared quantity")
        fields = {key: self._field(key, field) for key, field in fields.items()}
        whole = {"integer": True}
        count = self._declare(f"n_{kind}", "load", "1", f"Number of {kind} loads", whole, name=kind)
        counter = self._declare(
            f"j_{kind}", "index", "1", meaning, whole, name=kind, limits=(sp.S.One, count)
        )
        references = {
            key: self._declare(f.symbol, "load", f.unit, f.meaning, name=key, over=counter)[counter]
            for key, f in fields.items()
        }
        model.loads[kind] = LoadSpec(meaning, dict(fields), [model.quantity(q).name for q in needs])
        return Loads((counter, 1, count), references)

    def point_loads(self, length: sp.Symbol, *, symbols: Sequence[str] = ("P", "a")) -> Loads:
        """Downward forces: `force` and `at`."""
        fields = {
            "force": LoadField(symbols[0], Unit("N"), "Point load, downward", example="100 kN"),
            "at": LoadField(symbols[1], Unit("m"), "Position of a point load", "position", "5 m"),
        }
        return self.loads("point", "Vertical point load", fields, length=length)

    def uniform_loads(
        self, length: sp.Symbol, *, symbols: Sequence[str] = ("p", "a_1", "a_2")
    ) -> Loads:
        """Downward loads per metre of span: `intensity`, `from_` and `to`."""
        fields = {
            "intensity": LoadField(
                symbols[0], Unit("N/m"), "Uniform load, downward", example="10 kN/m"
            ),
            "from": LoadField(symbols[1], Unit("m"), "Start of a uniform load", "start", "0 m"),
            "to": LoadField(symbols[2], Unit("m"), "End of a uniform load", "end", "5 m"),
        }
        return self.loads("uniform", "Vertical load per metre of span", fields, length=length)

    def temperature_loads(self, *needs: sp.Symbol, symbol: str = "t") -> Loads:
        """Uniform changes of temperature: `change`. They need these optional inputs."""
        change = LoadField(
            symbol, Unit("K"), "Change of temperature, warming positive", example="20 K"
        )
        meaning = "Uniform change of temperature"
        return self.loads("temperature", meaning, {"change": change}, needs=needs)

    def example_load(self, load: Mapping[str, Any]) -> None:
        """Add a load, written as in a case file, to the case that `thrustline new` prints."""
        self._model.example_loads.append(dict(load))

    def _declare_input(self, name: str, spec: InputSpec, over: sp.Symbol | None) -> Any:
        self._check_name(name, self._model.inputs)
        self._model.inputs[name] = spec
        facts = {"integer": True} if spec.integer else {}
        least = max(x for x in (spec.above, spec.at_least, -1) if x is not None)
        if least >= 0 and name not in self._model.absent:  # 1 / k is not above 0 if k is oo
            facts["positive" if least > 0 or spec.above == 0 else "nonnegative"] = True
        return self._declare(
            spec.symbol, "input", spec.unit, spec.meaning, facts, name=name, over=over
        )

    def _declare(
        self,
        symbol: str,
        kind: Any,
        unit: str,
        meaning: str,
        facts: Mapping[str, bool] | None = None,
        *,
        over: Any = None,
        of: Any = None,
        **details: Any,
    ) -> Any:
        quantities = self._model.quantities
        if not isinstance(symbol, str) or not _SYMBOL.fullmatch(symbol):
            self._fail(str(symbol), "write a symbol plainly, as H_g, eta, Delta x, Mbar_0 or f'_c")
        if symbol in self._model.columns:
            self._fail(symbol, "a table's column has this symbol. Give its t.lookup a `subscript`")
        if symbol in quantities:
            self._fail(symbol, f"this symbol is taken, at {quantities[symbol].origin}")
        if not isinstance(meaning, str):
            self._fail(symbol, "give the symbol, its unit and its meaning in words, in that order")
        unit = self._unit(symbol, unit)
        over, of = self._variables(symbol, over, "index"), self._variables(symbol, of, "coordinate")
        if over and of:
            self._fail(symbol, "give `over` or `of`; a function may take an index as an argument")
        endless = any(self._model.quantity(index).is_endless for index in over)
        if endless and kind != "defined":
            self._fail(symbol, "only a definition can run over an index without end")
        over, of = ((), over) if endless else (over, of)
        make = sp.IndexedBase if over else sp.Function if of else sp.Symbol
        handle = make(symbol, real=True, **(facts or {}))
        if endless:  # no array can hold its entries, so a[m] is the function a(m)
            handle.__class_getitem__ = lambda at: handle(*at) if type(at) is tuple else handle(at)
        quantities[symbol] = Quantity(
            symbol=symbol, kind=kind, unit=unit, meaning=meaning, handle=handle,
            origin=origin_of_call(), over=over, of=of, **details,
        )  # fmt: skip
        return handle

    def _unit(self, symbol: str, unit: str) -> Unit:
        try:
            return declared(unit)
        except InputError as error:
            self._fail(symbol, str(error))

    def _in_si(self, name: str, given: float | str | None, unit: Unit) -> float | None:
        try:
            return None if given is None else in_si(given, unit)
        except InputError as error:
            self._fail(name, str(error))

    def _field(self, key: str, field: LoadField) -> LoadField:
        unit = self._unit(key, field.unit)
        default = self._in_si(key, field.default, unit)
        return replace(field, unit=unit, default=default, example=with_unit(field.example, unit))

    def _variables(self, symbol: str, given: Any, kind: str) -> tuple[sp.Symbol, ...]:
        if given is None:
            return ()
        variables = tuple(given) if isinstance(given, tuple | list) else (given,)
        for variable in variables:
            declared = self._model.quantities.get(getattr(variable, "name", ""))
            if declared is None or declared.kind not in (kind, "index"):
                self._fail(symbol, f"{variable} is not declared with t.{kind}")
        return variables

    def _per(self, name: str, over: sp.Symbol | None) -> str | None:
        indices = self._variables(name, over, "index")
        return self._model.quantity(indices[0]).meaning if indices else None

    def _check_name(self, name: str, taken: Mapping[str, Any]) -> None:
        if not re.fullmatch(r"[A-Za-z](\w*[^\W_])?", name, re.ASCII):
            self._fail(name, "a name is made of letters, digits and inner underscores")
        if name in taken or name in _RESERVED:
            self._fail(name, "this name is taken")

    def _fail(self, step: str, cause: str) -> NoReturn:
        raise DerivationError(f"{origin_of_call()}: {step}: {cause}")
