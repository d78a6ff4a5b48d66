"""Where a document goes, and under whose name. Every command and call writes through this."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from thrustline._base.atomic import refuse_overwriting
from thrustline._files.cases.record import CaseData
from thrustline.codegen.document.blocks import Document, Project
from thrustline.codegen.document.options import Options
from thrustline.codegen.document.printers.output import check_output, write_document


class Destination:
    """Made before the work, so that what cannot be written is refused at once.

    A `case` gives the title block. Neither its files nor those in `reads` are overwritten.
    """

    def __init__(
        self, path: Path, options: Options, case: CaseData | None = None, reads: Iterable[Path] = ()
    ) -> None:
        refuse_overwriting(path, *reads, *(case.files if case else ()))
        check_output(path, options)
        self.path, self.options = path, options
        self._project = _project_of(case) if case else None

    def write(self, document: Document) -> list[str]:
        """Returns any warnings."""
        document = replace(document, project=self._project or document.project)
        return write_document(document, self.path, self.options)


def _project_of(case: CaseData) -> Project:
    keys = ("project", "company", "number", "author", "checker", "date", "revision")
    return Project(*(str(case.project.get(key, "")) for key in keys))
