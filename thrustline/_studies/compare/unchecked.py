"""The checks that a comparison cannot make, worded as on the first page of a report."""

from dataclasses import replace

from thrustline.codegen.document.display import Display
from thrustline.codegen.document.text import Text
from thrustline.codegen.report.chapters.verdict import not_checked

from .results import Comparison


def unchecked(comparison: Comparison, figures: int) -> list[Text]:
    """Each names its side, unless both sides have it alike."""
    pairs, display = comparison.pairs.values(), Display(comparison.old.units, figures)
    sides: list[list[Text]] = [[], []]
    for side, case in enumerate((comparison.old, comparison.new)):
        if {name for name, spec in case.spec.results.items() if spec.check} - {*case.available()}:
            designs = [replace(x, display=display) for its in pairs if (x := its.designs[side])]
            sides[side] = not_checked(designs) if designs else []
    both = [text for text in sides[0] if text in sides[1]]
    labelled = zip(comparison.labels, sides, strict=True)
    return [*both, *([label, ": ", x] for label, own in labelled for x in own if x not in both)]
