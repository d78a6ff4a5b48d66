"""The tables by which the entry point reads inputs and loads, gives results and words notices."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field

from thrustline._base.spec import InputSpec, Spec
from thrustline.codegen.backends.numpy.kernels.driver import _NOT_FINITE
from thrustline.codegen.backends.numpy.kernels.inputs import _Input, _open_ends
from thrustline.codegen.lower.names import identifier

from .prepare import Given
from .terms import COUNT, REAL, NotPrintable, Term, double, fixed
from .text import indented, string

MOST_VALUES, MOST_AXES = 16, 4
LISTED = "Listed"  # the type of a list input, until its length is checked


@dataclass(frozen=True)
class Message:
    status: int
    key: str
    text: str
    units: Mapping[str, str] = field(default_factory=dict)


class Tables:
    def __init__(self, spec: Spec) -> None:
        self.spec = spec
        self.inputs = {name: its for name, its in spec.inputs.items() if its.used}
        self.loads: dict[str, str] = {}  # the member for each kind
        self.bits: Mapping[Given, int] = {}  # of `my->changed`
        self.has = _flags("has", self.inputs)
        self.wants = _flags("wants", spec.results)
        self._members: dict[str, str] = {}
        self._results: dict[str, Term] = {}
        # The kernels know the first four by their place.
        off = "{at} is off the structure, which runs from 0 to {length}"
        backwards = "the load ends at {end}, before it starts at {start}"
        self.messages = [
            Message(1, "", f"A condition of validity {_NOT_FINITE}"),
            Message(2, "loads", _Input("1").demand() + ", not {value}", {"value": "1"}),
            Message(2, "loads", off, {"at": "m", "length": "m"}),
            Message(2, "loads", backwards, {"end": "m", "start": "m"}),
        ]

    def message(self, status: int, key: str, text: str, units: Mapping[str, str]) -> int:
        """The number of a new message. `units` are those of its values, in their order."""
        if len(units) > MOST_VALUES:
            raise NotPrintable(f"a message shows more than {MOST_VALUES} values")
        self.messages.append(Message(status, key, text, units))
        return len(self.messages) - 1

    def declare(
        self, names: Mapping[str, str], member: Callable[[str, str], str]
    ) -> dict[str, Term]:
        """Make members for inputs and loads. Returns the inputs by their names in the program."""
        terms = {}
        for key, its in self.inputs.items():
            name, kind = names[its.symbol], COUNT if its.integer else LISTED if its.per else REAL
            self._members[key] = member(kind, name)
            terms[name] = fixed(self._members[key], kind)
        self.loads = {x: member("Loads", identifier(f"loads {x}")) for x in self.spec.loads}
        return terms

    def hand_back(self, symbol: str, term: Term) -> None:
        if len(term.axes) > MOST_AXES:
            raise NotPrintable(f"a result has more than {MOST_AXES} axes")
        self._results[symbol] = term

    def shapes(self) -> list[str]:
        """Statements that need only the integer inputs."""
        return [
            f"my->shapes[{number}][{axis}] = {size.at() if size else 1};"
            for number, its in enumerate(self.spec.results.values())
            for axis, size in enumerate(self._results[its.symbol].axes)
        ]

    def lines(self) -> list[str]:
        inputs = [self._input(name, its) for name, its in self.spec.inputs.items()]
        results = list(map(self._result, self.spec.results))
        messages = [
            _row(
                status=its.status, key=string(its.key), text=string(its.text), count=len(its.units),
                names=_strings(its.units), units=_strings(its.units.values()),
            )
            for its in self.messages
        ]  # fmt: skip
        return [
            *_table("InputRule", "INPUTS", "INPUT_COUNT", inputs),
            *_table("LoadRule", "LOAD_KINDS", "KIND_COUNT", list(map(self._load, self.spec.loads))),
            *_table("ResultRule", "RESULTS", "RESULT_COUNT", results),
            *_table("thrustline_message", "MESSAGES", "MESSAGE_COUNT", messages),
        ]

    def _input(self, name: str, its: InputSpec) -> str:
        if not its.used:
            return _row(name=string(name), form="UNUSED_INPUT")
        given = {key: getattr(its, key) for key in ("above", "at_least", "at_most", "below")}
        rule = _Input(its.unit, **{key: x for key, x in given.items() if x is not None})
        default, text = its.default, rule.demand() + ", not {value}"
        if its.rows:
            rule, text = _Input("1", at_least=1, at_most=len(its.rows)), "there is no row {value}"
            default = None if default is None else its.rows.index(default) + 1
        above, below = _open_ends(rule.above, rule.below)
        form = "WHOLE" if its.integer else "LIST" if its.per else "ROW" if its.rows else "SINGLE"
        harmless = any(name in load.needs for load in self.spec.loads.values())
        numbers = list(self.spec.inputs)
        return _row(
            name=string(name), form=f"{form}_INPUT", place=_offset(self._members[name]),
            has=_offset(self.has[name]), bit=not its.integer and hex(self.bits["", name]),
            range=f"{{{', '.join(map(double, (above, rule.at_least, rule.at_most, below)))}}}",
            usual=double(default if default is not None else 0 if harmless else float("nan")),
            has_usual=int(default is not None), required=int(its.required and not its.lends),
            lends=int(bool(its.lends)), same_as=its.same_as and numbers.index(its.same_as) + 1,
            length_of=its.length_of and numbers.index(its.length_of) + 1,
            demand=its.integer and string(rule.demand()),
            message=not its.integer and self.message(2, name, text, {"value": rule.unit}),
        )  # fmt: skip

    def _needs(self, names: list[str]) -> str:
        places = [str(list(self.spec.inputs).index(x)) for x in sorted(names) if x in self.inputs]
        return f"(const int[]){{{', '.join([*places, '-1'])}}}" if places else ""

    def _load(self, kind: str) -> str:
        its = self.spec.loads[kind]
        keys = [
            _row(
                name=string(key), role=f"{field.role.upper()}_KEY", bit=hex(self.bits[kind, key]),
                has_usual=int(field.default is not None),
                usual=field.default and double(field.default),
            )
            for key, field in its.fields.items()
        ]  # fmt: skip
        return _row(
            name=string(kind), place=_offset(self.loads[kind]), needs=self._needs(its.needs),
            count=len(keys), keys=keys and f"(const KeyRule[]){{{', '.join(keys)}}}",
        )  # fmt: skip

    def _result(self, name: str) -> str:
        its = self.spec.results[name]
        term = self._results[its.symbol]
        return _row(
            name=string(name), place=_offset(term.address or term.at().text), axes=len(term.axes),
            wants=_offset(self.wants[name]), further=int(its.on_request or bool(its.needs)),
            needs=self._needs(its.needs), message=self.message(1, "", f"{name} {_NOT_FINITE}", {}),
        )  # fmt: skip


def _flags(group: str, names: Mapping[str, object]) -> dict[str, str]:
    """A closing underscore keeps them clear of keywords and macros."""
    flags: dict[str, str] = {}
    for name in names:
        flags[name] = f"my->{group}.{identifier(name).lstrip('0123456789')}_"
        while list(flags.values()).count(flags[name]) > 1:
            flags[name] += "_"
    return flags


def _offset(member: str) -> str:
    return f"OFFSET({member.removeprefix('my->')})"


def _strings(texts: Iterable[str]) -> str:
    listed = ", ".join(map(string, texts))
    return listed and f"(const char *const[]){{{listed}}}"


def _row(**fields: object) -> str:
    return "{" + ", ".join(f".{key} = {value}" for key, value in fields.items() if value) + "}"


def _table(kind: str, name: str, count: str, rows: list[str]) -> list[str]:
    entries = indented(f"{row}," for row in rows or ["{0}"])
    head = f"static const {kind} {name}[] = {{"
    return ["", f"enum {{ {count} = {len(rows)} }};", head, *entries, "};"]
