"""What the caller asked for, conditions, and balances."""

from collections.abc import Iterable, Mapping

from thrustline.codegen.lower import program as p

from ..printer import Held, Printer
from ..terms import MASK, REAL, TRUTH, Binding, Code, Term, entries_in, fixed, joined, literal
from ..text import comment
from ..values import statement_of, value_of
from .arrays import constant, over_all

_STATUS = {"warn": 0, "refuse": 1, "reject": 2}


def _flags(flags: Mapping[str, str], names: Iterable[p.Value], operator: str, other: bool) -> Code:
    """Names that have no flag count as `other`."""
    texts = [flags.get(str(constant(name)), str(int(other))) for name in names]
    binding = Binding.TEST if texts[1:] else Binding.ATOM
    return Code(f" {operator} ".join(texts) or str(int(other)), TRUTH, binding)


def _not(code: Code) -> Code:
    return joined(f"!{code.within(Binding.ATOM)}", TRUTH, [code])


@value_of("wants", "wants_not", "wants_not_or", "has", "lacks", "not_further")
def _asked(w: Printer, call: p.Call) -> Term:
    wants, names = _flags(w.tables.wants, call.arguments, "||", False), call.arguments
    has = _flags(w.tables.has, names, "&&", True)
    first, rest = (_flags(w.tables.wants, some, "||", False) for some in (names[:1], names[1:]))
    code = {
        "wants": wants,
        "wants_not": _not(wants),
        "wants_not_or": Code(f"{_not(first)} || {rest}", TRUTH, Binding.TEST),
        "has": has,
        "lacks": _not(has),
        "not_further": Code("!my->further", TRUTH),
    }[str(call.function)]
    return Term(TRUTH, lambda _: code)


@value_of("not")
def _negation(w: Printer, call: p.Call) -> Term:
    if call.arguments == (p.call("not_further"),):
        return fixed("my->further", TRUTH)
    return w.combined(_not, TRUTH, [w.term(call.arguments[0])], 0)


@value_of("anywhere")
def _anywhere(w: Printer, call: p.Call) -> Term:
    return w.applied("any", [designs(w, w.term(call.arguments[0]))], kind=TRUTH)


@value_of("failed", "searching")
def _state(w: Printer, call: p.Call) -> Term:
    member = f"{w.meaning(call.arguments[0], Held).member}.{call.function}"
    return fixed(member, MASK if call.function == "failed" else TRUTH)


def designs(w: Printer, where: Term) -> Term:
    """Those in which it holds for any entry."""
    return over_all(w, "somewhere", w.cast(where, MASK))


def shown_by(w: Printer, call: p.Call) -> dict[str, tuple[Term, str]]:
    """The values in a call's message, with their units."""
    pairs = {key: value.items for key, value in call.options if isinstance(value, p.Items)}
    return {key: (w.term(value), str(constant(unit))) for key, (value, unit) in pairs.items()}


def notice(
    w: Printer,
    status: int,
    where: Term,
    text: str,
    shown: Mapping[str, tuple[Term, str]],
    key: str = "",
) -> None:
    number = w.tables.message(status, key, text, {name: unit for name, (_, unit) in shown.items()})
    test, values = w.code(designs(w, where), MASK), [w.code(x).text for x, _ in shown.values()]
    listed = f"(const Real[]){{{', '.join(values)}}}" if values else "0"
    w.line(*comment(f"{('Warn', 'Refuse', 'Reject')[status]}: {text}"))
    w.line(f"notice(my->run, {number}, {test}, {listed});")


@statement_of(*_STATUS)
def _notice(w: Printer, call: p.Call, _: list[str]) -> None:
    where, *key, text = call.arguments
    keys = (str(constant(its)) for its in key)
    notice(
        w, _STATUS[str(call.function)], w.term(where), str(constant(text)), shown_by(w, call), *keys
    )


@statement_of("expect")
def _expect(w: Printer, call: p.Call, _: list[str]) -> None:
    doubtful = w.applied("Not", [w.cast(w.term(call.arguments[0]), MASK)], kind=MASK)
    w.line(f"undecided(my->run, {w.code(designs(w, doubtful), MASK)});")


@value_of("misfit")
def _misfit(w: Printer, call: p.Call) -> Term:
    left, right, *sizes = (w.cast(w.term(x), REAL) for x in call.arguments)
    gap, greatest = (w.applied("Abs", [x]) for x in (w.operation("-", left, right), left))
    if sizes:
        greatest = w.applied("GreatestTerm", [left, right, *sizes, literal(0)][:4], 8)
    misfit = w.applied("Misfit", [over_all(w, "peak", x) for x in (gap, greatest)], 5)
    if not gap.axes:
        return misfit

    def unless_empty(code: Code) -> Code:
        text = f"{entries_in(gap.axes)} > 0 ? {code} : all(0)"
        return joined(text, REAL, [code], Binding.CHOICE)

    return w.combined(unless_empty, REAL, [misfit], 0)


@value_of("unbalanced")
def _unbalanced(w: Printer, call: p.Call) -> Term:
    return w.applied("Unbalanced", [w.term(call.arguments[0])], kind=MASK)
