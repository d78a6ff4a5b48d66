"""Rankings as bars, and as a chapter of the report."""

from collections.abc import Iterator, Sequence

import numpy as np

from thrustline._base.digits import rounded
from thrustline._files.cases.record import CaseData
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import maths as m
from thrustline.codegen.document.bars import Bar, ranked_bars
from thrustline.codegen.document.digits import number
from thrustline.codegen.document.display import Unit
from thrustline.codegen.document.drawing import Drawing
from thrustline.codegen.document.language import numeral, say
from thrustline.codegen.document.symbols import symbol
from thrustline.codegen.report.chapters.summary import checks, shown_first
from thrustline.codegen.report.design import Design
from thrustline.codegen.report.messages import meaning_of, placement
from thrustline.codegen.report.sentences import filled, listed

from ..combinations import outcomes
from .ranking import Ranking, needed, rankable, rankings
from .wording import MOST, Row, legend, parted, row, signed, whereabouts

_PANELS = 12  # which fit a page


def chart(found: Sequence[Ranking], most: int = MOST) -> Drawing | None:
    panels = {}
    for ranking in found:
        some = [x for x in parted(ranking, most)[0] if x.lever.value != 0 and not np.isnan(x.slope)]
        title = ranking.worst.result + say(" (without the live load)") * ranking.lacks_live_load
        if some:
            panels[title] = [
                Bar(x.lever.key + " *" * abs(x.way), max(x.slope, x.other, key=abs)) for x in some
            ]
    key = say("Per cent of result per per cent of input. Each result has its own scale.")
    sided = any(bar.name[-1] == "*" for bars in panels.values() for bar in bars)
    return ranked_bars(panels, key + say(" * One way only.") * sided) if panels else None


def chapter(case: CaseData, designs: Sequence[Design]) -> Iterator[d.Block]:
    """For the results of the first page. It is solved at once, and worded when it is read."""
    names = rankable(case, [*checks(designs), *shown_first(designs)])
    return _blocks(case, rankings(case, outcomes(case, needed(case, names)), names), designs[0])


def _blocks(case: CaseData, found: Sequence[Ranking], design: Design) -> Iterator[d.Block]:
    value, own = m.Letters("R"), m.Letters("a")
    rate = m.Fraction(*(m.row(m.Sign("∂"), x) for x in (value, own)))
    yield d.Paragraph(" ".join(legend(case)))
    words = "For a result {value} and an input {own}, the per cent is"
    yield d.Paragraph(filled(words, value=value, own=own), leads=True)
    yield d.Equation([m.row(m.Fraction(own, value), m.TIMES, rate)])
    for start in range(0, len(found), _PANELS):
        if drawing := chart(found[start : start + _PANELS]):
            yield d.Figure(drawing, say("The inputs that matter most."))
    for ranking in found:
        yield from _table(ranking, design)


def _table(ranking: Ranking, design: Design) -> Iterator[d.Block]:
    worst, spec, (effects, rest) = ranking.worst, ranking.spec, parted(ranking, MOST)
    value, unit = design.display.units.convert(worst.value, spec.unit)
    rows = [row(ranking, its) for its in effects]

    def retypes(its: Row, figures: int) -> bool:
        own, slope, whole = (float(rounded(x, figures)) for x in (its.value, its.derivative, value))
        return signed(own * slope / whole) == signed(its.per_cent)

    tried, sized = (
        range(max(design.display.figures, 4), 15),
        [x for x in rows if signed(x.per_cent)],
    )
    figures = next((n for n in tried if all(retypes(its, n) for its in sized)), 15)

    def shown(value: float, unit: str) -> d.Text:
        return "" if np.isnan(value) else Unit(1, unit).after(number(value, figures))

    where = [*whereabouts(ranking, design.display.figures)]
    if worst.placement and value:
        placed = placement(worst.placement.describe(design.display.units))
        where.append(say("with this live load: {load}", load=placed))
    name: d.Text = [
        design.prose(spec.meaning.removesuffix(".")),
        " (",
        d.Marked(worst.result, "code"),
        ")",
    ]
    whole: d.Text = m.row(
        symbol(spec.symbol), m.EQUALS, Unit(1, unit).after(number(value, figures))
    )
    caption: d.Text = [name, ": ", listed([whole, *where]), ". ", d.Marked(" ".join(rest), "quiet")]
    cells: list[list[d.Text]] = []
    for lever, its in zip((x.lever for x in effects), rows, strict=True):
        words = design.prose((meaning_of if lever.moves else say)(lever.spec.meaning))
        cells.append([
            [words, f" ({its.remark})".replace(" -", " −") if its.remark else ""],
            d.Marked(its.input, "code"), shown(its.value, its.unit),
            shown(its.derivative, its.derivative_unit),
            numeral(signed(its.per_cent)).replace("-", "−"),
        ])  # fmt: skip
    header = [say("Input"), say("Name"), say("Value"), say("Derivative"), say("Per cent")]
    yield d.Table(header, cells, "llrrr", caption, wide=True) if cells else d.Paragraph(caption)
