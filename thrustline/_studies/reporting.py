"""Writing the calculation report of a case, for the command and for Python alike."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from numbers import Integral
from pathlib import Path

from thrustline._base.errors import InputError
from thrustline._base.units.numbers import quoted
from thrustline._files.cases.record import CaseData
from thrustline.codegen.document.blocks import Document
from thrustline.codegen.document.options import Options
from thrustline.codegen.report.build import failures, report
from thrustline.codegen.report.design import Design

from .destination import Destination
from .solved import designs_of

_DETAILS = ("summary", "calculation", "derivation")


@dataclass(frozen=True)
class Report:
    """A report that was written. It is true if all its checks hold, those of equilibrium too."""

    path: Path
    failures: list[str]
    warnings: list[str]

    @property
    def holds(self) -> bool:
        return not self.failures

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        lines = [f"Wrote {self.path}", *(f"warning: {warning}" for warning in self.warnings)]
        return "\n".join([*lines, *(f"FAILS: {failure}" for failure in self.failures)])


def write_report(
    case: CaseData,
    output: Path,
    detail: str,
    units: str,
    figures: int,
    options: Options,
    sensitivity: bool = False,
) -> Report:
    destination = Destination(output, options, case)
    if detail not in _DETAILS:
        raise InputError(f"detail: {quoted(detail)} is not one of: {', '.join(_DETAILS)}")
    if isinstance(figures, bool) or not isinstance(figures, Integral) or not 1 <= figures <= 15:
        raise InputError(f"figures: must be a whole number from 1 to 15, not {quoted(figures)}")
    if sensitivity not in (True, False):
        raise InputError(f"sensitivity: give True or False, not {quoted(sensitivity)}")
    make, designs = prepared_report(case, destination, detail, units, int(figures))
    if sensitivity:
        from .sensitivity.document import chapter

        make = partial(make, sensitivity=chapter(case, designs))
    warnings = [warning for design in designs for warning in design.solved.warnings]
    warnings += destination.write(make)
    return Report(output, failures(designs), list(dict.fromkeys(warnings)))


def prepared_report(
    case: CaseData,
    destination: Destination,
    detail: str = "calculation",
    units: str = "si",
    figures: int = 4,
) -> tuple[Callable[..., Document], list[Design]]:
    """The case is solved at once, so its warnings are English whatever the document's language."""
    designs = designs_of(replace(case, hash=destination.hash), units, figures)
    return partial(report, designs, detail, destination.notes), designs
