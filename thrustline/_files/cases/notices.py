"""The notices of a generated module, in the reader's units and the file's numbering."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from types import SimpleNamespace
from typing import Any

import numpy as np

from thrustline._base.dimensions import Unit
from thrustline._base.spec import Spec
from thrustline._base.units import DisplayUnits
from thrustline._solvers import runs_of

from .values import range_text


@dataclass(frozen=True)
class Raised:
    """One notice, and the designs of the flattened batch that it concerns."""

    status: int
    key: str
    designs: Any
    _template: str
    _values: dict[str, tuple[Any, str]]
    start: int  # of its block
    _units: DisplayUnits

    @property
    def kind(self) -> tuple[str, str]:
        return self.key, self._template

    def values(self, design: int) -> dict[str, float]:
        return {
            name: float(values[design - self.start if len(values) > 1 else 0])
            for name, (values, _) in self._values.items()
        }

    def text(self, design: int) -> str:
        values = {name: (x, self._values[name][1]) for name, x in self.values(design).items()}
        return _text(self, self._template, values, self._units)


def worded(notice: Any, spec: Spec, units: DisplayUnits) -> str:
    """A module's own notice of a single design."""
    shown = spec.shown_in(notice.text)
    values = {k: (float(x), Unit(unit, shown.get(k, ""))) for k, (x, unit) in notice.values.items()}
    return _text(notice, notice.text, values, units)


def _text(
    notice: Any, template: str, values: Mapping[str, tuple[float, str]], units: DisplayUnits
) -> str:
    figures = 7 if notice.status == 2 else 4  # an input may be only just out of range
    shown = {name: units.text(value, unit, figures) for name, (value, unit) in values.items()}
    return (f"{notice.key}: " if notice.key else "") + template.format_map(shown)


def raised(
    solution: Any, spec: Spec, numbers: Sequence[int], units: DisplayUnits, only: int | None = None
) -> Iterator[Raised]:
    """The notices of all designs or `only` one. `numbers` are the loads' in the case file."""
    for block, run in runs_of(solution):
        for where, notice in run.notices if only is None or only in block else ():
            designs = block.start + np.flatnonzero(_one_each(where, len(block)))
            text, shown = notice.text, spec.shown_in(notice.text)
            its = spec.inputs.get(notice.key)
            if (
                its
                and its.shown
                and re.fullmatch(r"must be (above|at|below) .*, not \{value\}", text)
            ):
                text, shown = (
                    f"must be {range_text(its, units)}, not {{value}}",
                    {"value": its.shown},
                )
            yield Raised(
                notice.status,
                re.sub(r"(?<=^loads\[)\d+", lambda n: str(numbers[int(n[0]) - 1]), notice.key),
                designs if only is None else designs[designs == only],
                text,
                {
                    name: (np.ravel(value), Unit(unit, shown.get(name, "")))
                    for name, (value, unit) in notice.values.items()
                },
                block.start,
                units,
            )


def _one_each(flags: Any, designs: int) -> Any:
    return flags if len(flags) == designs else np.broadcast_to(flags, designs)


def portable(solution: Any) -> SimpleNamespace:
    """What `raised` reads of a solution, without the module's classes, which pickle cannot find.

    It shares no array with the inputs.
    """

    def plain(notice: Any) -> SimpleNamespace:
        values = {name: (np.copy(x), unit) for name, (x, unit) in notice.values.items()}
        return SimpleNamespace(
            status=notice.status, key=notice.key, text=notice.text, values=values
        )

    runs = runs_of(solution)
    return SimpleNamespace(
        status=solution.status,
        _starts=[block.start for block, _ in runs],
        _runs=[SimpleNamespace(notices=[(w, plain(n)) for w, n in run.notices]) for _, run in runs],
    )


def rejections(notices: Iterable[Raised]) -> list[Raised]:
    """The reasons why a single design is bad input, one for each key."""
    found: dict[str, Raised] = {}
    for notice in notices:
        if notice.status == 2:
            found.setdefault(notice.key, notice)
    return list(found.values())
