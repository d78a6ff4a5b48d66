"""Put a calculation report together."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from thrustline._base.digits import utilisation_text
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document.language import say

from .calculation.eigenvalues import disagreements, doubts
from .calculation.steps import Calculation
from .chapters import given, summary
from .chapters.changes import changes
from .chapters.figures import declared_figures
from .chapters.live import influence_figure, live_blocks
from .chapters.traced import between_entries, in_other_combinations, loaded_for_factors
from .chapters.verdict import verdicts
from .chapters.warnings import Warnings
from .design import Design
from .results import Weighed, equilibrium, result_tables, weighed
from .sketch.structure import sketch


def report(
    designs: Sequence[Design],
    detail: str = "calculation",
    notes: Sequence[d.Block] = (),
    sensitivity: Iterable[d.Block] = (),
) -> d.Document:
    """The report on one design, or on a case's combinations with the governing one worked."""
    design, reason = summary.governing(designs) if len(designs) > 1 else (designs[0], "")
    case, model, worked = design.solved.given, design.model, detail != "summary"
    design.in_full, design.peers = detail == "derivation", designs
    balances = list(weighed(design))
    chapters = _Chapters()
    warnings = Warnings(designs)
    chapters.add(say("Summary"), _summary(designs, design, reason, balances, warnings))
    chapters.add(say("Notes"), notes)
    chapters.add(say("Structure and loads"), _structure(design))
    if len(designs) > 1:
        combined = [*summary.combinations(designs), *given.other_loads(designs, design)]
        chapters.add(say("Combinations"), combined)
    chapters.add(say("Warnings"), warnings.chapter())
    calculation = Calculation(design) if worked else None
    if calculation:
        chapters.add(
            say("Calculation"), [_conventions(design), *calculation.blocks(str(chapters.count + 1))]
        )
        chapters.add(
            say("Check of equilibrium"), equilibrium(design, balances, calculation.glossary)
        )
    chapters.add(say("Results"), _results(designs, design, calculation))
    if any(each.solved.live for each in designs):
        chapters.add(say("Live load at its worst"), live_blocks(designs, design, calculation))
    chapters.add(say("Sensitivity"), sensitivity)
    if calculation and design.in_full:
        chapters.add(say("Notation"), calculation.glossary.table())
    chapters.add(say("References"), given.references(model.references))
    chapters.add(say("Record"), [given.record(design)])
    title = case.title or model.title
    kind = say("Summary of a calculation") if detail == "summary" else say("Calculation report")
    return d.Document(
        title,
        chapters.blocks,
        subtitle=f"{kind}. {model.title.removesuffix('.')}. {model.summary}".strip(),
        header=" · ".join(filter(None, (case.project.get("project"), title))),
        footer=say(
            "{program} · derivation {derivation} · case {case}",
            program=case.program,
            derivation=model.source_hash,
            case=case.hash[:16],
        )
        + (say(" with changes") if case.changes else ""),
    )


def failures(designs: Sequence[Design]) -> list[str]:
    """The checks and the balances that fail, and the critical values that are not borne out."""
    found = [
        f"the check {name} fails, with a utilisation of {utilisation_text(peak.value, 6)}"
        for name, peak in summary.checks(designs).items()
        if not peak.value <= 1
    ]
    failed = (b.balance.says for design in designs for b in weighed(design) if not b.holds)
    found += [f"equilibrium fails: {says}" for says in dict.fromkeys(failed)]
    return found + disagreements([*designs, *loaded_for_factors(designs)])


class _Chapters:
    """Numbers chapters, figures and tables, and drops a chapter with nothing in it."""

    def __init__(self) -> None:
        self.blocks: list[d.Block] = []
        self.count = 0
        self._captions = {d.Figure: 0, d.Table: 0}

    def add(self, heading: str, blocks: Iterable[d.Block]) -> None:
        if content := [self._numbered(block) for block in blocks]:
            self.count += 1
            self.blocks += [d.Heading(heading, 1, str(self.count)), *content]

    def _numbered(self, block: d.Block) -> d.Block:
        if not isinstance(block, d.Figure | d.Table) or not block.caption:
            return block
        self._captions[type(block)] += 1
        words = "Figure {number}. " if isinstance(block, d.Figure) else "Table {number}. "
        label = d.Marked(say(words, number=self._captions[type(block)]), "strong")
        return replace(block, caption=[label, block.caption])


def _summary(
    designs: Sequence[Design],
    design: Design,
    reason: str,
    balances: Sequence[Weighed],
    warnings: Warnings,
) -> Iterator[d.Block]:
    in_equilibrium = all(balance.holds for each in designs for balance in weighed(each))
    if not in_equilibrium:
        yield d.Notice(
            d.Marked(say("The solution fails its check of equilibrium. Do not use it."), "bad"),
            "bad",
        )
    yield from doubts([*designs, *loaded_for_factors(designs)])
    yield from verdicts(designs, warnings)
    name = design.solved.given.combination
    if reason:
        why = say(
            ": of the {count}, it gives {reason}. The drawing, the calculation and the "
            "figures are for it.",
            count=len(designs),
            reason=reason,
        )
        yield d.Paragraph(
            [d.Marked(say("Combination {name} governs", name=name), "strong"), design.prose(why)]
        )
    elif name:
        yield d.Paragraph(
            [d.Marked(say("Only the combination {name} is covered.", name=name), "strong")]
        )
    yield from summary.governing_results(designs)
    yield from summary.left_out(designs)
    if balances and in_equilibrium:
        yield d.Paragraph(say("The solution passes its check of equilibrium."))
    yield from changes(design.model)


def _structure(design: Design) -> Iterator[d.Block]:
    if drawn := sketch(design):
        yield d.Figure(drawn[0], (say("The structure to scale. ") + drawn[1]).strip())
    for heading, part in (
        (say("Assumptions and limits"), given.assumptions),
        (say("Loads"), given.loads),
        (say("Inputs"), given.inputs),
    ):
        if blocks := list(part(design)):
            yield from (d.Heading(heading, 2), *blocks)


def _conventions(design: Design) -> d.Block:
    force, length, warmth = (design.display.working(unit).label for unit in ("N", "m", "K"))
    live = design.solved.live
    units = say(
        "Every number in a formula is in {force}, {length} and {temperature}, or in "
        "units made of these, and angles are in radians.",
        force=force,
        length=length,
        temperature=warmth,
    )
    if design.model.shows_declared:
        units = say("Each value in a formula stands with its unit.")
    if any(step.empirical for step in design.model.definitions.values()):
        units += say(
            " But an empirical formula takes bare numbers, in the units that its step names."
        )
    return d.Paragraph(
        say(
            "{units} Results have {figures} significant figures. Each line carries as many "
            "as it takes to give its result when it is retyped. A result is worked where it "
            "governs, and what leads to it at the matching place, unless it is trivial "
            "there. Tables hold results, and arrays that are summed or solved for.",
            units=units,
            figures=design.display.figures,
        )
        + (say(" The live load is not in this chapter: it has one of its own.") if live else "")
        + (
            say(" Terms that are 0 and branches that do not act are left out.")
            if not design.in_full
            else ""
        )
    )


def _results(
    designs: Sequence[Design], design: Design, calculation: Calculation | None
) -> Iterator[d.Block]:
    live = design.solved.live
    if live:
        yield d.Paragraph(
            say("These results are without the live load, unless they come from an envelope."),
            leads=True,
        )
    yield from declared_figures(design)
    if calculation:
        yield from between_entries(calculation)
        # With several combinations, the first page need not have the values of this one.
        first = summary.shown_first(designs) if len(designs) == 1 and not live else []
        told = {*calculation.givers, *(design.quantity_of(name).symbol for name in first)}
        yield from result_tables(design, told=() if design.in_full else told)
    if design.in_full and not live:
        for name in design.outcomes:
            if not design.model.results[name].on_request and design.result(name).size:
                yield from influence_figure(design, name)
    if calculation:
        yield from in_other_combinations(calculation, designs)
