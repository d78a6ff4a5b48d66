"""Recasting a program for C: sums as values, no dead step, and what makes each step run again."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace
from functools import reduce
from operator import or_

from thrustline._base.spec import Spec
from thrustline.codegen.lower import program as p

# The first bits of `my->changed`. The others stand for the inputs and the keys of loads.
FIRST_BLOCK, NOTICED = 1, 2
_BITS = 62
# Calls that raise notices. After a block that had any they all run again, to raise theirs anew.
NOISY = {"reject", "refuse", "warn", "expect", "explain", "loads", "looked_up", "covered"}
_SUMS = {"Max": "greatest", "Min": "least"}

Given = tuple[str, str]  # a kind of load and its key, or else "" and an input


@dataclass(frozen=True)
class After(p.Value):
    """A value that needs these statements."""

    body: Sequence[p.Statement]
    value: p.Value


@dataclass(frozen=True)
class Iteration(p.Block):
    """`start` makes the object `name`, whose trials the `target` names take in turn."""

    target: tuple[p.Name, ...]
    name: str
    start: p.Call


def prepared(body: Sequence[p.Statement], results: Set[str]) -> list[p.Statement]:
    """Only the symbols in `results` are still handed back."""
    return _living(list(_recast(body, results)), set())


def names_of(target: p.Value) -> tuple[p.Name, ...]:
    return tuple(node for node in p.walk(target) if isinstance(node, p.Name))


def _recast(body: Sequence[p.Statement], results: Set[str]) -> Iterator[p.Statement]:
    waiting = list(reversed(body))
    while waiting:
        match it := waiting.pop():
            case p.Let(p.Name(name), start) if waiting and isinstance(loop := waiting[-1], p.For):
                waiting.pop()
                inner = list(_recast(loop.body, results))
                if loop.over.source == it.target and isinstance(start, p.Call):
                    # Newton's method cuts what it carries down to some designs. Lanes stay whole.
                    carried = names_of(start.arguments[3]) if start.function == "Newton" else ()
                    trials = tuple(x for x in names_of(loop.over.target) if x not in carried)
                    yield Iteration(inner, trials, name, start)
                else:
                    yield p.Let(it.target, _accumulated(inner, loop.over))
            case p.If([p.Stop()], test):
                yield p.If(list(_recast(waiting[::-1], results)), p.call("not", test))
                return
            case p.HandBack(p.Table(rows)):
                for key, value in rows:
                    if isinstance(key, p.Literal) and key.value in results:
                        yield p.HandBack(p.Table(((key, value),)))
            case p.Block(inner_body):
                yield replace(it, body=list(_recast(inner_body, results)))
            case p.Stop():
                return
            case _:
                yield it


def _accumulated(body: list[p.Statement], over: p.Over) -> p.Value:
    match body[-1]:
        case p.Let(_, p.Operation("+", _, term)):
            return p.call("total", p.Each(After(body[:-1], term), (over,)))
        case p.Let(_, p.Call(str(function), (_, term))):
            return p.call(_SUMS[function], p.Each(After(body[:-1], term), (over,)))
    raise TypeError(f"no sum ends in {body[-1]}")


def reads(part: object) -> set[str]:
    return {node.text for node in p.walk(part) if isinstance(node, p.Name)}


def writes(statement: p.Statement) -> list[str]:
    match statement:
        case p.Let(target):
            return [name.text for name in names_of(target)]
        case p.Function(name=name):
            return [name]
        case Iteration(body, trials, name):
            return [name, *(x.text for x in trials), *(x for it in body for x in writes(it))]
        case p.Block(body):
            return [name for it in body for name in writes(it)]
    return []


def _living(body: Sequence[p.Statement], read: set[str]) -> list[p.Statement]:
    kept: list[p.Statement] = []
    for it in reversed(body):
        if isinstance(it, p.If):
            it = replace(it, body=_living(it.body, read))
            if all(isinstance(inner, p.Heading) for inner in it.body):
                continue
            read |= reads(it.test)
        else:
            called = getattr(getattr(it, "value", None), "function", "")
            idle = isinstance(it, p.Let | p.Function) and called not in ("loads", "per_index")
            if idle and read.isdisjoint(writes(it)):
                continue
            read |= reads(it)
        kept.append(it)
    return kept[::-1]


def is_gate(statement: p.Statement) -> bool:
    """Whether it is a choice that is the same for all blocks."""
    return isinstance(statement, p.If) and not reads(statement.test)


def is_plain(function: p.Function) -> bool:
    """Whether it is formulas alone, without a loop, a function of its own or a notice."""
    return not any(
        isinstance(node, p.Block | p.Each) or (isinstance(node, p.Call) and node.function in NOISY)
        for node in p.walk([function.body, function.result])
    )


def causes(
    body: Sequence[p.Statement], spec: Spec, names: Mapping[str, str]
) -> tuple[dict[int, int], dict[Given, int]]:
    """By the `id` of each outermost statement, the bits of `my->changed` that make it run.

    With them comes the bit of each thing that is given. `names` are the program's, by symbol.
    """
    reals = {key: its for key, its in spec.inputs.items() if its.used and not its.integer}
    given = [("", key) for key in reals]
    given += [(kind, key) for kind, its in spec.loads.items() for key in its.fields]
    own = {its: 4 << number for number, its in enumerate(given)}
    inputs = {names[its.symbol]: own["", key] for key, its in reals.items()}
    found = _causes(list(_outermost(body)), spec, inputs, own)
    readers = {
        its: sum(1 << n for n, cause in enumerate(found.values()) if cause & bit)
        for its, bit in own.items()
    }
    bits = {its: 4 << n for n, group in enumerate(_sharing(readers)) for its in group}
    return {
        key: reduce(or_, (bits[its] for its in own if cause & own[its]), cause & 3)
        for key, cause in found.items()
    }, bits


def _sharing(readers: Mapping[Given, int]) -> list[list[Given]]:
    """If there are too few bits, those that most nearly have the same readers share one."""
    groups = [(its, [given]) for given, its in readers.items()]
    if len(groups) > _BITS:
        groups.sort()
    while len(groups) > _BITS:
        n = min(range(len(groups) - 1), key=lambda n: (groups[n][0] ^ groups[n + 1][0]).bit_count())
        (a, first), (b, second) = groups[n : n + 2]
        groups[n : n + 2] = [(a | b, first + second)]
    return [group for _, group in groups]


def _outermost(body: Sequence[p.Statement]) -> Iterator[p.Statement]:
    for it in body:
        yield from _outermost(it.body) if isinstance(it, p.If) and is_gate(it) else [it]


def _causes(
    body: list[p.Statement], spec: Spec, inputs: Mapping[str, int], own: Mapping[Given, int]
) -> dict[int, int]:
    """Statements that set one name run together, since the later ones build on the earlier."""
    found, uses, noisy = {}, [], set[object](NOISY)
    placed: dict[p.Value, tuple[str, set[str]]] = {}  # the kind, and what the length reads
    for it in body:
        nodes, read, written = list(p.walk(it)), reads(it), writes(it)
        calls = [node for node in nodes if isinstance(node, p.Call)]
        used = {*(call.function for call in calls), *map(p.Name, read)}  # kernels call some
        cause = FIRST_BLOCK | NOTICED * bool(used & noisy)
        if isinstance(it, p.Function) and cause & NOTICED:
            noisy.add(p.Name(it.name))
        for call in calls:
            if call.function == "loads" and isinstance(kind := call.arguments[0], p.Literal):
                cause |= sum(bit for (its, _), bit in own.items() if its == kind.value)
                placed |= {p.Name(name): (str(kind.value), read) for name in written}
                written = []  # a sum over loads depends only on the keys that it reads
        for over in (x for x in nodes if isinstance(x, p.Over) and x.source in placed):
            its, length = placed[over.source]
            keys = spec.loads[its].fields.items()
            for name, (key, field) in zip(names_of(over.target), keys, strict=False):
                if name.text in read:
                    cause |= own[its, key]
                    read = read if field.role in ("magnitude", "other") else read | length
        found[id(it)] = cause
        uses.append((id(it), read, written))
    names, before = dict(inputs), None
    while names != before:
        before = dict(names)
        for number, read, written in uses:
            for text in read:
                found[number] |= names.get(text, 0) & ~NOTICED
            for text in written:
                found[number] |= names.get(text, 0)
            names |= dict.fromkeys(written, found[number])
    return found
