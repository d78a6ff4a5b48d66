"""A boundary-value problem as y' = A(x) y + f(x), in states that are continuous.

Where a stiffness jumps or a point load acts, a derivative such as w''' is no such state. The
equation is then integrated by parts, which finds the ones that are: the shear and the moment.
"""

from dataclasses import dataclass
from weakref import WeakKeyDictionary

import sympy as sp

from thrustline.vocabulary._formulas import substitute
from thrustline.vocabulary._model import Model
from thrustline.vocabulary._primes import Primed
from thrustline.vocabulary._steps import BoundaryValue, Row

from .differential import ONE, Key, Reader, Terms, added, scaled

_MOST_ROUNDS, _MOST_PARTS = 8, 60


@dataclass
class FirstOrder:
    """`slopes` has a row for each state. The rows of a condition, each at its place, add to 0."""

    reader: Reader
    states: list[Key]
    slopes: list[Row]
    orders: dict[str, int]  # the highest derivative of each function in the equations
    rows: dict[Key, Row]
    conditions: list[list[tuple[sp.Expr, Row]]]

    @property
    def coefficients(self) -> sp.Tuple:
        return sp.Tuple(*(entry for row in self.slopes for entry in row))

    @property
    def lead(self) -> int:
        """The state that is the first function, by which a shape is scaled."""
        step = self.reader.step
        first = Key(next(name for name in step.unknown_symbols if name in step.functions))
        if first not in self.states:
            raise step.mistake(
                f"no derivative of {first.name} occurs, so name another unknown first"
            )
        return self.states.index(first)

    def given(self, name: str) -> str:
        """The symbol under which an unknown is handed on: its own, or that of its shape."""
        step = self.reader.step
        return step.spectrum.shapes[step.unknown_symbols.index(name)] if step.spectrum else name

    def pencil(self, row: Row) -> Row:
        """For modes: the factors without the parameter, then those that go with it."""
        step, value = self.reader.step, sp.Dummy(positive=True)
        assert step.spectrum
        parameter, power = step.spectrum.parameter, step.spectrum.power
        if row[-1] != 0:
            raise step.mistake("a mode has no load, but a term holds no unknown")
        factors = [entry.xreplace({parameter: value ** (1 / power)}) for entry in row[:-1]]
        slopes = [factor.diff(value) for factor in factors]
        if power < 0 or any(slope.has(value) for slope in slopes):
            raise step.mistake(
                f"the equations must be linear in one positive power of {parameter}, which stands "
                "beside no highest derivative. Eliminate an unknown function, or bring in another"
            )
        return (*(factor.xreplace({value: sp.S.Zero}) for factor in factors), *slopes)

    def row(self, name: str, order: int = 0) -> Row:
        """An unknown or its derivative, in terms of the states."""
        if Key(name, order) not in self.rows:
            below = self.row(name, order - 1)
            self.rows[Key(name, order)] = tuple(
                self.reader.slope(below[k])
                + sum(factor * slope[k] for factor, slope in zip(below, self.slopes, strict=False))
                for k in range(len(below))
            )
        return self.rows[Key(name, order)]

    def derivatives(self, name: str) -> list[Row]:
        """The rows of a function, up to the highest derivative that the theory uses."""
        model = self.reader.model
        formulas = [x for step in (*model.steps, *model.balances) for x in step.formulas]
        formulas += [curve for figure in model.figures for curve in figure.curves.values()]
        given = self.given(name)
        used = [x.order for x in sp.Tuple(*formulas).atoms(Primed) if x.name == given]
        return [self.row(name, order) for order in range(max([self.orders[name], *used]) + 1)]

    def formulas(self) -> list[sp.Expr]:
        rows = [*self.slopes, *(row for name in self.orders for row in self.derivatives(name))]
        rows += [(at, *row) for condition in self.conditions for at, row in condition]
        step = self.reader.step
        formulas = [*step.between, *(entry for row in rows for entry in row)]
        if not step.spectrum:
            return formulas
        trial = {step.spectrum.parameter: sp.pi}  # the parameter itself is needed from no step
        return [*(x.xreplace(trial) for x in formulas), *filter(None, [step.spectrum.over])]


_forms: WeakKeyDictionary[BoundaryValue, FirstOrder] = WeakKeyDictionary()


def first_order(model: Model, step: BoundaryValue) -> FirstOrder:
    if step not in _forms or _forms[step].reader.model is not model:
        reader = Reader(model, step)
        if step.reduced:
            states, (slopes, conditions) = list(map(Key, step.states)), step.reduced
            _forms[step] = FirstOrder(reader, states, slopes, {}, {}, conditions)
        else:
            _forms[step] = _Reduction(reader).form()
    return _forms[step]


def along_solved(model: Model, call: sp.Expr) -> sp.Tuple:
    """The coefficients behind a solved function, at its argument. It breaks where they do."""
    step = model.giver(call.name)
    if not isinstance(step, BoundaryValue):  # it only stands for the shapes of modes
        return sp.Tuple()
    return substitute(first_order(model, step).coefficients, {step.variable: call.args[-1]})


class _Reduction:
    def __init__(self, reader: Reader) -> None:
        self.reader, self.step = reader, reader.step
        self.equations = [reader.equation(equation) for equation in self.step.equations]
        self.conditions = [reader.condition(equation) for equation in self.step.conditions]
        singles = [name for name in self.step.unknown_symbols if name not in self.step.functions]
        self.slopes: dict[Key, Terms] = {Key(name): {} for name in singles}
        self.slopes |= {Key(name): terms for name, terms in reader.integrands.items()}
        lower = self.step.between[0]
        self.implied: list[Terms] = [{Key(name, 0, lower): sp.S.One} for name in reader.integrands]

    def form(self) -> FirstOrder:
        written = self._orders(self.equations)
        for name in sorted(self.step.functions - written.keys()):
            raise self.step.mistake(f"no differential equation holds {name}({self.reader.x})")
        self._name_point_values()
        tops, inverse = self._leading()
        for top in tops:
            for k in range(top.order):
                self.slopes[top._replace(order=k)] = {top._replace(order=k + 1): sp.S.One}
        states = list(self.slopes)
        if (needed := len(states) - len(self.implied)) != len(self.conditions) or not needed:
            raise self.step.mistake(
                f"these equations need {needed} conditions, but have {len(self.conditions)}: one "
                "for each order of derivative and each single unknown, as Eq(w(0), 0)"
            )
        keys, restored = [*states, ONE], self.reader.restored
        rows = {key: tuple(sp.Integer(key == other) for other in keys) for key in keys}
        for number, top in enumerate(tops):
            pairs = list(zip(inverse.row(number), self.equations, strict=True))
            rows[top] = tuple(restored(-sum(f * eq.get(k, 0) for f, eq in pairs)) for k in keys)
        if any(key not in rows for terms in self.slopes.values() for key in terms):
            raise self._irreducible()
        slopes = [
            tuple(
                sp.Add(*(restored(factor) * rows[key][k] for key, factor in terms.items()))
                for k in range(len(keys))
            )
            for terms in self.slopes.values()
        ]
        form = FirstOrder(self.reader, states, slopes, written, rows, [])
        form.conditions += [self._placed(form, x) for x in (*self.conditions, *self.implied)]
        return form

    def _orders(self, equations: list[Terms]) -> dict[str, int]:
        keys = sorted(key[:2] for terms in equations for key in terms if key.at is None)
        return {name: order for name, order in keys if name in self.step.functions}

    def _name_point_values(self) -> None:
        """A value at one place, as under a spring, is a constant state with its own condition."""
        names: dict[Key, Key] = {}
        for terms in (*self.equations, *self.reader.integrands.values()):
            for key in [key for key in terms if key.at is not None]:
                terms[names.setdefault(key, Key(f"@{len(names)}"))] = terms.pop(key)
        for key, name in names.items():
            self.slopes[name] = {}
            self.implied.append({name: sp.S.One, key: sp.S.NegativeOne})

    def _leading(self) -> tuple[list[Key], sp.Matrix]:
        """The highest derivatives, and the inverse of their factors, once there is one."""
        for _ in range(_MOST_ROUNDS):
            orders = self._orders(self.equations)
            tops = [Key(*pair) for pair in orders.items()]
            matrix = sp.Matrix([[eq.get(top, 0) for top in tops] for eq in self.equations])
            due = [k for k, terms in enumerate(self.equations) if self._steepest(terms)]
            if not due and matrix.is_square:
                determinant = sp.factor_terms(matrix.det(method="berkowitz"))
                if matrix.is_diagonal() and determinant != 0:
                    return tops, sp.diag(*(1 / entry for entry in matrix.diagonal()))
                if sp.cancel(determinant) != 0:
                    return tops, matrix.adjugate(method="berkowitz") / determinant
            for k in due or [k for k in range(matrix.rows) if any(matrix.row(k))]:
                self.equations[k] = self._integrated(self.equations[k], orders)
        raise self._irreducible()

    def _steepest(self, terms: Terms) -> tuple[Key, sp.Dummy] | None:
        """The highest derivative of a coefficient that may jump, and the term that holds it."""
        stand_ins = self.reader.stand_ins
        found = [(k, c) for c in stand_ins for k in terms if stand_ins[c][1] and terms[k].has(c)]
        return max(found, key=lambda pair: (stand_ins[pair[1]][1], -pair[0].order), default=None)

    def _integrated(self, terms: Terms, orders: dict[str, int]) -> Terms:
        """Write an equation as F' + G = 0. A new state has the slope -G, and is equal to F."""
        reader, whole = self.reader, Terms()

        def move(part: Terms) -> None:
            nonlocal terms, whole
            whole, terms = added(whole, part), added(terms, scaled(-1, reader.derivative(part)))
            touched = {key.name for key in part}
            terms = added({k: sp.expand(v) if k.name in touched else v for k, v in terms.items()})

        for _ in range(_MOST_PARTS):
            if not (found := self._steepest(terms)):
                break
            key, stand_in = found
            if (factor := terms[key].diff(stand_in)).has(stand_in):
                break
            move({key: sp.integrate(factor, reader.neighbour(stand_in, -1))})
        for name, order in orders.items():
            factor = terms.get(Key(name, order))
            if order and factor is not None and not factor.has(*reader.stand_ins):
                move({Key(name, order - 1): factor})
        if self._steepest(terms):
            raise self._irreducible()
        state = Key(f"#{len(self.slopes)}")
        self.slopes[state] = scaled(-1, terms)
        return added(whole, {state: sp.S.NegativeOne})

    def _placed(self, form: FirstOrder, terms: Terms) -> list[tuple[sp.Expr, Row]]:
        rows: dict[sp.Expr, list[Row]] = {}
        for key, factor in terms.items():
            at = self.step.between[0] if key.at is None else key.at
            row = (factor * substitute(x, {self.reader.x: at}) for x in form.row(*key[:2]))
            rows.setdefault(at, []).append(tuple(row))
        placed = [(at, tuple(map(sp.Add, *its))) for at, its in rows.items()]
        if any(entry.has(sp.nan, sp.zoo) for _, row in placed for entry in row):
            raise self.step.mistake(
                "a condition divides by zero. At a centre, set the slope and the third "
                "derivative to 0, and use no derivative as high as the equation's"
            )
        return placed

    def _irreducible(self) -> Exception:
        return self.step.mistake(
            "the equations cannot be solved for their highest derivatives. Give each function an "
            "equation that holds its highest derivative, and keep a stiffness that jumps inside "
            "the derivative, as in (EI(x) * w(x).diff(x, 2)).diff(x, 2)"
        )
