"""What symbols mean: beside the step in which each first appears, or all in one table."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import sympy as sp

from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.language import say, sayable
from thrustline.codegen.document.symbols import symbol
from thrustline.codegen.document.text import pieces
from thrustline.vocabulary._model import Quantity

from .design import Design
from .formulas.notation import is_indicator, load_counter
from .formulas.special import legend
from .sentences import filled
from .tabular import is_shown_elsewhere

# What a checker may not know, by the name of its SymPy class.
_FUNCTIONS = {
    "sinhc": ("sinhc", sayable("sinh(u)/u, and 1 at u = 0")),
    "Heaviside": ("step", sayable("0 for u < 0 and 1 for u > 0")),
    "sign": ("sgn", sayable("−1, 0 or 1, as the sign of u")),
}
_VARIABLES = ("index", "coordinate", "unknown")
_LOAD_COUNTER = "In a sum without limits, counts the loads of a kind"


class Glossary:
    """`numbers` has the step that gives each symbol."""

    def __init__(self, design: Design, numbers: Mapping[str, str]) -> None:
        self._design, self._numbers = design, numbers
        quantities = design.model.quantities
        self._names = {symbol(name): name for name in quantities}
        self._known = {name for name, its in quantities.items() if _is_listed(design, its)}
        self._signs: dict[m.Math, str] = {}

    def introduced(
        self, blocks: Iterable[d.Block], formulas: Iterable[sp.Basic] = (), own: Iterable[str] = ()
    ) -> list[d.Block]:
        """A passage with its new symbols explained in its first sentence, but for its `own`."""
        passage, design = list(blocks), self._design
        first = passage[0] if passage else None
        if not isinstance(first, d.Step | d.Paragraph | d.Table):
            return passage
        text = first.caption if isinstance(first, d.Table) else first.text
        self._known.update(own)
        # A letter in a sentence may be the name of a point, so only variables count there.
        said = {x for x in self._in(text) if design.model.quantities[x].kind in _VARIABLES}
        said |= self._in(first.rows) if isinstance(first, d.Table) else set()
        unworked = design.shown - self._known - self._numbers.keys()
        said |= {x.name for name in unworked for x in design.model.quantities[name].of}
        new = sorted(x for x in (design.shown | said) - self._known if not x.endswith("_"))
        self._known.update(new)
        quantities = [design.model.quantities[name] for name in new]
        entries = [(self._named(q), _meaning(design, q)) for q in quantities if not q.counts_loads]
        signs = dict(self._signs_in(formulas, passage))
        if any(quantity.counts_loads for quantity in quantities):
            signs[symbol(load_counter(design.model))] = say(_LOAD_COUNTER)
        entries += [entry for entry in signs.items() if entry[0] not in self._signs]
        self._signs |= signs
        words = [[" ", filled("{sign}: {meaning}.", sign=x, meaning=y)] for x, y in entries]
        if words:
            text = [text, d.Marked(words, "quiet")]
            passage[0] = (
                replace(first, caption=text)
                if isinstance(first, d.Table)
                else replace(first, text=text)
            )
        return passage

    def table(self) -> Iterator[d.Block]:
        """The symbols of the formulas that have been printed, in alphabetical order."""
        design = self._design
        rows: list[list[d.Text]] = []
        for name in sorted(design.shown, key=lambda name: (m.plain(symbol(name)).lower(), name)):
            quantity = design.model.quantities[name]
            if not (name.endswith("_") or quantity.counts_loads or _is_listed(design, quantity)):
                step = f"({self._numbers[name]})" if name in self._numbers else ""
                unit = design.display.working(quantity.unit).label
                rows.append([symbol(name), _meaning(design, quantity), unit, step])
        rows += [[sign, meaning, "", ""] for sign, meaning in self._signs.items()]
        if rows:
            caption = say(
                "Symbols other than those of the inputs and loads, which have their own tables."
            )
            yield d.Table(
                [say("Symbol"), say("Meaning"), say("Unit"), say("Step")],
                rows,
                "lllr",
                caption,
                wide=True,
            )

    def _in(self, text: d.Text) -> set[str]:
        found = (x for x, _ in pieces(text) if not isinstance(x, str))
        return {self._names[x] for x in found if x in self._names}

    def _named(self, quantity: Quantity) -> m.Math:
        """If no step of the report gives it: with its arguments, or as one number its value."""
        design, name = self._design, quantity.symbol
        if quantity.of and name not in self._numbers:  # whose meaning speaks of its arguments
            return design.formula(quantity.reference)
        if name in self._numbers or quantity.over or name not in design.values.solved:
            return symbol(name)
        unit = design.display.working(quantity.unit)
        value = design.display.value(design.value(quantity.reference, {}), unit)
        return symbol(name) if quantity.names else m.row(symbol(name), m.EQUALS, value)

    def _signs_in(
        self, formulas: Iterable[sp.Basic], passage: Sequence[d.Block]
    ) -> Iterator[tuple[m.Math, str]]:
        used = {x for f in formulas for x in self._design.printed_form(f).atoms(sp.Function)}
        for key, (name, meaning) in _FUNCTIONS.items():
            if any(type(part).__name__ == key for part in used) and name in _printed(passage):
                yield m.row(m.Word(name), m.Fenced(m.Letters("u"))), say(meaning)
        yield from legend(used)
        if any(map(is_indicator, used)) and "[" in _printed(passage):
            yield m.Fenced(m.DOTS, "[]"), say("1 where the condition in it holds, else 0")


def _printed(passage: Sequence[d.Block]) -> str:
    texts = (
        [*x.general, *x.sides] if isinstance(x, d.Equation) else getattr(x, "text", "")
        for x in passage
    )
    return " ".join(m.plain(x) for x, _ in pieces(list(texts)) if not isinstance(x, str))


def _is_listed(design: Design, quantity: Quantity) -> bool:
    """Whether it stands among the inputs and loads, with its meaning."""
    model = design.model
    if quantity.symbol in model.columns and not quantity.over:
        return is_shown_elsewhere(model, model.definitions[quantity.symbol])
    if quantity.kind == "load":
        kinds = {load.kind for load in design.solved.loads}
        return not quantity.over or model.quantity(quantity.over[0]).name in kinds
    if quantity.kind != "input" or (design.solved.live and model.inputs[quantity.name].envelope):
        return False
    spec = model.inputs[quantity.name]
    return (
        bool(spec.same_as or spec.length_of) or design.solved.inputs.get(quantity.name) is not None
    )


def _meaning(design: Design, quantity: Quantity) -> d.Text:
    if quantity.kind != "index":
        return design.prose(quantity.meaning.removesuffix("."))
    if quantity.is_endless:
        return filled("Number of the {noun}", noun=quantity.meaning)
    numbers = design.values.range_of(quantity.handle)
    first, last = str(numbers.start), str(numbers.stop - 1)
    words = "Number of the {noun}, {first} to {last}"
    return filled(words, noun=quantity.meaning, first=first, last=last)
