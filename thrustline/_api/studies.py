"""Audits and comparisons, as objects that show themselves."""

import warnings
from collections.abc import Callable
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from thrustline._base.sources import Source
from thrustline._files.cases.record import CaseData
from thrustline._studies.destination import Destination
from thrustline.codegen.analysis.derive import settled
from thrustline.codegen.document.blocks import Document, Notice

from .arguments import document_options, file_to_write
from .errors import entry_point
from .notebook import View


class Study(View):
    """`data` is what the command gives with --json. It `holds`, and is true, where that exits 0."""

    def __init__(
        self,
        make: Callable[[], Document],
        data: dict[str, Any],
        holds: bool,
        case: CaseData | None = None,
    ) -> None:
        super().__init__(make().blocks)
        self._make, self.data, self.holds = make, data, holds
        self._case = case

    def __bool__(self) -> bool:
        return self.holds

    @entry_point
    def report(
        self,
        path: str | PathLike[str],
        *,
        paper: str = "a4",
        engine: str = "auto",
        template: str | PathLike[str] | None = None,
        language: str | PathLike[str] = "en",
        decimal: str = "point",
    ) -> Path:
        """Write it as a document, in the format of the file's ending."""
        file = file_to_write(path)
        options = document_options(paper, engine, template, language, decimal)
        for doubt in Destination(file, options, self._case).write(self._make):
            warnings.warn(doubt, stacklevel=3)
        return file


def audited(source: Source, entries: Callable[[Any], None] | None) -> Study:
    from thrustline._audit.output.report import audit_document
    from thrustline._audit.run import audit_theory

    outcome = audit_theory(settled(source), entries=entries)
    data = outcome.as_json() | {"warnings": outcome.warnings}
    study = Study(partial(audit_document, outcome), data, outcome.passed)
    study._blocks[1:1] = map(Notice, outcome.warnings)  # noqa: SLF001
    return study


def compared(old: CaseData, new: CaseData) -> Study:
    from thrustline._studies.compare.document import comparison_document, comparison_json
    from thrustline._studies.compare.equations import differences
    from thrustline._studies.compare.results import Comparison

    comparison = Comparison(old, new, dict.fromkeys([*old.available(), *new.available()]))
    models = [case.solver.model() for case in (old, new)]
    equations = differences(*models)
    make = partial(comparison_document, comparison, equations, models[1], figures=4)
    data = comparison_json(comparison, equations) | {"warnings": comparison.warnings}
    return Study(make, data, not comparison.failures, old)
