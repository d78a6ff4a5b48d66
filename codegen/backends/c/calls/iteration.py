"""Fixed points, roots and nonlinear systems. A kernel holds trials, and is told what they gave."""

from collections.abc import Sequence
from dataclasses import dataclass

from thrustline.codegen.lower import program as p

from ..prepare import Iteration
from ..printer import Held, Printer
from ..terms import (
    COUNT,
    MASK,
    REAL,
    Axes,
    Code,
    Term,
    entries_in,
    fixed,
    literal,
    plus,
    stored,
)
from ..values import loop_of, statement_of
from .arrays import constant
from .notices import notice, shown_by

_UNBRACKETED = (
    " The equation has no change of sign in its bracket: left side less right side "
    "is {_at_a} at {_a}, and {_at_b} at {_b}."
)
_JUMPS = " The equation changes sign at {_at} by a pole or a jump, which is no root."
_STUCK = " At the start the equations are undefined, or their derivatives are singular."


def items(value: p.Value) -> tuple[p.Value, ...]:
    assert isinstance(value, p.Items)
    return value.items


class Vector:
    """Unknowns one after another, by their `sizes` in a program: None for a single number."""

    def __init__(self, w: Printer, sizes: p.Value) -> None:
        self._w, self.starts = w, [literal(0).at()]
        self.axes: list[Axes] = [() if constant(x) is None else (w.size(x),) for x in items(sizes)]
        for axes in self.axes:
            size = axes[0] if axes else None
            length = Code(f"not_negative({size.at()})", COUNT) if size else 1
            self.starts.append(plus(self.starts[-1], length))
        self.size = self.starts[-1]

    def ends(self) -> str:
        """How many unknowns there are, and where each ends, as a kernel's arguments."""
        return f"{len(self.axes)}, (const Count[]){{{', '.join(map(str, self.starts[1:]))}}}"

    def parts(self, address: str) -> list[Term]:
        """Each unknown's entries in an array of the whole length."""
        return [
            stored(address if start.text == "0" else f"({address} + {start})", REAL, axes)
            for start, axes in zip(self.starts, self.axes, strict=False)
        ]

    def fill(self, address: str, values: Sequence[p.Value]) -> None:
        for part, value in zip(self.parts(address), values, strict=True):
            self._w.assign([part], [self._w.term(value)])

    def split(self, address: str, names: Sequence[str]) -> None:
        for part, name in zip(self.parts(address), names, strict=True):
            self._w.assign([self._w.declare(name, part.axes)], [part])


def _repeat(w: Printer, loop: Iteration) -> tuple[p.Value, ...]:
    """Print the steps of a pass, and return what they give."""
    *body, gives = loop.body
    assert isinstance(gives, p.Do) and isinstance(gives.call, p.Call)
    w.statements(body)
    w.end_statement()
    return gives.call.arguments[1:]


@loop_of("Secant")
def _secant(w: Printer, loop: Iteration) -> None:
    start, *bounds = map(w.code, loop.start.arguments)
    scale = w.code(dict(loop.start.options).get("scale", p.value_of(0)))
    least, most = bounds or ("all(-INFINITE)", "all(INFINITE)")
    state = w.hold(loop.name, "Secant")
    w.line(f"start_secant(&{state}, {start}, {least}, {most}, {scale});")
    with w.block("for (;;)"):
        w.assign([w.declare(loop.target[0].text)], [fixed(f"{state}.trial")])
        (update,) = _repeat(w, loop)
        w.line(f"if (!next_secant(&{state}, {w.code(update)})) break;")


@loop_of("Anderson")
def _anderson(w: Printer, loop: Iteration) -> None:
    starts, sizes, *bounds = loop.start.arguments
    vector, state = Vector(w, sizes), w.hold(loop.name, "Anderson")
    w.line(f"start_anderson(my->run, &{state}, {vector.ends()});")
    given = {"trial": starts, **dict(zip(("least", "most"), bounds, strict=False))}
    for field, values in (given | dict(loop.start.options)).items():
        vector.fill(f"{state}.{field}", items(values))
    with w.block("for (;;)"):
        w.line(f"bound_anderson(&{state});")
        vector.split(f"{state}.trial", [name.text for name in loop.target])
        vector.fill(f"{state}.update", _repeat(w, loop))
        w.line(f"if (!next_anderson(&{state})) break;")


@loop_of("Bracket")
def _bracket(w: Printer, loop: Iteration) -> None:
    ends, state = list(map(w.term, loop.start.arguments)), w.hold(loop.name, "Bracket")
    axes = ends[0].axes
    trial, other, gap = (stored(f"{state}.{x}", REAL, axes) for x in ("trial", "other", "gap"))
    w.line(f"start_bracket(my->run, &{state}, {entries_in(axes)});")
    w.assign([trial, other], ends)
    with w.block("for (;;)"):
        w.assign([w.declare(loop.target[0].text, axes)], [trial])
        w.assign([gap], list(map(w.term, _repeat(w, loop))))
        w.line(f"if (!next_bracket(&{state})) break;")


@dataclass(frozen=True)
class _Newton(Held):
    vector: Vector


@loop_of("Newton")
def _newton(w: Printer, loop: Iteration) -> None:
    starts, sizes, one_sided, _ = loop.start.arguments
    vector, state = Vector(w, sizes), w.member("Newton", loop.name)
    w.bound[loop.name] = _Newton(state, vector)
    flags = ", ".join(str(int(bool(constant(flag)))) for flag in items(one_sided))
    w.line(f"start_newton(my->run, &{state}, {vector.ends()}, (const int[]){{{flags}}});")
    vector.fill(f"{state}.trial", items(starts))
    with w.block("for (;;)"):
        vector.split(f"{state}.trial", [name.text for name in loop.target])
        w.statements(loop.body)
        w.line(f"if (!next_newton(&{state})) break;")


@statement_of("gives")
def _gives_newton(w: Printer, call: p.Call, _: list[str]) -> None:
    newton = w.meaning(call.arguments[0], _Newton)
    for field, values in zip(("gap", "terms", "excess"), call.arguments[1:], strict=True):
        newton.vector.fill(f"{newton.member}.{field}", items(values))


@statement_of("explain")
def _explain(w: Printer, call: p.Call, _: list[str]) -> None:
    state = w.meaning(call.arguments[0], Held).member
    *units_of_root, opening = (str(constant(x)) for x in call.arguments[1:])
    if not units_of_root:
        notice(w, 1, fixed(f"{state}.stuck", MASK), opening + _STUCK, shown_by(w, call))
        return
    unit, gap_unit = units_of_root
    ends = {"_a": unit, "_b": unit, "_at_a": gap_unit, "_at_b": gap_unit}
    for flag, cause, units in (
        ("unbracketed", _UNBRACKETED, ends),
        ("jumps", _JUMPS, {"_at": unit}),
    ):
        own = {key: (fixed(f"{state}.{key[1:]}"), its) for key, its in units.items()}
        notice(w, 1, fixed(f"{state}.{flag}", MASK), opening + cause, shown_by(w, call) | own)
