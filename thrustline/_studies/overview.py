"""What a case says, as blocks to display. It needs no solution, but for the drawing."""

import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import numpy as np

from thrustline._base.errors import ThrustlineError
from thrustline._base.spec import InputSpec, spell
from thrustline._base.units import DisplayUnits
from thrustline._files.cases.record import CaseData
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document.symbols import symbol

_FIGURES = 6
_MOST_LISTED = 8


def overview(case: CaseData, *, drawn: bool) -> Iterator[d.Block]:
    spec = case.spec
    yield d.Heading(case.title + (f", combination {case.combination}" if case.whole else ""))
    about = [
        spec.title if spec.title != case.title else "",
        *(f"{key.capitalize()}: {text}" for key, text in case.project.items() if text),
    ]
    yield d.Paragraph(" · ".join(filter(None, about)))
    yield from (d.Notice([d.Marked("Warning: ", "strong"), text]) for text in case.warnings)
    if drawn:
        yield from _drawing(case)
    yield d.Bullets([
        [d.Marked(f"{name} = {spell(its.value)}", "code"), ": ", its.sentence]
        for name, its in spec.assumptions.items()
    ])  # fmt: skip
    rows: list[list[d.Text]] = [
        [d.Marked(name, "code"), symbol(its.symbol), _value(case, name, its), its.meaning]
        for name, its in spec.inputs.items()
        if name in case.inputs and (its.used or name in case.typed)
    ]
    yield d.Table(["Input", "Symbol", "Value", "Meaning"], rows, "llrl")
    yield d.Table(["Load", "Kind", "Values", "Load case"], list(_loads(case)))
    combinations: list[list[d.Text]] = [
        [name, ", ".join(f"{factor:g} × {key}" for key, factor in factors.items())]
        for name, factors in case.factors.items()
    ]
    yield d.Table(["Combination", "Factors"], combinations)


def _drawing(case: CaseData) -> Iterator[d.Block]:
    from .solved import sketch_of

    with suppress(ThrustlineError):  # a case without a solution is shown all the same
        if drawing := sketch_of(case):
            first = next(iter(case.factors), "")
            yield d.Figure(drawing, f"With the loads of {first}." if first else "")


def _value(case: CaseData, name: str, spec: InputSpec) -> str:
    text = _quantities(case.inputs[name], spec.unit, case.units)
    return text + ("" if name in case.typed else " (default)") + ("" if spec.used else " (unused)")


def _quantities(given: Any, unit: str, units: DisplayUnits) -> str:
    if isinstance(given, str):
        return given
    values = np.ravel(given).tolist()
    more = [f"… ({len(values)} values)"] if len(values) > _MOST_LISTED else []
    texts = (units.text(x, unit, _FIGURES) for x in values[:_MOST_LISTED])
    return ", ".join([*(re.sub(r"\.?0+(?=e-?\d)", "", text) for text in texts), *more])


def _loads(case: CaseData) -> Iterator[list[d.Text]]:
    for entry, load in zip(case.entries, case.loads, strict=False):
        values = [
            f"{key} {_quantities(load[key], its.unit, case.units)}"
            for key, its in case.spec.loads[load["kind"]].fields.items()
            if key in load
        ]
        yield [str(entry.number), load["kind"], ", ".join(values), entry.load_case]
    if live := case.live_load:
        values = [f"intensity {_quantities(live.intensity, 'N/m', case.units)}"][
            : bool(live.intensity)
        ]
        values += [
            f"{_quantities(force, 'N', case.units)} at {_quantities(offset, 'm', case.units)}"
            for force, offset in live.axles
        ]
        yield ["live", "placed at its worst", ", ".join(values), case.live_case]
