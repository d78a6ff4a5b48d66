"""What the terminal, the tables and the report say of a ranking."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from thrustline._base.numbering import numbers_of
from thrustline._files.cases.record import CaseData
from thrustline.codegen.document.language import numeral, say, sayable

from ..derivatives import real_keys
from .ranking import Effect, Ranking

MOST = 6
_LEAST = 5e-4  # per cent per per cent that earns a row
_LIMITS = {1: "can only increase", -1: "can only decrease"}
_KINKS = {
    1: "kink: for an increase; {other} for a decrease",
    -1: "kink: for a decrease; {other} for an increase",
}
_JUMPS = {1: "jumps by {size} % on a decrease", -1: "jumps by {size} % on an increase"}


class Row(NamedTuple):
    """An effect in the reader's units. A figure that it lacks is NaN."""

    input: str
    per_cent: float
    value: float
    unit: str
    derivative: float
    derivative_unit: str
    remark: str


def signed(per_cent: float) -> str:
    return "" if np.isnan(per_cent) else f"{per_cent:+.3f}".replace("-0.000", "+0.000")


def row(ranking: Ranking, effect: Effect) -> Row:
    lever, units, said = effect.lever, ranking.worst.case.units, []
    size, unit = units.convert(1.0, ranking.spec.unit)
    each, own = (1.0, "") if lever.value is None else units.convert(1.0, lever.spec.unit)
    unit = f"{unit or 1}/" + (f"({own})" if {*own} & {*"/·"} else own) if own else unit
    slope, other = (
        size / each * ranking.derivative(lever, x) for x in (effect.slope, effect.other)
    )
    if np.isnan(slope):
        said.append(say("cannot change by itself") if effect.way else say("no derivative"))
    elif effect.jump:
        said.append(say(_JUMPS[effect.way], size=numeral(f"{100 * effect.jump:+.3g}")))
    elif effect.way and not np.isnan(other):
        text = units.text(other, "1") if lever.value == 0 else signed(effect.other)
        said.append(say(_KINKS[effect.way], other=numeral(text)))
    elif effect.way < 0 or (effect.way and lever.value != 0):
        said.append(say(_LIMITS[effect.way]))
    said += [say("by differences")] * (not effect.exact)
    placed = getattr(lever.spec, "role", "") in ("position", "start", "end")
    if lever.value and (placed or lever.spec.unit == "K"):  # whose 0 is a matter of choice
        step = numeral(units.text(lever.value / 100, lever.spec.unit))
        said.append(say("1 % is {step}", step=step))
    value = (1.0, say("× list")) if lever.value is None else (each * lever.value, own)
    per_cent = effect.slope if value[0] else np.nan
    return Row(lever.key, per_cent, *value, slope, unit, "; ".join(said))


def parted(ranking: Ranking, most: int) -> tuple[list[Effect], list[str]]:
    """The effects that get a row, and sentences on the others."""
    stuck = [its for its in ranking.effects if its.way and np.isnan(its.slope)]
    some = [its for its in ranking.effects if its.weight and its not in stuck]
    sized = [its for its in some if its.lever.value != 0]
    most += sum(np.isnan(its.slope) for its in sized)
    rows = [its for its in sized[:most] if its.weight >= _LEAST or len(sized) <= most]
    size = numeral(f"{max([0.001, *(its.weight for its in sized[len(rows) :])]):.3f}")
    rest = {
        sayable("At most {size} each: {names}."): sized[len(rows) :],
        sayable("No effect, to first order: {names}."): [
            x for x in ranking.effects if not x.weight
        ],
        sayable("The theory allows no change of {names} alone."): stuck,
    }
    said = [
        say(words, size=size, names=", ".join(its.lever.key for its in effects))
        for words, effects in rest.items()
        if effects
    ]
    if not 0 < abs(ranking.worst.value) < np.inf:
        said.append(say("It is 0, rounding error or not finite, so it has no per cents."))
    return rows + some[len(sized) :], said


def whereabouts(ranking: Ranking, figures: int) -> Iterator[str]:
    worst, spec, case = ranking.worst, ranking.spec, ranking.worst.case
    if worst.value and worst.at is not None:
        at = case.units.text(worst.at, case.spec.results[str(spec.along)].unit, figures)
        yield f"x = {numeral(at)}"
    elif worst.value and spec.per:
        values = ranking.outcomes[0].values[worst.result]
        numbers = numbers_of(case.spec, worst.result, case.inputs, values)
        place = zip(spec.indices, numbers, np.unravel_index(worst.entry, values.shape), strict=True)
        yield from (f"{its.noun} {own[k]}" for its, own, k in place)
    if ranking.combinations:
        yield say("in {name}", name=", ".join(ranking.combinations))
    if ranking.lacks_live_load:
        yield say("without the live load")


def legend(case: CaseData) -> Iterator[str]:
    """How to read the figures, and what they leave out."""
    yield say(
        "Per cent is the change of the result's magnitude for 1 % more of the input's magnitude. "
        "It holds for small changes. An input of 0 has only a derivative. A list moves by the same "
        "per cent in all its entries, so its derivative is by a factor on them."
    )
    if case.loads:
        yield say("Fixed loads keep their positions when a length changes.")
    if case.factors or case.whole:
        yield say("Inputs are those of the case file, before their factors.")
    if case.live_load:
        yield say("The live load stays at its worst, and any axles keep their spacing.")
    real = real_keys(case)
    if fixed := [key for key in case.inputs if case.spec.inputs[key].used and key not in real]:
        yield say("Whole numbers and look-ups are left out: {names}.", names=", ".join(fixed))
