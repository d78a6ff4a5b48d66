"""Where a document goes, and under whose name. Every command and call writes through this."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from pathlib import Path

from thrustline._base.atomic import refuse_overwriting
from thrustline._base.errors import InputError
from thrustline._base.readings import digest
from thrustline._base.typed_text import read_bytes
from thrustline._files.cases.mistakes import Mistakes
from thrustline._files.cases.record import CaseData
from thrustline.codegen.document import blocks as d
from thrustline.codegen.document import catalogue
from thrustline.codegen.document.commas import with_commas
from thrustline.codegen.document.language import speaking
from thrustline.codegen.document.options import Options
from thrustline.codegen.document.printers.output import check_output, write_document

_LARGEST_IMAGE = 200 * 10**6


class Destination:
    """Made before the work, so that what cannot be written is refused at once.

    A `case` gives the title block, the blocks of its `notes`, and a `hash` that covers its images.
    Neither its files nor those in `reads` are overwritten.
    """

    def __init__(
        self, path: Path, options: Options, case: CaseData | None = None, reads: Iterable[Path] = ()
    ) -> None:
        words = filter(None, [catalogue.file_of(options.language)])
        refuse_overwriting(path, *reads, *words, *(case.files if case else ()))
        self._voice = catalogue.voice_of(options.language, options.decimal == "comma")
        check_output(path, options)
        self.path, self.options = path, options
        self.notes: list[d.Block] = []
        self.hash = case.hash if case else ""
        self._project: d.Project | None = None
        if case:
            self._take_from(case)

    def headed(self, document: d.Document) -> d.Document:
        return replace(document, project=self._project or document.project)

    def write(self, make: Callable[[], d.Document]) -> list[str]:
        """Make the document in its language, and write it. Returns any warnings."""
        with speaking(self._voice):
            document = self.headed(make())
            document = with_commas(document) if self._voice.comma else document
            warnings = write_document(document, self.path, self.options)
        return warnings + catalogue.doubts(self.options.language, self._voice)

    def _take_from(self, case: CaseData) -> None:
        mistakes, pictures = Mistakes(case.path), {}
        for key, file in case.images.items():
            with mistakes.at(key):
                pictures[key], own = picture_in(file)
                self.hash = digest(self.hash + own)[:16]
        mistakes.raise_any()
        keys = ("project", "company", "number", "author", "checker", "date", "revision")
        project = d.Project(*(str(case.project.get(key, "")) for key in keys))  # type: ignore[arg-type]
        self._project = replace(project, logo=pictures.get("project.logo"))
        for number, note in enumerate(case.notes, start=1):
            self.notes += map(d.Paragraph, note.paragraphs)
            if note.image:
                self.notes.append(d.Figure(pictures[f"notes[{number}].image"], note.caption))


def picture_in(file: Path) -> tuple[d.Picture, str]:
    """With the digest of the file."""
    from thrustline.codegen.document.images import picture_of

    data = read_bytes(file, _LARGEST_IMAGE)
    try:
        return picture_of(data), digest(data)
    except InputError as error:
        raise InputError(f"{file}: {error}") from None
