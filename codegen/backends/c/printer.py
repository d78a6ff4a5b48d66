"""Printing the steps of a program: what is stored, what runs again, and in which C function."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

from thrustline.codegen.lower import program as p

from .prepare import After, Iteration, causes, is_gate, is_plain, names_of, prepared, reads, writes
from .tables import Tables
from .terms import (
    COUNT,
    HEAVY,
    NUMBER,
    REAL,
    TRUTH,
    Axes,
    NotPrintable,
    Term,
    entries_in,
    fixed,
    stored,
)
from .text import braced, comment, names_in
from .values import Applicable, Values, loop_of, statement_of
from .writer import Wall

# Compilers take a time that grows faster than a function does.
_LINES_IN_A_PART = 150
# Cheap to compute from what they refer to, so they are never stored.
_VIEWS = ("index", "window", "Line")
# Long runs of steps behind these tests are compiled for size, which takes less time.
_RARE = ("!my->wants.trial_", "my->further")


@dataclass(frozen=True)
class Held:
    """A kernel's object, such as an iteration, which is this member of `my`."""

    member: str


class Printer(Values):
    def __init__(self, program: p.Program, tables: Tables) -> None:
        super().__init__(tables)
        self.cause = 0  # the bits of `my->changed` on which the current statement depends
        self.sizes: list[str] = []  # the statements that need only the integer inputs
        self._body = prepared(program.body, {its.symbol for its in tables.spec.results.values()})
        self._mark = "PART"  # of the functions that are being printed
        self._heading: list[str] = []
        self._own: dict[str, Term] = {}
        self._numbers: dict[tuple[str, str], Term] = {}
        inputs = tables.declare(program.names, self.member)
        self.bound.update(inputs)
        self._own |= {name: term for name, term in inputs.items() if not term.axes}
        self._whole = {name for name, term in inputs.items() if term.kind == COUNT}
        self._causes, tables.bits = causes(self._body, tables.spec, program.names)
        self._times_set = Counter([*inputs, *(x for it in self._body for x in writes(it))])
        calls = [node for node in p.walk(self._body) if isinstance(node, p.Call)]
        self._windowed = reads([call.arguments[0] for call in calls if call.function == "window"])
        self._times_called = Counter(call.function for call in calls)

    def steps(self) -> list[str]:
        """All functions, each before its first use. The last is `steps`."""
        parts: list[str] = []
        lines: list[str] = []
        steps = _by_heading(self._body)
        for step in steps:
            lines += self._gated(step)
            if len(lines) > _LINES_IN_A_PART or step is steps[-1]:
                parts.append(self._part(lines))
                lines = []
        return [*self.functions, "", *braced("static void steps(Steps *my)", _using_my(parts))]

    def _part(self, lines: list[str], mark: str = "PART", wish: str = "part") -> str:
        name = self.function_name(f"steps_{wish}")
        self.functions += ["", *braced(f"{mark} void {name}(Steps *my)", _using_my(lines))]
        return f"{name}(my);"

    def _gated(self, body: Sequence[p.Statement]) -> list[str]:
        """Outermost statements. Each runs only if something that it reads has changed."""
        done: list[str] = []
        group: list[str] = []
        cause = 0

        def close() -> None:
            head = f"if (my->changed & {cause:#x})"
            if len(group) == 1 and not group[0].startswith("const"):
                done.append(f"{head} {group[0]}")
            elif group:
                done.extend(braced(head, group))
            group.clear()

        for statement in body:
            if isinstance(statement, p.Heading):
                close()
                self.end_step()
                self._heading = ["", *comment(statement.words)]
            elif isinstance(statement, p.If) and is_gate(statement):
                close()
                heading, test = self._take_heading(), self.code(statement.test, TRUTH)
                outer, self._mark = self._mark, "COLD" if test.text in _RARE else self._mark
                steps = [self._gated(step) for step in _by_heading(statement.body)]
                if inner := self._in_parts(steps):
                    done += [*heading, *braced(f"if ({test})", inner)]
                self._mark = outer
            else:
                self.cause = self._causes[id(statement)]
                with self.gathered() as lines:
                    self._statement(statement)
                if lines and self.cause != cause:
                    close()
                    cause = self.cause
                done += self._take_heading() if lines else []
                group += lines
        close()
        return done

    def _in_parts(self, steps: list[list[str]]) -> list[str]:
        if sum(map(len, steps)) <= _LINES_IN_A_PART:
            return [line for step in steps for line in step]
        parts: list[list[str]] = [[]]
        for step in steps:
            parts += [[]] if len(parts[-1]) > _LINES_IN_A_PART else []
            parts[-1] += step
        return [self._part(part, self._mark) for part in parts if part]

    def _take_heading(self) -> list[str]:
        heading, self._heading = self._heading, []
        return heading

    def statements(self, body: Sequence[p.Statement]) -> None:
        """Those inside an iteration or a choice, which all run."""
        outer = self._take_heading()
        for statement in body:
            self.end_statement()
            if isinstance(statement, p.Heading):
                self._heading = ["", *comment(statement.words)]
                continue
            with self.gathered() as lines:
                self._statement(statement)
            self.line(*(self._take_heading() if lines else []), *lines)
        self._heading = outer

    def _statement(self, statement: p.Statement) -> None:
        match statement:
            case p.Do(p.Call(str(function)) as call) if function in statement_of:
                statement_of[function](self, call, [])
            case p.Let(target, p.Call(str(function)) as call) if function in statement_of:
                statement_of[function](self, call, [name.text for name in names_of(target)])
            case p.Let(target, value):
                self._let([name.text for name in names_of(target)], value)
            case p.HandBack(p.Table(((p.Literal(str(symbol)), value),))):
                self._hand_back(symbol, self.term(value))
            case p.Function(result=p.Items()):
                self.within([statement])
            case p.Function():
                self._function(statement)
            case Iteration(start=p.Call(str(function))) if function in loop_of:
                loop_of[function](self, statement)
            case p.If(body, test):
                self._choice(body, test)
            case _:
                part = getattr(statement, "start", None) or getattr(statement, "call", statement)
                raise NotPrintable(f"C has no {getattr(part, 'function', part)}")

    def _choice(self, body: Sequence[p.Statement], test: p.Value) -> None:
        head = f"if ({self.code(test, TRUTH)})"
        with self.gathered() as lines:
            self.statements(body)
        if isinstance(test, p.Call) and test.function == "anywhere":
            self.line(f"{head} {self._part(lines, 'COLD', 'in_doubt')}")
        else:
            self.line(*braced(head, lines))

    def _let(self, names: list[str], value: p.Value) -> None:
        terms, alone = self.terms(value), len(names) == self._times_set[names[0]] == 1
        whole = alone and reads(value) <= self._whole and terms[0].kind in (COUNT, NUMBER)
        if alone and isinstance(value, p.Call) and value.function in _VIEWS:
            self.bound[names[0]] = terms[0]
            self._whole.update(names if whole else ())
        elif whole and not terms[0].axes:
            with self.gathered() as lines:
                self.assign([self.declare(names[0], (), terms[0].kind)], terms)
            self.sizes += [*self._take_heading(), *(braced("", lines) if lines[1:] else lines)]
            self._whole.add(names[0])
        else:
            pairs = list(zip(names, terms, strict=True))
            # Its own old value may be among what a name is set to.
            self.assign([self.declare(name, x.axes, x.kind) for name, x in pairs], terms)

    def terms(self, value: p.Value) -> list[Term]:
        found = super().terms(value)
        costly = isinstance(value, p.Call) and len(found) == 1 and found[0].cost
        return [self._among_sizes(value, found[0])] if costly else found

    def size(self, value: p.Value) -> Term:
        term = self.term(value)
        return term if term.kind == COUNT else self._among_sizes(value, self.cast(term, COUNT))

    def _among_sizes(self, value: p.Value, term: Term) -> Term:
        """A number that the integer inputs decide is computed once, not in each loop's test."""
        if term.axes or term.scopes or term.kind not in (COUNT, NUMBER):
            return term
        if not set() < reads(value) <= self._whole:
            return term
        if (key := (repr(value), term.kind)) not in self._numbers:
            member = fixed(self.member(term.kind, "size"), term.kind)
            with self.gathered() as lines:
                self.assign([member], [term])
            self.sizes += braced("", lines) if lines[1:] else lines
            self._numbers[key] = member
        return self._numbers[key]

    def counts_as_size(self, name: str) -> None:
        self._whole.add(name)

    def declare(self, name: str, axes: Axes = (), kind: str = REAL) -> Term:
        """The member for a name of the program, with room for its entries."""
        if name not in self._own:
            kind = REAL if self._times_set[name] > 1 and kind in (COUNT, NUMBER) else kind
            member = self.member(kind + " *" * bool(axes), name)
            self._own[name] = stored(member, kind, axes) if axes else fixed(member, kind)
            if name in self._windowed and kind == REAL and len(axes) == 1:
                self._own[name] = replace(self._own[name], bordered=True)
        term = self.bound[name] = self._own[name]
        if len(term.axes) != len(axes):
            raise NotPrintable(f"{name} changes its axes")
        if term.bordered:
            self.line(
                f"if (!{term.address}) {term.address} = bordered(my->run, {entries_in(term.axes)});"
            )
        elif axes:
            self.room(term.address, term.axes)
        return term

    def hold(self, name: str, kind: str) -> str:
        """The member for a name of the program that is an object of this type."""
        held = self.bound[name] = Held(self.member(kind, name))
        return held.member

    def _hand_back(self, symbol: str, term: Term) -> None:
        if term.axes and not (term.address.startswith("my->") and term.kind == REAL):
            term = self.filled("result", REAL, term.axes, term)
        elif term.kind != REAL:
            term, value = fixed(self.member(REAL, "result")), term
            self.assign([term], [value])
        self.tables.hand_back(symbol, term)

    def _function(self, function: p.Function) -> None:
        """A function of the theory. One that is costly keeps its last value."""
        formulas, heading = self.formulas(function), self._take_heading()
        (term,), name = formulas.terms, self.function_name(f"{function.name}_of")
        often = term.cost >= HEAVY and self._times_called[p.Name(function.name)] > 1
        remembers = (function.remembered and term.cost >= HEAVY // 2) or often
        with self.gathered(Wall.FUNCTION) as lines:
            for slot in formulas.parameters:
                slot.code = self.local(REAL, slot.wish)
            given = [slot.code.text for slot in formulas.parameters]
            value = self.code(term).text
            if remembers and len(given) <= 2:
                last = self.member("Memory", f"{function.name}_last")
                test = f"recalls{'_pair' * (len(given) - 1)}(&{last}, {', '.join(given)})"
                lines.insert(0, f"if ({test}) return {last}.value;")
                value = f"{last}.value = {value}"
                self.ahead(lambda: self.line(f"{last}.known = 0;"))
            self.line(f"return {value};")
        unused = [f"(void){x};" for x in ["my", *given] if x not in names_in("\n".join(lines))]
        mark = "PART" if term.cost >= HEAVY else "KERNEL"
        head = f"{mark} Real {name}({', '.join(['Steps *my', *(f'Real {x}' for x in given)])})"
        self.functions += ["", *heading, *braced(head, [*unused, *lines])]
        self._heading = ["", *comment(f"For {name}")]
        cost = min(term.cost, 10 * HEAVY) + 1

        known = self.bound

        def apply(arguments: list[Term]) -> Term:
            if cost < HEAVY and any(x.kind == COUNT for x in arguments) and is_plain(function):
                # In place, an index need not be read from the lanes.
                given = zip(function.parameters, arguments, strict=True)
                outer = self.bound
                self.bound = known.new_child({name: self.shared(x, name) for name, x in given})
                found, self.bound = self.term(After(function.body, function.result)), outer
                return self.cast(found, REAL)
            reals = [self.cast(argument, REAL) for argument in arguments]
            return self.applied(name, reals, cost, lead="my")

        self.bound[function.name] = Applicable(apply)


def _by_heading(body: Sequence[p.Statement]) -> list[list[p.Statement]]:
    steps: list[list[p.Statement]] = [[]]
    for statement in body:
        steps += [[]] if isinstance(statement, p.Heading) else []
        steps[-1].append(statement)
    return steps


def _using_my(lines: list[str]) -> list[str]:
    return lines or ["(void)my;"]
