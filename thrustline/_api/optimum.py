"""The arguments of `Case.optimise`, and what it returns."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import Generic, TypeVar

import numpy as np

from thrustline._base.errors import InputError, concerning
from thrustline._base.units.numbers import quoted
from thrustline._base.units.objects import real_numbers
from thrustline._base.units.reading import from_pint
from thrustline._files.cases.reading import Request
from thrustline._files.cases.record import CaseData
from thrustline._studies.optimise import run, verdict
from thrustline._studies.sweep.columns import target

from .arguments import file_to_write
from .errors import entry_point

CaseT = TypeVar("CaseT")


class Optimum(Generic[CaseT]):
    """The best design found, as a `case` and by its SI `inputs`. It is false unless it `holds`.

    Then it is the nearest, and has `failures`. `objective` is an SI value, and `binding` words.
    """

    def __init__(self, found: verdict.Optimum, case: CaseT) -> None:
        self._design, self.case, self.inputs = found.design, case, found.design.inputs
        self.failures, self.holds = found.design.failures, not found.design.failures
        self.objective = found.objective.value if found.objective else None
        self.binding, self.warnings = found.binding, found.warnings

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        design = ", ".join(f"{key} = {text}" for key, text in self._design.texts.items())
        lines = [f"<{'Optimum' if self else 'No design passes. The nearest'}: {design}>"]
        lines += [f"binds: {line}" for line in self.binding] + self.failures
        return "\n".join(lines + [f"warning: {line}" for line in self.warnings])

    @entry_point
    def write(self, path: str | PathLike[str]) -> Path:
        """Write the case file with this design. One that does not hold raises NoSolutionError."""
        self._design.write(file := file_to_write(path))
        return file


def optimised(
    case: CaseData,
    request: Request,
    vary: object,
    aims: tuple[str | None, str | None],
    subject_to: str | Iterable[str],
    digits: int,
    case_of: Callable[[Request], CaseT],
) -> Optimum[CaseT]:
    with concerning(case.where):
        if not isinstance(vary, Mapping) or not vary:
            raise InputError('vary: give a dictionary, such as {"rise": (3, 20)}')
        ranges = [(str(name), _typed(str(name), given, case)) for name, given in vary.items()]
        several = np.iterable(subject_to) and not isinstance(subject_to, str)
        conditions = list(subject_to) if several else [subject_to]
        named = [aim for aim in aims if aim is not None]
        for text in (*named, *conditions):
            if not isinstance(text, str):
                raise InputError(f"give an objective or a condition as text, not {quoted(text)}")
        if len(named) > 1:
            raise InputError("give either minimise or maximise")
        if isinstance(digits, bool) or digits not in range(1, 16):
            raise InputError(f"digits: must be a whole number from 1 to 15, not {quoted(digits)}")
    found = run.optimise(
        request, ranges, named[0] if named else None, aims[1] is not None,
        list(map(str, conditions)), int(digits), CaseData.usual,
    )  # fmt: skip
    return Optimum(found, case_of(found.design.request))


def _typed(name: str, given: object, case: CaseData) -> str:
    """A range or some choices, as the command takes them."""
    if given is None or isinstance(given, str):
        return given or ""
    with concerning(f"vary: {name}"):
        spec = target(name, case)[1]
        items = list(given) if isinstance(given, Iterable) and np.iterable(given) else []
        is_range = isinstance(given, tuple) and not spec.rows
        if not items or (is_range and len(items) != 2):
            raise InputError("give a range as a tuple (low, high), or choices as a list")
        texts = []
        for item in items:
            if not (isinstance(item, str) or spec.rows):
                number = real_numbers(item, lambda x: from_pint(x, spec.unit))
                item = f"{number.tolist()!r} {'' if spec.unit == '1' else spec.unit}"
            texts.append(str(item).strip())
    return (
        ":".join(texts) if is_range else ";".join(texts) + ";" * (len(texts) == 1 and not spec.rows)
    )
