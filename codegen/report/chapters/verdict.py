"""The head of the first page: what holds, and what is not checked, not included or not covered."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from sympy.core.function import AppliedUndef

from thrustline._base.dimensions import dimension_of_unit
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.language import say
from thrustline.codegen.document.symbols import symbol
from thrustline.codegen.document.text import Mark
from thrustline.codegen.lower.schedule import optional_inputs
from thrustline.vocabulary._model import Model

from ..design import Design
from ..sentences import filled, listed
from . import summary
from .warnings import Warnings

_WEIGHTS = {dimension_of_unit(unit) for unit in ("N", "N/m", "N/m^3")}


def verdicts(designs: Sequence[Design], warnings: Warnings) -> Iterator[d.Block]:
    """The checks come last, since nothing bounds their number."""
    first, made = designs[0], summary.checks(designs)
    unmade, idle = not_checked(designs), list(_idle_actions(first))
    doubtful, omitted = bool(warnings.full or idle), bool(_omitted(designs))
    yield _banner(list(made.values()), len(unmade), doubtful=doubtful, omitted=omitted)
    yield from warnings.notices()
    parts: list[tuple[str, d.Text]] = [
        *((say("Not checked"), text) for text in unmade),
        (say("Not included"), [[sentence, " "] for sentence in _not_included(designs, idle)]),
        (say("Not covered"), _not_covered(first)),
    ]
    rows = [[d.Marked(name.replace(" ", "\xa0"), "strong"), text] for name, text in parts if text]
    yield d.Table([], rows, wide=True)
    if made:
        yield _checks(first, made)


def not_checked(designs: Sequence[Design]) -> list[d.Text]:
    made, specs = summary.checks(designs), designs[0].model.results
    return [_unchecked(designs, x) for x, spec in specs.items() if spec.check and x not in made]


def _omitted(designs: Sequence[Design]) -> list[str]:
    """The case's combinations that this report does not cover."""
    covered = {design.solved.given.combination for design in designs}
    return [name for name in designs[0].solved.given.beside if name not in covered]


def _banner(
    made: Sequence[summary.Peak], unmade: int, *, doubtful: bool, omitted: bool
) -> d.Notice:
    """Green only if each check holds in each combination, with no warning and no action at 0."""
    failed, count = sum(not peak.value <= 1 for peak in made), len(made) + unmade
    partly = unmade or omitted
    mark: Mark = "bad" if failed else "note" if partly or doubtful or not made else "good"
    if failed and unmade:
        headline = "{failed} checks fail." if failed > 1 else "A check fails."
    elif failed:
        several = "{failed} of {count} checks fail." if failed > 1 else "1 of {count} checks fails."
        headline = several if count > 1 else "The check fails."
    elif not made:
        headline = "Nothing is checked."
    elif partly:
        headline = "Not fully checked."
    else:
        headline = "The {count} checks of this theory hold."
        headline = headline if count > 1 else "The one check of this theory holds."
    if not made:
        rest = "This report gives results, and no verdict on whether the structure carries them."
    elif unmade:
        rest = "Checks made: {made} of {count}, as listed below."
        rest = rest if failed else "Checks made: {made} of {count}. What is checked holds."
    elif failed:
        rest = ""
    elif omitted:
        rest = "What is checked holds."
    else:
        rest = "That is no verdict on what is listed below as left out."
    counts = {"failed": str(failed), "count": str(count), "made": str(len(made))}
    strong = d.Marked(filled(headline, **counts), "strong" if mark == "note" else mark)
    others = say("Other loads of this case are left out: see below.") * omitted
    return d.Notice(listed([strong, *(filled(rest, **counts),) * bool(rest), others], " "), mark)


def _checks(design: Design, made: dict[str, summary.Peak]) -> d.Table:
    rows: list[list[d.Text]] = []
    for name, peak in made.items():
        spec = design.model.results[name]
        verdict = (
            d.Marked(say("holds"), "good") if peak.value <= 1 else d.Marked(say("FAILS"), "bad")
        )
        named = [design.prose(spec.meaning), symbol(spec.symbol), *summary.combination_of(peak)]
        rows.append([*named, summary.utilisation(peak.value, design.display.figures), verdict])
    header = [say("Check"), say("Symbol"), *summary.combination_heading(design)]
    return d.Table(
        [*header, say("Utilisation"), say("Verdict")], rows, "l" * len(header) + "rl", wide=True
    )


def _unchecked(designs: Sequence[Design], check: str) -> d.Text:
    """A check that is not made, what would switch it on, and the value that it would judge."""
    design, model = designs[0], designs[0].model
    spec = model.results[check]
    needs = optional_inputs(model, set(model.graph().behind({spec.symbol})))
    absent = [name for name in needs if design.solved.inputs.get(name) is None]
    keys = dict.fromkeys("[live_load]" if model.inputs[x].envelope else x for x in absent)
    words = "{check}: give {inputs}." if keys else "{check}: it has no value in this case."
    inputs = listed([d.Marked(key, "code") for key in keys])
    text = [filled(words, check=design.prose(spec.meaning.removesuffix(".")), inputs=inputs)]
    for name, peak in _judged(designs, check):
        its = model.results[name]
        value = design.display.quantity(peak.value, its.unit)
        details = [design.prose(its.meaning), summary.where(peak, name)]
        stands = filled(
            "{value} stands unchecked ({details}){remark}.",
            value=m.Strong(m.row(symbol(its.symbol), m.EQUALS, value)),
            details=listed([detail for detail in details if detail], "; "),
            remark=summary.without_live_load(designs, name),
        )
        text += [" ", stands]
    return text


def _judged(designs: Sequence[Design], check: str) -> list[tuple[str, summary.Peak]]:
    """The worst of the extremes that a check names; or else the results that its formula reads."""
    model, known = designs[0].model, summary.outcomes(designs)
    if check not in model.judged:
        read = _read_by(designs[0], model.results[check].symbol)
        named = {model.results[x].symbol: x for x in reversed(known) if _is_among(model, x, read)}
        return [(x, summary.governing_peak(designs, x)) for x in known if x in named.values()]
    worst: dict[tuple[str, str], tuple[float, str, summary.Peak]] = {}
    for name, side in model.judged[check].items():
        if name in known:
            peak, key = (
                summary.peaks(designs, name)[side == "min"],
                (side, model.results[name].unit),
            )
            size = peak.value if side == "max" else -peak.value
            if key not in worst or size > worst[key][0]:
                worst[key] = size, name, peak
    return [(name, peak) for _, name, peak in worst.values()]


def _read_by(design: Design, name: str) -> set[str]:
    """What a formula reads, and so in turn for those of its parts that lack an input."""
    step = design.model.definitions.get(name)
    read = set(step.uses if step else ())
    return read.union(*(_read_by(design, part) for part in read & design.lacking - {name}))


def _is_among(model: Model, result: str, symbols: set[str]) -> bool:
    """By its own symbol, or as the function that it follows between its entries."""
    formula = model.courses[result].formula if result in model.courses else None
    follows = formula.name if isinstance(formula, AppliedUndef) else ""
    return not symbols.isdisjoint({model.results[result].symbol, follows})


def _idle_actions(design: Design) -> Iterator[d.Text]:
    """Those whose inputs are all 0. A theory that names none has its forces and weights tried."""
    model, specs = design.model, design.solved.given.inputs
    actions = model.actions or {
        its.meaning: [name]
        for name, its in specs.items()
        if its.used and not its.optional and dimension_of_unit(its.unit) in _WEIGHTS
    }
    for action, names in actions.items():
        used = [name for name in names if specs[name].used]
        quantities = (model.quantities[specs[name].symbol] for name in used)
        if not any(np.nan_to_num(design.entries(quantity)).any() for quantity in quantities):
            zeros = listed([d.Marked(f"{name} = 0", "code") for name in used])
            words = "{action} ({inputs})" if used else "{action}"
            yield filled(words, action=d.Marked(action, "strong"), inputs=zeros)


def _not_included(designs: Sequence[Design], idle: Sequence[d.Text]) -> Iterator[d.Text]:
    model = designs[0].model
    if omitted := _omitted(designs):
        names = listed([d.Marked(name, "strong") for name in omitted])
        yield filled("Combinations or load cases that are left out: {names}.", names=names)
    if idle:
        words = "Absent, unless given as loads: {actions}." if model.loads else "Absent: {actions}."
        yield filled(words, actions=listed(idle, "; "))
    if not model.actions:
        yield say("Self-weight acts only if it is among the inputs or loads.")
    acting = {
        load.kind
        for design in designs
        for load in design.solved.loads
        if _acts(design, load.kind, load.values)
    }
    moving = {"point", "uniform"} & model.loads.keys()
    if any(design.solved.live for design in designs):
        acting |= moving
    elif moving:
        yield say("No live load is placed at its worst.")
    if absent := [kind for kind in model.loads if kind not in acting]:
        yield filled("No load of these kinds acts: {kinds}.", kinds=listed(absent))


def _acts(design: Design, kind: str, values: Mapping[str, float]) -> bool:
    fields = design.model.loads[kind].fields.items()
    sizes = [values.get(key, its.default) for key, its in fields if its.role == "magnitude"]
    return any(sizes) or not sizes


def _not_covered(design: Design) -> d.Text:
    if matters := list(dict.fromkeys(design.model.not_covered)):
        words = "This theory never checks or covers: {matters}."
        return filled(words, matters=listed([design.prose(matter) for matter in matters], "; "))
    return say(
        "This theory does not list what it leaves out. All that is not named here is unchecked."
    )
