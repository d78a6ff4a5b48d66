"""Write documents and figures to files, in the format of the file's ending."""

import os
import shutil
from pathlib import Path

from thrustline._base.atomic import refuse_overwriting, write_atomically
from thrustline._base.errors import InputError

from ..blocks import Document
from ..drawing import Drawing
from ..options import Options
from .engines import Files, TypesettingError, run_pdflatex, run_typst, typst_pages
from .html import Html
from .latex import Latex
from .svg import to_svg
from .templating import Template
from .typst import Typst
from .word import Word

ENDINGS = (".pdf", ".docx", ".html", ".tex", ".typ")
_ENGINES = {"tex": "tex", "typ": "typst"}
_LACKING = (
    "pdflatex has no font for some characters, so they are shown by number, as [U+6A4B]. "
    "The engine typst sets them with the fonts of this computer."
)


def check_output(path: Path, options: Options) -> tuple[str, Template | None]:
    """Refuse what cannot be written, before the work of making it. Gives engine and template."""
    ending, engine, template = path.suffix.lower(), options.engine, None
    if ending not in ENDINGS:
        raise InputError(f"{path}: a report is written as {', '.join(ENDINGS[:-1])} or .typ")
    if ending != ".pdf" and engine not in ("auto", _ENGINES.get(ending[1:])):
        raise InputError(f"{path}: the engine {engine} does not read {ending} files")
    if options.template:
        template = Template(options.template)
        own = _ENGINES[template.language]
        if ending not in (".pdf", f".{template.language}") or engine not in ("auto", own):
            cause = f"this template is for .{template.language}, or for .pdf with the engine {own}"
            raise InputError(f"{template.path}: {cause}")
        refuse_overwriting(path, template.path, *map(template.path.parent.joinpath, template.files))
        engine = own  # with no other to fall back to, which would look different
        if ending != ".pdf":
            _missing_beside(path, template.files)
    if (ending, engine) == (".pdf", "tex") and not shutil.which("pdflatex"):
        advice = "write .tex" if template else "use the engine typst, or write .tex"
        raise InputError(f"engine: pdflatex is not installed; {advice}")
    return engine, template


def write_document(document: Document, path: Path, options: Options) -> list[str]:
    """Returns any warnings."""
    engine, template = check_output(path, options)
    ending, warnings = path.suffix.lower(), list[str]()
    content: str | bytes
    if ending == ".pdf":
        try:
            content, warnings = _pdf(document, options, engine, template)
        except TypesettingError as error:
            raise (template.blamed(error) if template else error) from None
    elif ending in (".docx", ".html"):
        content = (Word if ending == ".docx" else Html)(options).document(document)
    else:
        printer = (Latex if ending == ".tex" else Typst)(options)
        content = printer.document(document, template)
        warnings += [_LACKING] if ending == ".tex" and _lacks_letters(content) else []
        if path.is_file() or not path.exists():
            for file, data in _missing_beside(path, printer.files).items():
                write_atomically(file, data)
    write_atomically(path, content)
    return warnings


def _pdf(
    document: Document, options: Options, engine: str, template: Template | None
) -> tuple[bytes, list[str]]:
    warnings = []
    if engine != "typst" and shutil.which("pdflatex"):
        latex = Latex(options)
        source = latex.document(document, template)
        try:
            if engine == "tex" or not _lacks_letters(source):
                return run_pdflatex(source, latex.files)[0], [_LACKING] * _lacks_letters(source)
        except TypesettingError as error:
            if engine == "tex":
                raise
            warnings.append(f"{error} Typst made the PDF instead.")
    typst = Typst(options)
    source = typst.document(document, template)
    pdf, said = run_typst(source, typst.files, any_font=template is not None)
    return pdf, warnings + said


def _lacks_letters(latex: str) -> bool:
    return "\\allowbreak{}[U+" in latex


def _missing_beside(path: Path, files: Files) -> dict[Path, bytes]:
    """What a source needs that is not there yet. No file is replaced for it."""
    missing = {}
    for name, data in files.items():
        file = path.parent / name
        if not os.path.lexists(file) and file != path:
            missing[file] = data
        elif not (file.is_file() and os.access(file, os.R_OK) and file.read_bytes() == data):
            cause = f"{path.name} needs another file of this name beside it"
            raise InputError(f"{file}: {cause}. Delete this one, or write to another folder")
    return missing


def write_figure(drawing: Drawing, path: Path) -> None:
    """Write `.svg`, `.pdf` or `.png` by the ending of `path`."""
    ending = path.suffix.lower()[1:]
    if ending not in ("svg", "pdf", "png"):
        raise InputError(f"{path}: a figure is written as .pdf, .svg or .png")
    if ending == "svg":
        write_atomically(path, to_svg(drawing))
    else:
        write_atomically(path, typst_pages(Typst().figures([drawing], 8), ending)[0])
