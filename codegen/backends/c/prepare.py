"""Recasting a program for C: sums as values, no dead step, and what makes each step run again."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, replace

from thrustline.codegen.lower import program as p

# The first bits of `my->changed`. The others stand for the inputs and the kinds of load.
FIRST_BLOCK, NOTICED = 1, 2
# Calls that raise notices. After a block that had any they all run again, to raise theirs anew.
NOISY = {"reject", "refuse", "warn", "expect", "explain", "loads", "looked_up", "covered"}
_SUMS = {"Max": "greatest", "Min": "least"}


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


def causes(
    body: Sequence[p.Statement], inputs: Mapping[str, int], loads: Mapping[str, int]
) -> dict[int, int]:
    """By the `id` of each outermost statement, the bits of `my->changed` that make it run.

    Statements that set one name run together, since the later ones build on the earlier.
    """

    def outermost(statements: Sequence[p.Statement]) -> Iterator[p.Statement]:
        for it in statements:
            yield from outermost(it.body) if isinstance(it, p.If) and is_gate(it) else [it]

    found, uses, noisy = {}, [], set[object](NOISY)
    for it in outermost(body):
        calls = [node for node in p.walk(it) if isinstance(node, p.Call)]
        used = {*(call.function for call in calls), *map(p.Name, reads(it))}  # kernels call some
        found[id(it)] = FIRST_BLOCK | NOTICED * bool(used & noisy)
        if isinstance(it, p.Function) and found[id(it)] & NOTICED:
            noisy.add(p.Name(it.name))
        for call in calls:
            if call.function == "loads" and isinstance(kind := call.arguments[0], p.Literal):
                found[id(it)] |= loads[str(kind.value)]
        uses.append((id(it), reads(it), writes(it)))
    names, before = dict(inputs), None
    while names != before:
        before = dict(names)
        for key, read, written in uses:
            for name in read:
                found[key] |= names.get(name, 0) & ~NOTICED
            for name in written:
                found[key] |= names.get(name, 0)
            names |= dict.fromkeys(written, found[key])
    return found
