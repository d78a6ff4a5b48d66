"""What a solver takes and gives. Stored as JSON beside its module, so reading it needs no SymPy."""

import json
import keyword
from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass, field
from typing import Any, Literal

import numpy as np

from .dimensions import Unit, shown_of
from .kernels.rates import _Facts

Choice = str | bool
# A formula of integer inputs: a number, an input's name, or an operation's name and its operands.
Whole = int | str | list[Any]
FieldRole = Literal["magnitude", "position", "start", "end", "other"]
# How the warning of a balance that fails opens.
NEGATIVE = "The utilisation of {} is negative"
UNBALANCED = "Equilibrium fails, so do not use these results:"
# What a module has beside a result with a formula between its entries. The endings name results:
# its extremes, and its values and their positions at the input SHARES of each panel's length.
PEAKS, VALUES, PLACES, SHARES = ".peaks", ".values", ".places", "shares_"
TRIAL = "trial_"  # a result that is asked for to spare the warnings


@dataclass(frozen=True)
class AssumptionSpec:
    """A named choice. The first of `choices` is the default, and `value` the one in force."""

    value: Choice
    choices: list[Choice]
    sentences: list[str]
    source: str = ""

    @property
    def sentence(self) -> str:
        return self.sentences[self.choices.index(self.value)]


@dataclass(frozen=True)
class HasUnit:
    """`unit` is coherent SI. `shown` is that unit as declared, or "" if the reader chooses."""

    shown: str = field(init=False, default="")

    def __post_init__(self) -> None:
        object.__setattr__(self, "shown", shown_of(vars(self)["unit"]))


@dataclass(frozen=True)
class InputSpec(HasUnit):
    """An input. Numbers are SI; `example` is written as in a case file."""

    symbol: str
    unit: str
    meaning: str
    example: Any = None
    default: Any = None  # a number, or the name of a row
    above: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    below: float | None = None
    integer: bool = False
    per: str | None = None  # "panel" for one value, or a list with one value per panel
    optional: bool = False  # if absent, so are the results that depend on it
    length_of: str | None = None  # a count that defaults to the length of this list input
    envelope: list[str] | None = None  # [result, "max" or "min"]: filled in by the live load
    used: bool = True  # False where the assumptions in force leave it out
    rows: list[str] | None = None  # of a look-up, which takes one of these names
    same_as: str | None = None  # the input whose value it has if it is absent
    lends: list[str] | None = None  # the inputs that it stands in for, if it does nothing else

    @property
    def required(self) -> bool:
        spared = self.optional or self.length_of or self.same_as
        return self.used and self.default is None and not spared


@dataclass(frozen=True)
class FieldSpec(HasUnit):
    """A key of a load. A load factor scales its `magnitude`; `start` and `end` may be left out."""

    symbol: str
    unit: str
    meaning: str
    role: FieldRole = "magnitude"
    example: Any = None
    default: float | None = None


@dataclass(frozen=True)
class LoadSpec:
    """A kind of load, and the optional inputs that a case with such a load must give."""

    meaning: str
    fields: dict[str, FieldSpec]
    needs: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class IndexSpec:
    """An index of a result: its noun, its first value, and the result with its positions."""

    noun: str
    first: Whole = 1
    along: str | None = None


@dataclass(frozen=True)
class ResultSpec(HasUnit):
    """A result: one number, or an array with one value per `per`, as "mode and floor"."""

    symbol: str
    unit: str
    meaning: str
    per: str | None = None
    along: str | None = None  # the result that holds the positions of this array
    on_request: bool = False  # computed only when it is asked for
    check: bool = False  # a utilisation, which fails above 1
    needs: list[str] = field(default_factory=list)  # optional inputs
    indices: list[IndexSpec] = field(default_factory=list)
    whole: bool = False  # a count
    labels: list[str] | None = None  # if it is one of these, and no number
    between: bool = False  # whether the theory has a formula for it between its entries
    left_out: str = ""  # what its extremes miss
    extreme: bool = False  # one number that is the greatest or least of many
    listed: bool = False  # though it is on request, commands and reports ask for it
    least: bool = False  # its least value governs, as a factor of safety's does

    @property
    def is_usual(self) -> bool:
        return self.listed or not self.on_request

    def __post_init__(self) -> None:
        super().__post_init__()
        given = self.indices or ([IndexSpec(self.per, 1, self.along)] if self.per else [])
        indices = [IndexSpec(**x) if isinstance(x, dict) else x for x in given]  # as JSON has them
        object.__setattr__(self, "indices", indices)

    def named(self, value: Any) -> Any:
        """A label's text for its place among `labels`, and "" for NaN. A number stays as it is."""
        if not self.labels:
            return value
        texts = np.array(["", *self.labels])[np.nan_to_num(value).astype(np.intp)]
        return texts if np.ndim(value) else str(texts)

    @property
    def is_grid(self) -> bool:
        """Whether it runs over two indices."""
        return len(self.indices) == 2


@dataclass(frozen=True)
class NonlinearSpec:
    """How to get a model that superposes, for influence lines of a theory that does not."""

    assumptions: dict[str, Choice]
    midway: list[str] | None = None  # [input, result]: linearise at half of that result


@dataclass(frozen=True)
class Spec:
    """A theory under one set of assumptions."""

    theory: str
    title: str
    summary: str
    source_hash: str
    assumptions: dict[str, AssumptionSpec]
    inputs: dict[str, InputSpec]
    loads: dict[str, LoadSpec]
    results: dict[str, ResultSpec]
    limits: list[str]
    references: dict[str, str]
    example_loads: list[dict[str, Any]]
    nonlinear: NonlinearSpec | None = None
    fingerprint: str = ""  # of the model that the solver was made from
    built_in_files: list[str] = field(default_factory=list)  # those read, in `derivations/`
    # By the text of a message, the declared units of its placeholders.
    placeholders: dict[str, dict[str, str]] = field(default_factory=dict)
    # By the text of a warning, the placeholder that raises it, and "max", "min" or "magnitude".
    grounds: dict[str, list[str]] = field(default_factory=dict)
    warnings_can_wait: bool = False  # it takes trials, and they have all its statuses
    counts: list[str] = field(default_factory=list)  # the symbols of whole inputs that size nothing
    # Of a solver with derivatives: for how many modes, and whether an input may ask for more.
    most_modes: int = 0
    counts_modes: bool = False

    @property
    def chosen(self) -> dict[str, Choice]:
        return {name: assumption.value for name, assumption in self.assumptions.items()}

    @property
    def positions(self) -> set[str]:
        """The results that only say where the values of others stand."""
        return {x.along for its in self.results.values() for x in its.indices if x.along}

    def shown_in(self, message: str) -> dict[str, str]:
        """A loop adds its own words to the derivation's."""
        found = (units for text, units in self.placeholders.items() if text in message)
        return self.placeholders.get(message) or next(found, {})

    def results_from(self, inputs: Iterable[str], *, live_load: bool = False) -> list[str]:
        """The results that these inputs allow; with a `live_load`, those of its envelopes too."""
        given = set(inputs)
        given |= {
            name
            for name, its in self.inputs.items()
            if live_load and its.envelope and given.issuperset(self.results[its.envelope[0]].needs)
        }
        return [name for name, its in self.results.items() if given.issuperset(its.needs)]

    def results_by_default(self, inputs: Mapping[str, object]) -> list[str]:
        """Those that a solver gives for these inputs, if none are named."""

        def has(name: str | None) -> bool:
            its = self.inputs.get(name or "")
            if its is None or not its.used:
                return name is not None
            return inputs.get(str(name), its.default) is not None or has(its.same_as)

        allowed = self.results_from(filter(has, self.inputs))
        return [name for name in allowed if not self.results[name].on_request]

    def to_json(self) -> str:
        data = asdict(self, dict_factory=lambda pairs: dict(x for x in pairs if x != ("shown", "")))
        return json.dumps(data, indent=1, ensure_ascii=False) + "\n"

    @classmethod
    def from_json(cls, text: str) -> "Spec":
        data = json.loads(text, object_hook=_with_shown_unit)
        for load in data["loads"].values():
            load["fields"] = {key: FieldSpec(**f) for key, f in load["fields"].items()}
        for key, kind in [
            ("assumptions", AssumptionSpec),
            ("inputs", InputSpec),
            ("loads", LoadSpec),
            ("results", ResultSpec),
        ]:
            data[key] = {name: kind(**item) for name, item in data[key].items()}
        if data["nonlinear"]:
            data["nonlinear"] = NonlinearSpec(**data["nonlinear"])
        return cls(**data)


def facts_for_rates(spec: Spec) -> dict[str, _Facts]:
    """By the names of inputs, and of the keys of loads, as in "point.at"."""
    counted = {its.length_of for its in spec.inputs.values() if its.used}
    facts = {
        name: _Facts(
            str(its.unit), not (its.integer or its.rows or its.symbol in spec.counts), its.default,
            "counted" if name in counted else "list" if its.per else "", its.same_as or "",
        )
        for name, its in spec.inputs.items()
        if not (name.endswith("_") and its.symbol.startswith(("d.", ".")))
    }  # fmt: skip
    for kind, load in spec.loads.items():
        for key, own in load.fields.items():
            if not key.endswith("_"):
                facts[f"{kind}.{key}"] = _Facts(str(own.unit), True, own.default, own.role)
    return facts


def _with_shown_unit(item: dict[str, Any]) -> dict[str, Any]:
    if isinstance(item.get("shown"), str) and isinstance(item.get("unit"), str):
        item["unit"] = Unit(item["unit"], item.pop("shown"))
    return item


def parameter(name: str) -> str:
    """An input's name as an argument of the generated `solve`."""
    return f"{name}_" if keyword.iskeyword(name) else name


def spell(choice: Choice) -> str:
    """A choice as users type it."""
    return str(choice).lower() if isinstance(choice, bool) else choice
